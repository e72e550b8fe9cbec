"""The chance of a naming before any angle is measured. Over all namings each sums to one or less.

That is what makes the odds count every hypothesis: however many are tried, false points reach odds of K to 1
less than once in K times (Markov's inequality). Arrays have a row for each naming.
"""

import numpy as np

from astronav.vision.stars.few.bodies import Bodies
from astronav.vision.stars.few.view import View
from ephemeris.vectors import Array, Rays, Rotation, unit, wrap_rad

STARS_ASSUMED = 3.0  # before any point is named, as if so many had been: each miss then lowers the trust
MAGNITUDE_SIGMA = 0.55  # colour, thin cloud, vignetting and a camera's tone curve
MAGNITUDE_STEP = 0.25
MAGNITUDE_BINS = np.arange(-5, 7, MAGNITUDE_STEP)
PASSED_OVER_POWER = 1.5
NO_LIKE_STAR = 0.005  # so that the least unlike of many unlike stars is not taken for certain
COMPASS_SIGMA_RAD, COMPASS_WILD = np.radians(15.0), 0.15


def log_chance_of_misses(view: View, named: Array) -> Array:
    """That just these points are stars."""
    hits = STARS_ASSUMED + np.cumsum(named, axis=-1) - named
    missed = ~named * view.trust
    star = view.trust * hits / (hits + np.cumsum(missed, axis=-1) - missed)
    return np.asarray(np.log(np.where(named, star, 1 - star)).sum(axis=-1))


def in_view(view: View, bodies: Bodies, camera_to_earth: Rotation) -> Array:
    """Which bodies each attitude would put in the picture's sky."""
    directions = bodies.directions.T.astype(np.float32)
    return view.sky.holds(*(camera_to_earth[:, :, axis].astype(np.float32) @ directions for axis in range(3)))


def chance_of_rank(brighter_in_view: Array) -> Array:
    """That a body is the brightest one seen, though so many in view are brighter: they may be behind cloud."""
    return np.asarray(6 / np.pi**2 / (brighter_in_view + 1) ** 2)


def brighter_than(seen: Array, body: Array) -> Array:
    return np.asarray(np.sum(seen & (np.arange(seen.shape[1]) < body[:, None]), axis=1))


def likeness(magnitudes_apart: Array) -> Array:
    """Student's curve, from 1 down: a burnt-out planet or a star in cloud is far out."""
    return np.asarray((1 + (magnitudes_apart / MAGNITUDE_SIGMA) ** 2 / 4) ** -2.5)


def magnitude_bins(magnitude: Array) -> Array:
    """A row for each, with a one in the nearest of `MAGNITUDE_BINS`. NaN is in none."""
    steps = np.round((magnitude[..., None] - MAGNITUDE_BINS[0]) / MAGNITUDE_STEP)
    return np.asarray(np.clip(steps, 0, len(MAGNITUDE_BINS) - 1) == np.arange(len(MAGNITUDE_BINS)), np.float32)


def chance_of_magnitude(view: View, point: int, magnitude: Array, named_magnitudes: Array, counts: Array) -> Array:
    """That the point is a given body, of those in view and not yet named: one as bright as it, with few brighter.

    The named ones set the scale. `named_magnitudes` has a column for each point, with NaN where it has no name.
    `counts` are of the bodies in view, by `magnitude_bins`.
    """
    expected = view.magnitude[point] + np.nanmean(named_magnitudes - view.magnitude, axis=1, keepdims=True)
    left = np.maximum(counts - magnitude_bins(named_magnitudes).sum(axis=1), 0)
    weights = likeness(MAGNITUDE_BINS - expected) * (1 + np.cumsum(left, axis=1) - left) ** -PASSED_OVER_POWER
    own = np.sum(weights * magnitude_bins(magnitude), axis=1)
    return np.asarray(own / (np.maximum(np.sum(weights * left, axis=1), own) + NO_LIKE_STAR))


def log_gain_of_bearing(view: View, forward: Rays, zenith: Rays) -> Array:
    """How much likelier the compass makes each bearing than no compass would."""
    if view.bearing_rad is None:
        return np.zeros(len(zenith))
    east = unit(np.cross([0.0, 0.0, 1.0], zenith) + 1e-12)
    bearing_rad = np.arctan2(np.sum(forward * east, axis=1), np.sum(forward * np.cross(zenith, east), axis=1))
    off = wrap_rad(bearing_rad - view.bearing_rad) / COMPASS_SIGMA_RAD
    steady = np.sqrt(2 * np.pi) / COMPASS_SIGMA_RAD * np.exp(-(off**2) / 2)
    return np.asarray(np.log(COMPASS_WILD + (1 - COMPASS_WILD) * steady))
