"""The question put to the fit, and its equations near a supposed answer."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from astronav.core.frames import NM_PER_RAD, offset_nm
from astronav.core.records import SharedErrors
from astronav.core.track import Track
from astronav.navigation.drift import Run
from astronav.navigation.measurement import Draws, Measurement
from astronav.navigation.reckoning import Reckoning, cut_into_steps
from ephemeris.instant import EARTH_RATE_RAD_S, HOUR_S
from ephemeris.vectors import Array, Covariance, Direction

DEFLECTION_NM = 0.1  # the plumb line against the chart's normal: 6″, typical of the open ocean
PAUSE_S = 0.5 * HOUR_S  # a longer one ends a round
WEATHER = ("dip", "refraction", "common error")  # errors that measurements share only while the air stays as it is
WEATHER_LASTS_S = 3 * HOUR_S


def spells(times_s: Sequence[float], pause_s: float) -> list[int]:
    """For each time, how many pauses longer than `pause_s` come before it."""
    starts_s = [later for earlier, later in pairwise(sorted(times_s)) if later - earlier > pause_s]
    return [bisect_right(starts_s, time_s) for time_s in times_s]


@dataclass(frozen=True)
class Problem:
    """Where was the boat at `time`?"""

    measurements: tuple[Measurement, ...]
    track: Track
    time: datetime

    def of(self, measurements: Sequence[Measurement]) -> "Problem":
        return replace(self, measurements=tuple(measurements))

    @cached_property
    def _steps(self) -> Reckoning:
        return cut_into_steps(self.track, self.time, [each.time for each in self.measurements])

    def reckoning(self, near: Direction) -> Reckoning:
        """The boat is about at `near` at `time`, which serves only for the variation."""
        return self._steps.made_true(near, self.time)

    @cached_property
    def rounds(self) -> list[list[int]]:
        """The measurements, by their numbers, in groups with no long pause. The earliest comes first."""
        numbers = [n for n, each in enumerate(self.measurements) if not each.relative]
        which = spells([self.measurements[n].time.timestamp() for n in numbers], PAUSE_S)
        return [[n for n, its in zip(numbers, which, strict=True) if its == one] for one in range(max(which) + 1)]


@dataclass(frozen=True)
class Supposition:
    """The answer so far, about which the equations are written."""

    zenith: Direction
    places: Mapping[datetime, Direction] = field(default_factory=dict)  # at other times, where a current has been found
    draws: Draws = field(default_factory=dict)


@dataclass(frozen=True)
class Equations:
    """residual = design × (the position less the supposed one) + errors. All is in miles, east and north."""

    problem: Problem
    supposed: Supposition
    places: Array  # the zenith at which each measurement was compared
    rows: list[slice]  # of each measurement
    residual: Array
    design: Array
    toward: Array  # as the design, but for the boat's place at the row's own time
    own: dict[str, Covariance]  # errors that no two measurements share, by source
    shared: SharedErrors
    run: Run

    @cached_property
    def covariance(self) -> Covariance:
        """Of the residuals, from all but the track."""
        columns = np.hstack([np.zeros((len(self.residual), 0)), *self.shared.values()])
        return np.asarray(sum(self.own.values(), columns @ columns.T))

    def row_mask(self, numbers: Sequence[int]) -> Array:
        """One for each row of these measurements, and zero for the rest."""
        mask = np.zeros(len(self.residual))
        for number in numbers:
            mask[self.rows[number]] = 1
        return mask


def east_nm_per_s(zenith: Direction) -> float:
    """How far a second of clock error moves a position."""
    return float(np.hypot(*zenith[:2]) * EARTH_RATE_RAD_S * NM_PER_RAD)


def _moving_the_observer(measurement: Measurement, place: Direction, toward: Array) -> SharedErrors:
    """Errors of the clock and the plumb line act alike, whatever was measured."""
    per_s = toward[:, :1] * east_nm_per_s(place)
    errors = {key: per_s * sigma_s for key, sigma_s in measurement.time_errors_s.items() if sigma_s}
    return errors | ({("deflection of the vertical", ""): DEFLECTION_NM * toward} if measurement.celestial else {})


def _by_spell(errors: SharedErrors, spell: int) -> SharedErrors:
    """Otherwise the dip that was learnt at dusk would be taken as known at dawn."""
    return {
        (name, which + f" {spell}" * (name in WEATHER and spell > 0)): part for (name, which), part in errors.items()
    }


def equations_of(problem: Problem, supposed: Supposition) -> Equations:
    measurements, reckoning = problem.measurements, problem.reckoning(supposed.zenith)
    carried, slopes = reckoning.carried(supposed.zenith), reckoning.slopes(supposed.zenith)
    places = np.array([supposed.places.get(each.time, carried[n]) for n, each in enumerate(measurements)])
    ends = list(accumulate(each.row_count for each in measurements))
    rows, count = [slice(start, end) for start, end in pairwise([0, *ends])], ends[-1]
    residual, toward, design = np.zeros(count), np.zeros((count, 2)), np.zeros((count, 2))
    own: dict[str, Covariance] = defaultdict(lambda: np.zeros((count, count)))
    shared: SharedErrors = {}
    weather = spells([each.time.timestamp() for each in measurements], WEATHER_LASTS_S)
    for n, each in enumerate(measurements):
        seen = each.compare(places[n], supposed.draws)
        residual[rows[n]] = seen.residual - seen.design @ offset_nm(places[n], carried[n])
        toward[rows[n]], design[rows[n]] = seen.design, seen.design @ slopes[n]
        for name, columns in each.errors.items():
            own[name][rows[n], rows[n]] = columns @ columns.T
        errors = seen.shared | _moving_the_observer(each, places[n], seen.design)
        for key, columns in _by_spell(errors, weather[n]).items():
            shared.setdefault(key, np.zeros((count, columns.shape[1])))[rows[n]] = columns
    edges = np.repeat(reckoning.edges, [each.row_count for each in measurements])
    run = Run.seen_by(reckoning, edges, toward)
    return Equations(problem, supposed, places, rows, residual, design, toward, dict(own), shared, run)
