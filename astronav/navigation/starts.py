"""Places from which to start the fit, so that no starting position is needed."""

from collections.abc import Sequence
from itertools import combinations
from typing import TypeVar

import numpy as np

from astronav.navigation.measurement import Line
from astronav.navigation.reckoning import sailed
from astronav.navigation.settle import Problem, settle
from ephemeris.vectors import Direction, unit

MOST_TO_PAIR = 6
MOST_POINTS = 12
NEAR_NM = 3.0
SUITS_NM = 30.0  # the fit is as good as linear over such a distance
Item = TypeVar("Item")


def crossings(first: Line, second: Line) -> list[Direction]:
    """Where two circles of equal altitude meet; where they come closest, if they do not."""
    centres = np.array([first.centre, second.centre])
    normal = np.cross(*centres)
    if np.linalg.norm(normal) < 1e-6:
        return []
    in_plane = np.linalg.pinv(centres) @ np.sin([first.altitude_rad, second.altitude_rad])
    aside = unit(normal) * np.sqrt(max(1 - in_plane @ in_plane, 1e-6))
    return [unit(in_plane + aside), unit(in_plane - aside)]


def _spread(items: Sequence[Item], most: int) -> list[Item]:
    return [items[n] for n in np.unique(np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int))]


def misses_nm(problem: Problem, zenith: Direction) -> list[float]:
    """How far each measurement is from this position. Of a photo's verticals, the last and best counts."""
    pairs = zip(problem.measurements, problem.reckoning(zenith).carried(zenith), strict=True)
    return [float(np.linalg.norm(each.loci[-1].compare(then, {}).residual)) for each, then in pairs]


def _running(pair: Problem, crossing: Direction) -> Direction:
    """Where two lines cross once the boat's run between them is allowed for."""
    return settle(pair, crossing).zenith if pair.reckoning(crossing).velocity_kn.any() else crossing


def starts(problem: Problem) -> list[Direction]:
    """Each point, and where pairs of lines cross, unless a point suits all the rest; the best supported first."""
    with_points = _spread([each for each in problem.measurements if each.points], MOST_POINTS)
    places = [sailed(problem.track, each.points[-1].zenith, each.time, problem.time) for each in with_points]
    for place in reversed(places):
        if max(misses_nm(problem, place)) < SUITS_NM:
            return [place]
    for pair in combinations(_spread([each for each in problem.measurements if each.lines], MOST_TO_PAIR), 2):
        places += [_running(problem.of(pair), place) for place in crossings(*(each.lines[-1] for each in pair))]
    # Logarithmic, so that one wild measurement does not hide the place where the others agree.
    return sorted(places, key=lambda place: float(np.log1p(np.array(misses_nm(problem, place)) / NEAR_NM).sum()))
