"""A rendered passage: a yacht's true track, and what her instruments and her sextant would read along it."""

import cmath
import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import pynmea2

from astronav.core.frames import UP, azimuth_altitude_deg, local_axes, position_deg, zenith_at
from astronav.core.track import Leg, Track
from astronav.navigation.reckoning import sailed
from ephemeris.atmosphere import Air, dip_rad, refract
from ephemeris.instant import Instant
from ephemeris.places import from_surface, place_of
from ephemeris.vectors import Direction

START = datetime(2026, 3, 13, 15, 0, tzinfo=UTC)
START_DEG = (38.2, -28.9)  # south of Faial, in the Azores
HEIGHT_OF_EYE_M = 2.5
HEADINGS = ((0, 150.0, 6.0), (7, 105.0, 5.6), (13, 160.0, 6.3), (20, 115.0, 5.8))  # from each hour on; and the speed
CURRENT_KN = complex(-0.22, -0.18)  # north + i east
COMPASS_ERROR_DEG, LOG_READS = 1.5, 1.02
SIGHT_SIGMA_ARCMIN = 0.6


def _through_water(time: datetime) -> tuple[float, float]:
    hours = (time - START) / timedelta(hours=1)
    return next((heading, knots) for since, heading, knots in reversed(HEADINGS) if since <= max(hours, 0))


def _over_ground() -> Track:
    velocities = [(hours, cmath.rect(knots, math.radians(heading)) + CURRENT_KN) for hours, heading, knots in HEADINGS]
    return Track(
        tuple(Leg(START.timestamp() + 3600 * hours, math.degrees(cmath.phase(v)), abs(v)) for hours, v in velocities)
    )


def zenith_then(time: datetime) -> Direction:
    return sailed(_over_ground(), zenith_at(*START_DEG), START, time)


def place_deg(time: datetime) -> tuple[float, float]:
    return position_deg(zenith_then(time))


def instrument_lines(time: datetime) -> list[str]:
    """The compass and the log are a little out, and know nothing of the current."""
    heading_deg, speed_kn = _through_water(time)
    sentences = (
        pynmea2.ZDA("II", "ZDA", (f"{time:%H%M%S}", f"{time:%d}", f"{time:%m}", f"{time:%Y}", "00", "00")),
        pynmea2.HDT("II", "HDT", (f"{heading_deg + COMPASS_ERROR_DEG:.1f}", "T")),
        pynmea2.VHW("II", "VHW", ("", "T", "", "M", f"{speed_kn * LOG_READS:.2f}", "N", "", "K")),
    )
    return [str(each) for each in sentences]


@dataclass(frozen=True)
class Seen:
    azimuth_deg: float
    altitude_deg: float  # of the centre, refracted
    semi_diameter_deg: float


def seen(body: str, time: datetime) -> Seen:
    instant, zenith = Instant(time), zenith_then(time)
    place = from_surface(instant, place_of(instant, body), zenith)
    local = refract(local_axes(zenith) @ instant.date_to_earth @ place.direction, UP, Air())
    return Seen(*azimuth_altitude_deg(local), math.degrees(place.semi_diameter_rad))


def sextant_deg(rng: np.random.Generator, body: str, time: datetime) -> float:
    """Of the lower limb."""
    there = seen(body, time)
    above_sea_deg = there.altitude_deg - there.semi_diameter_deg + math.degrees(dip_rad(HEIGHT_OF_EYE_M))
    return float(above_sea_deg + rng.normal(0, SIGHT_SIGMA_ARCMIN) / 60)
