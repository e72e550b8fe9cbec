"""A compass bearing of a mark, as a line in the fit.

The line is the great circle through the mark on that bearing. An error of θ in the bearing moves it d θ aside at a
distance d. The fit knows nothing of which side of the mark she is on, so `objection` asks that afterwards.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from astronav.core.frames import displaced, distance_nm, local_axes, offset_nm, position_deg
from astronav.core.kinds import pilotage as say
from astronav.core.notation import course_text, miles_text
from astronav.core.notices import Notice
from astronav.core.results import SIGMAS_FOR_95, SetAside
from astronav.navigation.compass import variation_deg, variation_sigma_deg
from astronav.navigation.estimate import Estimate
from astronav.navigation.measurement import Line, Measurement
from astronav.navigation.mishaps import BLUNDERS_NM
from astronav.pipeline.evidence import Entry
from ephemeris.vectors import Array, Direction

READING_SIGMA_DEG = 2.0  # of one bearing from a small boat's deck
COMPASS_SIGMA_DEG = 1.5  # in all bearings alike: deviation where she is stood, and the variation's own error
BLUNDER_DEG = 25.0  # 1σ of the commonest slips: the wrong mark, a misread card, or true for magnetic
MARK_SIGMA_NM = 0.05  # a position from a chart, and the boat's run while the bearing is written down
USUAL_RANGE_NM = 5.0  # until the fit says better
IN_SIGHT_NM = 120.0  # a peak of 3,500 m is then on the horizon


def _east_north(bearing_deg: float) -> Array:
    return np.array([np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))])


def _bearing_deg(start: Direction, end: Direction) -> float:
    return float(np.degrees(np.arctan2(*offset_nm(start, end))) % 360)


@dataclass(frozen=True, eq=False)
class Bearing:
    time: datetime
    mark: Direction
    reading_deg: float  # from the boat to the mark
    magnetic: bool = True
    mark_name: str = ""
    number: int = 0  # its entry's
    mark_sigma_nm: float = MARK_SIGMA_NM
    range_nm: float = USUAL_RANGE_NM  # which sets its error
    convergence_deg: float = 0.0  # of the meridians: the line's bearing at the mark, less that at the boat
    warnings: tuple[str, ...] = ()
    clues: None = None

    @property
    def title(self) -> str:
        return f"{self.mark_name or 'Mark'} {course_text(self.reading_deg)}{'TM'[self.magnetic]}"

    @cached_property
    def variation_deg(self) -> float:
        return variation_deg(*position_deg(self.mark), self.time) if self.magnetic else 0.0

    @property
    def at_mark_deg(self) -> float:
        """The line's true direction as it passes the mark, away from the boat."""
        return self.reading_deg + self.variation_deg + self.convergence_deg

    def place_off(self, range_nm: float) -> Direction:
        """Where the boat is, if the mark is so far off."""
        return displaced(self.mark, -range_nm * _east_north(self.at_mark_deg))

    @cached_property
    def measurement(self) -> Measurement:
        pole = _east_north(self.at_mark_deg + 90) @ local_axes(self.mark)[:2]
        nm_per_deg = np.array([[np.radians(self.range_nm)]])
        compass_deg = np.hypot(COMPASS_SIGMA_DEG, variation_sigma_deg(self.time) * self.magnetic)
        return Measurement(
            name=f"{self.title} at {self.time:%H:%M} (entry {self.number})",
            time=self.time,
            loci=(Line(pole, 0.0),),
            errors={"bearing": READING_SIGMA_DEG * nm_per_deg, "mark": np.array([[self.mark_sigma_nm]])},
            shared={("hand-bearing compass", ""): compass_deg * nm_per_deg},
            celestial=False,
            blunder_scale=float(np.radians(BLUNDER_DEG)) * self.range_nm / BLUNDERS_NM[0][1],
        )

    def _ahead_nm(self, estimate: Estimate) -> tuple[float, float]:
        """How far along the bearing the mark lies from the boat, and 1σ of that. A mark astern is negative."""
        along = _east_north(self.at_mark_deg)
        ahead_nm = -offset_nm(self.mark, estimate.zenith_at(self.time)) @ along
        return float(ahead_nm), float(np.sqrt(along @ estimate.covariance @ along))

    def refined(self, estimate: Estimate) -> "Bearing":
        """With the distance off that the fit gives, made longer by what that may be out."""
        boat, (ahead_nm, sigma_nm) = estimate.zenith_at(self.time), self._ahead_nm(estimate)
        range_nm = min(float(np.hypot(distance_nm(boat, self.mark), sigma_nm)), IN_SIGHT_NM)
        turn_deg = _bearing_deg(self.mark, boat) - _bearing_deg(boat, self.mark)
        in_sight = self.mark_sigma_nm < ahead_nm and range_nm < IN_SIGHT_NM
        return replace(self, range_nm=range_nm, convergence_deg=(turn_deg % 360 - 180) * in_sight)

    def _seen_from(self, estimate: Estimate) -> str:
        """What the compass should have read."""
        true_deg = _bearing_deg(estimate.zenith_at(self.time), self.mark)
        return f"{course_text(true_deg - self.variation_deg)}{'TM'[self.magnetic]}"

    def objection(self, estimate: Estimate) -> Notice | None:
        """Why it cannot have been taken from anywhere in the ellipse, though its line may pass through."""
        (ahead_nm, sigma_nm), off_nm = self._ahead_nm(estimate), distance_nm(estimate.zenith_at(self.time), self.mark)
        if off_nm > IN_SIGHT_NM:
            return say.MARK_OUT_OF_SIGHT(miles=miles_text(off_nm))
        if ahead_nm < -SIGMAS_FOR_95 * sigma_nm:
            return say.MARK_ASTERN(bearing=self._seen_from(estimate))
        return None

    def doubt(self, estimate: Estimate) -> Notice | None:
        """A warning, if the ellipse's middle is on the wrong side of the mark."""
        return say.MARK_MAY_BE_ASTERN(name=self.measurement.name) if self._ahead_nm(estimate)[0] < 0 else None

    def why_spoilt(self, estimate: Estimate) -> Notice:
        return self.objection(estimate) or say.BEARING_DISAGREES(bearing=self._seen_from(estimate))

    def entries(self, estimate: Estimate, dr: Direction | None) -> Sequence[Entry]:
        return () if estimate.uses(self.measurement) else [SetAside(self.measurement.name, self.why_spoilt(estimate))]
