"""The compass's error, from the camera's true bearing and the World Magnetic Model."""

from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from typing import Any

from astronav.core.frames import position_deg, signed_deg
from astronav.core.kinds.instruments import VARIATION_EXTRAPOLATED
from astronav.core.notices import Notice
from astronav.core.records import Heading
from astronav.core.results import CompassCheck
from ephemeris.vectors import Direction

STEEPEST_DEG = 80.0  # above this a bearing means little
FIRST_MODEL_YEAR = 2010
# Run on beyond its years, each of pygeomag's models parts from the others by up to 0.04° a year, rms within 60° of the
# equator. Twice that is allowed, since the field has changed faster in places and at times.
DRIFT_DEG_PER_YEAR = 0.08


@lru_cache(maxsize=4)
def _model(year: int) -> tuple[Any, int]:
    """The installed model that is nearest to a year, and the nearest year that it covers."""
    from pygeomag import GeoMag

    for covered in range(max(year, FIRST_MODEL_YEAR), FIRST_MODEL_YEAR, -1):
        with suppress(ValueError):  # it has no model for that year
            (model := GeoMag(base_year=covered)).calculate(0, 0, 0, covered)
            return model, covered
    return GeoMag(base_year=FIRST_MODEL_YEAR), FIRST_MODEL_YEAR


def variation_deg(latitude_deg: float, longitude_deg: float, when: datetime) -> float:
    """East is positive. Outside the models' years, the nearest one's yearly change is carried on."""
    model, year = _model(when.year)[0], when.year + (when.timetuple().tm_yday - 1) / 365.25
    return float(model.calculate(latitude_deg, longitude_deg, 0, year, allow_date_outside_lifespan=True).d)


def variation_sigma_deg(when: datetime) -> float:
    """The error (1σ) that extrapolating adds to the variation. It is zero within the models' years."""
    return DRIFT_DEG_PER_YEAR * abs(when.year - _model(when.year)[1])


def variation_warning(when: datetime) -> Notice | None:
    """For a track whose headings are magnetic."""
    covered = _model(when.year)[1]
    return None if covered == when.year else VARIATION_EXTRAPOLATED(year=when.year, covered=covered)


def check_compass(
    heading: Heading, true_deg: float, altitude_deg: float, zenith: Direction, when: datetime
) -> CompassCheck | None:
    """Errors are east when the compass reads too low, as navigators name them."""
    if altitude_deg > STEEPEST_DEG:
        return None
    error_deg, variation = signed_deg(true_deg - heading.degrees), variation_deg(*position_deg(zenith), when)
    if not heading.magnetic:
        return CompassCheck(heading.degrees, False, error_deg, variation, error_deg)
    return CompassCheck(heading.degrees, True, error_deg, variation, signed_deg(error_deg - variation))
