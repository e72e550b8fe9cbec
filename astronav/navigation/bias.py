"""The unknown rotation between IMU and camera. It belongs to the device, so it lives in the sensor's frame."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from astronav.frames import cross_matrix, rotation, sensor_to_picture
from astronav.navigation.adjust import SharedKey
from astronav.records import Shot, Vertical
from ephemeris.vectors import Array

NAME = "tilt bias"
COMMON: SharedKey = (NAME, "common")


@dataclass(frozen=True)
class Bias:
    """A known rotation, and then one of Σ factor × draw, each draw being a standard normal vector."""

    to_picture: Array
    known_rad: Array
    factors: dict[SharedKey, Array]

    def unknown_rad(self, draws: dict[SharedKey, Array]) -> Array:
        return np.asarray(sum(factor @ draws.get(key, np.zeros(3)) for key, factor in self.factors.items()))

    def correct(self, up: Array, draws: dict[SharedKey, Array]) -> Array:
        in_sensor = rotation(self.unknown_rad(draws)) @ rotation(self.known_rad) @ self.to_picture.T @ up
        return np.asarray(self.to_picture @ in_sensor)

    def effect(self, up: Array) -> Array:
        """How the corrected up moves with the unknown rotation."""
        return np.asarray(-cross_matrix(up) @ self.to_picture)


def quarter_turns(shot: Shot) -> int:
    """Where the photo does not say, it is a portrait picture, held the usual way."""
    turns = shot.metadata.camera.quarter_turns
    return 1 if turns is None else turns


def _group(shot: Shot) -> str:
    camera = shot.metadata.camera
    return f"{camera.model}, {camera.lens_name}, {camera.quarter_turns is None}"


def bias_of(shot: Shot, among: Sequence[Shot]) -> Bias:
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


def corrected_up(shot: Shot, tilt: Vertical) -> Array:
    """With any calibration applied, but before anything is learnt from other photos."""
    return bias_of(shot, [shot]).correct(tilt.up, {})


def sigma_rad(shot: Shot, tilt: Vertical) -> float:
    """That up's error in its worst direction, bias included."""
    bias = bias_of(shot, [shot])
    columns = [*tilt.errors.values(), *(bias.effect(tilt.up) @ factor for factor in bias.factors.values())]
    return float(np.linalg.norm(np.hstack(columns), 2))
