"""Points of light that are not stars, and can be told so before any star is named."""

from dataclasses import replace
from functools import partial

import numpy as np

from astronav.vision.light import sample
from astronav.vision.stars.detect import Spots
from ephemeris.vectors import Array

BRIGHTEST_CHECKED = 60
LEAST_FLASHES = 5


def hot_pixels(pixels: Array, spots: Spots) -> Array:
    """One pixel alone: no lens is that sharp."""
    steps = np.arange(-2, 3)
    x, y = np.round(spots.pixels).astype(int).T
    patches = sample(pixels, x[:, None, None] + steps, y[:, None, None] + steps[:, None])
    ordered = np.sort(patches.reshape(len(spots), 25).astype(np.float32))
    return np.asarray(ordered[:, -2] - ordered[:, 12] < 0.12 * (ordered[:, -1] - ordered[:, 12]))


def flashes(spots: Spots) -> Array:
    """An aircraft's strobe: like points, evenly spaced on a line."""
    points = spots.pixels[:BRIGHTEST_CHECKED] @ np.array([1, 1j])
    flux = spots.flux[:BRIGHTEST_CHECKED]
    first, second = np.nonzero(np.triu(np.abs(np.log(flux[:, None] / flux)) < 0.7, 1))
    found = np.zeros(len(spots), bool)
    if not len(first):
        return found
    step = points[second] - points[first]
    slack_px = np.minimum(1.5 + 0.02 * np.abs(step), 0.1 * np.abs(step))[:, None]
    likely = (np.abs((points[second] + step)[:, None] - points) < slack_px).any(axis=1)
    likely |= (np.abs((points[first] - step)[:, None] - points) < slack_px).any(axis=1)
    for start, stride, slack in zip(points[first][likely], step[likely], slack_px[likely], strict=True):
        along = (points - start) / stride
        on_beat = np.abs(along - along.real.round()) * abs(stride) < slack
        on_beat &= np.abs(along.real) < 12
        found[: len(points)] |= on_beat & (on_beat.sum() >= LEAST_FLASHES)
    return found


def sift(pixels: Array, spots: Spots) -> Spots:
    """Move hot pixels and strobes to the end, where they make no patterns but can still be matched."""
    for is_impostor in (partial(hot_pixels, pixels), flashes):
        found = is_impostor(spots)
        spots = replace(spots, clutter=np.where(found, np.inf, spots.clutter))[np.argsort(found, kind="stable")]
    return spots
