"""NMEA 0183: RMC, GGA and GST, from an integrated navigation system (IN) and marked as estimated."""

import math
from datetime import timedelta

import pynmea2

from astronav.core.errors import InputError
from astronav.core.notation import degrees_minutes
from astronav.core.results import SIGMAS_FOR_95, Fix

TALKER = "IN"
METRES_PER_NM = 1852.0
ESTIMATED_MODE, ESTIMATED_QUALITY = "E", "6"
WORST_HDOP = "99.9"  # left empty, Signal K reads it as 0, better than any GPS
SEA_LEVEL = "0.0"
SOURCES = "12"  # a placeholder: gpsd drops a position whose GGA counts no satellites


def _coordinate(angle_deg: float, width: int, letters: str) -> tuple[str, str]:
    degrees, minutes = degrees_minutes(angle_deg, places=4)
    return f"{degrees:0{width}d}{minutes:07.4f}", letters[angle_deg < 0]


def _errors(fix: Fix) -> list[str]:
    """GST's fields after the time: 1σ, in metres."""
    ellipse = fix.ellipse_95
    major_m, minor_m = (nm * METRES_PER_NM / SIGMAS_FOR_95 for nm in (ellipse.semi_major_nm, ellipse.semi_minor_nm))
    cosine, sine = math.cos(math.radians(ellipse.bearing_deg)), math.sin(math.radians(ellipse.bearing_deg))
    north_m, east_m = (math.hypot(major_m * cosine, minor_m * sine), math.hypot(major_m * sine, minor_m * cosine))
    return ["", *(f"{value:.1f}" for value in (major_m, minor_m, ellipse.bearing_deg, north_m, east_m)), ""]


def sentences(fix: Fix) -> str:
    if fix.line_only:
        raise InputError("no NMEA was sent: a line of position is not a fix.")
    when = fix.time + timedelta(milliseconds=5)
    time = f"{when:%H%M%S}.{when.microsecond // 10_000:02d}"
    place = (*_coordinate(fix.latitude_deg, 2, "NS"), *_coordinate(fix.longitude_deg, 3, "EW"))
    burst = [
        pynmea2.RMC(TALKER, "RMC", (time, "A", *place, "", "", f"{when:%d%m%y}", "", "", ESTIMATED_MODE)),
        pynmea2.GGA(
            TALKER, "GGA", (time, *place, ESTIMATED_QUALITY, SOURCES, WORST_HDOP, SEA_LEVEL, "M", "", "M", "", "")
        ),
        pynmea2.GST(TALKER, "GST", (time, *_errors(fix))),
    ]
    return "".join(f"{sentence}\r\n" for sentence in burst)
