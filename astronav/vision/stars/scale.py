"""Step 1 of the method: the focal length from pairs of identified stars."""

from dataclasses import dataclass

import numpy as np

from astronav.core.lens import Lens, field_angle_rad
from ephemeris.vectors import Array, Pixels, Rays, separation_rad

MOST_STARS = 16


@dataclass(frozen=True)
class Scale:
    focal_px: float
    pair_count: int


def _rays(offsets_px: Array, focal_px: Array, fisheye: float) -> Array:
    radius_px = np.maximum(np.linalg.norm(offsets_px, axis=1), 1e-9)
    angle = field_angle_rad(radius_px / focal_px, fisheye)
    return np.column_stack([offsets_px * (np.sin(angle) / radius_px)[:, None], np.cos(angle)])


def scale_from_pairs(guess: Lens, pixels: Pixels, directions: Rays) -> Scale:
    """Each pair gives the focal length at which its two rays have the catalogue's separation."""
    first, second = np.triu_indices(min(len(pixels), MOST_STARS), 1)
    offsets_px = pixels - guess.centre
    wanted_rad = np.maximum(separation_rad(directions[first], directions[second]), 1e-9)
    focal_px = np.full(len(first), guess.focal_px, float)
    for _ in range(6):  # separation goes nearly as 1 / focal length, so this converges quickly
        rays = (_rays(offsets_px[end], focal_px, guess.fisheye) for end in (first, second))
        focal_px *= np.clip(separation_rad(*rays) / wanted_rad, 0.5, 2)
    return Scale(float(np.median(focal_px)), len(first))
