"""Other ideas of where the boat is: the DR, the zone, a GPS tag and a compass. Any may be wrong, so they only warn."""

from collections.abc import Iterator

import numpy as np

from astronav.core.frames import distance_nm, offset_nm, position_deg, zenith_at
from astronav.core.kinds import sights as kinds
from astronav.core.notation import miles_text, offset_text, slip_text
from astronav.core.results import SIGMAS_FOR_95, Check
from astronav.navigation.checks.clues import Clues, confirmed, doubtful
from astronav.navigation.checks.likelihoods import compass_error_deg, zone_ahead_h
from astronav.navigation.estimate import Estimate
from astronav.navigation.thresholds import DISCORD_CHI_SQUARED, DR_SIGMA_NM
from ephemeris.instant import EARTH_RATE_RAD_S, HOUR_S
from ephemeris.vectors import Covariance, Direction, wrap_rad

GPS_SIGMA_NM = 0.5  # its last fix may be some minutes old
HOUR_DEG = float(np.degrees(EARTH_RATE_RAD_S * HOUR_S))
WIDEST_ZONE_H = 3.2  # western China keeps a time three hours from its Sun's
WORST_COMPASS_DEG = 45.0


def _agree(zenith: Direction, other: Direction, covariance: Covariance) -> bool:
    gap_nm = offset_nm(zenith, other)
    return bool(gap_nm @ np.linalg.solve(covariance, gap_nm) < DISCORD_CHI_SQUARED)


def _hour_that_fits(zenith: Direction, other: Direction, covariance: Covariance) -> float | None:
    """The whole hours to add to the clock that would bring the fix to the other place."""
    latitude_deg, longitude_deg = position_deg(zenith)
    hours = round(float(np.degrees(wrap_rad(np.radians(longitude_deg - position_deg(other)[1])))) / HOUR_DEG)
    fits = hours and _agree(zenith_at(latitude_deg, longitude_deg - hours * HOUR_DEG), other, covariance)
    return hours * HOUR_S if fits else None


def _compare(estimate: Estimate, zenith: Direction, other: Direction, sigma_nm: float, what: str) -> Iterator[Check]:
    covariance = estimate.covariance + sigma_nm**2 * np.eye(2)
    gap = f"{miles_text(distance_nm(zenith, other))} nm from {what}"
    if estimate.latitude_only:
        other = zenith_at(position_deg(other)[0], position_deg(zenith)[1])
        gap = f"{miles_text(distance_nm(zenith, other))} nm from the latitude of {what}"
    if _agree(zenith, other, covariance):
        yield confirmed("position", gap)
        hour_nm = 60 * HOUR_DEG * np.hypot(*zenith[:2])
        if not estimate.line_only and hour_nm > 2 * SIGMAS_FOR_95 * np.sqrt(covariance[0, 0]):
            yield confirmed("clock", f"{what} rules out a wrong hour")
    elif not estimate.line_only and (shift_s := _hour_that_fits(zenith, other, covariance)):
        yield doubtful("clock", kinds.HOURS_FROM_PLACE(gap=gap, slip=slip_text(shift_s)))
    else:
        yield doubtful("position", kinds.FAR_FROM_PLACE(gap=gap))


def check_dr(estimate: Estimate, dr: Direction | None) -> Iterator[Check]:
    if dr is not None:
        yield from _compare(estimate, estimate.zenith, dr, DR_SIGMA_NM, "the DR")


def check_gps_tag(estimate: Estimate, clues: Clues, zenith: Direction) -> Iterator[Check]:
    if clues.taken is not None and (gps_deg := clues.taken.metadata.gps_deg):
        yield from _compare(estimate, zenith, zenith_at(*gps_deg), GPS_SIGMA_NM, "the photo's GPS position")


def check_zone(clues: Clues, zenith: Direction) -> Iterator[Check]:
    """Many keep UTC wherever they are, so that says nothing. Nor do zones mean much near the poles."""
    zone = clues.taken.zone_used if clues.taken else clues.sight.zone if clues.sight else None
    if zone and abs(position_deg(zenith)[0]) < 72 and abs(apart_h := zone_ahead_h(zone, zenith)) > WIDEST_ZONE_H:
        facts = {"offset": offset_text(zone), "apart_h": abs(apart_h)}
        yield doubtful("clock", kinds.ZONE_FAR(**facts) if clues.taken else kinds.WATCH_ZONE_FAR(**facts))


def check_heading(clues: Clues, zenith: Direction) -> Iterator[Check]:
    if clues.taken is not None and clues.forward is not None:
        error_deg = abs(compass_error_deg(clues.taken.heading, clues.forward, zenith, clues.taken.time) or 0.0)
        if error_deg > WORST_COMPASS_DEG:
            yield doubtful("position", kinds.CAMERA_COMPASS(apart_deg=error_deg))
