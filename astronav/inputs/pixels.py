"""What every picture format shares: the size limit, grey levels and orientation."""

import cv2
import numpy as np

from astronav.core.errors import InputError
from ephemeris.vectors import Array, Picture

LIMIT_MEGAPIXELS = 250
SMALLEST_SIDE_PX = 32


def check_dimensions(width: int, height: int) -> None:
    if width * height > LIMIT_MEGAPIXELS * 1e6:
        raise InputError(
            f"{width} × {height} is over the limit of {LIMIT_MEGAPIXELS} megapixels. Scale it down without cropping."
        )
    if min(width, height) < SMALLEST_SIDE_PX:
        raise InputError(f"{width} × {height} pixels is too small to show stars. Use the original photo.")


def grey(pixels: Picture) -> Array:
    """One channel of 8 bits (taken as sRGB), or of 16 bits or floats (taken as linear), from RGB or grey."""
    if pixels.dtype.kind not in "uif" or pixels.ndim not in (2, 3) or pixels.shape[2:] > (4,):
        raise InputError("a picture must be an array of numbers shaped (height, width) or (height, width, 3).")
    check_dimensions(pixels.shape[1], pixels.shape[0])
    if pixels.dtype not in (np.uint8, np.uint16):
        pixels = _finite(pixels)
    if pixels.ndim == 3:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY) if pixels.shape[2] >= 3 else pixels[..., 0]
    return np.ascontiguousarray(pixels)


def _finite(pixels: Picture) -> Array:
    """Floats from -1 to 1, whatever their unit was, with holes filled."""
    good = np.isfinite(pixels)
    if not good.any():
        raise InputError("every pixel is NaN. Export the picture again.")
    if not good.all():
        pixels = np.where(good, pixels, np.median(pixels[good]))
    return np.asarray(pixels / (max(abs(float(pixels.max())), abs(float(pixels.min()))) or 1), np.float32)


def upright(pixels: Picture, orientation: int) -> Array:
    """Apply an EXIF orientation."""
    if orientation in (5, 6, 7, 8):
        pixels = cv2.transpose(pixels)
    flip = {2: 1, 3: -1, 4: 0, 6: 1, 7: -1, 8: 0}.get(orientation)
    return pixels if flip is None else cv2.flip(pixels, flip)
