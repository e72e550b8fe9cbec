"""Ask tetra3rs which stars make these patterns. Its answer is only a hypothesis."""

from dataclasses import dataclass
from math import comb

import numpy as np
from tetra3rs import SolveFailure

from astronav.core.frames import best_rotation
from astronav.core.lens import Lens
from astronav.vision.stars.detect import Spots, open_sky_order
from astronav.vision.stars.pattern_table import pattern_table
from ephemeris.vectors import Array, Pixels

LEAST_POINTS = 5
CANVAS_PX = 2000
WIDEST_HALF_ANGLE_DEG = 50.0


@dataclass(frozen=True)
class Attempt:
    """Look at part of the picture through a guess at the lens."""

    lens: Lens
    depth: int  # how many of the brightest points make patterns
    tolerance: float = 0.002  # on the ratios of a pattern's sides
    focal_slack: float = 0.15
    reach: float = 1.0  # the part's radius, as a share of half the diagonal
    centre: tuple[float, float] = (0.0, 0.0)  # from -1 to 1 across and down the picture
    open_sky: bool = False  # rank the points by `open_sky_order`
    skip: int = 0  # leave out so many of the brightest


@dataclass(frozen=True)
class Hypothesis:
    spots: Array
    star_rows: Array
    mirrored: bool


def _as_pinhole(attempt: Attempt, pixels: Pixels) -> tuple[Array, Array]:
    """Which points lie in the part, and where a pinhole camera aimed at its middle would show them."""
    middle = attempt.lens.centre * (1 + np.array(attempt.centre))
    rays = attempt.lens.unproject(np.vstack([middle, pixels]))
    aim = best_rotation(np.array([rays[0], np.cross(rays[0], [1, 0, 0])]), np.array([[0, 0, 1], [0, 1, 0]]))
    rays = rays[1:] @ aim.T
    inside = np.linalg.norm(pixels - middle, axis=1) < attempt.reach * attempt.lens.corner_px
    chosen = np.flatnonzero(inside & (rays[:, 2] > np.cos(np.radians(WIDEST_HALF_ANGLE_DEG))))
    chosen = chosen[: max(3 * attempt.depth, 50)]
    return chosen, rays[chosen, :2] / rays[chosen, 2:]


def propose(attempt: Attempt, spots: Spots) -> Hypothesis | None:
    """The work is bounded by count, so every machine answers alike."""
    order = (open_sky_order(spots) if attempt.open_sky else np.arange(len(spots)))[attempt.skip :]
    chosen, points = _as_pinhole(attempt, spots.pixels[order])
    if len(chosen) < LEAST_POINTS:
        return None
    half_width, half_height = np.maximum(np.abs(points).max(axis=0), np.abs(points).max() / 2)
    field_rad = 2 * float(np.arctan(half_width))
    answer = pattern_table().solve_from_centroids(
        np.column_stack([points * CANVAS_PX / 2 / half_width, np.arange(len(points), 0, -1)]),
        fov_estimate_rad=field_rad,
        fov_max_error_rad=field_rad * attempt.focal_slack,
        image_width=CANVAS_PX,
        image_height=round(CANVAS_PX * half_height / half_width),
        match_max_error=attempt.tolerance,
        match_threshold=1e-3,
        pattern_checking_stars=attempt.depth,
        max_patterns_checked=comb(min(attempt.depth, len(points)), 4),
        solve_timeout_ms=2000,
    )
    if isinstance(answer, SolveFailure):
        return None
    return Hypothesis(order[chosen][answer.matched_centroids], answer.matched_catalog_ids, answer.parity_flip)
