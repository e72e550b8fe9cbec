"""Points of light that are not stars, and can be told so before any star is named."""

from dataclasses import replace
from functools import partial

import numpy as np

from astronav.vision.light import sample
from astronav.vision.stars.detect import Spots
from ephemeris.vectors import Array, Picture

BRIGHTEST_CHECKED = 60
LEAST_FLASHES = 5
LEAST_ON_THE_GRID = 12
SOFTER = 1.4  # in area


def _patches(pixels: Picture, spots: Spots, half_px: int) -> Array:
    steps = np.arange(-half_px, half_px + 1)
    x, y = np.round(spots.pixels).astype(int).T
    return sample(pixels, x[:, None, None] + steps, y[:, None, None] + steps[:, None]).astype(np.float32)


def hot_pixels(pixels: Picture, spots: Spots) -> Array:
    """One pixel alone: no lens is that sharp."""
    ordered = np.sort(_patches(pixels, spots, 2).reshape(len(spots), 25))
    return np.asarray(ordered[:, -2] - ordered[:, 12] < 0.12 * (ordered[:, -1] - ordered[:, 12]))


def on_the_grid(pixels: Picture, spots: Spots) -> Array:
    """Hot pixels that the camera has smoothed: each is still centred on one pixel, as one star in thirty is."""
    patches = _patches(pixels, spots, 1)
    lean = np.maximum(np.abs(patches[:, 1, 0] - patches[:, 1, 2]), np.abs(patches[:, 0, 1] - patches[:, 2, 1]))
    drop = patches[:, 1, 1] - patches[:, [0, 1, 1, 2], [1, 0, 2, 1]].mean(axis=1)
    centred = lean < 0.35 * drop  # on a parabola, lean / drop is four times the offset in pixels
    return np.asarray(centred & (centred[:BRIGHTEST_CHECKED].sum() >= LEAST_ON_THE_GRID))


def softer_than_most(pixels: Picture, spots: Spots) -> Spots:
    """Where the sensor's own points outshine the stars, the stars are the ones that the lens has spread."""
    if not len(spots):
        return spots
    patches = _patches(pixels, spots, 4).reshape(len(spots), -1)
    light = patches - np.percentile(patches, 25, axis=1, keepdims=True)
    area_px2 = light.sum(axis=1) / np.maximum(light.max(axis=1), 1e-12)
    return spots[area_px2 > SOFTER * np.median(area_px2[:BRIGHTEST_CHECKED])]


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


def sift(pixels: Picture, spots: Spots) -> Spots:
    """Move hot pixels and strobes to the end, where they make no patterns but can still be matched."""
    for is_impostor in (partial(hot_pixels, pixels), partial(on_the_grid, pixels), flashes):
        found = is_impostor(spots)
        spots = replace(spots, clutter=np.where(found, np.inf, spots.clutter))[np.argsort(found, kind="stable")]
    return spots
