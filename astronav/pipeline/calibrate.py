"""Learn the IMU-to-camera rotation and the lens, at a known place. It is the fix's own fit, with the place held."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import rotation, rotation_vector_rad, sensor_to_picture
from astronav.core.records import Calibration, Run, Vertical
from astronav.core.results import SetAside
from astronav.navigation import screen
from astronav.pipeline.describe import photo_warnings
from astronav.pipeline.fix import position
from astronav.pipeline.star_photo import Observation
from astronav.vertical import phone
from astronav.vertical.bias import bias_of, quarter_turns
from ephemeris.vectors import Array, separation_rad, unit

FREE_RAD = np.radians(10.0)
LARGEST_DEG = 25.0
SURPRISING_DEG = 10.0
PHONE_MOVED_DEG = 1.0


def _tilt(observation: Observation) -> Vertical:
    assert observation.shot.tilt is not None
    return observation.shot.tilt


def _ups_in_sensor(observation: Observation) -> Array:
    """Up by the IMU, and up by the stars."""
    ups = np.array([_tilt(observation).up, observation.found.plate.sky_to_camera @ observation.zenith])
    return np.asarray(ups @ sensor_to_picture(quarter_turns(observation.shot)))


def _prior(observations: Sequence[Observation], made: datetime) -> Calibration:
    """Free across the vertical. A turn about it shows only between tilts, so there it is as large as the rest."""
    ups = np.array([_ups_in_sensor(each) for each in observations])
    angles_rad = separation_rad(ups[:, 0], ups[:, 1])
    middle = np.argsort(angles_rad)[(len(ups) - 1) // 2]
    turn_rad = unit(np.cross(*ups[middle]) + 1e-15) * angles_rad[middle]
    best = max(observations, key=lambda each: len(each.found.plate.matches))
    about_rad = max(angles_rad[middle], np.radians(_tilt(best).bias_sigma_deg or 0), 1e-4)
    along = np.outer(ups[middle, 1], ups[middle, 1])
    covariance = max(FREE_RAD, about_rad) ** 2 * (np.eye(3) - along) + about_rad**2 * along
    lens = best.found.plate.lens.turned(-quarter_turns(best.shot))
    return Calibration(best.shot.metadata.camera, lens, turn_rad, covariance, made, len(observations))


def _check_one_camera(observations: Sequence[Observation]) -> None:
    cameras = {(each.shot.metadata.camera.model, each.shot.metadata.camera.lens_name) for each in observations}
    if len(cameras) > 1:
        names = "; ".join(sorted(lens or model or "unnamed" for model, lens in cameras))
        raise NoFixError(f"the photos come from different cameras or lenses ({names}). Calibrate each on its own.")


def _checked(calibration: Calibration, from_phone: bool) -> tuple[Calibration, list[str]]:
    size_deg = float(np.degrees(np.linalg.norm(calibration.imu_to_camera_rad)))
    check = "Check --at, the time and its zone, and the tilt's axes"
    if size_deg > LARGEST_DEG:
        raise NoFixError(
            f"the tilt is {size_deg:.0f}° from what the stars say, too much for a mounting error. {check}."
        )
    warnings = ["the phone is taken to have lain still; a hand-held one cannot be calibrated"] if from_phone else []
    if from_phone and size_deg > PHONE_MOVED_DEG:
        wider = calibration.covariance_rad2 + np.radians(max(phone.HAND_SIGMA_DEG, size_deg / 2)) ** 2 * np.eye(3)
        warnings.append(f"{size_deg:.1f}° is too much for a phone's own bias, so little trust is put in it. {check}")
        return replace(calibration, covariance_rad2=wider), warnings
    if size_deg > SURPRISING_DEG:
        warnings.append(f"the rotation is large, {size_deg:.0f}°. {check}")
    return calibration, warnings


def learn(
    observations: Sequence[Observation], unsolved: Sequence[SetAside], zenith: Array, time: datetime, run: Run
) -> tuple[Calibration, list[str]]:
    """The calibration, and its warnings."""
    _check_one_camera(observations)
    prior = _prior(observations, time)
    outcome = position(
        [replace(each, shot=replace(each.shot, calibration=prior)) for each in observations], time, run, zenith
    )
    fit, shot = outcome.combined.fit, outcome.observations[0].shot
    ((key, factor),) = bias_of(shot, [shot]).factors.items()
    turn_rad = rotation_vector_rad(rotation(factor @ fit.draws[key]) @ rotation(prior.imu_to_camera_rad))
    covariance = factor @ fit.draw_covariances[key] @ factor.T
    warnings = photo_warnings(outcome.observations, [*unsolved, *outcome.set_aside])
    if screen.chance(fit) < screen.SCATTER_CHANCE:
        covariance *= fit.chi_squared / max(fit.freedom - 2, 1)
        warnings.append("the photos disagree by more than their stated errors, so the calibration is less sure")
    learnt = replace(
        prior, imu_to_camera_rad=turn_rad, covariance_rad2=covariance, photo_count=len(outcome.observations)
    )
    learnt, more = _checked(learnt, _tilt(outcome.observations[0]).source == shot.metadata.gravity_source)
    return learnt, warnings + more
