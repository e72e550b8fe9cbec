"""Find points of light: a difference of Gaussians at several scales, judged against the local noise.

Foliage, rock and buildings raise their own local noise, and so rank their own points low.
"""

from dataclasses import dataclass, fields, replace
from typing import Self

import cv2
import numpy as np
from scipy.spatial import KDTree

from astronav.vision.light import MAD_TO_SIGMA, binned, factor_for, sample, unbinned
from ephemeris.vectors import Array, Picture, Pixels

WORKING_PX = 4.2e6
LEVELS = 4  # each halves the last: bloated stars and trails are round at the coarser ones
THRESHOLD_SIGMA = 4.6
NOISE_BLOCK_PX = 48
PEAKS_PER_LEVEL = 2500
RING = np.round(5.5 * np.exp(2j * np.pi * np.arange(16) / 16))
SQUARE = np.array([complex(x, y) for x in range(-2, 3) for y in range(-2, 3)])
DISC = np.array([complex(x, y) for x in range(-3, 4) for y in range(-3, 4) if x * x + y * y <= 10])


@dataclass(frozen=True)
class Spots:
    pixels: Pixels
    scale_px: Array  # the pixel size of the level at which it stands out most
    height: Array  # above its surroundings, at that level
    flux: Array
    snr: Array
    clutter: Array  # how rough its surroundings are; plain sky is 1
    sigma_px: Array  # of its position
    unevenness: Array  # the same for a much wider ring, which sees spars and cloud

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros((0, 2)), *(np.zeros(0) for _ in fields(cls)[1:]))

    def __len__(self) -> int:
        return len(self.pixels)

    def __getitem__(self, chosen: Array | slice) -> Self:
        return type(self)(*(getattr(self, column.name)[chosen] for column in fields(self)))

    def hiding(self, chosen: Array | list[int]) -> Self:
        """The same list, with these moved out of any star's reach."""
        pixels = self.pixels.copy()
        pixels[chosen] = -1e6
        return replace(self, pixels=pixels)


def around(image: Picture, x: Array, y: Array, offsets: Array) -> Array:
    return sample(image, x[:, None] + offsets.real.astype(int), y[:, None] + offsets.imag.astype(int))


