"""Long edges that a sea horizon could have made through this lens, to a pixel or two."""

import cv2
import numpy as np

from astronav.core.lens import Lens
from astronav.vision.light import binned, factor_for, unbinned
from ephemeris.vectors import Array, unit

WORKING_PX = 5e5
MOST_EDGELS = 8000
EDGEL_SLACK_RAD = 0.2  # how well one edgel knows its direction
TRIALS = 300
MOST_LINES = 5
LEAST_SHARE_OF_SIDE = 0.12


def working_factor(pixels: Array) -> int:
    return factor_for(pixels, WORKING_PX)


def _edgels(pixels: Array) -> tuple[Array, Array]:
    """Points on edges, and the direction in which each grows brighter."""
    factor = working_factor(pixels)
    small = binned(pixels, factor).astype(np.float32)
    if pixels.dtype != np.uint8:
        small = np.sqrt(small - small.min())  # evens out the noise, as gamma does
    smooth = cv2.GaussianBlur(cv2.medianBlur(small, 5), (0, 0), 1.5)  # the median removes stars and wires
    slopes = np.dstack(np.gradient(smooth)[::-1])
    slopes -= cv2.blur(slopes, (31, 31))  # skyglow and vignetting
    typical = max(float(np.median(np.abs(slopes[::4, ::4]))), 1e-4 * float(np.ptp(smooth)), 1e-12)
    scaled = np.clip(slopes * (10 / typical), -2e4, 2e4).astype(np.int16)
    y, x = np.nonzero(cv2.Canny(scaled[..., 0].copy(), scaled[..., 1].copy(), 45, 70, L2gradient=True))
    strongest = np.argsort(-np.linalg.norm(slopes[y, x], axis=1))[:MOST_EDGELS]
    y, x = y[strongest], x[strongest]
    return unbinned(np.column_stack([x, y]), factor), unit(slopes[y, x]).astype(float)


def under_the_stars(ups: Array, star_rays: Array, dip_rad: float) -> Array:
    """A stray point or two is forgiven: a glint may have been taken for a star."""
    return np.asarray(np.sum(ups @ star_rays.T < -np.sin(dip_rad), axis=-1) <= 1 + len(star_rays) // 30)


def up_through(first: Array, second: Array, bright: Array, dip_rad: float) -> Array:
    """The up, on the bright side, that puts both rays on the horizon."""
    normal, middle = unit(np.cross(first, second)), first + second
    normal *= np.sign(np.sum(normal * bright, axis=-1, keepdims=True))
    return unit(normal - 2 * np.sin(dip_rad) * middle / np.sum(middle**2, axis=-1, keepdims=True))


def _trials(rays: Array, bright: Array, dip_rad: float) -> Array:
    """Each joins an edgel to a distant one that it points at."""
    rng = np.random.default_rng(0)
    anchors = rng.integers(len(rays), size=TRIALS)
    cosine = rays[anchors] @ rays.T
    aligned = (bright[anchors] @ bright.T > 0.97) & (np.abs(bright[anchors] @ rays.T) < 0.1 * np.abs(1 - cosine) ** 0.5)
    partners = np.argmax(aligned * (1 - cosine) * rng.random(aligned.shape), axis=1)
    good = aligned[np.arange(TRIALS), partners] & (partners != anchors)
    return up_through(rays[anchors[good]], rays[partners[good]], bright[anchors[good]], dip_rad)


def candidate_ups(pixels: Array, lens: Lens, star_rays: Array, dip_rad: float) -> list[Array]:
    """The up that each long edge would mean, the longest first. The brighter side is taken as sky."""
    (points, gradients), factor = _edgels(pixels), working_factor(pixels)
    rays = lens.unproject(points)
    bright = lens.unproject(points + gradients) - rays + 1e-12
    tolerance_rad, bright = 1.2 * factor * np.linalg.norm(bright, axis=1), unit(bright)
    likely = under_the_stars(bright, star_rays, EDGEL_SLACK_RAD)
    rays, bright, tolerance_rad = rays[likely], bright[likely], tolerance_rad[likely]
    least = LEAST_SHARE_OF_SIDE * min(pixels.shape) / factor
    if len(rays) < least:
        return []
    ups = _trials(rays, bright, dip_rad)
    ups = ups[under_the_stars(ups, star_rays, dip_rad)]
    off = np.abs(ups @ rays.T + np.sin(dip_rad)) / tolerance_rad + 9 * (ups @ bright.T < 0.9)
    found: list[Array] = []
    support = np.maximum(1 - off**2, 0)
    while len(ups) and len(found) < MOST_LINES and support.sum(axis=1).max() > least:
        best = np.argmax(support.sum(axis=1))
        found.append(ups[best])
        support[:, off[best] < 2.5] = 0
    return found
