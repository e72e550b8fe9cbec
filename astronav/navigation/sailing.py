"""Where the boat was at another time, given where it is now and its run."""

import numpy as np

from astronav.core.frames import NM_PER_RAD, displaced, offset_nm, position_deg, zenith_at
from astronav.core.records import Run
from ephemeris.vectors import Array

RUN_SHARE = 0.03  # steering and log: about 2° and 3%
SET_KN = 0.3  # an unknown current


def sailed(zenith: Array, run: Run | None, hours: float) -> Array:
    """Along the rhumb line (Bowditch, Mercator sailing); straight on where that would reach a pole."""
    if run is None or not run.speed_kn * hours:
        return zenith
    course_rad = np.radians(run.course_deg)
    east_nm, north_nm = run.speed_kn * hours * np.array([np.sin(course_rad), np.cos(course_rad)])
    latitude_deg, longitude_deg = position_deg(zenith)
    start_rad, end_rad = np.radians([latitude_deg, latitude_deg + north_nm / 60])
    if max(abs(start_rad), abs(end_rad)) > np.radians(89.9):
        return displaced(zenith, np.array([east_nm, north_nm]))
    if abs(end_rad - start_rad) < 1e-7:
        stretch = 1 / np.cos(start_rad)
    else:
        stretch = (np.arcsinh(np.tan(end_rad)) - np.arcsinh(np.tan(start_rad))) / (end_rad - start_rad)
    return zenith_at(np.degrees(end_rad), longitude_deg + np.degrees(east_nm / NM_PER_RAD * stretch))


def sailed_with_slope(zenith: Array, run: Run | None, hours: float) -> tuple[Array, Array]:
    """Also how that place moves, east and north, when this one does."""
    then = sailed(zenith, run, hours)
    if then is zenith:
        return zenith, np.eye(2)
    nudged = [offset_nm(then, sailed(displaced(zenith, step), run, hours)) for step in 0.01 * np.eye(2)]
    return then, np.column_stack(nudged) / 0.01


def run_sigma_kn(run: Run) -> float:
    """Per axis. A speed of zero is taken at its word."""
    return float(np.hypot(RUN_SHARE * run.speed_kn, SET_KN)) if run.speed_kn else 0.0
