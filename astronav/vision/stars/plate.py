"""A lens and its attitude, fitted to matched stars."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy.special import softmax

from astronav.core.errors import NoFixError
from astronav.core.frames import rotation
from astronav.core.kinds.photos import NO_LENS_FITS
from astronav.core.lens import FISHEYE, Lens
from astronav.core.lens_estimate import UNKNOWNS, LensEstimate
from astronav.vision.stars.lens_priors import Priors
from ephemeris.vectors import Array, Covariance, Pixels, Rays, Rotation

STUDENT_DOF = 5.0  # the tails that blends, glints and thin cloud give to centroid errors
DETECTED_ODDS = 0.5  # that a star in view was detected at all
NEGLIGIBLE_LOG_ODDS = 8.0
STARS_FOR_NOISE = 120
MOST_REWEIGHTINGS = 3
MOST_STEPS = 6
TRUSTED_SHARE = 0.002  # of half the diagonal: how far a step may leave a star from where the linear model put it
NOISE_GAINS = np.array([0.7, 1.0, 1.4, 2.0])[:, None, None]
NOISE_FLOORS_PX = np.geomspace(0.008, 12, 27)[:, None]


@dataclass(frozen=True)
class Matches:
    spots: Array  # indices of the detections
    star_rows: Array
    pixels: Pixels
    directions: Rays
    sigma_px: Array  # from the centroid alone
    rivals_per_px2: Array  # how thick lie the wrong points that could have been taken instead

    def __len__(self) -> int:
        return len(self.spots)

    def __getitem__(self, chosen: Array) -> "Matches":
        return Matches(*(getattr(self, column.name)[chosen] for column in fields(self)))


@dataclass(frozen=True)
class Plate:
    lens: Lens
    sky_to_camera: Rotation
    matches: Matches
    covariance: Covariance
    noise_gain: float  # a star's error is hypot(gain × its own σ, floor)
    noise_floor_px: float
    robust_sigma_px: Array  # each star's error as the fit took it: raised where it looked like a bad one

    def sigma_px(self, own_sigma_px: Array) -> Array:
        return np.asarray(np.hypot(self.noise_gain * own_sigma_px, self.noise_floor_px))

    def linearised(self, directions: Rays) -> tuple[Array, Array]:
        """Pixels of sky directions, and their derivatives (n, 2, unknown)."""
        return self.lens_estimate.linearised(directions @ self.sky_to_camera.T)

    @property
    def lens_estimate(self) -> LensEstimate:
        return LensEstimate(self.lens, self.covariance)

    @property
    def star_rays(self) -> Array:
        return self.lens.unproject(self.matches.pixels)

    @cached_property
    def residuals_px(self) -> Array:
        return np.asarray(self.matches.pixels - self.lens.project(self.matches.directions @ self.sky_to_camera.T))

    def influence(self) -> tuple[Array, Array]:
        """Each star's two leverages, from 0 to 1, and how far the unknowns would move without it."""
        slopes, weights = (self.linearised(self.matches.directions)[1], self.robust_sigma_px[:, None, None] ** -2)
        gain = slopes @ self.covariance * weights
        hat = gain @ slopes.swapaxes(1, 2)
        leverage = np.clip(np.linalg.eigvalsh(hat), 0, 0.98)
        held_out_px = self.residuals_px / (1 - leverage.mean(axis=1, keepdims=True))
        return leverage, np.einsum("nij,ni->nj", gain, held_out_px)


def _star_density(squared_px2: Array, variance_px2: Array) -> Array:
    """Student's distribution in two dimensions."""
    falloff = np.exp(np.log(1 + squared_px2 / (variance_px2 * STUDENT_DOF)) * (-STUDENT_DOF / 2 - 1))
    return np.asarray(DETECTED_ODDS * falloff / (2 * np.pi * variance_px2))


def _weights(residuals_px: Array, sigma_px: Array, matches: Matches) -> Array:
    """Student's weight, times the probability that the pair is not chance."""
    squared_px2 = np.sum(residuals_px**2, axis=1)
    density = _star_density(squared_px2, sigma_px**2)
    student = np.minimum((STUDENT_DOF + 2) / (STUDENT_DOF + squared_px2 / sigma_px**2), 1)
    return np.asarray(np.maximum(student * density / (density + matches.rivals_per_px2), 1e-9))


def _posterior(design: Array, observed: Array, terms: Array, priors: Priors) -> tuple[Array, Array]:
    """The mean and covariance of the step, over all priors, for a whitened linear problem."""
    free_turn = np.ones((len(priors.means), 3))
    sigmas, means = np.hstack([free_turn, priors.sigmas]), np.hstack([0 * free_turn, priors.means - terms])
    # With the observations as a last column, one Cholesky factor holds both the determinant and the misfit.
    both, scales = np.column_stack([design, observed]), np.hstack([sigmas, free_turn[:, :1]])
    system = both.T @ both * (scales[:, :, None] * scales[:, None]) + np.eye(UNKNOWNS + 1)
    system[:, -1, :-1] += means / sigmas
    system[:, -1, -1] += np.sum((means / sigmas) ** 2, axis=1) + 1e-12 * system[:, -1, -1]
    diagonal = np.diagonal(np.linalg.cholesky(system), axis1=1, axis2=2)
    evidence = priors.log_odds - diagonal[:, -1] ** 2 / 2 - np.log(diagonal[:, :-1]).sum(axis=1)
    kept = evidence > evidence.max() - NEGLIGIBLE_LOG_ODDS
    weights, sigmas, inverse = softmax(evidence[kept]), sigmas[kept], np.linalg.inv(system[kept, :-1, :-1])
    steps = np.einsum("mij,mj->mi", inverse, system[kept, -1, :-1]) * sigmas
    step, within = weights @ steps, np.einsum("m,mij->ij", weights, inverse * sigmas[:, :, None] * sigmas[:, None])
    return step, within + (steps - step).T * weights @ (steps - step)


