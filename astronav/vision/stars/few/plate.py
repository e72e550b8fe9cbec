"""The attitude and the lens from a few named stars. They correct the lens's scale, and little else of it."""

from dataclasses import dataclass

import numpy as np

from astronav.core.frames import across, best_rotation
from astronav.core.lens import LOG_FOCAL, TERM_COUNT, Lens
from astronav.core.lens_estimate import CALIBRATED_SCALE, UNKNOWNS, LensEstimate
from astronav.vision.stars.few.namings import TURN_SIGMA_RAD
from astronav.vision.stars.few.view import ray_errors, slopes
from ephemeris.atmosphere import Air, unrefract
from ephemeris.vectors import Array, Direction, Pixels, Rays

ROUNDS = 3


@dataclass(frozen=True)
class FewPlate:
    """Errors have a row for each unknown: a small turn of the camera, then the draw of each of `term_errors`."""

    lens: Lens
    term_errors: Array  # of the lens before the stars were seen
    lens_errors: Array  # what is left of each of those
    star_errors: Array

    @property
    def errors(self) -> Array:
        return np.hstack([self.lens_errors, self.star_errors])

    @property
    def optics(self) -> LensEstimate:
        terms, covariance = self.term_errors @ self.errors[3:], np.zeros((UNKNOWNS, UNKNOWNS))
        covariance[3:, 3:] = terms @ terms.T
        return LensEstimate(self.lens, covariance)


def term_errors_of(optics: LensEstimate) -> Array:
    """Columns of errors in the lens's terms. The first is this photo's focus; the others are alike in every photo."""
    sigmas = np.sqrt(np.diag(optics.covariance)[3:])
    return np.column_stack([CALIBRATED_SCALE * np.eye(TERM_COUNT)[LOG_FOCAL], np.diag(sigmas)[:, sigmas > 0]])


def fit_few(
    optics: LensEstimate, pixels: Pixels, sigma_rad: Array, directions: Rays, *, up: Direction, air: Air
) -> FewPlate:
    """Gauss-Newton, with the lens as it was known for a prior. `directions` are airless, in any frame."""
    term_errors = term_errors_of(optics)
    lens, draws = optics.lens, np.zeros(term_errors.shape[1])
    prior = np.diag(np.append(np.full(3, TURN_SIGMA_RAD**-2), np.ones(len(draws))))
    for _ in range(ROUNDS):
        rays, moves = unrefract(lens.unproject(pixels), up, air), ray_errors(lens, term_errors, pixels)
        foreseen = directions @ best_rotation(directions, rays).T
        weighed = [across(ray).T / sigma for ray, sigma in zip(rays, sigma_rad, strict=True)]
        design = np.vstack([weight @ slopes(ray, move) for weight, ray, move in zip(weighed, rays, moves, strict=True)])
        misfit = np.concatenate([weight @ ray for weight, ray in zip(weighed, foreseen, strict=True)])
        misfit += design[:, 3:] @ draws
        covariance = np.linalg.inv(design.T @ design + prior)
        unknowns = covariance @ design.T @ misfit
        draws = unknowns[3:]
        lens = optics.lens.with_terms(optics.lens.terms + term_errors @ draws)
    chi_squared = np.sum((misfit - design @ unknowns) ** 2) + draws @ draws
    widening = np.sqrt(max(chi_squared / max(len(misfit) - 3, 2), 1))
    return FewPlate(lens, term_errors, -covariance[:, 3:] * widening, covariance @ design.T * widening)
