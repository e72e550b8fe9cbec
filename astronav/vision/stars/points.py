"""The few points of light in a twilight sky, each with how far it can be trusted to be a star.

The pattern search can skip over false points, so its detector takes all that it can. Here every false point costs
odds. Lit cloud and a JPEG's blocks outshine a faint star, but cloud is broad, and blocks are rough all round.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from astronav.vision.light import binned, factor_for, linear, unbinned
from astronav.vision.stars.centroid import measure
from astronav.vision.stars.detect import RING, SQUARE, WORKING_PX, Spots, around, vertex
from astronav.vision.stars.impostors import sift
from ephemeris.vectors import Array, Picture, Pixels

# Lengths are in pixels of the picture as binned to the working size.
STAR_PX = 1.3  # the σ of the Gaussian that smooths it
GROUND_PX = 11  # the side of the box that, applied twice, leaves only the sky
SAME_POINT_PX = 10
ROUNDING_STEPS = 0.15
NOISE_BLOCK_PX = 16
LEAST_SNR, LIKELY_SNR, CLEAR_SNR = 4.7, 5.8, 6.5
MOST_PEAKS = 5000  # a horizon has hundreds along it
MOST_SPOTS = 300
MOST_FEW = 24  # a sky with more is for the pattern search
RING_SHARE = 0.22  # of its height: what a star may have left on the ring round it
BURNT_OUT = 0.85  # of full scale
LEAST_SIGMA_PX = 0.12
TRAIL_SNR = 12.0  # only so clear a point shows its shape
LONG_TRAIL_PX = 5.0


@dataclass(frozen=True)
class Points:
    """The clear ones by brightness, then those that may be noise, the likeliest first."""

    pixels: Pixels
    sigma_px: Array
    magnitude: Array  # but for a constant
    snr: Array
    trail_px: float = 0.0

    def __len__(self) -> int:
        return len(self.pixels)

    def __getitem__(self, chosen: Array | slice) -> "Points":
        return Points(
            self.pixels[chosen], self.sigma_px[chosen], self.magnitude[chosen], self.snr[chosen], self.trail_px
        )

    @property
    def clear(self) -> Array:
        """Which are too strong to be noise."""
        return self.snr > CLEAR_SNR

    @property
    def likely(self) -> Array:
        """Which are likelier to be lights than noise."""
        return self.snr > LIKELY_SNR

    @property
    def trust(self) -> Array:
        """The chance that each is a star or a planet, if the sky is real. The faint end is from rendered JPEGs."""
        return np.asarray(np.interp(self.snr, (LEAST_SNR, CLEAR_SNR, 2 * CLEAR_SNR), (0.1, 0.75, 0.9)))


def _noise_map(response: Array, floor: float) -> Array:
    """The response's σ, block by block. Only its dips count, which a star hardly adds to.

    A median would not do: compression leaves most of a smooth sky quite flat, and the rest in coarse ripples.
    """
    squares = binned(cv2.multiply(dips := cv2.min(response, 0.0), dips), NOISE_BLOCK_PX) * 2
    usual = cv2.medianBlur(squares, 5)
    return np.asarray(np.sqrt(np.maximum(cv2.blur(np.minimum(squares, 4 * usual), (5, 5)), floor**2)))


def _peaks(response: Array, noise_map: Array) -> tuple[Array, Array, Array]:
    """Column, row and noise of the clearest local maxima."""
    noise = cv2.resize(noise_map, response.shape[::-1])
    y, x = np.nonzero((response > LEAST_SNR * noise)[4:-4, 4:-4])
    x, y = x + 4, y + 4
    tops = np.flatnonzero(response[y, x] >= around(response, x, y, SQUARE).max(axis=1))
    tops = tops[np.argsort(-response[y[tops], x[tops]] / noise[y[tops], x[tops]])[:MOST_PEAKS]]
    return x[tops], y[tops], noise[y[tops], x[tops]]


def _compact(smooth: Array, x: Array, y: Array, noise: Array, full_scale: float) -> tuple[Array, Array]:
    """Which peaks fall to the sky within a few pixels, on all sides but those of a trail; and their light."""
    top = smooth[y, x]
    burnt_out = top > BURNT_OUT * full_scale
    reach = np.where(burnt_out, 1.5, 1.0)[:, None]
    near, far = (np.sort(around(smooth, x, y, np.round(RING * reach * times))) for times in (1, 2.2))
    ground = far[:, 7:9].mean(axis=1)
    height = top - ground
    narrow = near[:, 7:9].mean(axis=1) - ground < RING_SHARE * height + noise / 2
    narrow &= ~burnt_out | (near[:, -1] - ground < height / 2)  # not the rim of the Moon
    alone = far[:, -2] - far[:, 1] < 0.5 * height + 3 * noise
    disc = np.array([complex(right, down) for right in range(-5, 6) for down in range(-5, 6)])
    disc = disc[np.abs(disc) <= 5]
    summed = (around(smooth, x, y, disc) - ground[:, None]).sum(axis=1)
    least = height * 2 * np.pi * 2 * STAR_PX**2  # a sharp star's; for a faint one the sum is mostly noise
    return narrow & alone & (height > 0), np.where(height > 2 * TRAIL_SNR * noise, np.maximum(summed, least), least)


def _rounding(pixels: Picture, level: float) -> float:
    """The noise that is left, after smoothing, in a sky that has none but the steps of its numbers."""
    if pixels.dtype == np.uint8:
        srgb_slope = max(2.2 * float(np.power(level, 1.2 / 2.2)), 1 / 12.92)
        return ROUNDING_STEPS * srgb_slope / 255
    return ROUNDING_STEPS if pixels.dtype.kind == "u" else 1e-6


def _spots(pixels: Picture) -> Spots:
    factor = factor_for(pixels, WORKING_PX)
    image = linear(binned(pixels, factor))
    smooth = cv2.GaussianBlur(image, (9, 9), STAR_PX)
    response = smooth - cv2.blur(cv2.blur(smooth, (GROUND_PX, GROUND_PX)), (GROUND_PX, GROUND_PX))
    x, y, noise = _peaks(response, _noise_map(response, _rounding(pixels, float(np.median(image[::16, ::16])))))
    compact, flux = _compact(smooth, x, y, noise, 65535.0 if pixels.dtype == np.uint16 else 1.0)
    snr, ones = response[y, x] / noise, np.ones(len(x))
    spots = Spots(
        pixels=unbinned(vertex(response, x, y), factor),
        scale_px=factor * ones,
        height=response[y, x],
        flux=flux,
        snr=snr,
        clutter=ones,
        sigma_px=factor * np.hypot(LEAST_SIGMA_PX, 2.4 / snr),
        unevenness=ones,
    )[compact]
    return spots[np.argsort(-spots.flux)[:MOST_SPOTS]]


def _once_each(spots: Spots) -> Spots:
    """A trail or a burnt-out planet may have several peaks."""
    apart_px = np.linalg.norm(spots.pixels[:, None] - spots.pixels, axis=-1)
    return spots[~np.tril(apart_px < SAME_POINT_PX * spots.scale_px, -1).any(axis=1)]


def bright_points(pixels: Picture) -> Points:
    spots, trail_px = _once_each(_spots(pixels)), 0.0
    spots = sift(pixels, spots)
    spots = spots[np.isfinite(spots.clutter)]
    if (shaped := spots.snr > TRAIL_SNR).any():
        centred, trail_px = measure(pixels, spots, shaped)
        # A peak is the best guide to a faint point, but not to the middle of a trail or of a burnt-out star.
        moved = shaped | (trail_px > LONG_TRAIL_PX * spots.scale_px)
        spots = replace(
            spots,
            pixels=np.where(moved[:, None], centred.pixels, spots.pixels),
            sigma_px=np.where(moved, np.maximum(centred.sigma_px, spots.sigma_px), spots.sigma_px),
        )
    points = Points(spots.pixels, spots.sigma_px, -2.5 * np.log10(spots.flux), spots.snr, trail_px)
    return points[np.argsort(-np.minimum(points.snr, CLEAR_SNR), kind="stable")]
