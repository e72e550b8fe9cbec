"""The centre of each star's light, to a small fraction of a pixel.

The window is flat-topped and takes the star's own shape, so a trail gives its mean position over the
exposure and not its brightest part.
"""

from dataclasses import replace

import numpy as np

from astronav.vision.detect import Spots
from astronav.vision.light import MAD_TO_SIGMA, binned, linear, sample, unbinned
from ephemeris.vectors import Array

WINDOW_SIGMAS = 2.6
WINDOW_SHRINKAGE = 0.76  # of a Gaussian's variance, seen through the window
ROUND_ENOUGH = 1.5  # in variance: lenses and noise do this much without any trailing
ROUNDS = 5
LARGEST_HALF_PX = 24


def _patches(pixels: Array, corners: Array, half_px: int) -> tuple[Array, Array]:
    """Squares of light with the sky's plane taken out, one a row, and the noise of each."""
    steps = np.arange(-half_px, half_px + 1)
    patches = linear(sample(pixels, corners[:, 0, None, None] + steps, corners[:, 1, None, None] + steps[:, None]))
    sides = np.stack([patches[:, :, 0], patches[:, :, -1], patches[:, 0], patches[:, -1]], axis=1)
    ordered = np.sort(sides)
    left, right, top, bottom = ordered[..., half_px // 2 : -(half_px // 2)].mean(axis=-1).T[..., None, None]
    ramp = (steps / (2 * half_px)).astype(np.float32)
    patches -= (left + right + top + bottom) / 4 + (right - left) * ramp + (bottom - top) * ramp[:, None]
    spread = np.mean(ordered[..., -1 - half_px // 2] - ordered[..., half_px // 2], axis=1) / 2
    return patches.reshape(len(corners), -1), spread * MAD_TO_SIGMA


def _window(powers: Array, centres: Array, shapes: Array) -> Array:
    """The squared distance in σ is a quadratic in x and y, so one product gives it for every pixel."""
    inverse = np.linalg.inv(shapes) / WINDOW_SIGMAS**2
    pull = np.einsum("nij,nj->ni", inverse, centres)
    terms = np.column_stack([np.sum(pull * centres, axis=1), -2 * pull, inverse.reshape(-1, 4)])
    distance = np.minimum(terms.astype(np.float32) @ powers.T, 6)
    return np.asarray(np.exp(-distance * distance))


def _bounded(shapes: Array, half_px: int) -> Array:
    variances, axes = np.linalg.eigh(shapes)
    return np.asarray((axes * np.clip(variances, 0.5, (half_px / 2.6) ** 2)[:, None]) @ axes.swapaxes(1, 2))


def _settle(patches: Array, centres: Array, trust: Array, half_px: int) -> tuple[Array, Array, Array]:
    """Centres, second moments, and position errors for unit noise. Faint stars borrow the bright ones' shape."""
    y, x = np.mgrid[-half_px : half_px + 1, -half_px : half_px + 1].reshape(2, -1).astype(np.float32)
    powers = np.column_stack([np.ones_like(x), x, y, x * x, x * y, x * y, y * y])
    shapes = np.tile(np.eye(2) * (half_px / 4) ** 2, (len(patches), 1, 1))
    typical = trust >= np.median(trust)
    for _ in range(ROUNDS):
        window = _window(powers, centres, shapes)
        moments = ((patches * window) @ powers).astype(float)
        flux = np.maximum(moments[:, :1], 1e-12)
        mean = np.clip(moments[:, 1:3] / flux, -half_px, half_px)
        own = (moments[:, 3:] / flux).reshape(-1, 2, 2) - mean[:, :, None] * mean[:, None]
        own = _bounded(own / WINDOW_SHRINKAGE, half_px)
        shapes = trust[:, None, None] * own + (1 - trust[:, None, None]) * np.median(own[typical], axis=0)
        centres = mean
    spread = (window * window) @ (x * x + y * y) / 2
    return centres, shapes, np.sqrt(spread) / flux[:, 0] / WINDOW_SHRINKAGE


def measure(pixels: Array, spots: Spots, stars: Array) -> tuple[Spots, float]:
    """The spots re-centred, and the length of a typical trail. `stars` picks those known to be stars."""
    size_px = float(np.percentile(spots.scale_px[stars], 70))
    half_px = round(4 + 4.5 * size_px) if size_px > spots.scale_px.min() else round(4 + 2.5 * size_px)
    factor = int(np.ceil(half_px / LARGEST_HALF_PX))
    half_px //= factor
    start = (spots.pixels + 0.5) / factor - 0.5
    corners = np.round(start).astype(int)
    patches, noise = _patches(binned(pixels, factor), corners, half_px)
    trust = spots.snr**2 / (spots.snr**2 + 15**2) * np.where(np.isin(np.arange(len(spots)), stars), 1, 0.3)
    centres, shapes, sigma_per_noise = _settle(patches, start - corners, trust, half_px)
    found = unbinned(corners + centres, factor)
    sigma_px = np.clip(noise * sigma_per_noise * factor, 0.003, None)
    edge_px = np.minimum(found, np.array(pixels.shape[::-1]) - 1 - found).min(axis=1)
    good = np.linalg.norm(found - spots.pixels, axis=1) < 0.45 * half_px * factor
    good &= (sigma_px < 3 * spots.sigma_px) & (edge_px > 2 * factor * np.sqrt(np.trace(shapes, 0, 1, 2)))
    narrow, long = np.median(np.linalg.eigvalsh(shapes[stars]), axis=0)
    measured = replace(
        spots,
        pixels=np.where(good[:, None], found, spots.pixels),
        sigma_px=np.where(good, sigma_px, 3 * spots.sigma_px),
    )
    return measured, float(factor * np.sqrt(12 * max(long - ROUND_ENOUGH * narrow, 0)))
