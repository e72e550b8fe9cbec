"""The one weighted fit behind every fix: generalised least squares over named sources of error."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import block_diag

from astronav.core.records import Errors, SharedKey
from ephemeris.vectors import Array

LEAST_SIGMA_NM = 1e-3


@dataclass(frozen=True)
class Measurement:
    """Something seen, against what the present estimate of the position predicts. All in nautical miles."""

    owner: int  # the photo or sight; its measurements stand or fall together
    residual: Array
    design: Array  # how the prediction follows the position, east and north
    errors: Errors
    shared: dict[SharedKey, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Adjustment:
    step_nm: Array
    budget: dict[str, Array]  # the position's covariance, source by source
    chi_squared: float
    freedom: int
    draws: dict[SharedKey, Array]  # what each shared error turned out to be, in σ
    draw_covariances: dict[SharedKey, Array]

    @property
    def covariance(self) -> Array:
        return np.asarray(sum(self.budget.values()))


def _own_columns(measurements: Sequence[Measurement]) -> dict[str, Array]:
    names = dict.fromkeys(name for each in measurements for name in each.errors)
    return {
        name: block_diag(*(each.errors.get(name, np.zeros((len(each.residual), 1))) for each in measurements))
        for name in names
    }


def _shared_columns(measurements: Sequence[Measurement]) -> dict[SharedKey, Array]:
    widths = {key: part.shape[1] for each in measurements for key, part in each.shared.items()}
    return {
        key: np.vstack([each.shared.get(key, np.zeros((len(each.residual), width))) for each in measurements])
        for key, width in widths.items()
    }


def adjust(measurements: Sequence[Measurement]) -> Adjustment:
    residual = np.concatenate([each.residual for each in measurements])
    design = np.vstack([each.design for each in measurements])
    shared = _shared_columns(measurements)
    sources = [*_own_columns(measurements).items(), *((key[0], columns) for key, columns in shared.items())]
    covariance = sum(columns @ columns.T for _, columns in sources) + LEAST_SIGMA_NM**2 * np.eye(len(residual))
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))
    gain = np.linalg.pinv(whiten @ design, rcond=1e-9) @ whiten
    surplus = whiten @ (np.eye(len(residual)) - design @ gain)  # what no position can explain
    budget: dict[str, Array] = {}
    for name, columns in sources:
        budget[name] = budget.get(name, 0) + gain @ columns @ (gain @ columns).T
    misfit, seen = surplus @ residual, {key: surplus @ columns for key, columns in shared.items()}
    return Adjustment(
        step_nm=gain @ residual,
        budget=budget,
        chi_squared=float(misfit @ misfit),
        freedom=len(residual) - 2,
        draws={key: columns.T @ misfit for key, columns in seen.items()},
        draw_covariances={key: np.eye(columns.shape[1]) - columns.T @ columns for key, columns in seen.items()},
    )
