"""Tell gravity from the waves, in accelerations that the gyro has carried into one frame.

A boat comes back to where it was, so waves have no power at low frequencies; the gyro's errors have little
else. This is kriging: the strength of each is fitted to the log, and sets both the weights and the error.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # which loads optimize only when it is used
from scipy.linalg import cho_factor, cho_solve

from ephemeris.vectors import Array, Covariance

FREQUENCIES_HZ = np.linspace(0.001, 0.7, 700)
# The unknowns' logarithms: wave tilt (rad), peak frequency (Hz), white noise (rad), wander (rad/√s).
LOWER, UPPER = np.log([1e-6, 0.04, 1e-5, 1e-9]), np.log([1.0, 0.4, 0.3, 0.02])
TYPICAL_PEAK_HZ = 0.1
TYPICAL_WANDER, WANDER_SPREAD = 3e-4, 1.0  # rad/√s, as on two moored buoys; and the σ of its logarithm
WANDER_SIGMAS = np.linspace(-4, 3, 15)


@dataclass(frozen=True)
class Series:
    """One-second means of the apparent vertical's two level parts."""

    seconds: Array  # whole numbers apart, from the exposure
    tilt_rad: Array
    filled: Array  # the share of each second that had samples
    gyro_variance: Array  # gathered between the exposure and each second
    drift: Array  # (second, 2, k): the tilt that each 1σ steady gyro error builds up


@dataclass(frozen=True)
class Estimate:
    tilt_rad: Array
    covariance: Covariance
    drift_draws: Array


def _from_exposure(seconds: Array, variance: Array) -> Array:
    """The covariance of a random walk that starts at the exposure and goes both ways."""
    return np.asarray(np.minimum.outer(variance, variance) * (np.outer(seconds, seconds) > 0))


class _Model:
    def __init__(self, series: Series) -> None:
        self.series = series
        self.lags = np.abs(np.subtract.outer(series.seconds, series.seconds)).round().astype(int)
        self.cosines = np.cos(2 * np.pi * np.outer(np.arange(self.lags.max() + 1), FREQUENCIES_HZ))
        self.gyro = _from_exposure(series.seconds, series.gyro_variance)
        self.wander = _from_exposure(series.seconds, np.abs(series.seconds))
        self.trend = np.column_stack([np.ones(len(series.seconds)), series.seconds])

    def covariance(self, unknowns: Array) -> Array:
        """Waves follow the Pierson-Moskowitz spectrum, as accelerations."""
        waves_rad, peak_hz, white_rad, wander = np.exp(unknowns)
        power = np.exp(-1.25 * (peak_hz / FREQUENCIES_HZ) ** 4) / FREQUENCIES_HZ * np.sinc(FREQUENCIES_HZ) ** 2
        waves = waves_rad**2 * (self.cosines @ power / power.sum())[self.lags]
        unseen = (waves_rad * (1 - self.series.filled)) ** 2 / 10
        return np.asarray(waves + np.diag(white_rad**2 + unseen) + self.gyro + wander**2 * self.wander)

    def cost(self, unknowns: Array) -> float:
        """Restricted likelihood. A log too short to show the waves' period leaves it near a typical one."""
        factor = cho_factor(self.covariance(unknowns), check_finite=False)
        both = np.hstack([self.trend, self.series.tilt_rad])
        products = both.T @ cho_solve(factor, both, check_finite=False)
        normal, pull = products[:2, :2], products[:2, 2:]
        misfit = np.trace(products[2:, 2:] - pull.T @ np.linalg.solve(normal, pull))
        spread = 2 * np.log(np.diag(factor[0])).sum() + np.linalg.slogdet(normal)[1]
        return float(misfit / 2 + spread + 2 * (unknowns[1] - np.log(TYPICAL_PEAK_HZ)) ** 2)


def _with_likely_wander(model: _Model, unknowns: Array) -> Array:
    """The wander's mean square over all that the log allows, in place of its likeliest value.

    A few minutes show little of so slow a thing, and the likeliest value is often none at all. In a real sea it is
    the largest error: groups of waves push a hull slowly to and fro, and rolling works on the gyro's own faults.
    """
    wanders = np.log(TYPICAL_WANDER) + WANDER_SPREAD * WANDER_SIGMAS
    costs = np.array([model.cost(np.append(unknowns[:3], wander)) for wander in wanders]) + WANDER_SIGMAS**2 / 2
    mean_square = np.average(np.exp(2 * wanders), weights=np.exp(costs.min() - costs))
    return np.append(unknowns[:3], max(np.log(mean_square) / 2, unknowns[3]))


def fit_covariance(series: Series) -> Array:
    model, scatter_rad = _Model(series), max(float(np.std(series.tilt_rad, axis=0).mean()), 1e-5)
    start = np.clip(np.log([scatter_rad, TYPICAL_PEAK_HZ, scatter_rad / 30, 3e-5]), LOWER, UPPER)
    bounds = list(zip(LOWER, UPPER, strict=True))
    best = scipy.optimize.minimize(
        model.cost, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-4, "ftol": 1e-5}
    )
    return model.covariance(_with_likely_wander(model, best.x))


def estimate(series: Series, covariance: Covariance) -> Estimate:
    """The tilt at the exposure, with the steady gyro errors solved alongside it."""
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    design = np.concatenate([np.broadcast_to(np.eye(2), (len(whiten), 2, 2)), series.drift], axis=2)
    design = np.tensordot(whiten, design, 1).reshape(2 * len(whiten), -1)
    prior = np.diag([0.0, 0.0] + [1.0] * series.drift.shape[2])
    posterior = np.linalg.inv(design.T @ design + prior)
    solution = posterior @ design.T @ (whiten @ series.tilt_rad).ravel()
    return Estimate(solution[:2], posterior[:2, :2], solution[2:])
