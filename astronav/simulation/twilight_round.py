"""A bench case at twilight: three photos round the sea horizon, with a few stars in each, and a DR."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from astronav.simulation.scene import Scene
from astronav.simulation.scoring import Trial
from astronav.simulation.shoot import INTERVAL_S
from astronav.simulation.sun_day import run_tagged_photos, somewhere
from astronav.simulation.twilight import at_twilight

PHOTOS = 3
SUN_DEG = (-11.0, -6.0)


def _dusk(rng: np.random.Generator, pattern: Scene) -> Scene:
    while True:
        scene = somewhere(rng, pattern)
        if SUN_DEG[0] < scene.sun_altitude_deg < SUN_DEG[1]:
            return at_twilight(scene)


def run_twilight_round(rng: np.random.Generator, name: str, pattern: Scene, calibrated: bool) -> Trial:
    """`pattern` gives the camera and the sea."""
    first = _dusk(rng, pattern)
    scenes = [
        replace(
            first,
            time=first.time + timedelta(seconds=INTERVAL_S * number),
            azimuth_deg=(first.azimuth_deg + 360 * number / PHOTOS) % 360,
        )
        for number in range(PHOTOS)
    ]
    return run_tagged_photos(rng, name, scenes, calibrated)
