"""A twilight sky: bright, brighter towards the Sun, with few stars, and ships' lights on the horizon."""

from dataclasses import replace

import numpy as np

from astronav.core.frames import local_direction, local_to_camera
from astronav.simulation import paint
from astronav.simulation.discs import bearing_and_altitude_deg
from astronav.simulation.scene import Scene, horizon_altitude_deg
from ephemeris.atmosphere import dip_rad
from ephemeris.vectors import Picture

# Roughly, for a phone: the faintest star that shows when the Sun is so far down.
SUN_DEG, LIMITING_MAGNITUDES = (-14.0, -11.0, -6.0, -2.0), (4.5, 3.2, 1.8, -1.0)
SKY_GAIN, AFTERGLOW_GAIN = 6.0, 5.0  # times a night sky's brightness: all round, and more towards the Sun
SHIPS = 2
USUAL_HEIGHT_M = 3.0


def at_twilight(scene: Scene, keep_aim: bool = False) -> Scene:
    """With no more stars than the Sun's altitude allows, and aimed so that the sea horizon is in the picture."""
    faintest = min(
        scene.look.limiting_magnitude, float(np.interp(scene.sun_altitude_deg, SUN_DEG, LIMITING_MAGNITUDES))
    )
    return replace(
        scene,
        look=replace(scene.look, limiting_magnitude=faintest, twilight=True),
        height_of_eye_m=USUAL_HEIGHT_M if scene.height_of_eye_m is None else scene.height_of_eye_m,
        altitude_deg=scene.altitude_deg if keep_aim else horizon_altitude_deg(scene.lens),
    )


def sky_gain(scene: Scene) -> float:
    from_sun_rad = np.radians(scene.azimuth_deg - bearing_and_altitude_deg(scene, "Sun")[0])
    return float(SKY_GAIN + AFTERGLOW_GAIN * np.cos(from_sun_rad / 2) ** 4)


def add_ships(rng: np.random.Generator, canvas: Picture, scene: Scene) -> None:
    """Their masthead lights outshine most stars."""
    to_camera = local_to_camera(scene.azimuth_deg, scene.altitude_deg, scene.roll_deg)
    for aside_deg in rng.uniform(-0.45, 0.45, SHIPS) * scene.lens.field_deg()[0]:
        altitude_deg = rng.uniform(0.05, 0.3) - np.degrees(dip_rad(scene.height_of_eye_m or 0))
        ray = (to_camera @ local_direction(scene.azimuth_deg + aside_deg, altitude_deg))[None]
        if scene.lens.sees(ray)[0]:
            paint.add_light(canvas, scene.lens.project(ray), rng.uniform(0.2, 1), scene.look.blur_px)
