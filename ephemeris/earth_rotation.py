"""UT1 and the pole's wander, from the IERS table finals2000A (columns as in its ReadMe)."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import astropy_iers_data

FIRST_MJD = 41684  # 2 January 1973; one row a day from there
LEAP_SECONDS_END_MJD = 64328  # 2035, by when UTC is to be let drift from UT1 (CGPM 2022)
UNTABULATED_SIGMA_S = 0.5  # leap seconds keep UT1 - UTC within ±0.9 s
DRIFT_S_PER_DAY = 0.4 / 365


@dataclass(frozen=True)
class EarthRotation:
    ut1_minus_utc_s: float
    sigma_s: float
    pole_x_arcsec: float = 0.0
    pole_y_arcsec: float = 0.0
    tabulated: bool = True


@cache
def _rows() -> list[bytes]:
    return Path(astropy_iers_data.IERS_A_FILE).read_bytes().splitlines()


def _day(mjd: int) -> EarthRotation | None:
    row = _rows()[mjd - FIRST_MJD] if 0 <= mjd - FIRST_MJD < len(_rows()) else b""
    if not row[58:68].strip():
        return None
    return EarthRotation(float(row[58:68]), float(row[68:78]), float(row[18:27]), float(row[37:46]))


def earth_rotation(utc_mjd: float) -> EarthRotation:
    """Outside the table UT1 is taken as UTC, and `sigma_s` says what that costs."""
    today, tomorrow = _day(int(utc_mjd)), _day(int(utc_mjd) + 1)
    if today is None or tomorrow is None:
        drift_s = DRIFT_S_PER_DAY * max(0.0, utc_mjd - LEAP_SECONDS_END_MJD)
        return EarthRotation(0.0, UNTABULATED_SIGMA_S + drift_s, tabulated=False)
    change_s = tomorrow.ut1_minus_utc_s - today.ut1_minus_utc_s
    change_s -= round(change_s)  # a leap second belongs to midnight, not to the whole day
    ut1_minus_utc_s = today.ut1_minus_utc_s + change_s * (utc_mjd % 1)
    return EarthRotation(ut1_minus_utc_s, today.sigma_s, today.pole_x_arcsec, today.pole_y_arcsec)
