"""What a MEMS unit records on a deck in a swell."""

import numpy as np
from scipy.spatial.transform import Rotation

from astronav.core.records import G
from ephemeris.vectors import Array

RATE_HZ = 25
HALF_SPAN_S = 60
WAVES = 12
SWAY_M = np.array([0.45, 0.45, 0.8])  # root mean square: east, north, up
TURN_RAD = np.radians([6.0, 3.0, 2.0])
GYRO_BIAS_RAD_S, GYRO_NOISE_RAD_S, ACCEL_NOISE = np.radians(0.02), np.radians(0.025), 0.015


def _swell(rng: np.random.Generator, seconds: Array, size: Array) -> tuple[Array, Array]:
    """A motion on three axes with periods of 5 to 12 s, and its second derivative."""
    rates, phases = 2 * np.pi / rng.uniform(5, 12, (3, WAVES)), rng.uniform(0, 2 * np.pi, (3, WAVES))
    parts = np.cos(seconds[:, None, None] * rates + phases) * size[:, None] * np.sqrt(2 / WAVES)
    return parts.sum(axis=-1), -(parts * rates**2).sum(axis=-1)


def deck_log(rng: np.random.Generator, local_to_camera: Array) -> tuple[Array, Array, Array]:
    """Seconds, accelerometer and gyro, in the camera frame. The camera has the given attitude at time zero."""
    halves_s = np.arange(-2 * HALF_SPAN_S * RATE_HZ - 1, 2 * HALF_SPAN_S * RATE_HZ + 2) / (2 * RATE_HZ)
    turn_rad = _swell(rng, halves_s, TURN_RAD)[0]
    camera = Rotation.from_rotvec(turn_rad - turn_rad[len(halves_s) // 2]) * Rotation.from_matrix(local_to_camera.T)
    seconds, gyro = halves_s[1::2], (camera[:-1:2].inv() * camera[2::2]).as_rotvec() * RATE_HZ
    accel = camera[1::2].apply(_swell(rng, seconds, SWAY_M)[1] + [0, 0, G], inverse=True)
    gyro += rng.normal(0, GYRO_BIAS_RAD_S, 3) + rng.normal(0, GYRO_NOISE_RAD_S, gyro.shape)
    return seconds, accel + rng.normal(0, ACCEL_NOISE, accel.shape), gyro
