"""The centre of each star's light, to a small fraction of a pixel.

The window takes the stars' own shape. Over a trail it is wide and flat, so that it gives the mean position
during the exposure and not the trail's brightest part.
"""

from dataclasses import replace

import numpy as np

from astronav.vision.stars.detect import Spots
from astronav.vision.stars.footprint import learn_footprints, trail_lengths_px
from astronav.vision.stars.patches import Patches, cut_patches
from ephemeris.vectors import Array, Picture

ROUND_REACH, TRAIL_REACH = 2.0, 2.7  # the window's radius, in σ of the footprint
TRAILED_PX = 3.0
TRAIL_ERROR = 0.005  # of its length
NEIGHBOURHOOD = 0.08  # of the picture's diagonal
ROUNDS = 5


def _window(powers: Array, centres: Array, inverse: Array, flat: bool) -> Array:
    """The squared distance is a quadratic in x and y, so one product gives it for every cell."""
    pull = np.einsum("nij,nj->ni", inverse, centres)
    terms = np.column_stack([np.sum(pull * centres, axis=1), -2 * pull, inverse.reshape(-1, 4)])
    power = np.minimum(terms.astype(np.float32) @ powers.T, 2.2 if flat else 5) ** 2
    return np.asarray(np.exp(-power * power if flat else -power))


def _settle(patches: Patches, starts: Array, windows: Array, flat: bool) -> tuple[Array, Array]:
    """Centres and their errors."""
    powers, light, inverse = patches.powers(), patches.light.reshape(len(starts), -1), np.linalg.inv(windows)
    centres = starts - patches.middles
    for _ in range(ROUNDS):
        window = _window(powers, centres, inverse, flat)
        moments = ((light * window) @ powers[:, :3]).astype(float)
        flux = np.maximum(moments[:, 0], 1e-12)
        centres = np.clip(moments[:, 1:] / flux[:, None], -patches.half_px, patches.half_px)
    spread = np.sqrt((window * window) @ (powers[:, 3] + powers[:, 6]) / 2)
    return patches.middles + centres, 1.3 * patches.noise * spread / flux


def measure(pixels: Picture, spots: Spots, stars: Array) -> tuple[Spots, float]:
    """The spots re-centred, and the length of a typical trail. `stars` picks those known to be stars."""
    footprints = learn_footprints(pixels, spots[stars])
    trail_px = footprints.trail_px
    flat = trail_px > TRAILED_PX
    shapes = footprints.at(spots.pixels, NEIGHBOURHOOD * np.hypot(*pixels.shape))
    windows = shapes * (TRAIL_REACH if flat else ROUND_REACH) ** 2
    radii_px = np.sqrt(np.linalg.eigvalsh(windows)[:, 1])
    patches = cut_patches(pixels, spots.pixels, 1.35 * np.percentile(radii_px, 90) + 1.5 + 0.2 * trail_px)
    found, sigma_px = _settle(patches, spots.pixels, windows, flat)
    rough_px = np.hypot(3 * spots.sigma_px, trail_px / 3)
    edge_px = np.minimum(found, np.array(pixels.shape[::-1]) - 1 - found).min(axis=1)
    good = (
        (np.linalg.norm(found - spots.pixels, axis=1) < 0.6 * radii_px)
        & (sigma_px < rough_px)
        & (edge_px > 0.8 * radii_px)
    )
    centres, sigma_px = (
        np.where(good[:, None], found, spots.pixels),
        np.where(good, np.hypot(sigma_px, 0.003 + TRAIL_ERROR * trail_lengths_px(shapes)), rough_px),
    )
    return replace(spots, pixels=centres, sigma_px=sigma_px), trail_px
