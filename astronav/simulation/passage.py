"""A rendered passage: a yacht's true track, and what her instruments, sextant and camera would give along it."""

import cmath
import json
import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import pynmea2

from astronav.core.frames import UP, azimuth_altitude_deg, local_axes, position_deg, zenith_at
from astronav.core.lens import Lens
from astronav.core.notation import degrees_minutes
from astronav.core.track import Leg, Track
from astronav.navigation.reckoning import sailed
from astronav.simulation.discs import aimed_at, tagged_file
from astronav.simulation.scene import Body, Instruments, Look, Scene, horizon_altitude_deg, lens_for
from astronav.simulation.shoot import shoot
from ephemeris.atmosphere import Air, dip_rad, refract
from ephemeris.instant import Instant
from ephemeris.places import from_surface, place_of
from ephemeris.vectors import Direction

START = datetime(2026, 3, 13, 15, 0, tzinfo=UTC)
START_DEG = (38.2, -28.9)  # south of Faial, in the Azores
HEIGHT_OF_EYE_M = 2.5
HEADINGS = ((0, 150.0, 6.0), (7, 105.0, 5.6), (13, 80.0, 6.3), (20, 105.0, 5.8))  # from each hour on; and the speed
GPS_DIES = START + timedelta(hours=2)
CURRENTS_KN = ((0, complex(-0.22, -0.18)), (2, complex(-0.45, -0.75)))  # from each hour on: north + i east
BOUND_FOR = "Santa Maria", "36°54'N 025°10'W"  # the roads off Vila do Porto
COMPASS_ERROR_DEG, LOG_READS = 1.5, 1.02
SIGHT_SIGMA_ARCMIN = 0.6
LENS = lens_for(1600, 1200, 67.3)  # 26 mm, as its tag says
IMU = Instruments(tilt_sigma_deg=0.1, tilt_bias_deg=0.3, time_sigma_s=0.5)


def readings(time: datetime) -> tuple[float, float]:
    """The compass and the log. They are a little out, and know nothing of the current."""
    hours = max((time - START) / timedelta(hours=1), 0)
    heading_deg, speed_kn = next((heading, knots) for since, heading, knots in reversed(HEADINGS) if since <= hours)
    return heading_deg + COMPASS_ERROR_DEG, speed_kn * LOG_READS


def _over_ground() -> Track:
    legs = []
    for hours in sorted({each[0] for each in HEADINGS} | {each[0] for each in CURRENTS_KN}):
        _, heading_deg, speed_kn = max(each for each in HEADINGS if each[0] <= hours)
        current_kn = next(current_kn for since, current_kn in reversed(CURRENTS_KN) if since <= hours)
        ground_kn = cmath.rect(speed_kn, math.radians(heading_deg)) + current_kn
        legs.append(Leg(START.timestamp() + 3600 * hours, math.degrees(cmath.phase(ground_kn)), abs(ground_kn)))
    return Track(tuple(legs))


def zenith_then(time: datetime) -> Direction:
    return sailed(_over_ground(), zenith_at(*START_DEG), START, time)


def place_deg(time: datetime) -> tuple[float, float]:
    return position_deg(zenith_then(time))


def instrument_lines(time: datetime) -> list[str]:
    heading_deg, speed_kn = readings(time)
    sentences = (
        pynmea2.ZDA("II", "ZDA", (f"{time:%H%M%S}", f"{time:%d}", f"{time:%m}", f"{time:%Y}", "00", "00")),
        pynmea2.HDT("II", "HDT", (f"{heading_deg:.1f}", "T")),
        pynmea2.VHW("II", "VHW", ("", "T", "", "M", f"{speed_kn:.2f}", "N", "", "K")),
    )
    return [str(each) for each in sentences]


def gps_lines(time: datetime) -> list[str]:
    """None once the GPS has died."""
    if time > GPS_DIES:
        return []
    latitude_deg, longitude_deg = place_deg(time)
    latitude = "{:02d}{:07.4f}".format(*degrees_minutes(latitude_deg, 4)), "NS"[latitude_deg < 0]
    longitude = "{:03d}{:07.4f}".format(*degrees_minutes(longitude_deg, 4)), "EW"[longitude_deg < 0]
    return [str(pynmea2.GLL("GP", "GLL", (*latitude, *longitude, f"{time:%H%M%S}", "A", "A")))]


@dataclass(frozen=True)
class Seen:
    azimuth_deg: float
    altitude_deg: float  # of the centre, refracted
    semi_diameter_deg: float


def seen(body: str, time: datetime) -> Seen:
    instant, zenith = Instant(time), zenith_then(time)
    place = from_surface(instant, place_of(instant, body), zenith)
    local = refract(local_axes(zenith) @ instant.date_to_earth @ place.direction, UP, Air())
    return Seen(*azimuth_altitude_deg(local), math.degrees(place.semi_diameter_rad))


def sextant_deg(rng: np.random.Generator, body: str, time: datetime) -> float:
    """Of the lower limb."""
    there = seen(body, time)
    above_sea_deg = there.altitude_deg - there.semi_diameter_deg + math.degrees(dip_rad(HEIGHT_OF_EYE_M))
    return float(above_sea_deg + rng.normal(0, SIGHT_SIGMA_ARCMIN) / 60)


def photo_files(when: datetime, azimuth_deg: float | None, look: Look, lens: Lens = LENS) -> tuple[bytes, bytes]:
    """A JPEG with the sea horizon in it, and its IMU file. With no bearing, it is of the Sun."""
    latitude_deg, longitude_deg = place_deg(when)
    scene = Scene(
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        time=when,
        lens=lens,
        azimuth_deg=azimuth_deg or 0.0,
        altitude_deg=horizon_altitude_deg(lens),
        roll_deg=2.0,
        look=look,
        instruments=IMU,
        height_of_eye_m=HEIGHT_OF_EYE_M,
    )
    if azimuth_deg is None:
        scene = aimed_at(scene, Body("Sun", glare=300))
    exposure = next(shoot(scene, seed=2))  # the same each time, for one IMU's bias and one clock
    return tagged_file(exposure.pixels, scene, ".jpg"), json.dumps(exposure.imu).encode()
