"""How well the lines cut, how they curve, and which of them nothing checks."""

from collections.abc import Sequence

import numpy as np

from astronav.core.frames import NM_PER_RAD
from astronav.navigation.adjust import Adjustment
from astronav.navigation.measurement import Measurement
from astronav.navigation.problem import Equations, Problem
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
    pairs = zip(problem.measurements, problem.reckoning(zenith).carried(zenith), strict=True)
    toward = np.vstack([each.compare(place, {}).design for each, place in pairs]) @ np.array([1, 1j])
    return float(np.degrees(np.arcsin(np.abs(np.sin(np.angle(toward[:, None] / toward))).max())))


def curving_per_nm(problem: Problem) -> float:
    """s miles along a circle of altitude h fall s² tan h / 2R from its tangent. This is that factor at its worst."""
    highest_rad = max((abs(line.altitude_rad) for each in problem.measurements for line in each.lines), default=0.0)
    return float(max(np.tan(min(highest_rad, STEEPEST_RAD)), 2) / (2 * NM_PER_RAD))


def bow(measurements: Sequence[Measurement], zenith: Direction, budget: dict[str, Covariance]) -> Covariance:
    """What a long, thin ellipse misses of a curve.

    Lines of position curve, and so does the parallel along which a clock's error moves a point.
    """
    variances, axes = np.linalg.eigh(sum(budget.values(), np.zeros((2, 2))))
    if any(each.points for each in measurements):
        along_nm2 = sum(np.trace(budget[name]) for name in CLOCKS if name in budget)
        altitude_rad = abs(float(to_angles(zenith)[1]))
    else:
        along_nm2, altitude_rad = variances[1], max(line.altitude_rad for each in measurements for line in each.lines)
    sigma_nm = along_nm2 * np.tan(min(altitude_rad, STEEPEST_RAD)) / NM_PER_RAD
    return np.asarray(sigma_nm**2 * np.outer(axes[:, 0], axes[:, 0]))


def unchecked(equations: Equations, fit: Adjustment, covariance: Covariance) -> list[Measurement]:
    """Lines in which a blunder could move the fix far outside its ellipse and not be noticed (Baarda, 1968)."""
    reach_nm, found = UNCHECKED_ELLIPSES * ellipse_95(covariance).semi_major_nm, []
    for each, rows in zip(equations.problem.measurements, equations.rows, strict=True):
        moves, shows = (np.linalg.norm(matrix[:, rows].sum(axis=1)) for matrix in (fit.gain, fit.surplus))
        if each.lines and NOTICED_SIGMAS * moves > reach_nm * shows:
            found.append(each)
    return found
