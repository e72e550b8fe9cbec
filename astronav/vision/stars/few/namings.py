"""Every way of naming two or more of one photo's points, with its odds and the position that it implies.

The first two points to be named fix the camera's attitude. Each later one is then looked for, and narrows the
attitude and the lens if it is found.
"""

from dataclasses import dataclass, fields
from itertools import combinations

import numpy as np

from astronav.core.frames import across
from astronav.vision.stars.few import chances
from astronav.vision.stars.few.bodies import UNNAMED, Bodies
from astronav.vision.stars.few.gaussian import triad, updated
from astronav.vision.stars.few.view import View, slopes
from ephemeris.vectors import Array, Covariance, Direction, Rays, Rotation, separation_rad, unit

FIRST_PAIR_AMONG = 7  # points
MOST_NAMINGS = 2500
GATE_SIGMAS = 4.0
CLOSEST_PAIR_RAD = np.radians(0.7)
TURN_SIGMA_RAD = 1.0  # stands for an attitude of which nothing is known
ATTITUDES_RAD3 = 8 * np.pi**2
SURE_GAIN = 20.0  # a later point is named only at these odds
NEAR_RAD, NEAR_FAVOUR = np.radians(8.0), 1000.0


@dataclass(frozen=True)
class Namings:
    numbers: Array  # (naming, point): the body that each point is taken for
    log_odds: Array  # against chance, if the boat could be anywhere
    zenith: Rays
    covariance: Covariance  # of the zenith: (naming, 3, 3)


@dataclass(frozen=True)
class _Pairs:
    points: Array  # (pair, 2)
    bodies: Array  # likewise: places in the list of bodies
    camera_to_earth: Rotation
    promise: Array  # rough odds, only to choose which are followed up

    def __getitem__(self, chosen: Array) -> "_Pairs":
        return _Pairs(*(getattr(self, column.name)[chosen] for column in fields(self)))


def _separation_sigma_rad(view: View, first: int, second: int) -> float:
    towards = (triad(view.rays[one], view.rays[other])[1] for one, other in ((first, second), (second, first)))
    by_lens = sum(way @ view.lens_errors[point] for way, point in zip(towards, (first, second), strict=True))
    return float(np.linalg.norm([*np.atleast_1d(by_lens), *view.sigma_rad[[first, second]]]))


def _pairs_like(view: View, bodies: Bodies, cosines: Array, first: int, second: int) -> _Pairs:
    """The pairs of bodies that lie as far apart as these two points."""
    apart_rad = float(separation_rad(*view.rays[[first, second]]))
    sigma_rad = _separation_sigma_rad(view, first, second)
    least_rad, most_rad = max(apart_rad - GATE_SIGMAS * sigma_rad, 1e-3), apart_rad + GATE_SIGMAS * sigma_rad
    one, other = np.nonzero((cosines < np.cos(least_rad)) & (cosines > np.cos(min(most_rad, np.pi))))
    brighter = view.sky.area_sr / (4 * np.pi) * np.array([one, other])
    unlike = bodies.magnitude[other] - bodies.magnitude[one] - view.magnitude[second] + view.magnitude[first]
    promise = chances.chance_of_rank(brighter[0]) * chances.likeness(unlike) / (brighter[1] + 1)
    promise *= np.exp(-(((np.arccos(cosines[one, other]) - apart_rad) / sigma_rad) ** 2) / 2) / sigma_rad
    promise *= np.prod(np.delete(1 - view.trust[:second] / 2, first)) * view.trust[first] * view.trust[second]
    best = np.argsort(-promise)[: 2 * MOST_NAMINGS]
    in_sky = triad(bodies.directions[one[best]], bodies.directions[other[best]])
    return _Pairs(
        points=np.tile([first, second], (len(best), 1)),
        bodies=np.column_stack([one, other])[best],
        camera_to_earth=in_sky.swapaxes(1, 2) @ triad(view.rays[first], view.rays[second]),
        promise=promise[best],
    )


def _likely_pairs(view: View, bodies: Bodies, near: Rays) -> _Pairs | None:
    """Those left out have had their share of the chances, so the odds of the rest against chance stay honest."""
    cosines = bodies.directions @ bodies.directions.T
    parts = [
        _pairs_like(view, bodies, cosines, first, second)
        for first, second in combinations(range(min(len(view), FIRST_PAIR_AMONG)), 2)
        if separation_rad(*view.rays[[first, second]]) > CLOSEST_PAIR_RAD
    ]
    if not sum(len(part.promise) for part in parts):
        return None
    pairs = _Pairs(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(_Pairs)))
    is_near = (pairs.camera_to_earth @ view.up @ near.T > np.cos(NEAR_RAD)).any(axis=1)
    return pairs[np.argsort(-pairs.promise * np.where(is_near, NEAR_FAVOUR, 1))[:MOST_NAMINGS]]


