"""Between altitude and azimuth, and right ascension and declination. Vectors throughout: no pole is special."""

from dataclasses import dataclass

import numpy as np

from astronav.core.almanac_results import Conversion
from astronav.core.frames import UP, azimuth_altitude_deg, local_axes, local_direction, zenith_at
from ephemeris.atmosphere import Air, refract, unrefract
from ephemeris.instant import Instant
from ephemeris.places import apparent_of_icrs, with_diurnal_aberration
from ephemeris.vectors import Array, from_angles, to_angles, unit


@dataclass(frozen=True)
class Observer:
    instant: Instant
    latitude_deg: float
    longitude_deg: float
    air: Air | None  # None: no refraction

    @property
    def date_to_local(self) -> Array:
        return np.asarray(local_axes(zenith_at(self.latitude_deg, self.longitude_deg)) @ self.instant.date_to_earth)

    @property
    def sidereal_deg(self) -> float:
        return float(np.degrees(self.instant.sidereal_rad) + self.longitude_deg)


def _icrs_of_apparent(instant: Instant, apparent: Array) -> Array:
    icrs = apparent @ instant.icrs_to_date
    for _ in range(3):
        icrs = unit(icrs + (apparent - apparent_of_icrs(instant, icrs)) @ instant.icrs_to_date)
    return np.asarray(icrs)


def _conversion(observer: Observer, apparent: Array) -> Conversion:
    airless = observer.date_to_local @ with_diurnal_aberration(apparent, observer.date_to_local[2])
    azimuth_deg, altitude_deg = azimuth_altitude_deg(refract(airless, UP, observer.air) if observer.air else airless)
    ra_deg, dec_deg = np.degrees(to_angles(apparent)).tolist()
    ra_j2000_deg, dec_j2000_deg = np.degrees(to_angles(_icrs_of_apparent(observer.instant, apparent))).tolist()
    return Conversion(
        time=observer.instant.utc,
        altitude_deg=altitude_deg,
        airless_altitude_deg=azimuth_altitude_deg(airless)[1],
        azimuth_deg=azimuth_deg,
        refraction=observer.air is not None,
        ra_j2000_deg=ra_j2000_deg % 360,
        dec_j2000_deg=dec_j2000_deg,
        ra_of_date_deg=ra_deg % 360,
        dec_of_date_deg=dec_deg,
        hour_angle_deg=(observer.sidereal_deg - ra_deg) % 360,
    )


def from_horizontal(observer: Observer, altitude_deg: float, azimuth_deg: float) -> Conversion:
    seen = local_direction(azimuth_deg, altitude_deg)
    airless = (unrefract(seen, UP, observer.air) if observer.air else seen) @ observer.date_to_local
    return _conversion(observer, with_diurnal_aberration(airless, -observer.date_to_local[2]))


def from_equatorial(observer: Observer, ra_deg: float, dec_deg: float, of_date: bool) -> Conversion:
    direction = from_angles(np.radians(ra_deg), np.radians(dec_deg))
    return _conversion(observer, direction if of_date else apparent_of_icrs(observer.instant, direction))
