"""Rhumb lines and the current triangle. Places are latitude and longitude in degrees; velocities north + i east."""

import cmath
import math

from astronav.core.frames import signed_deg

Place = tuple[float, float]
NEAR_POLE_DEG = 89.99


def velocity_kn(toward_deg: float, speed_kn: float) -> complex:
    return cmath.rect(speed_kn, math.radians(toward_deg))


def direction_deg(vector: complex) -> float:
    return math.degrees(cmath.phase(vector)) % 360


def longitude_near(longitude_deg: float, near_deg: float) -> float:
    """The same meridian, within 180° of another."""
    return near_deg + signed_deg(longitude_deg - near_deg)


def _meridional_deg(latitude_deg: float) -> float:
    return math.degrees(math.asinh(math.tan(math.radians(max(-NEAR_POLE_DEG, min(latitude_deg, NEAR_POLE_DEG))))))


def _departure_per_longitude(from_deg: float, to_deg: float) -> float:
    """Difference of latitude over that of meridional parts; along a parallel, its limit."""
    parts_deg = _meridional_deg(to_deg) - _meridional_deg(from_deg)
    return (to_deg - from_deg) / parts_deg if abs(parts_deg) > 1e-7 else math.cos(math.radians(from_deg))


def rhumb_nm(start: Place, end: Place) -> complex:
    """Northing + i departure, the short way round (Mercator sailing, on a sphere)."""
    east_deg = longitude_near(end[1], start[1]) - start[1]
    return 60 * complex(end[0] - start[0], east_deg * _departure_per_longitude(start[0], end[0]))


def after_run(start: Place, run_nm: complex) -> Place:
    """The inverse of `rhumb_nm`. The longitude may pass ±180."""
    latitude_deg = max(-NEAR_POLE_DEG, min(start[0] + run_nm.real / 60, NEAR_POLE_DEG))
    return latitude_deg, start[1] + run_nm.imag / 60 / _departure_per_longitude(start[0], latitude_deg)


def course_to_steer(track_deg: float, speed_kn: float, current_kn: complex) -> tuple[float, float] | None:
    """The course through the water that makes good this track, and the speed made good. None if none does.

    She must cancel the current's part across the track: sin(course − track) = −across / speed.
    """
    along_and_across = current_kn / velocity_kn(track_deg, 1.0)
    along_kn, across_kn = along_and_across.real, along_and_across.imag
    if abs(across_kn) >= speed_kn:
        return None
    offset_rad = math.asin(-across_kn / speed_kn)
    made_good_kn = speed_kn * math.cos(offset_rad) + along_kn
    return ((track_deg + math.degrees(offset_rad)) % 360, made_good_kn) if made_good_kn > 0 else None
