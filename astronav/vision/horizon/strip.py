"""The picture straightened along a supposed horizon, and cut into stretches."""

from dataclasses import dataclass, replace

import numpy as np

from astronav.core.frames import across
from astronav.core.lens import Lens
from astronav.vision.horizon.seascape import Seascape
from ephemeris.vectors import Array, unit

STRETCHES = 64
SAMPLES_ALONG = 24  # in each stretch


def _circle(up: Array, dip_rad: float, azimuths_rad: Array) -> Array:
    level = np.column_stack([np.cos(azimuths_rad), np.sin(azimuths_rad)]) @ across(up).T
    return np.asarray(level * np.cos(dip_rad) - up * np.sin(dip_rad))


def horizon_rays(lens: Lens, up: Array, dip_rad: float, count: int, margin_px: float = 0.0) -> Array:
    """Rays along the longest visible arc of the horizon, left to right, spread evenly in the picture."""
    behind_rad = np.arctan2(*(-across(up)[2, ::-1]))
    azimuths_rad = behind_rad - np.linspace(0, 2 * np.pi, 3600)
    rays = _circle(up, dip_rad, azimuths_rad)
    seen = np.flatnonzero(lens.sees(rays, -margin_px))
    arc = max(np.split(seen, np.flatnonzero(np.diff(seen) > 1) + 1), key=len)
    if len(arc) < 10:
        return np.zeros((0, 3))
    run_px = np.cumsum([0, *np.linalg.norm(np.diff(lens.project(rays[arc]), axis=0), axis=1)])
    return _circle(up, dip_rad, np.interp(np.linspace(0, run_px[-1], count), run_px, azimuths_rad[arc]))


def _middles(along: Array) -> Array:
    return np.asarray(along.reshape(STRETCHES, SAMPLES_ALONG, -1).mean(axis=1))


def trimmed_mean(samples: Array) -> Array:
    """Of each stretch's samples, which are the last axis. It drops stars, ships' lights and stays."""
    ordered = np.sort(np.ascontiguousarray(samples), axis=-1)
    return np.asarray(ordered[..., SAMPLES_ALONG // 5 : -(SAMPLES_ALONG // 5)].mean(axis=-1))


@dataclass(frozen=True)
class Strip:
    picture: Seascape
    curve: Array  # the photo's pixels along it
    skyward: Array  # one step up from each
    step_rad: float

    @classmethod
    def along(cls, picture: Seascape, lens: Lens, up: Array, dip_rad: float) -> "Strip | None":
        rays = horizon_rays(lens, up, dip_rad, STRETCHES * SAMPLES_ALONG, margin_px=5 * picture.step_px)
        if not len(rays):
            return None
        curve = lens.project(rays)
        square = unit(np.gradient(curve, axis=0)) @ np.array([[0, 1], [-1, 0]])
        px_per_rad = np.sum((lens.project(unit(rays + 1e-4 * up)) - curve) * square, axis=1) / 1e-4
        skyward = square * np.sign(px_per_rad)[:, None] * picture.step_px
        return cls(picture, curve, skyward, picture.step_px / float(np.median(np.abs(px_per_rad))))

    @property
    def length_px(self) -> float:
        return float(np.linalg.norm(np.diff(self.curve, axis=0), axis=1).sum())

    def pixels(self, heights: Array | float = 0.0) -> Array:
        """The photo's pixel at so many steps above the middle of each stretch."""
        return np.asarray(_middles(self.curve) + _middles(self.skyward) * np.reshape(heights, (-1, 1)))

    def raised(self, heights: Array) -> "Strip":
        """The strip when each stretch is moved up by so many steps."""
        ends = [2 * heights[0] - heights[1], *heights, 2 * heights[-1] - heights[-2]]
        middles = (np.arange(-1, STRETCHES + 1) + 0.5) * SAMPLES_ALONG - 0.5
        lift = np.interp(np.arange(len(self.curve)), middles, ends)
        return replace(self, curve=self.curve + self.skyward * lift[:, None])

    def samples(self, heights: Array) -> Array:
        """Levels (stretch, place in it, height, channel)."""
        curve, skyward = self.curve.astype(np.float32), self.skyward.astype(np.float32)
        grid = np.stack([curve[:, [n]] + skyward[:, [n]] * heights.astype(np.float32) for n in range(2)], axis=-1)
        return self.picture.at(grid).reshape(STRETCHES, SAMPLES_ALONG, len(heights), -1)

    def profiles(self, heights: Array) -> Array:
        """Levels (stretch, height, channel)."""
        return trimmed_mean(np.moveaxis(self.samples(heights), 1, -1))
