"""One moment in the time scales that navigation needs, and the Earth's attitude then."""

from datetime import UTC, datetime
from functools import cache, cached_property
from typing import Any

import numpy as np
from skyfield.api import load
from skyfield.functions import rot_x, rot_y, rot_z
from skyfield.timelib import Timescale

from ephemeris.earth_rotation import FIRST_MJD, earth_rotation
from ephemeris.vectors import Array

FIRST_TIME = datetime(1900, 1, 1, tzinfo=UTC)  # DE421 runs from July 1899 to October 2053
LAST_TIME = datetime(2053, 10, 1, tzinfo=UTC)
MJD_ZERO = datetime(1858, 11, 17, tzinfo=UTC)
MJD_ZERO_JD = 2400000.5
HOUR_S, DAY_S = 3600.0, 86400.0
EARTH_RATE_RAD_S = 7.292115e-5


class OutsideEphemerisError(ValueError):
    """The date is one that the planetary ephemeris does not cover."""


def check_covered(utc: datetime) -> None:
    if not FIRST_TIME <= utc < LAST_TIME:
        raise OutsideEphemerisError(
            f"{utc.date()} is outside the ephemeris, which runs from {FIRST_TIME.date()} to "
            f"{LAST_TIME.date()}. Check the year."
        )


@cache
def _bundled_timescale() -> Any:
    return load.timescale(builtin=True)


class Instant:
    """A moment given in UTC. "Of date" means on the true equator and equinox of this moment."""

    def __init__(self, when: datetime) -> None:
        check_covered(when)
        self.utc = when.astimezone(UTC)
        self._utc_mjd = (self.utc - MJD_ZERO).total_seconds() / DAY_S
        self.rotation = earth_rotation(self._utc_mjd)

    def __reduce__(self) -> tuple[type, tuple[datetime]]:
        """Skyfield's time scales cannot be pickled, and all else follows from the moment."""
        return type(self), (self.utc,)

    @cached_property
    def skyfield(self) -> Any:
        bundled = _bundled_timescale()
        if self._utc_mjd < FIRST_MJD:  # clocks then followed the Earth
            return bundled.ut1_jd(self._utc_mjd + MJD_ZERO_JD)
        time = bundled.from_datetime(self.utc)
        tt_minus_utc_s = (time.whole - MJD_ZERO_JD - self._utc_mjd + time.tt_fraction) * DAY_S
        delta_t_s = tt_minus_utc_s - self.rotation.ut1_minus_utc_s
        scale = Timescale(lambda _: delta_t_s, bundled.leap_dates, bundled.leap_offsets)
        return scale.tt_jd(time.whole, time.tt_fraction)

    @property
    def ut1_rad(self) -> float:
        """The UT1 time of day as an angle, 24 h being a full turn."""
        return 2 * np.pi * ((self._utc_mjd % 1 + self.rotation.ut1_minus_utc_s / DAY_S) % 1)

    @property
    def sidereal_rad(self) -> float:
        """Greenwich apparent sidereal time: the hour angle of Aries."""
        return float(self.skyfield.gast * np.pi / 12)

    @property
    def icrs_to_date(self) -> Array:
        return np.asarray(self.skyfield.M)

    @cached_property
    def spin_to_earth(self) -> Array:
        """From axes on the pole of rotation to those on the charts' pole, some 10 m away."""
        x_rad, y_rad = np.radians([self.rotation.pole_x_arcsec, self.rotation.pole_y_arcsec]) / 3600
        return np.asarray(rot_x(y_rad) @ rot_y(x_rad))

    @cached_property
    def date_to_earth(self) -> Array:
        return np.asarray(self.spin_to_earth @ rot_z(-self.sidereal_rad))
