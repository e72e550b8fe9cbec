"""The odds that a match is the real sky and not luck, after Lang and others (2010, astrometry.net)."""

import numpy as np
from scipy.spatial import KDTree

from astronav.vision.stars.detect import Spots
from astronav.vision.stars.match import Stars, in_view
from astronav.vision.stars.plate import Plate
from ephemeris.vectors import Array

LEAST_LOG_ODDS = 9.0  # base ten
AMPLE_LOG_ODDS = 80.0  # past this, nothing more is tried
DISTRACTORS = 0.5  # the share of detections that may be anything but stars
CATALOGUE_DEPTHS = (120, 60, 30, 15, 250)
PATTERN_STARS = 4
LEAST_SIGMA = 3e-4  # of half the diagonal: a flexible lens must not earn odds by fitting noise
NEIGHBOURHOOD = 0.08  # likewise; a cluster matches any clump of lights


def _held_out_density(plate: Plate) -> Array:
    """The probability density of each star's position, as predicted by all the others."""
    variance, freedom = plate.robust_sigma_px**2, 1 - plate.influence()[0].mean(axis=1)
    variance = np.maximum(variance, (LEAST_SIGMA * plate.lens.corner_px) ** 2) / freedom
    squared = np.sum(plate.residuals_px**2, axis=1) / freedom**2
    return np.asarray(np.exp(-squared / (2 * variance)) / (2 * np.pi * variance))


def _log_odds_at_depth(plate: Plate, spot_count: int, field: Stars, density: Array) -> float:
    """Walk down the detections, and stop where the evidence is strongest."""
    lens, matches = plate.lens, plate.matches
    radius_px = NEIGHBOURHOOD * lens.corner_px
    tree = KDTree(lens.project(field.directions @ plate.sky_to_camera.T))
    crowd = tree.query_ball_point(matches.pixels, radius_px, return_length=True) - 1
    stars_per_px2 = np.maximum(len(field.rows) / (lens.width * lens.height), crowd / (np.pi * radius_px**2))
    ratios = np.full(spot_count, DISTRACTORS)
    ratios[matches.spots] += (1 - DISTRACTORS) * density / stars_per_px2 * np.isin(matches.star_rows, field.rows)
    gains = np.log10(ratios)
    gains[np.sort(matches.spots)[:PATTERN_STARS]] = 0  # any hypothesis has these right
    return float(np.cumsum(gains).max())


def log_odds(plate: Plate, spots: Spots, stars: Stars) -> float:
    field, density = in_view(plate, stars, max(CATALOGUE_DEPTHS)), _held_out_density(plate)
    if not len(field.rows):
        return 0.0
    best = 0.0
    for depth in CATALOGUE_DEPTHS:
        if best <= AMPLE_LOG_ODDS:
            best = max(best, _log_odds_at_depth(plate, len(spots), field[:depth], density))
    return best
