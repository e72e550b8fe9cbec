"""A GPS's position, from RMC, GGA or GLL. It is for comparison, and never enters a fit unless the user adopts it."""

import re
from contextlib import suppress

import pynmea2

WANTED = re.compile(r"\$[A-Z][A-Z0-9](RMC|GGA|GLL),[^$!*\r\n\\]*\*[0-9A-Fa-f]{2}")
MEASURED_MODES = ("", "A", "D", "F", "P", "R")  # not estimated, manual, simulated or void
MEASURED_QUALITIES = ("1", "2", "3", "4", "5", "9")
LATITUDE_AT = {"RMC": 2, "GGA": 1, "GLL": 0}


def _is_measured(kind: str, fields: list[str]) -> bool:
    if kind == "GGA":
        return fields[5] in MEASURED_QUALITIES
    status, mode = (fields[1], fields[11:12]) if kind == "RMC" else (fields[5], fields[6:7])
    return status == "A" and "".join(mode) in MEASURED_MODES


def _degrees(text: str, letter: str, letters: tuple[str, str], limit_deg: float) -> float:
    match = re.fullmatch(r"(\d{1,3})([0-5]\d(?:\.\d+)?)", text)
    if not match or (size_deg := int(match[1]) + float(match[2]) / 60) > limit_deg:
        raise ValueError(text)
    return -size_deg if letters.index(letter) else size_deg


def gps_position_deg(line: str) -> tuple[float, float] | None:
    """None unless a whole sentence, with a right checksum, claims a measured position."""
    if match := WANTED.search(line):
        with suppress(ValueError, IndexError):  # pynmea2's errors are of the first kind
            fields, at = pynmea2.parse(match[0]).data, LATITUDE_AT[match[1]]
            latitude, north_south, longitude, east_west = fields[at : at + 4]
            place = _degrees(latitude, north_south, ("N", "S"), 90), _degrees(longitude, east_west, ("E", "W"), 180)
            return place if any(place) and _is_measured(match[1], fields) else None
    return None
