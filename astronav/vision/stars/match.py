"""Pair detections with catalogue stars, growing outward as far as the lens can be predicted."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from astronav.vision.stars.detect import Spots
from astronav.vision.stars.lens_priors import Priors
from astronav.vision.stars.plate import Matches, Plate, try_fit
from ephemeris.vectors import Array, Rays

GATE_SIGMA = 4.0
MOST_CHANCE = 0.15  # of a wrong point as bright and as near as the one taken
LEAST_MATCHES = 5
LEAST_MATCHED_SHARE = 0.08
MOST_ROUNDS = 12
KNOWN_SHARE = 8e-4  # of half the diagonal: about two pixels in 12 MP
ROUGH_CLUTTER = 1.5
CANDIDATES = 4
CLUMP_RADIUS = 0.06  # as a share of half the diagonal


@dataclass(frozen=True)
class Stars:
    """Catalogue stars, brightest first, with their directions in any one frame."""

    rows: Array
    directions: Rays

    def __getitem__(self, chosen: Array | slice) -> "Stars":
        return Stars(self.rows[chosen], self.directions[chosen])


def in_view(plate: Plate, stars: Stars, most: int, margin_px: float = 0.0) -> Stars:
    """The brightest stars that land in the picture."""
    near = np.flatnonzero(stars.directions @ plate.sky_to_camera[2] > np.cos(min(plate.lens.reach_rad * 1.1, np.pi)))
    near = near[: 3 * most]
    return stars[near[plate.lens.sees(stars.directions[near] @ plate.sky_to_camera.T, margin_px)][:most]]


def pair_up(spots: Spots, chosen: Array, stars: Stars, rivals_per_px2: Array) -> Matches:
    return Matches(chosen, stars.rows, spots.pixels[chosen], stars.directions, spots.sigma_px[chosen], rivals_per_px2)


def _distances(plate: Plate, spots: Spots, stars: Stars) -> tuple[Array, Array, Array]:
    """For each star: its nearest detections, their squared distances in σ, and the area of one σ."""
    predicted, slopes = plate.linearised(stars.directions)
    near = np.asarray(KDTree(spots.pixels).query(predicted, CANDIDATES)[1])
    doubt = (slopes @ plate.covariance @ slopes.swapaxes(1, 2))[:, None]
    noise = plate.sigma_px(spots.sigma_px[near]) ** 2
    xx, xy, yy = doubt[..., 0, 0] + noise, doubt[..., 0, 1], doubt[..., 1, 1] + noise
    x, y = np.moveaxis(spots.pixels[near] - predicted[:, None], -1, 0)
    determinant = np.maximum(xx * yy - xy**2, 1e-12)
    return near, (yy * x * x - 2 * xy * x * y + xx * y * y) / determinant, np.pi * np.sqrt(determinant)


def _rivals_per_px2(plate: Plate, spots: Spots, near: Array) -> Array:
    """The density of points as bright as each candidate or its star: overall, or close by if that is more."""
    rank = np.maximum(near, np.arange(len(near))[:, None])
    radius_px = CLUMP_RADIUS * plate.lens.corner_px
    neighbours = np.asarray(KDTree(spots.pixels).query(spots.pixels, 9, distance_upper_bound=radius_px)[1])[:, 2:]
    close_by = np.sum(neighbours[near] < np.minimum(rank, len(spots))[..., None], axis=-1) / (np.pi * radius_px**2)
    # Foliage has a point for every taste. Impostors, whose clutter is infinite, may yet be very sharp stars.
    rough = np.clip(np.nan_to_num(spots.clutter[near], posinf=1) / ROUGH_CLUTTER, 1, 5) ** 2
    return np.asarray(np.maximum((rank + 5) / (plate.lens.width * plate.lens.height), close_by) * rough)


def _down_to_the_limit(matched: Array, by_chance: Array) -> Array:
    """Past the photo's limiting magnitude, matches thin out to what chance gives: stop there."""
    gain = np.where(by_chance < MOST_CHANCE, matched - LEAST_MATCHED_SHARE - 2 * by_chance, matched)
    return np.flatnonzero(matched[: np.argmax(np.cumsum(gain)) + 1])


def match(plate: Plate, spots: Spots, stars: Stars) -> Matches:
    """Only pairs that chance would seldom make, each star and each detection once."""
    near, distance, area_px2 = _distances(plate, spots, stars)
    rivals_per_px2 = _rivals_per_px2(plate, spots, near)
    chance = np.where(distance < GATE_SIGMA**2, area_px2 * np.maximum(distance, 6) * rivals_per_px2, np.inf)
    chosen = _down_to_the_limit(chance.min(axis=1) < MOST_CHANCE, 6 * area_px2[:, 0] * rivals_per_px2[:, 0])
    best = np.argmin(chance, axis=1)
    first_claims = np.unique(near[chosen, best[chosen]], return_index=True)[1]  # the brighter star wins
    chosen = np.sort(chosen[first_claims])
    return pair_up(spots, near[chosen, best[chosen]], stars[chosen], rivals_per_px2[chosen, best[chosen]])


def _known_everywhere(plate: Plate, stars: Stars) -> bool:
    """Whether the fit already predicts the whole picture well, so that another round could reach no further."""
    slopes = plate.linearised(stars.directions[:: 1 + len(stars.rows) // 40])[1]
    doubt_px = np.sqrt(np.einsum("nij,nij->n", slopes @ plate.covariance, slopes))
    return bool(doubt_px.max() < KNOWN_SHARE * plate.lens.corner_px)


def grow(plate: Plate, spots: Spots, stars: Stars, priors: Priors) -> Plate | None:
    """Match and fit in turn until no more stars join. None if they melt away instead."""
    for _ in range(MOST_ROUNDS):
        field = in_view(plate, stars, min(2 * len(spots) + 20, len(spots) + 60))
        if len(field.rows) < LEAST_MATCHES or len(matches := match(plate, spots, field)) < LEAST_MATCHES:
            return None
        joined = np.setdiff1d(matches.star_rows, plate.matches.star_rows).size
        last = joined <= len(matches) // 40 or _known_everywhere(plate, field)
        if (fitted := try_fit(plate, matches, priors)) is None:
            return None
        plate = fitted
        if last:
            break
    return plate