def _noise(residuals_px: Array, freedom: Array, matches: Matches) -> tuple[float, float]:
    """The likeliest gain and floor. `freedom` is the share of each residual that the fit could not absorb."""
    some = slice(None, None, 1 + len(matches) // STARS_FOR_NOISE)
    squared_px2, freedom = np.sum(residuals_px[some] ** 2, axis=1) / freedom[some], freedom[some]
    variance = (NOISE_GAINS * matches.sigma_px[some]) ** 2 + NOISE_FLOORS_PX**2
    cost = -np.log(_star_density(squared_px2, variance) + matches.rivals_per_px2[some])
    caution = 0.7 * np.log(variance).mean(axis=-1)  # few stars fit well by luck
    gain, floor = np.unravel_index(np.argmin(cost @ freedom - caution), cost.shape[:2])
    return float(NOISE_GAINS[gain, 0, 0]), float(NOISE_FLOORS_PX[floor, 0])


def _stepped(plate: Plate, step: Array, slopes: Array) -> Plate:
    """The step, held back if the linear model does not reach so far.

    A fisheye's projection and its radial terms can stand in for each other along a curved valley. A long straight
    stride leaves the valley and throws the rim's stars away, so only that part of the step is shortened.
    """
    projection = 3 + FISHEYE
    along_valley = plate.covariance[projection] / plate.covariance[projection, projection] * step[projection]
    trusted_px = max(TRUSTED_SHARE * plate.lens.corner_px, np.abs(plate.residuals_px).max() / 2)
    for held_back in (0.0, 0.5, 0.75, 0.9, 1.0):
        taken = step - held_back * along_valley
        lens = plate.lens.with_terms(plate.lens.terms + taken[3:])
        moved = replace(plate, lens=lens, sky_to_camera=rotation(taken[:3]) @ plate.sky_to_camera)
        if np.abs(moved.residuals_px - (plate.residuals_px - slopes @ taken)).max() < trusted_px:
            break
    return moved


def _improved(plate: Plate, priors: Priors) -> tuple[Plate, bool]:
    """One Gauss-Newton step, reweighted until noise and weights agree; and whether another is needed."""
    matches, (predicted, slopes) = plate.matches, plate.linearised(plate.matches.directions)
    left_px = residuals_px = matches.pixels - predicted
    # Until the step is taken, good stars may all look like bad ones.
    plate = replace(plate, noise_floor_px=max(plate.noise_floor_px, float(np.median(np.abs(residuals_px))) / 2))
    for _ in range(MOST_REWEIGHTINGS):
        sigma_px, before_px = plate.sigma_px(matches.sigma_px), left_px
        scale = (np.sqrt(_weights(left_px, sigma_px, matches)) / sigma_px)[:, None]
        design = (slopes * scale[..., None]).reshape(-1, UNKNOWNS)
        step, covariance = _posterior(design, (residuals_px * scale).ravel(), plate.lens.terms, priors)
        left_px = residuals_px - slopes @ step
        leverage = np.sum(design @ covariance * design, axis=1).reshape(-1, 2).mean(axis=1)
        gain, floor_px = _noise(left_px, np.clip(1 - leverage, 0.05, 1), matches)
        plate = Plate(plate.lens, plate.sky_to_camera, matches, covariance, gain, floor_px, 1 / scale[:, 0])
        noise_change = np.abs(np.log(plate.sigma_px(matches.sigma_px) / sigma_px)).max()
        if settled := noise_change < 0.4 and np.mean(((left_px - before_px) * scale) ** 2) < 0.1:
            break
    plate = _stepped(plate, step, slopes)
    return plate, not settled or bool(np.mean(((plate.residuals_px - left_px) * scale) ** 2) > 0.01)


def try_fit(start: Plate, matches: Matches, priors: Priors) -> Plate | None:
    """None if the arithmetic breaks down, which it does when no lens can put these stars at these points."""
    plate = replace(start, matches=matches)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            for _ in range(MOST_STEPS):
                plate, again = _improved(plate, priors)
                if not again:
                    break
    except (ArithmeticError, ValueError):  # numpy's LinAlgError is a ValueError
        return None
    return plate


def fit_plate(start: Plate, matches: Matches, priors: Priors) -> Plate:
    """For stars that are already trusted, where a breakdown leaves no other hypothesis to try."""
    plate = try_fit(start, matches, priors)
    if plate is None:
        raise NoFixError(NO_LENS_FITS())
    return plate
