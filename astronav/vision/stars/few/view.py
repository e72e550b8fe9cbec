"""A photo's few points as rays, with what is in doubt about them, and how they might lie if they were not stars."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from astronav.core.frames import across, cross_matrix
from astronav.core.lens import Lens
from astronav.core.lens_estimate import LensEstimate
from ephemeris.vectors import Array, Direction, Pixels, Rays, separation_rad

CELLS = 160  # across the map of the whole sphere
CLUMP_RAD = np.radians(4.0)
CLUMP_SHARE = 0.3
LAMPS_BELOW_RAD, LAMPS_TIMES = np.radians(6.0), 3.0


@dataclass(frozen=True)
class SkyMap:
    """Which rays of the camera frame show sky. The cells are of equal area: Lambert's azimuthal projection about z."""

    cells: Array

    @classmethod
    def of(cls, lens: Lens, up: Direction, lowest_rad: float) -> "SkyMap":
        steps = (np.arange(CELLS) + 0.5) * 4 / CELLS - 2
        x, y = (part.ravel() for part in np.meshgrid(steps, steps))
        squared = np.minimum(x * x + y * y, 4)
        rays = np.column_stack([x * np.sqrt(1 - squared / 4), y * np.sqrt(1 - squared / 4), 1 - squared / 2])
        return cls(lens.sees(rays) & (rays @ up > np.sin(lowest_rad)))

    @property
    def area_sr(self) -> float:
        return float(max(self.cells.sum(), 1) * (4 / CELLS) ** 2)

    def holds(self, x: Array, y: Array, z: Array) -> Array:
        scale = CELLS / 4 * np.sqrt(2 / np.maximum(1 + z, 0.01))
        column, row = ((part * scale + CELLS / 2).astype(np.int32) for part in (x, y))
        return np.asarray(self.cells.take(row * CELLS + column, mode="clip") & (z > -0.9))


def ray_errors(lens: Lens, term_errors: Array, pixels: Pixels) -> Array:
    """How each pixel's ray moves with each column of errors in the lens's terms, shaped (pixel, 3, column)."""
    rays, right, down = np.split(lens.unproject(np.vstack([pixels, *(pixels + step for step in np.eye(2))])), 3)
    shifts_px = LensEstimate(lens, np.zeros(0)).linearised(rays)[1][:, :, 3:] @ term_errors
    return np.asarray(-np.stack([right - rays, down - rays], axis=-1) @ shifts_px)


def slopes(ray: Direction, lens_errors: Array) -> Array:
    """How a ray moves, (3, unknown), with a small turn of the camera and then with each of the lens's errors."""
    return np.hstack([cross_matrix(ray), lens_errors])


@dataclass(frozen=True)
class View:
    """All is in the camera frame. The rays are airless, and in the order of `Points`."""

    rays: Rays
    sigma_rad: Array  # of each ray alone
    lens_errors: Array  # (point, 3, column)
    magnitude: Array  # above the air, but for a constant
    trust: Array
    up: Direction
    up_errors: Array  # (3, k): its own
    up_lens_errors: Array  # (3, column): the horizon is seen through the same lens
    sky: SkyMap
    bearing_rad: float | None = None  # of z, from true north, if a compass gives it

    def __len__(self) -> int:
        return len(self.rays)

    def design(self, point: int) -> Array:
        """`slopes`, in the two directions across the point's ray."""
        return np.asarray(across(self.rays[point]).T @ slopes(self.rays[point], self.lens_errors[point]))

    @cached_property
    def chance_per_sr(self) -> Array:
        """How thick false points may lie at each one. Lamps gather low down, and foliage and lit cloud in clumps."""
        apart = separation_rad(self.rays[:, None], self.rays) / CLUMP_RAD
        near_earlier = np.tril(np.exp(-(apart**2) / 2), -1).sum(axis=1) / np.maximum(np.arange(len(self)), 1)
        even = np.where(self.rays @ self.up < np.sin(LAMPS_BELOW_RAD), LAMPS_TIMES, 1) / self.sky.area_sr
        return np.asarray(np.maximum(even, CLUMP_SHARE * near_earlier / (2 * np.pi * CLUMP_RAD**2)))
