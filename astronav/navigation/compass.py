"""The compass's error, from the camera's true bearing and the World Magnetic Model."""

from datetime import date, datetime
from functools import lru_cache
from typing import Any

from astronav.core.frames import position_deg
from astronav.core.records import Heading
from astronav.core.results import CompassCheck
from ephemeris.vectors import Direction

STEEPEST_DEG = 80.0  # above this a bearing means little


@lru_cache(maxsize=4)
def _model(day: date) -> tuple[Any, float]:
    from pygeomag import GeoMag, decimal_year_from_date

    year = decimal_year_from_date(day)
    return GeoMag(base_year=year), year


def variation_deg(latitude_deg: float, longitude_deg: float, when: datetime) -> float | None:
    """East is positive. None for a date that no installed model covers."""
    try:
        model, year = _model(when.date())
        return float(model.calculate(latitude_deg, longitude_deg, 0, year).d)
    except (ValueError, OSError):
        return None


def _signed_deg(angle_deg: float) -> float:
    return (angle_deg + 180) % 360 - 180


def check_compass(
    heading: Heading, true_deg: float, altitude_deg: float, zenith: Direction, when: datetime
) -> CompassCheck | None:
    """Errors are east when the compass reads too low, as navigators name them."""
    if altitude_deg > STEEPEST_DEG:
        return None
    error_deg, variation = _signed_deg(true_deg - heading.degrees), variation_deg(*position_deg(zenith), when)
    if not heading.magnetic:
        return CompassCheck(heading.degrees, False, error_deg, variation, error_deg)
    deviation_deg = None if variation is None else _signed_deg(error_deg - variation)
    return CompassCheck(heading.degrees, True, error_deg, variation, deviation_deg)
