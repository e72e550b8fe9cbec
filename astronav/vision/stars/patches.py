"""Small squares of linear light round each star, with the sky taken out."""

from dataclasses import dataclass

import numpy as np

from astronav.vision.light import MAD_TO_SIGMA, linear, sample
from ephemeris.vectors import Array, Picture

LARGEST_HALF = 30  # larger squares are binned down to this


@dataclass(frozen=True)
class Patches:
    light: Array  # (star, row, column)
    noise: Array
    middles: Array  # in the picture's pixels
    cell_px: int

    @property
    def half_px(self) -> int:
        return int(self.light.shape[1] // 2 * self.cell_px)

    def powers(self) -> Array:
        """1, x, y, x², xy, yx and y² of each cell, in the picture's pixels from the middle."""
        steps = np.arange(-self.half_px, self.half_px + 1, self.cell_px, dtype=np.float32)
        x, y = np.tile(steps, len(steps)), np.repeat(steps, len(steps))
        return np.column_stack([np.ones_like(x), x, y, x * x, x * y, x * y, y * y])


def cut_patches(pixels: Picture, centres: Array, half_px: float) -> Patches:
    cell_px = int(np.ceil(half_px / LARGEST_HALF))
    half, corners = max(round(half_px / cell_px), 4), np.round(centres).astype(int)
    steps = np.arange(-half, half + 1) * cell_px
    x, y = corners[:, 0, None, None] + steps, corners[:, 1, None, None] + steps[:, None]
    within = np.arange(0, cell_px, -(-cell_px // 3))  # nine samples are enough for the largest cell
    light = np.mean([linear(sample(pixels, x + right, y + down)) for right in within for down in within], axis=0)
    sides = np.sort(np.stack([light[:, :, 0], light[:, :, -1], light[:, 0], light[:, -1]], axis=1))
    left, right, top, bottom = sides[..., half // 2 : -(half // 2)].mean(axis=-1).T[..., None, None]
    ramp = np.linspace(-0.5, 0.5, len(steps), dtype=np.float32)
    light -= (left + right + top + bottom) / 4 + (right - left) * ramp + (bottom - top) * ramp[:, None]
    noise = np.mean(sides[..., -1 - half // 2] - sides[..., half // 2], axis=1) / 2 * MAD_TO_SIGMA
    return Patches(light, noise, corners + within.mean(), cell_px)
