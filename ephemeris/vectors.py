"""Directions as unit vectors, in arrays of shape (..., 3)."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Direction: TypeAlias = Array  # (3,), of unit length
Rays: TypeAlias = Array  # (n, 3), each of unit length
Pixels: TypeAlias = Array  # (n, 2): x and y
Picture: TypeAlias = Array  # (height, width), or with colour (height, width, 3)
Rotation: TypeAlias = Array  # a matrix, named for its direction, as in icrs_to_camera
Covariance: TypeAlias = Array


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def from_angles(longitude_rad: ArrayLike, latitude_rad: ArrayLike) -> Array:
    """The direction at a longitude and latitude, or at a right ascension and declination."""
    level = np.cos(latitude_rad)
    parts = level * np.cos(longitude_rad), level * np.sin(longitude_rad), np.sin(latitude_rad)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def to_angles(vectors: Array) -> tuple[Array, Array]:
    """Longitude in (-π, π] and latitude. Arctangents keep their precision at the poles."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))


def separation_rad(first: Array, second: Array) -> Array:
    sine = np.linalg.norm(np.cross(first, second), axis=-1)
    return np.asarray(np.arctan2(sine, np.sum(first * second, axis=-1)))


def wrap_rad(angle_rad: ArrayLike) -> Array:
    """The same angle in [-π, π)."""
    return np.asarray((np.asarray(angle_rad) + np.pi) % (2 * np.pi) - np.pi)


def upward(ray: Direction, up: Direction) -> Direction:
    """The direction on the sky from a ray towards another, such as the zenith. If they are one, any across it."""
    return unit(up - (up @ ray) * ray + 1e-12 * np.cross(ray, np.eye(3)[np.argmin(np.abs(ray))]))
