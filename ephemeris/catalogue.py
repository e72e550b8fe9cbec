"""The Hipparcos stars, brightest first. A star is known by its row."""

from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from ephemeris.names import HIP_BY_NAME, NAME_BY_HIP
from ephemeris.vectors import Array, from_angles

EPOCH_YEAR = 1991.25
MAS_RAD = np.radians(1 / 3.6e6)


@dataclass(frozen=True)
class Catalogue:
    hip: Array
    ra_rad: Array
    dec_rad: Array
    parallax_mas: Array
    ra_mas_per_year: Array  # along the sky: cos(dec) is in it
    dec_mas_per_year: Array
    magnitude: Array


@cache
def catalogue() -> Catalogue:
    with np.load(Path(__file__).parent / "data" / "hipparcos.npz") as columns:
        return Catalogue(**{name: columns[name].astype(int if name == "hip" else float) for name in columns})


@lru_cache(maxsize=4)
def mean_directions(year: int) -> Array:
    """ICRS directions of all stars in the middle of a year: proper motion, and nothing else."""
    stars, years = catalogue(), year + 0.5 - EPOCH_YEAR
    ra_rad = stars.ra_rad + years * MAS_RAD * stars.ra_mas_per_year / np.cos(stars.dec_rad)
    return from_angles(ra_rad, stars.dec_rad + years * MAS_RAD * stars.dec_mas_per_year)


def row_of(name: str) -> int:
    return int(np.argmax(catalogue().hip == HIP_BY_NAME[name]))


def name_of(row: int) -> str | None:
    return NAME_BY_HIP.get(int(catalogue().hip[row]))
