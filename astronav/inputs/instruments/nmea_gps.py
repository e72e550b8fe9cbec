"""A GPS's position, from RMC, GGA or GLL. The track never uses it."""

import re
from collections.abc import Sequence
from contextlib import suppress

from astronav.inputs.instruments.readings import Place

MEASURED_MODES = ("", "A", "D", "F", "P", "R")  # not estimated, manual, simulated or void
MEASURED_QUALITIES = ("1", "2", "3", "4", "5", "9")
LATITUDE_AT = {"RMC": 2, "GGA": 1, "GLL": 0}
DEGREES_MINUTES = re.compile(r"(\d{1,3})([0-5]\d(?:\.\d+)?)")


def _is_measured(kind: str, fields: Sequence[str]) -> bool:
    if kind == "GGA":
        return fields[5] in MEASURED_QUALITIES
    status, mode = (fields[1], fields[11:12]) if kind == "RMC" else (fields[5], fields[6:7])
    return status == "A" and "".join(mode) in MEASURED_MODES


def _degrees(text: str, letter: str, letters: tuple[str, str], limit_deg: float) -> float:
    match = DEGREES_MINUTES.fullmatch(text)
    if not match or (size_deg := int(match[1]) + float(match[2]) / 60) > limit_deg:
        raise ValueError(text)
    return -size_deg if letters.index(letter) else size_deg


def measured_place(kind: str, fields: Sequence[str]) -> Place | None:
    """None unless a sentence of one of those kinds claims a measured position."""
    with suppress(ValueError, IndexError):
        latitude, north_south, longitude, east_west = fields[LATITUDE_AT[kind] :][:4]
        place = Place(_degrees(latitude, north_south, ("N", "S"), 90), _degrees(longitude, east_west, ("E", "W"), 180))
        return place if any(place) and _is_measured(kind, fields) else None
    return None
