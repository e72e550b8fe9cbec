"""What lenses are like before any star is seen: a family of Gaussian priors, from plain to strange.

The fit averages over them by their evidence. A term is thus freed only when the stars call for it, and
where they cannot tell, the doubt stays in the covariance.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from astronav.core.lens import FISHEYE, LOG_FOCAL, TERM_COUNT, Lens
from ephemeris.vectors import Array

# Each choice is (log prior odds, 1σ of its terms).
PROJECTIONS = ((0.0, 0.0, 0.01), (-1.0, 0.45, 0.3))  # with the mean of `fisheye` in the middle
AXES = ((0.0, 0.01), (-3.0, 0.12))  # as a share of half the diagonal: as built, or cropped
RADIALS = (
    (-1.0, (0.005, 0.001, 2e-4, 1e-4, 1e-4)),
    (0.0, (0.03, 0.012, 5e-4, 2e-4, 2e-4)),
    (-0.5, (0.05, 0.02, 0.01, 0.006, 0.004)),
    (-3.0, (0.2, 0.08, 0.04, 0.03, 0.02)),
)
STRETCHES = ((0.0, 3e-5), (-1.0, 1e-3), (-5.0, 0.015))
DECENTRINGS = ((0.0, 3e-5), (-1.0, 2e-3))
# How far a lens may stray from its calibration, with focus, heat and the stabiliser.
CALIBRATED = (3.0, (0.005, 0.003, 0.003, 0.003, 0.002, 0.001, 5e-4, 5e-4, 5e-4, 2e-4, 2e-4, 3e-4, 3e-4))


@dataclass(frozen=True)
class Priors:
    log_odds: Array
    means: Array
    sigmas: Array


def lens_priors(start: Lens, calibrated: Lens | None = None) -> Priors:
    rows, half_field = [], start.corner_px / start.focal_px
    for projection, axis, radial, stretch, decentring in product(PROJECTIONS, AXES, RADIALS, STRETCHES, DECENTRINGS):
        mean = np.zeros(TERM_COUNT)
        mean[[LOG_FOCAL, FISHEYE]] = start.terms[LOG_FOCAL], projection[1]
        sigma = [0.3, projection[2], *[axis[1] * half_field] * 2, *radial[1], *[stretch[1]] * 2, *[decentring[1]] * 2]
        rows.append((projection[0] + axis[0] + radial[0] + stretch[0] + decentring[0], mean, sigma))
    if calibrated is not None:
        rows.append((CALIBRATED[0], calibrated.terms, list(CALIBRATED[1])))
    return Priors(*(np.array(column) for column in zip(*rows, strict=True)))
