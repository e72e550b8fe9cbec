"""The unknown rotation between IMU and camera. It belongs to the device, so it lives in the sensor's frame."""

import numpy as np

from astronav.core.frames import cross_matrix, rotation, sensor_to_picture
from astronav.core.records import Circumstances, SharedErrors, SharedKey, Vertical
from ephemeris.vectors import Array, Direction

NAME = "tilt bias"
CALIBRATED: SharedKey = (NAME, "calibrated")


def quarter_turns(taken: Circumstances) -> int:
    """Where the photo does not say, it is a portrait picture, held the usual way."""
    turns = taken.metadata.camera.quarter_turns
    return 1 if turns is None else turns


def turns_in_sensor(taken: Circumstances, tilt: Vertical) -> SharedErrors:
    """The rotation vector that each 1σ of what is still unknown would add."""
    if taken.calibration is not None:
        variances, axes = np.linalg.eigh(taken.calibration.covariance_rad2)
        return {CALIBRATED: axes * np.sqrt(np.maximum(variances, 0))}
    # Two lenses of one phone share the IMU's half of the bias, but each is mounted in its own way.
    camera, half = taken.metadata.camera, np.radians(tilt.bias_sigma_deg or 0) * np.eye(3) / np.sqrt(2)
    return {
        (NAME, camera.model): half,
        (NAME, f"{camera.model}, {camera.lens_name}, {camera.quarter_turns is None}"): half,
    }


def turns_in_camera(taken: Circumstances, tilt: Vertical) -> SharedErrors:
    return {key: sensor_to_picture(quarter_turns(taken)) @ turn for key, turn in turns_in_sensor(taken, tilt).items()}


def corrected_up(taken: Circumstances, tilt: Vertical) -> Direction:
    """With any calibration applied, but before anything is learnt from other photos."""
    if taken.calibration is None:
        return tilt.up
    to_picture = sensor_to_picture(quarter_turns(taken))
    return np.asarray(to_picture @ rotation(taken.calibration.imu_to_camera_rad) @ to_picture.T @ tilt.up)


def up_errors(taken: Circumstances, vertical: Vertical) -> Array:
    """All of up's errors as columns, in radians. An IMU's bias is a small turn t, which moves up by up × t."""
    turns = {} if vertical.bias_sigma_deg is None else turns_in_camera(taken, vertical)
    by_bias = (cross_matrix(vertical.up) @ turn for turn in turns.values())
    return np.hstack([*vertical.errors.values(), *vertical.shared_errors.values(), *by_bias])


def sigma_rad(taken: Circumstances, vertical: Vertical) -> float:
    """Up's error in its worst direction."""
    return float(np.linalg.norm(up_errors(taken, vertical), 2))
