"""Small operations on grey pictures that several stages share."""

import cv2
import numpy as np

from ephemeris.vectors import Array, Picture

_ENCODED = np.arange(256, dtype=np.float32) / 255
_SRGB_TO_LINEAR = np.where(_ENCODED < 0.04045, _ENCODED / 12.92, ((_ENCODED + 0.055) / 1.055) ** 2.4)
MAD_TO_SIGMA = 1.4826


def linear(pixels: Picture) -> Array:
    """Proportional to light. Gamma would pull a lopsided star or an edge towards its dim side."""
    return np.asarray(_SRGB_TO_LINEAR.take(pixels) if pixels.dtype == np.uint8 else pixels, np.float32)


def binned(pixels: Picture, factor: int) -> Array:
    """Means of whole blocks, so that `unbinned` is exact."""
    height, width = pixels.shape[0] // factor, pixels.shape[1] // factor
    if factor == 1:
        return pixels
    if factor > 2 and factor % 2 == 0:  # OpenCV halves much faster than it quarters
        return binned(binned(pixels, 2), factor // 2)
    return cv2.resize(pixels[: height * factor, : width * factor], (width, height), interpolation=cv2.INTER_AREA)


def unbinned(points: Array, factor: int) -> Array:
    return (points + 0.5) * factor - 0.5


def factor_for(pixels: Picture, most_px: float) -> int:
    """The least binning that leaves at most so many pixels."""
    return int(min(np.ceil(np.sqrt(pixels.size / most_px)), max(min(pixels.shape) // 32, 1)))


def sample(pixels: Picture, x: Array, y: Array) -> Array:
    """Values at whole-number positions; the border repeats outward."""
    height, width = pixels.shape
    return np.asarray(pixels.take(np.clip(y, 0, height - 1) * width + np.clip(x, 0, width - 1)))
