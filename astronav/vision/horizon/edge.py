"""Measure an edge near a predicted horizon, stretch by stretch, to a fraction of a pixel."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.special import ndtr

from astronav.core.frames import across
from astronav.core.lens import Lens
from astronav.vision.light import linear
from ephemeris.vectors import Array, unit

STRETCHES = 56
SAMPLES_ALONG = 48
LEAST_CONTRAST_SIGMA = 6.0


@dataclass(frozen=True)
class Edge:
    pixels: Array
    sigma_px: Array
    width_px: float  # the σ of its blur

    def __getitem__(self, chosen: Array) -> "Edge":
        return Edge(self.pixels[chosen], self.sigma_px[chosen], self.width_px)


def _circle(up: Array, dip_rad: float, azimuths_rad: Array) -> Array:
    level = np.column_stack([np.cos(azimuths_rad), np.sin(azimuths_rad)]) @ across(up).T
    return np.asarray(level * np.cos(dip_rad) - up * np.sin(dip_rad))


def horizon_rays(lens: Lens, up: Array, dip_rad: float, count: int, margin_px: float = 0.0) -> Array:
    """Rays spread evenly along the longest visible arc of the horizon."""
    behind_rad = np.arctan2(*(-across(up)[2, ::-1]))
    azimuths_rad = behind_rad + np.linspace(0, 2 * np.pi, 3600)
    seen = np.flatnonzero(lens.sees(_circle(up, dip_rad, azimuths_rad), -margin_px))
    arc = max(np.split(seen, np.flatnonzero(np.diff(seen) > 1) + 1), key=len)
    if len(arc) < 10:
        return np.zeros((0, 3))
    return _circle(up, dip_rad, np.linspace(azimuths_rad[arc[0]], azimuths_rad[arc[-1]], count))


def _profiles(pixels: Array, curve: Array, skyward: Array, steps_px: Array) -> Array:
    """Brightness across the edge in each stretch. The trimmed mean drops ships' lights and stays."""
    grid = (curve[:, None] + skyward[:, None] * steps_px[:, None]).astype(np.float32)
    corner = np.maximum(np.floor(grid.min(axis=(0, 1))).astype(int) - 1, 0)
    right, bottom = np.ceil(grid.max(axis=(0, 1))).astype(int) + 2
    part = linear(pixels[corner[1] : bottom, corner[0] : right])
    x, y = np.moveaxis(grid - corner.astype(np.float32), -1, 0).copy()
    strip = cv2.remap(part, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    ordered = np.sort(strip.reshape(STRETCHES, SAMPLES_ALONG, -1), axis=1)
    return np.asarray(ordered[:, SAMPLES_ALONG // 5 : -SAMPLES_ALONG // 5].mean(axis=1), float)


def _fit_steps(profiles: Array, steps_px: Array) -> tuple[Array, Array, float]:
    """Where a blurred step on a slope fits each profile best, its error (infinite if none does), and the blur."""
    reach_px = steps_px[-1]
    places, widths = np.linspace(-0.7, 0.7, 281) * reach_px, np.geomspace(0.03, 0.4, 12) * reach_px
    ramp = np.linalg.qr(np.vander(steps_px, 2))[0]
    flatten = np.eye(len(steps_px)) - ramp @ ramp.T
    shapes = ndtr((steps_px - places[:, None]) / widths[:, None, None]) @ flatten
    contrast = unit(shapes) @ profiles.T
    blur = np.argmax(np.median(contrast.max(axis=1) / (contrast.max(axis=(0, 1)) + 1e-12), axis=1))
    best, height = np.argmax(contrast[blur], axis=0), contrast[blur].max(axis=0)
    misfit = np.maximum(np.sum((profiles @ flatten) ** 2, axis=1) - height**2, 1e-18)
    noise = 1.4 * np.sqrt(misfit / (len(steps_px) - 4))  # interpolation makes neighbours share their noise
    sharpness = np.linalg.norm(np.gradient(unit(shapes[blur]), places, axis=0), axis=1)[best]
    sky_noise = 2 * np.std(np.diff(profiles[:, -len(steps_px) // 3 :]), axis=1)  # the sea's streaks are no noise
    clear = height > LEAST_CONTRAST_SIGMA * np.clip(sky_noise, noise / 3, noise)
    real = clear & (best > 0) & (best < len(places) - 1)
    sigma_px = np.where(real, noise / np.maximum(height, 1e-12) / sharpness, np.inf)
    return places[best], sigma_px, float(widths[blur])


def measure_edge(pixels: Array, lens: Lens, up: Array, dip_rad: float, reach_px: float) -> Edge | None:
    rays = horizon_rays(lens, up, dip_rad, STRETCHES * SAMPLES_ALONG, margin_px=3)
    if not len(rays):
        return None
    curve = lens.project(rays)
    skyward = unit(lens.project(unit(rays + 1e-4 * up)) - curve)
    steps_px = np.linspace(-reach_px, reach_px, min(2 * round(reach_px) + 1, 61))
    offsets_px, sigma_px, width_px = _fit_steps(_profiles(pixels, curve, skyward, steps_px), steps_px)
    middles = slice(SAMPLES_ALONG // 2, None, SAMPLES_ALONG)
    edge = Edge(curve[middles] + skyward[middles] * offsets_px[:, None], sigma_px, width_px)
    # The foot of a coast rises too gently to be told from the sea, so stay clear of every long gap.
    gaps = np.convolve(np.isinf(sigma_px), np.ones(3), "same") == 3
    return edge[np.isfinite(sigma_px) & (np.convolve(gaps, np.ones(5), "same") == 0)]