def _noise_map(response: Array, floor: float) -> Array:
    """The response's robust σ in coarse blocks."""
    step = 4 if response.size > 5e5 else 2
    thinned = np.abs(response[::step, ::step])
    side = min(NOISE_BLOCK_PX // 4, *thinned.shape)
    rows, columns = thinned.shape[0] // side, thinned.shape[1] // side
    thinned = cv2.resize(thinned, (columns * side, rows * side), interpolation=cv2.INTER_NEAREST)
    blocks = thinned.reshape(rows, side, columns, side).swapaxes(1, 2).reshape(rows, columns, -1)
    noise = np.sort(blocks)[..., side * side // 2] * np.float32(MAD_TO_SIGMA)
    noise = np.maximum(noise * 0.9, cv2.blur(noise, (3, 3)))
    return np.asarray(np.maximum(noise, max(floor, 0.4 * float(np.median(noise)))))


def _peaks(response: Array, noise_map: Array) -> tuple[Array, Array, Array]:
    """Column, row and local noise of the most significant local maxima."""
    height, width = response.shape
    y, x = np.divmod(np.flatnonzero(response > THRESHOLD_SIGMA * float(noise_map.min())), width)
    noise = noise_map[y * noise_map.shape[0] // height, x * noise_map.shape[1] // width]
    snr = response[y, x] / noise * ((x > 1) & (x < width - 2) & (y > 1) & (y < height - 2))
    peaks, flat = np.flatnonzero(snr > THRESHOLD_SIGMA), response.ravel()
    for steps in (SQUARE[np.abs(SQUARE) == 1], SQUARE):  # the four nearest first, which leaves few
        at = y[peaks] * width + x[peaks]
        peaks = peaks[flat[at] >= flat[at + (steps.imag * width + steps.real).astype(int)[:, None]].max(axis=0)]
    chosen = peaks[np.argsort(-snr[peaks])[:PEAKS_PER_LEVEL]]
    return x[chosen], y[chosen], noise[chosen]


def vertex(response: Array, x: Array, y: Array) -> Array:
    """The top of the parabola through each peak and its neighbours."""
    before, after = (around(response, x, y, np.array([step, step * 1j])) for step in (-1, 1))
    curvature = np.maximum(2 * response[y, x, None] - before - after, 1e-20)
    return np.asarray(np.column_stack([x, y]) + np.clip((after - before) / (2 * curvature), -0.5, 0.5))


def _level_spots(smooth: Array, response: Array, scale_px: int, floor: float) -> Spots:
    noise_map = _noise_map(response, floor)
    x, y, noise = _peaks(response, noise_map)
    ring = around(smooth, x, y, RING)
    ordered = np.sort(ring)
    ground = ordered[:, 7:9].mean(axis=1)
    height = smooth[y, x] - ground
    ridge = np.minimum(ring[:, :8], ring[:, 8:]).max(axis=1) - ground  # a line goes in and comes out
    groove = ground - np.maximum(ring[:, :8], ring[:, 8:]).min(axis=1)
    slope = (ordered[:, 12] - ordered[:, 3]) / 2
    flux = (around(smooth, x, y, DISC).mean(axis=1) - ground) * len(DISC) * scale_px**2
    roughness = np.maximum(ridge, groove) / (3 * noise + 0.03 * np.abs(height))
    snr = response[y, x] / noise
    spots = Spots(
        pixels=unbinned(vertex(response, x, y), scale_px),
        scale_px=np.full(len(x), scale_px),
        height=response[y, x],
        flux=flux,
        snr=snr,
        clutter=np.maximum(np.maximum(noise / (1.5 * np.median(noise_map)), roughness), 1),
        sigma_px=scale_px * np.hypot(0.15, 2 / snr),
        unevenness=np.ones(len(x)),
    )
    return spots[(ridge < 0.45 * height) & (slope < 0.4 * height) & (flux > 0)]


def _merged(levels: list[Spots]) -> Spots:
    """Each point once, from the level that suits its size."""
    spots = Spots(*(np.concatenate([getattr(level, part.name) for level in levels]) for part in fields(Spots)))
    spots = spots[np.argsort(-spots.height * spots.scale_px**1.15)]
    if not len(spots):
        return spots
    pairs = KDTree(spots.pixels).query_pairs(2.5 * spots.scale_px.max(), output_type="ndarray")
    apart_px = np.linalg.norm(spots.pixels[pairs[:, 0]] - spots.pixels[pairs[:, 1]], axis=1)
    keep = np.ones(len(spots), bool)
    keep[pairs[apart_px < 2.5 * spots.scale_px[pairs].max(axis=1), 1]] = False
    return spots[keep]


def _unevenness(coarse: Array, scale_px: int, points: Array) -> Array:
    """How much a wide ring departs from a plane, against what is usual in this picture."""
    x, y = np.round((points + 0.5) / scale_px - 0.5).astype(int).T
    ring = around(coarse, x, y, np.round(1.5 * RING))
    ordered = np.sort(ring[:, :8] + ring[:, 8:])
    spread = ordered[:, -2] - ordered[:, 1]
    return np.asarray(np.maximum(spread / (3 * np.percentile(spread, 30) + 1e-3 * float(np.ptp(coarse)) + 1e-12), 1))


def open_sky_order(spots: Spots) -> Array:
    """A second opinion on rank, for a deck: it distrusts large blobs and anything near a spar or a cloud."""
    size = spots.scale_px / spots.scale_px.min()
    return np.argsort(
        -spots.height * np.minimum(size, 16 / size) / (spots.clutter * spots.unevenness) ** 3, kind="stable"
    )


def detect(pixels: Picture, glance: bool = False) -> Spots:
    """Every star-like point, the likeliest bright star first. A glance skips the finest, dearest level."""
    scale_px = factor_for(pixels, WORKING_PX) * (2 if glance else 1)
    image = binned(pixels, scale_px).astype(np.float32)
    floor = 0.15 if pixels.dtype.kind == "u" else 1e-6  # a sky with no noise still has rounding
    levels, smoothed = list[Spots](), []
    while len(levels) < LEVELS - glance and min(image.shape) >= 16:
        image = image[: image.shape[0] // 2 * 2, : image.shape[1] // 2 * 2]
        smooth, halved = cv2.GaussianBlur(image, (7, 7), 1.0), binned(image, 2)
        ground = cv2.resize(cv2.GaussianBlur(halved, (9, 9), 1.4), image.shape[::-1])
        levels.append(_level_spots(smooth, cv2.subtract(smooth, ground, ground), scale_px, floor))
        smoothed.append((smooth, scale_px))
        image, scale_px = halved, scale_px * 2
    spots = _merged(levels)
    if len(spots):
        spots = replace(spots, unevenness=_unevenness(*smoothed[: 3 - glance][-1], spots.pixels))
    return spots[np.argsort(-spots.flux / spots.clutter**3 / spots.unevenness * np.minimum(spots.snr / 12, 1) ** 3)]
