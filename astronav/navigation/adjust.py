"""The one weighted fit behind every fix: generalised least squares over named sources of error."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from astronav.core.records import Errors, SharedErrors, SharedKey
from astronav.navigation.measurement import side_by_side, stacked
from ephemeris.vectors import Array, Covariance

LEAST_SIGMA_NM = 1e-3


@dataclass(frozen=True)
class Rows:
    """A measurement against the present estimate, with the track taken into account. All in miles."""

    residual: Array
    design: Array  # how the prediction follows the position, east and north
    errors: Errors
    shared: SharedErrors


@dataclass(frozen=True)
class Adjustment:
    step_nm: Array
    budget: dict[str, Covariance]  # of the position, source by source
    chi_squared: float
    freedom: int
    draws: dict[SharedKey, Array]  # what each shared error turned out to be, in σ
    gain: Array  # how the position follows each residual
    surplus: Array  # from residuals to the part that no position explains, in σ
    shared: SharedErrors

    @property
    def covariance(self) -> Covariance:
        return sum(self.budget.values(), np.zeros((2, 2)))

    @property
    def chance(self) -> float:
        """Of so large a misfit, if every error is as stated."""
        return float(chdtrc(self.freedom, self.chi_squared)) if self.freedom > 0 else 1.0

    @property
    def misfit_ratio(self) -> float:
        """How much the variances would have to grow to explain the misfit, and at least 1."""
        return max(1.0, self.chi_squared / max(self.freedom, 1))

    def draw_covariance(self, key: SharedKey) -> Covariance:
        seen = self.surplus @ self.shared[key]
        return np.asarray(np.eye(seen.shape[1]) - seen.T @ seen)


def adjust(blocks: Sequence[Rows]) -> Adjustment:
    """Aitken's (1935) estimate: step = (AᵀC⁻¹A)⁻¹AᵀC⁻¹r, for a design A and residuals r of covariance C.

    C is the sum of EEᵀ over each source's columns E, so the step's covariance splits by source in the same way.
    It holds while the errors are small enough to act linearly; the caller iterates.
    """
    residual = np.concatenate([each.residual for each in blocks])
    design, counts = np.vstack([each.design for each in blocks]), [len(each.residual) for each in blocks]
    shared = stacked([each.shared for each in blocks], counts)
    sources = [*side_by_side([each.errors for each in blocks], counts).items()]
    sources += [(name, columns) for (name, _), columns in shared.items()]
    every = np.hstack([LEAST_SIGMA_NM * np.eye(len(residual)), *(columns for _, columns in sources)])
    whiten = np.linalg.inv(np.linalg.cholesky(every @ every.T))
    gain = np.linalg.pinv(whiten @ design, rcond=1e-9) @ whiten
    surplus = whiten @ (np.eye(len(residual)) - design @ gain)
    budget: dict[str, Covariance] = {}
    for name, columns in sources:
        effect = gain @ columns
        budget[name] = budget.get(name, 0) + effect @ effect.T
    misfit = surplus @ residual
    pull = surplus.T @ misfit
    return Adjustment(
        step_nm=gain @ residual,
        budget=budget,
        chi_squared=float(misfit @ misfit),
        freedom=len(residual) - 2,
        draws={key: columns.T @ pull for key, columns in shared.items()},
        gain=gain,
        surplus=surplus,
        shared=shared,
    )
