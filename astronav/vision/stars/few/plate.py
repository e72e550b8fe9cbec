"""The attitude and the lens from a few named stars. They correct the lens's scale, and a little of its shape."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from astronav.core.frames import across, best_rotation
from astronav.core.lens import AXIS, LOG_FOCAL, TERM_COUNT, Lens
from astronav.core.lens_estimate import CALIBRATED_SCALE, UNKNOWNS, LensEstimate
from astronav.vision.stars.few.namings import TURN_SIGMA_RAD
from astronav.vision.stars.few.view import ray_errors, slopes
from ephemeris.atmosphere import Air, unrefract
from ephemeris.vectors import Array, Direction, Pixels, Rays

ROUNDS = 3
STABILISER_RAD = 0.002  # how far it moved one real phone's optical axis from photo to photo
OWN_COLUMNS = 3  # of a lens's errors: this photo's focus, and its stabiliser. The rest are alike in every photo
# Times the usual doubt of a lens's shape: a rigid lens well calibrated, a phone's, and one that has changed.
SLACKS, SLACK_CHANCES = np.array([0.2, 1.0, 2.5]), np.array([0.4, 0.5, 0.1])


@dataclass(frozen=True)
class FewPlate:
    """Errors have a row for each unknown: a small turn of the camera, then the draw of each of `term_errors`."""

    lens: Lens
    term_errors: Array  # of the lens before the stars were seen
    lens_errors: Array  # what is left of each of those
    star_errors: Array
    design: Array  # the stars' misfits through the lens as it was, and how they follow the unknowns, in σ
    misfit: Array

    @property
    def errors(self) -> Array:
        return np.hstack([self.lens_errors, self.star_errors])

    @property
    def optics(self) -> LensEstimate:
        terms, covariance = self.term_errors @ self.errors[3:], np.zeros((UNKNOWNS, UNKNOWNS))
        covariance[3:, 3:] = terms @ terms.T
        return LensEstimate(self.lens, covariance)

    def log_evidence(self, slack: float) -> float:
        """Of the misfits, if the lens's shape were so many times more in doubt. But for a constant."""
        design = self.design * np.append(np.ones(3), _slackening(self.term_errors, slack))
        normal, pull = design.T @ design + _prior(design), design.T @ self.misfit
        return float(pull @ np.linalg.solve(normal, pull) - np.linalg.slogdet(normal)[1]) / 2


def _slackening(term_errors: Array, slack: float) -> Array:
    return np.where(term_errors[LOG_FOCAL] == 0, slack, 1.0)


def _prior(design: Array) -> Array:
    return np.diag(np.append(np.full(3, TURN_SIGMA_RAD**-2), np.ones(design.shape[1] - 3)))


def term_errors_of(optics: LensEstimate, slack: float = 1.0) -> Array:
    """Columns of errors in the lens's terms."""
    sigmas, terms = np.sqrt(np.diag(optics.covariance)[3:]), np.eye(TERM_COUNT)
    own = CALIBRATED_SCALE * terms[LOG_FOCAL], STABILISER_RAD * terms[:, AXIS]
    errors = np.column_stack([*own, np.diag(sigmas)[:, sigmas > 0]])
    return np.asarray(errors * _slackening(errors, slack))


def likely_slack(plates: Sequence[FewPlate]) -> float:
    """What the stars of all these photos say of the lens, as a root mean square. The plates have a slack of one."""
    evidence = [sum(plate.log_evidence(slack) for plate in plates) for slack in SLACKS]
    return float(np.sqrt(softmax(np.log(SLACK_CHANCES) + evidence) @ SLACKS**2))


def fit_few(
    known: Lens, term_errors: Array, pixels: Pixels, sigma_rad: Array, directions: Rays, *, up: Direction, air: Air
) -> FewPlate:
    """Gauss-Newton, with the lens as it was known for a prior. `directions` are airless, in any frame."""
    lens, draws = known, np.zeros(term_errors.shape[1])
    for _ in range(ROUNDS):
        rays, moves = unrefract(lens.unproject(pixels), up, air), ray_errors(lens, term_errors, pixels)
        foreseen = directions @ best_rotation(directions, rays).T
        weighed = [across(ray).T / sigma for ray, sigma in zip(rays, sigma_rad, strict=True)]
        design = np.vstack([weight @ slopes(ray, move) for weight, ray, move in zip(weighed, rays, moves, strict=True)])
        misfit = np.concatenate([weight @ ray for weight, ray in zip(weighed, foreseen, strict=True)])
        misfit += design[:, 3:] @ draws
        covariance = np.linalg.inv(design.T @ design + _prior(design))
        unknowns = covariance @ design.T @ misfit
        draws = unknowns[3:]
        lens = known.with_terms(known.terms + term_errors @ draws)
    chi_squared = np.sum((misfit - design @ unknowns) ** 2) + draws @ draws
    widening = np.sqrt(max(chi_squared / max(len(misfit) - 3, 2), 1))
    return FewPlate(
        lens=lens,
        term_errors=term_errors,
        lens_errors=-covariance[:, 3:] * widening,
        star_errors=covariance @ design.T * widening,
        design=design,
        misfit=misfit,
    )
