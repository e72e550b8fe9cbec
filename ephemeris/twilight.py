"""Nautical twilight: the Sun 6° to 12° down, when stars and the sea horizon show together."""

from datetime import datetime, timedelta

from skyfield import almanac
from skyfield.api import wgs84

from ephemeris.instant import LAST_TIME, Instant
from ephemeris.places import kernel

NAUTICAL = 2  # in skyfield.almanac.TWILIGHTS
SEARCH = timedelta(days=2)
STEP_DAYS = 1 / 144


def next_twilights(instant: Instant, latitude_deg: float, longitude_deg: float) -> list[tuple[datetime, datetime]]:
    """Starts and ends within two days. One that is under way starts now."""
    darkness = almanac.dark_twilight_day(kernel(), wgs84.latlon(latitude_deg, longitude_deg))
    darkness.step_days = STEP_DAYS
    scale, end = instant.skyfield.ts, min(instant.utc + SEARCH, LAST_TIME)
    first = scale.from_datetime(instant.utc)
    changes, kinds = almanac.find_discrete(first, scale.from_datetime(end), darkness, epsilon=1e-5)
    times = [instant.utc, *(change.utc_datetime() for change in changes), end]
    return [(times[n], times[n + 1]) for n, kind in enumerate([darkness(first), *kinds]) if kind == NAUTICAL]
