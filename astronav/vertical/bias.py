"""The unknown rotation between IMU and camera. It belongs to the device, so it lives in the sensor's frame."""

from collections.abc import Sequence

import numpy as np

from astronav.core.frames import sensor_to_picture
from astronav.core.records import Bias, Circumstances, SharedKey, Vertical
from ephemeris.vectors import Array

NAME = "tilt bias"
COMMON: SharedKey = (NAME, "common")


def quarter_turns(shot: Circumstances) -> int:
    """Where the photo does not say, it is a portrait picture, held the usual way."""
    turns = shot.metadata.camera.quarter_turns
    return 1 if turns is None else turns


def _group(shot: Circumstances) -> str:
    camera = shot.metadata.camera
    return f"{camera.model}, {camera.lens_name}, {camera.quarter_turns is None}"


def bias_of(shot: Circumstances, among: Sequence[Circumstances]) -> Bias:
    to_picture = sensor_to_picture(quarter_turns(shot))
    if (calibration := shot.calibration) is not None:
        variances, axes = np.linalg.eigh(calibration.covariance_rad2)
        factor = axes * np.sqrt(np.maximum(variances, 0))
        return Bias(to_picture, calibration.imu_to_camera_rad, {(NAME, "calibrated"): factor})
    factor = np.radians(shot.tilt.bias_sigma_deg or 0 if shot.tilt else 0) * np.eye(3)
    if len({_group(other) for other in among}) == 1:
        return Bias(to_picture, np.zeros(3), {COMMON: factor})
    # Two lenses of one phone share the IMU's part of the bias, but each is mounted in its own way.
    return Bias(to_picture, np.zeros(3), dict.fromkeys([COMMON, (NAME, _group(shot))], factor / np.sqrt(2)))


def corrected_up(shot: Circumstances, tilt: Vertical) -> Array:
    """With any calibration applied, but before anything is learnt from other photos."""
    return bias_of(shot, [shot]).correct(tilt.up, {})


def sigma_rad(shot: Circumstances, tilt: Vertical) -> float:
    """That up's error in its worst direction, bias included."""
    bias = bias_of(shot, [shot])
    columns = [*tilt.errors.values(), *(bias.effect(tilt.up) @ factor for factor in bias.factors.values())]
    return float(np.linalg.norm(np.hstack(columns), 2))
