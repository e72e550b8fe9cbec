"""What a fix says of each star photo."""

import numpy as np

from astronav.core.frames import azimuth_altitude_deg, distance_nm, local_axes, position_deg, tilt_from_up, zenith_at
from astronav.core.records import NO_CLOCK, Circumstances
from astronav.core.results import GpsComparison, PhotoResult, StarField, Steps
from astronav.navigation.compass import check_compass
from astronav.navigation.method import Working
from astronav.vision.horizon.finder import SOURCE, Horizon
from ephemeris.catalogue import catalogue, name_of
from ephemeris.vectors import Direction


def _circle_deg(angle_rad: float) -> float:
    return float(np.degrees(angle_rad) % 360)


def _steps(vertical: str, star: str, working: Working) -> Steps:
    return Steps(
        vertical=vertical,
        latitude_deg=float(np.degrees(working.latitude)),
        azimuth_offset_deg=_circle_deg(working.azimuth_offset),
        star=star,
        hour_angle_deg=_circle_deg(working.hour_angle),
        star_ra_deg=_circle_deg(working.star_ra),
        sun_ra_deg=_circle_deg(working.sun_ra),
        apparent_time_h=_circle_deg(working.apparent_time) / 15,
        equation_of_time_min=float(np.degrees(working.equation_of_time) * 4),
        mean_time_h=_circle_deg(working.mean_time) / 15,
        ut1_h=_circle_deg(working.ut1) / 15,
        longitude_deg=float(np.degrees(working.longitude)),
    )


def tilt_source(taken: Circumstances) -> str:
    return taken.tilt.source + ", calibrated" * (taken.calibration is not None) if taken.tilt else ""


def star_name(row: int) -> str:
    return name_of(row) or f"HIP {catalogue().hip[row]}"


def vertical_sources(taken: Circumstances, horizon: Horizon | None) -> list[str]:
    """The better one first."""
    tilts = [tilt_source(taken)] if taken.tilt else []
    return [SOURCE, *tilts] if horizon else tilts


def gps_comparison(taken: Circumstances, zenith: Direction) -> GpsComparison | None:
    if (gps_deg := taken.metadata.gps_deg) is None:
        return None
    if taken.time_source == NO_CLOCK:
        zenith = zenith_at(position_deg(zenith)[0], gps_deg[1])
    return GpsComparison(*gps_deg, distance_nm(zenith, zenith_at(*gps_deg)))


def photo_result(
    taken: Circumstances, field: StarField, star: str, horizon: Horizon | None, working: Working, zenith: Direction
) -> PhotoResult:
    """`star` is the first in the working."""
    azimuth_deg, altitude_deg = azimuth_altitude_deg(local_axes(zenith) @ working.camera_to_earth[:, 2])
    sources = vertical_sources(taken, horizon)
    heading = taken.heading if taken.time_source != NO_CLOCK else None  # variation needs the longitude
    return PhotoResult(
        photo=taken.name,
        time=taken.time,
        time_source=taken.time_source,
        vertical_source=" and ".join(sources),
        azimuth_deg=azimuth_deg,
        altitude_deg=altitude_deg,
        roll_deg=tilt_from_up(zenith @ working.camera_to_earth)[1],
        star_field=field,
        steps=_steps(sources[0], star, working),
        horizon_px=horizon.edge.pixels if horizon else None,
        compass=check_compass(heading, azimuth_deg, altitude_deg, zenith, taken.time) if heading else None,
        gps=gps_comparison(taken, zenith),
    )
