"""Refraction and the dip of the sea horizon, in a standard atmosphere."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ephemeris.vectors import Array, unit

EARTH_RADIUS_M = 6.371e6
LAPSE_K_PER_M = 0.0065
TROPOPAUSE_M = 11e3
TOP_M = 80e3
HYDROSTATIC_K_PER_M = 0.034163  # gravity over dry air's gas constant
REFRACTIVITY_K_PER_HPA = 7.890e-5  # dry air at 574 nm


@dataclass(frozen=True)
class Air:
    temperature_c: float = 10.0
    pressure_hpa: float = 1010.0


def _profile(air: Air, height_m: Array) -> tuple[Array, Array]:
    """The refractive index less one, and the share of that lost with each metre of height."""
    ground_k = air.temperature_c + 273.15
    troposphere_m = np.minimum(height_m, TROPOPAUSE_M)
    local_k = ground_k - LAPSE_K_PER_M * troposphere_m
    log_pressure = np.log(local_k / ground_k) / LAPSE_K_PER_M - (height_m - troposphere_m) / local_k
    refractivity = REFRACTIVITY_K_PER_HPA * air.pressure_hpa * np.exp(HYDROSTATIC_K_PER_M * log_pressure)
    return refractivity / local_k, (HYDROSTATIC_K_PER_M - LAPSE_K_PER_M * (height_m < TROPOPAUSE_M)) / local_k


def _layers() -> tuple[Array, Array]:
    """Gauss-Legendre heights and thicknesses. Squaring the lower ones tames a level ray's singularity."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    share, upper_m = (nodes + 1) / 2, TOP_M - TROPOPAUSE_M
    heights_m = np.concatenate([TROPOPAUSE_M * share**2, TROPOPAUSE_M + upper_m * share])
    return heights_m, np.concatenate([TROPOPAUSE_M * share * weights, upper_m * weights / 2])


@lru_cache(maxsize=16)
def _table(air: Air) -> tuple[Array, Array]:
    """Apparent altitudes and their refraction: the integral of tan z dn/n along each ray."""
    heights_m, thickness_m = _layers()
    refractivity, loss_per_m = _profile(air, heights_m)
    ground_index = 1 + _profile(air, np.zeros(1))[0]
    altitude_rad = np.pi / 2 * np.linspace(0, 1, 600) ** 2.5
    altitude_rad = altitude_rad[(altitude_rad == 0) | (altitude_rad > 5e-4)]
    shrink = ground_index / (1 + refractivity) / (1 + heights_m / EARTH_RADIUS_M)  # Snell's law on a sphere
    tangent = np.tan(np.arcsin(np.cos(altitude_rad)[:, None] * shrink))
    bend_rad = tangent @ (refractivity * loss_per_m * thickness_m / (1 + refractivity))
    # Below the horizontal, which only a raised eye sees, carry on at the slope of the last step.
    below_rad = np.radians(-1.0)
    below_bend_rad = bend_rad[0] + below_rad * (bend_rad[1] - bend_rad[0]) / altitude_rad[1]
    return np.append(below_rad, altitude_rad), np.append(below_bend_rad, bend_rad)


def refraction_of_apparent_rad(apparent_rad: ArrayLike, air: Air) -> Array:
    """What to take from a measured altitude. Real air departs from this by minutes below 5°."""
    return np.asarray(np.interp(np.asarray(apparent_rad), *_table(air)))


def refraction_of_true_rad(true_rad: ArrayLike, air: Air) -> Array:
    """What to add to an airless altitude."""
    apparent_rad, bend_rad = _table(air)
    return np.asarray(np.interp(np.asarray(true_rad), apparent_rad - bend_rad, bend_rad))


def altitude_rad(directions: Array, zenith: Array) -> Array:
    sine = directions @ zenith
    return np.asarray(np.arctan2(sine, np.linalg.norm(directions - sine[..., None] * zenith, axis=-1)))


def _lift(directions: Array, zenith: Array, by_rad: Array) -> Array:
    upward = zenith - (directions @ zenith)[..., None] * directions
    length = np.maximum(np.linalg.norm(upward, axis=-1), 1e-12)
    return unit(directions + upward * (np.tan(by_rad) / length)[..., None])


def refract(directions: Array, zenith: Array, air: Air) -> Array:
    """Airless directions as they are seen, in any frame."""
    return _lift(directions, zenith, refraction_of_true_rad(altitude_rad(directions, zenith), air))


def unrefract(directions: Array, zenith: Array, air: Air) -> Array:
    return _lift(directions, zenith, -refraction_of_apparent_rad(altitude_rad(directions, zenith), air))


def dip_rad(height_of_eye_m: float) -> float:
    """The Nautical Almanac's 1.76′ √h, which allows for normal refraction over the sea."""
    return float(np.radians(1.76 / 60) * np.sqrt(height_of_eye_m))


def dip_short_rad(height_of_eye_m: float, shore_nm: float) -> float:
    """The dip of a waterline nearer than the horizon: its slope from the eye, and half the curve of the sea to it.

    The Earth is given the radius that makes this equal `dip_rad` at the horizon, so it has the same refraction.
    """
    radius_m, shore_m = 2 / dip_rad(1.0) ** 2, 1852 * shore_nm
    if shore_m**2 >= 2 * radius_m * height_of_eye_m:
        return dip_rad(height_of_eye_m)
    return float(np.arctan(height_of_eye_m / shore_m + shore_m / (2 * radius_m)))
