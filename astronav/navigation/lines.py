"""Lines of position as measurements for the common fit, and the places where they meet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import combinations

import numpy as np

from astronav.core.frames import NM_PER_RAD, displaced
from astronav.core.records import Run, SharedKey
from astronav.navigation.adjust import Adjustment, Measurement, adjust
from astronav.navigation.combine import DEFLECTION_NM
from astronav.navigation.reduction import Corrected, Reduced, crossings, reduce
from astronav.navigation.sailing import run_sigma_kn, sailed, sailed_with_slope
from ephemeris.instant import EARTH_RATE_RAD_S
from ephemeris.vectors import Array, separation_rad

COMMON: SharedKey = ("common error", "")
COMMON_SIGMA_ARCMIN = 0.7  # abnormal dip, index error and personal error
CLOCK_SIGMA_S = 1.0
REFRACTION_SHARE = 0.05
LONGEST_STEP_NM = 600.0
SAME_PLACE_NM = 3.0
MOST_TO_PAIR = 6
MOST_STARTS = 6


@dataclass(frozen=True)
class Lines:
    sights: dict[int, Corrected]
    time: datetime
    run: Run | None
    sigma_arcmin: float
    common_sigma_arcmin: float = COMMON_SIGMA_ARCMIN

    def without(self, owner: int) -> "Lines":
        return replace(self, sights={key: each for key, each in self.sights.items() if key != owner})

    def hours(self, sight: Corrected) -> float:
        return (sight.sight.time - self.time).total_seconds() / 3600

    def reduced(self, sight: Corrected, zenith: Array) -> Reduced:
        """`zenith` holds at `time`, and is carried along the run to the sight."""
        return reduce(sight, sailed(zenith, self.run, self.hours(sight)))

    def _measurement(self, owner: int, sight: Corrected, zenith: Array) -> Measurement:
        then, slope = sailed_with_slope(zenith, self.run, self.hours(sight))
        line = reduce(sight, then)
        toward = line.toward[None]
        per_second = toward[:, :1] * np.hypot(*then[:2]) * EARTH_RATE_RAD_S * NM_PER_RAD
        shared = {
            COMMON: np.array([[self.common_sigma_arcmin]]),
            ("clock", ""): per_second * CLOCK_SIGMA_S,
            ("Earth rotation", ""): per_second * sight.instant.rotation.sigma_s,
            ("refraction", ""): np.array([[REFRACTION_SHARE * sight.refraction_arcmin]]),
            ("deflection of the vertical", ""): toward * DEFLECTION_NM,
            ("run", ""): toward * self.hours(sight) * (run_sigma_kn(self.run) if self.run else 0),
        }
        return Measurement(
            owner, np.array([line.intercept_nm]), toward @ slope, {"sextant": np.array([[self.sigma_arcmin]])}, shared
        )

    def measurements(self, zenith: Array) -> list[Measurement]:
        return [self._measurement(owner, sight, zenith) for owner, sight in self.sights.items()]


@dataclass(frozen=True)
class Meeting:
    zenith: Array
    measurements: list[Measurement]
    fit: Adjustment
    settled: bool


def meet(lines: Lines, zenith: Array) -> Meeting:
    """The intercept method, repeated until the assumed position is the fix."""
    for _ in range(30):
        measurements = lines.measurements(zenith)
        fit = adjust(measurements)
        length_nm = float(np.linalg.norm(fit.step_nm))
        if length_nm < 0.002:
            break
        zenith = displaced(zenith, fit.step_nm * min(1, LONGEST_STEP_NM / length_nm))
    return Meeting(zenith, measurements, fit, length_nm < 1)


def _misfit(lines: Lines, zenith: Array) -> float:
    """Logarithmic, so that one wild sight does not hide the place where the others agree."""
    return float(np.log1p([abs(lines.reduced(each, zenith).intercept_nm) / 3 for each in lines.sights.values()]).sum())


def starts(lines: Lines) -> list[Array]:
    """Where pairs of lines cross, the best supported first. No starting position is needed."""
    owners = list(lines.sights)
    spread = [owners[n] for n in np.unique(np.linspace(0, len(owners) - 1, MOST_TO_PAIR).round().astype(int))]
    points = []
    for pair in combinations(spread, 2):
        two = replace(lines, sights={owner: lines.sights[owner] for owner in pair})
        points += [meet(two, point).zenith for point in crossings(*two.sights.values())]
    return sorted(points, key=lambda point: _misfit(lines, point))


def meetings(lines: Lines, points: Sequence[Array]) -> list[Meeting]:
    """Each distinct place on which the fit settles, the best first."""
    tried: list[Array] = []
    found: list[Meeting] = []
    for point in points:
        if len(tried) < MOST_STARTS and all(_apart_nm(point, other) > 10 * SAME_PLACE_NM for other in tried):
            tried.append(point)
            meeting = meet(lines, point)
            if meeting.settled and all(_apart_nm(meeting.zenith, other.zenith) > SAME_PLACE_NM for other in found):
                found.append(meeting)
    return sorted(found, key=lambda meeting: meeting.fit.chi_squared)


def _apart_nm(first: Array, second: Array) -> float:
    return float(NM_PER_RAD * separation_rad(first, second))
