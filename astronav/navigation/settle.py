"""From a starting place to the nearest one that fits: the intercept method, repeated, for points and lines alike."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise

import numpy as np

from astronav.core.frames import NM_PER_RAD, displaced
from astronav.core.track import Track
from astronav.navigation.adjust import Adjustment, Rows, adjust
from astronav.navigation.measurement import Draws, Measurement
from astronav.navigation.reckoning import Reckoning, reckon
from ephemeris.instant import EARTH_RATE_RAD_S
from ephemeris.vectors import Array, Direction, separation_rad

DEFLECTION_NM = 0.1  # the plumb line against the chart's normal: 6″, typical of the open ocean
SETTLED_NM = 0.002
LONGEST_STEP_NM = 600.0
MOST_ROUNDS = 30
WEATHER = ("dip", "refraction")  # errors that measurements share only while the air stays as it is
WEATHER_LASTS_S = 3 * 3600.0


@dataclass(frozen=True)
class Problem:
    """Where was the boat at `time`?"""

    measurements: tuple[Measurement, ...]
    track: Track
    time: datetime

    def of(self, measurements: Sequence[Measurement]) -> "Problem":
        return replace(self, measurements=tuple(measurements))

    def without(self, measurement: Measurement) -> "Problem":
        return self.of([each for each in self.measurements if each is not measurement])

    def reckoning(self, near: Direction) -> Reckoning:
        return reckon(self.track, near, self.time, [each.time for each in self.measurements])

    def rows(self, zenith: Direction, draws: Draws) -> list[Rows]:
        reckoning = self.reckoning(zenith)
        places, slopes, errors = reckoning.carried(zenith), reckoning.slopes(zenith), reckoning.errors()
        blocks = [
            _rows(each, places[n], slopes[n], {name: columns[n] for name, columns in errors.items()}, draws)
            for n, each in enumerate(self.measurements)
        ]
        return [_in_spell(rows, spell) for rows, spell in zip(blocks, _spells(self.measurements), strict=True)]


def _spells(measurements: Sequence[Measurement]) -> list[int]:
    """Which spell of weather each is in. A pause of some hours begins a new one."""
    times_s = [each.time.timestamp() for each in measurements]
    starts_s = [later for earlier, later in pairwise(sorted(times_s)) if later - earlier > WEATHER_LASTS_S]
    return [bisect_right(starts_s, time_s) for time_s in times_s]


def _in_spell(rows: Rows, spell: int) -> Rows:
    """Otherwise the dip that was learnt at dusk would be taken as known at dawn."""
    if not spell:
        return rows
    shared = {(name, which + f" {spell}" * (name in WEATHER)): part for (name, which), part in rows.shared.items()}
    return replace(rows, shared=shared)


def _rows(measurement: Measurement, then: Direction, slope: Array, drift_nm: dict[str, Array], draws: Draws) -> Rows:
    """Errors of the track, the clock and the plumb line move the observer, whatever was measured."""
    seen = measurement.compare(then, draws)
    east_nm_per_s = np.array([[np.hypot(*then[:2]) * EARTH_RATE_RAD_S * NM_PER_RAD], [0.0]])
    moves_nm = {(name, "track"): columns for name, columns in drift_nm.items() if columns.any()}
    moves_nm |= {key: east_nm_per_s * sigma_s for key, sigma_s in measurement.time_errors_s.items()}
    if measurement.celestial:
        moves_nm["deflection of the vertical", ""] = DEFLECTION_NM * np.eye(2)
    shared = seen.shared | {key: seen.design @ columns for key, columns in moves_nm.items()}
    return Rows(residual=seen.residual, design=seen.design @ slope, errors=measurement.errors, shared=shared)


@dataclass(frozen=True)
class Settled:
    problem: Problem
    zenith: Direction
    rows: list[Rows]
    adjustment: Adjustment

    @property
    def converged(self) -> bool:
        return bool(np.linalg.norm(self.adjustment.step_nm) < 1)


def _bias_moved_nm(problem: Problem, before: Draws, after: Draws) -> float:
    points = [point for each in problem.measurements for point in each.points if point.turns]
    moves_rad = [float(separation_rad(point.corrected(before), point.corrected(after))) for point in points]
    return NM_PER_RAD * max(moves_rad, default=0.0)


def settle(problem: Problem, zenith: Direction) -> Settled:
    draws: Draws = {}
    for _ in range(MOST_ROUNDS):
        rows = problem.rows(zenith, draws)
        adjustment = adjust(rows)
        length_nm = max(float(np.linalg.norm(adjustment.step_nm)), 1e-12)
        zenith = displaced(zenith, adjustment.step_nm * min(1, LONGEST_STEP_NM / length_nm))
        if max(length_nm, _bias_moved_nm(problem, draws, adjustment.draws)) < SETTLED_NM:
            break
        draws = adjustment.draws
    return Settled(problem, zenith, rows, adjustment)
