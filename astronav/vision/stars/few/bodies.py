"""The stars and planets that a few points could be."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ephemeris.catalogue import catalogue
from ephemeris.instant import Instant
from ephemeris.places import PLANETS, place_of, planet_magnitude, star_directions
from ephemeris.vectors import Array, Rays, separation_rad

UNNAMED = -1
FIRST_PLANET = 1_000_000  # a star's number is its row in the catalogue; the planets' follow from here
STARS_IN_VIEW = 25  # the list goes deep enough to put about so many in a picture
MOST_STARS = 1500
BLEND_RAD, HARMLESS_BLEND_RAD = np.radians(0.2), np.radians(0.02)
OUTSHONE_MAGNITUDES = 1.5


@dataclass(frozen=True)
class Bodies:
    """The brightest first."""

    numbers: Array
    directions: Rays  # Earth-fixed and airless, at the photo's time
    magnitude: Array


def planet_name(number: int) -> str | None:
    return PLANETS[number - FIRST_PLANET] if number >= FIRST_PLANET else None


def _unblended(directions: Rays, magnitude: Array) -> Array:
    """Of two that would make one point, the brighter; or neither, if the point would lie between them."""
    brighter, fainter = KDTree(directions).query_pairs(BLEND_RAD, output_type="ndarray").T
    apart = separation_rad(directions[brighter], directions[fainter]) > HARMLESS_BLEND_RAD
    pulled = apart & (magnitude[fainter] - magnitude[brighter] < OUTSHONE_MAGNITUDES)
    return np.setdiff1d(np.arange(len(directions)), [*fainter, *brighter[pulled]])


def bodies_at(instant: Instant, sky_sr: float) -> Bodies:
    """For a picture that holds so many steradians of sky."""
    rows = np.arange(min(round(STARS_IN_VIEW * 4 * np.pi / sky_sr), MOST_STARS))
    numbers = np.append(rows, FIRST_PLANET + np.arange(len(PLANETS)))
    directions = np.vstack([star_directions(instant, rows), *(place_of(instant, name).direction for name in PLANETS)])
    magnitude = np.append(catalogue().magnitude[rows], [planet_magnitude(instant, name) for name in PLANETS])
    order = np.argsort(magnitude, kind="stable")
    kept = order[_unblended(directions[order], magnitude[order])]
    return Bodies(numbers[kept], directions[kept] @ instant.date_to_earth.T, magnitude[kept])