class _Growing:
    """Namings as they take in one point after another. The unknowns are those of `slopes`."""

    def __init__(self, view: View, bodies: Bodies, pairs: _Pairs) -> None:
        count, lens_columns = len(pairs.promise), view.lens_errors.shape[2]
        self.view, self.bodies, self.pairs = view, bodies, pairs
        self.seen = chances.in_view(view, bodies, pairs.camera_to_earth)
        self.counts = self.seen.astype(np.float32) @ chances.magnitude_bins(bodies.magnitude)
        self.names = np.full((count, len(view)), UNNAMED)
        self.unknowns = np.zeros((count, 3 + lens_columns))
        self.covariance = np.tile(np.diag([TURN_SIGMA_RAD**2] * 3 + [1.0] * lens_columns), (count, 1, 1))
        # The turn's Gaussian is exchanged for an even spread over all attitudes.
        self.log_odds = np.full(count, np.log((2 * np.pi * TURN_SIGMA_RAD**2) ** 1.5 / ATTITUDES_RAD3))

    def _chance_of_body(self, rows: Array, point: int, body: Array) -> Array:
        names = self.names[rows]
        if (names == UNNAMED).all():
            return chances.chance_of_rank(chances.brighter_than(self.seen[rows], body))
        named_magnitudes = np.where(names == UNNAMED, np.nan, self.bodies.magnitude[names])
        magnitude = self.bodies.magnitude[body]
        return chances.chance_of_magnitude(self.view, point, magnitude, named_magnitudes, self.counts[rows])

    def name(self, rows: Array, point: int, body: Array, least_gain: float | None = None) -> None:
        view, design = self.view, self.view.design(point)
        in_camera = np.einsum("nij,ni->nj", self.pairs.camera_to_earth[rows], self.bodies.directions[body])
        misfit = in_camera @ across(view.rays[point]) - self.unknowns[rows] @ design.T
        noise = view.sigma_rad[point] ** 2 * np.eye(2)
        step, covariance, log_density = updated(self.covariance[rows], design, misfit, noise)
        gain = log_density + np.log(self._chance_of_body(rows, point, body) / view.chance_per_sr[point])
        kept = gain > (-np.inf if least_gain is None else np.log(least_gain))
        rows = rows[kept]
        self.names[rows, point] = body[kept]
        self.unknowns[rows] += step[kept]
        self.covariance[rows] = covariance[kept]
        self.log_odds[rows] += gain[kept]

    def _towards(self, ray: Direction, lens_errors: Array) -> Rays:
        """Where each naming says that a ray of the camera points, Earth-fixed."""
        corrected = ray + self.unknowns @ slopes(ray, lens_errors).T
        return unit(np.einsum("nij,nj->ni", self.pairs.camera_to_earth, corrected))

    def look_for(self, point: int) -> None:
        view, design = self.view, self.view.design(point)
        cosines = self._towards(view.rays[point], view.lens_errors[point]) @ self.bodies.directions.T
        nearest = cosines.argmax(axis=1)
        variance = np.sum(design @ self.covariance * design, axis=(1, 2)) + view.sigma_rad[point] ** 2
        close = 2 * (1 - cosines[np.arange(len(nearest)), nearest]) < GATE_SIGMAS**2 * variance
        free = (self.pairs.points[:, 1] < point) & (self.names != nearest[:, None]).all(axis=1)
        if len(rows := np.flatnonzero(close & free)):
            self.name(rows, point, nearest[rows], SURE_GAIN * (1 - view.trust[point]) / view.trust[point])

    def finished(self) -> Namings:
        view, named, to_earth = self.view, self.names != UNNAMED, self.pairs.camera_to_earth
        zenith, up_slopes = self._towards(view.up, view.up_lens_errors), slopes(view.up, view.up_lens_errors)
        in_camera = up_slopes @ self.covariance @ up_slopes.T + view.up_errors @ view.up_errors.T
        log_chance = chances.log_chance_of_misses(view, named)
        return Namings(
            numbers=np.where(named, self.bodies.numbers[self.names], UNNAMED),
            log_odds=self.log_odds + log_chance + chances.log_gain_of_bearing(view, to_earth[:, :, 2], zenith),
            zenith=zenith,
            covariance=to_earth @ in_camera @ to_earth.swapaxes(1, 2),
        )


def namings_of(view: View, bodies: Bodies, near: Rays) -> Namings:
    """If there are too many to follow up, those that put the boat by one of the zeniths `near` come first."""
    if (pairs := _likely_pairs(view, bodies, near)) is None:
        return Namings(np.zeros((0, len(view)), int), np.zeros(0), np.zeros((0, 3)), np.zeros((0, 3, 3)))
    growing = _Growing(view, bodies, pairs)
    for point in range(len(view)):
        for place in (0, 1):
            if len(rows := np.flatnonzero(pairs.points[:, place] == point)):
                growing.name(rows, point, pairs.bodies[rows, place])
        growing.look_for(point)
    return growing.finished()
