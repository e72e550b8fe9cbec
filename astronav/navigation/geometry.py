"""How well the lines cut, how they curve, and which of them nothing checks."""

import numpy as np

from astronav.core.frames import NM_PER_RAD
from astronav.navigation.measurement import Measurement
from astronav.navigation.settle import Problem, Settled
from astronav.navigation.uncertainty import ellipse_95
from ephemeris.vectors import Covariance, Direction, to_angles

STEEPEST_RAD = np.radians(89.5)
CLOCKS = ("clock", "Moon's clock", "time written")
NOTICED_SIGMAS = 3.0
UNCHECKED_ELLIPSES = 5.0  # three bodies evenly spread give 2.7


def widest_cut_deg(problem: Problem, zenith: Direction) -> float:
    """The angle between the two lines that cross best. A point counts as a perfect cut."""
    if any(each.points for each in problem.measurements):
        return 90.0
    toward = np.vstack([each.design for each in problem.rows(zenith, {})]) @ np.array([1, 1j])
    return float(np.degrees(np.arcsin(np.abs(np.sin(np.angle(toward[:, None] / toward))).max())))


def bow(settled: Settled, budget: dict[str, Covariance]) -> Covariance:
    """What a long, thin ellipse misses of a curve: s along a circle of altitude h falls s² tan h / 2R from it.

    Lines of position curve so, and so does the parallel along which a clock's error moves a point.
    """
    measurements, (variances, axes) = (
        settled.problem.measurements,
        np.linalg.eigh(sum(budget.values(), np.zeros((2, 2)))),
    )
    if any(each.points for each in measurements):
        along_nm2 = sum(np.trace(budget[name]) for name in CLOCKS if name in budget)
        altitude_rad = abs(float(to_angles(settled.zenith)[1]))
    else:
        along_nm2, altitude_rad = variances[1], max(line.altitude_rad for each in measurements for line in each.lines)
    sigma_nm = along_nm2 * np.tan(min(altitude_rad, STEEPEST_RAD)) / NM_PER_RAD
    return np.asarray(sigma_nm**2 * np.outer(axes[:, 0], axes[:, 0]))


def unchecked(settled: Settled, covariance: Covariance) -> list[Measurement]:
    """Lines in which a blunder could move the fix far outside its ellipse and not be noticed (Baarda, 1968)."""
    fit, reach_nm = settled.adjustment, UNCHECKED_ELLIPSES * ellipse_95(covariance).semi_major_nm
    ends, found = np.cumsum([len(each.residual) for each in settled.rows]), []
    for each, rows, end in zip(settled.problem.measurements, settled.rows, ends, strict=True):
        own = slice(end - len(rows.residual), end)
        moves, shows = (np.linalg.norm(matrix[:, own].sum(axis=1)) for matrix in (fit.gain, fit.surplus))
        if each.lines and NOTICED_SIGMAS * moves > reach_nm * shows:
            found.append(each)
    return found
