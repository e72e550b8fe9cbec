"""A bench case by day: three photos of the Sun over the sea horizon, hours apart, from a boat at rest."""

import tempfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from astronav.api import fix
from astronav.core.frames import displaced, position_deg, zenith_at
from astronav.core.lens import Lens
from astronav.core.lens_estimate import CALIBRATED_SCALE
from astronav.core.records import Calibration, Camera
from astronav.outputs.calibration import calibration_text
from astronav.simulation.discs import FIELD_SHARE, aimed_at, bearing_and_altitude_deg, tagged_file
from astronav.simulation.scene import Body, Scene
from astronav.simulation.scoring import Trial, trial
from astronav.simulation.shoot import shoot

HOURS_BEFORE = (5.0, 2.5, 0.0)
FIRST_DAY = datetime(2022, 1, 1, tzinfo=UTC)
DAYS = 1400
LOWEST_DEG, HIGHEST_DEG = 5.0, 50.0
LEAST_CUT_DEG = 45.0
TAG_SCALE = 0.01  # 1σ of a maker's focal length, before it is rounded
DR_NM = 25.0


def _suits(scenes: list[Scene]) -> bool:
    """A lens too long for any such day gets one whose photos lack the horizon, and the tilt must serve."""
    bearings_deg, altitudes_deg = np.array([bearing_and_altitude_deg(each, "Sun") for each in scenes]).T
    highest_deg = np.clip(2 * FIELD_SHARE * scenes[0].lens.field_deg()[1], 4 * LOWEST_DEG, HIGHEST_DEG)
    cuts = abs(np.sin(np.radians(bearings_deg[-1] - bearings_deg[0]))) > np.sin(np.radians(LEAST_CUT_DEG))
    return bool(cuts and altitudes_deg.min() > LOWEST_DEG and altitudes_deg.max() < highest_deg)


def somewhere(rng: np.random.Generator, pattern: Scene) -> Scene:
    return replace(
        pattern,
        latitude_deg=float(np.degrees(np.arcsin(rng.uniform(-1, 1)))),
        longitude_deg=rng.uniform(-180, 180),
        time=FIRST_DAY + timedelta(seconds=int(rng.integers(DAYS * 86400))),
    )


def _day(rng: np.random.Generator, pattern: Scene) -> list[Scene]:
    while True:
        last = somewhere(rng, pattern)
        scenes = [replace(last, time=last.time - timedelta(hours=hours)) for hours in HOURS_BEFORE]
        if last.sun_altitude_deg > LOWEST_DEG and _suits(scenes):
            return scenes


def _rescaled(rng: np.random.Generator, lens: Lens, share: float) -> Lens:
    return replace(lens, focal_px=lens.focal_px * rng.normal(1, share))


def _calibration_file(folder: str, lens: Lens) -> Path:
    """Of the lens alone: it leaves the IMU's bias as unknown as it was."""
    calibration = Calibration(
        camera=Camera(),
        lens=lens.turned(-(lens.height > lens.width)),  # sensors are wider than tall
        imu_to_camera_rad=np.zeros(3),
        covariance_rad2=np.radians(0.5) ** 2 * np.eye(3),
        made=FIRST_DAY,
        photo_count=1,
    )
    path = Path(folder, "camera.json")
    path.write_text(calibration_text(calibration), encoding="utf-8")
    return path


def run_tagged_photos(rng: np.random.Generator, name: str, scenes: list[Scene], calibrated: bool) -> Trial:
    """From one place, with a DR, and a lens that must be known. Focusing changes its scale a little in every photo."""
    tagged_lens = _rescaled(rng, scenes[0].lens, TAG_SCALE)
    truth_deg, seed = (scenes[0].latitude_deg, scenes[0].longitude_deg), int(rng.integers(2**32))
    dr = position_deg(displaced(zenith_at(*truth_deg), rng.normal(0, DR_NM, 2)))
    with tempfile.TemporaryDirectory() as folder:
        paths, imus = [Path(folder, f"{number}.jpg") for number in range(len(scenes))], []
        for path, scene in zip(paths, scenes, strict=True):
            scene = replace(scene, lens=_rescaled(rng, scene.lens, CALIBRATED_SCALE), roll_deg=rng.normal(0, 3))
            (exposure,) = shoot(scene, seed)  # one bias
            path.write_bytes(tagged_file(exposure.pixels, replace(scene, lens=tagged_lens), path.suffix))
            imus.append(exposure.imu)
        lens = _rescaled(rng, scenes[0].lens, CALIBRATED_SCALE)
        calibration = _calibration_file(folder, lens) if calibrated else None
        return trial(name, lambda: fix(paths, imus, calibration=calibration, speed_kn=0, dr=dr), truth_deg)


def run_sun_day(rng: np.random.Generator, name: str, pattern: Scene, calibrated: bool) -> Trial:
    """`pattern` gives the camera and the sea."""
    scenes = [aimed_at(scene, Body("Sun", glare=10 ** rng.uniform(1, 3.5))) for scene in _day(rng, pattern)]
    return run_tagged_photos(rng, name, scenes, calibrated)
