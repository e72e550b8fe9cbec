"""Places from which to start the fit, so that no starting position is needed."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypeVar

import numpy as np

from astronav.core.frames import NM_PER_RAD, carrying
from astronav.navigation.measurement import Line
from astronav.navigation.problem import Problem
from astronav.navigation.reckoning import sailed
from ephemeris.instant import HOUR_S
from ephemeris.vectors import Array, Direction, separation_rad, unit

MOST_TO_PAIR = 6
MOST_POINTS = 12
NEAR_NM, ASTRAY_KN = 3.0, 1.5  # a measurement this near, and so much more for each hour, is no news
SUITS_TIMES = 10.0  # within so many times that, the fit is as good as linear
Item = TypeVar("Item")


def crossings(first: Line, second: Line) -> list[Direction]:
    """Where two circles of equal altitude meet; where they come closest, if they do not."""
    cosine, sines = float(first.centre @ second.centre), np.sin([first.altitude_rad, second.altitude_rad])
    if 1 - cosine**2 < 1e-12:
        return []
    in_plane = (sines - cosine * sines[::-1]) / (1 - cosine**2) @ np.array([first.centre, second.centre])
    aside = unit(np.cross(first.centre, second.centre)) * np.sqrt(max(1 - in_plane @ in_plane, 1e-6))
    return [unit(in_plane + aside), unit(in_plane - aside)]


def _spread(items: Sequence[Item], most: int) -> list[Item]:
    return [items[n] for n in np.unique(np.linspace(len(items) - 1, 0, min(most, len(items))).round().astype(int))]


def _misses(problem: Problem, zenith: Direction) -> Array:
    """How far each measurement is from this position, against what is near. A point is a circle of altitude 90°."""
    counted = [n for n, each in enumerate(problem.measurements) if not each.relative]
    loci = [problem.measurements[n].loci[-1] for n in counted]
    circles = [each if isinstance(each, Line) else Line(each.zenith, np.pi / 2) for each in loci]
    places = problem.reckoning(zenith).carried(zenith)[counted]
    altitudes_rad = np.pi / 2 - separation_rad(np.array([each.centre for each in circles]), places)
    times_s = np.array([problem.measurements[n].time.timestamp() for n in counted])
    near_nm = NEAR_NM + ASTRAY_KN * (times_s.max() - times_s) / HOUR_S
    return np.asarray(NM_PER_RAD * np.abs(altitudes_rad - [each.altitude_rad for each in circles]) / near_nm)


def _running_fixes(problem: Problem, pair: tuple[int, int]) -> Iterator[Direction]:
    """Where two lines cross, once each is advanced by the boat's run."""
    lines = [problem.measurements[number].lines[-1] for number in pair]
    for place in crossings(*lines):
        for _ in range(2 if problem.reckoning(place).velocity_kn.any() else 0):
            then = problem.reckoning(place).carried(place)[list(pair)]
            advanced = [
                Line(carrying(at, place) @ each.centre, each.altitude_rad) for each, at in zip(lines, then, strict=True)
            ]
            place = max(crossings(*advanced), key=place.dot, default=place)
        yield place


def starts(problem: Problem) -> list[tuple[float, Direction]]:
    """Each point, and where pairs of lines cross, unless a point suits all the rest. The best supported comes first.

    Each has its misfit. That is logarithmic, so that one wild measurement does not hide where the others agree.
    """
    ordered = [n for taken in problem.rounds for n in sorted(taken, key=lambda n: problem.measurements[n].time)]
    places = []
    for each in reversed(
        _spread([problem.measurements[n] for n in ordered if problem.measurements[n].points], MOST_POINTS)
    ):
        places.append(sailed(problem.track, each.points[-1].zenith, each.time, problem.time))
        if _misses(problem, places[-1]).max() < SUITS_TIMES:
            return [(0.0, places[-1])]
    with_lines = [n for n in ordered if problem.measurements[n].lines]
    for pair in combinations(sorted({*_spread(with_lines, MOST_TO_PAIR - 2), *with_lines[-3:]}), 2):
        places += _running_fixes(problem, pair)
    return sorted(((float(np.log1p(_misses(problem, each)).sum()), each) for each in places), key=lambda pair: pair[0])
