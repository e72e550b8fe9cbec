"""The fix at a passage's last evidence, from which every other time's position is carried.

The fit weighs the entries against each other. All that is added here is that no entry may take the position away.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.kinds import fit as say
from astronav.core.notation import miles_text, slip_text
from astronav.core.results import Fix
from astronav.core.track import Track
from astronav.navigation.estimate import Estimate
from astronav.navigation.mishaps import Cause
from astronav.navigation.reckoning import sailed
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.pipeline.fix import checked_fix, estimate_from
from ephemeris.vectors import Direction


@dataclass(frozen=True, eq=False)
class Logged:
    """Evidence, and the numbers of the logbook's entries that it comes from. A GPS's past positions have none."""

    numbers: tuple[int, ...]
    evidence: Evidence
    warnings: tuple[str, ...] = ()
    dr: Direction | None = None  # the navigator's, at its time


@dataclass(frozen=True)
class Standing:
    fix: Fix
    estimate: Estimate
    used: tuple[Logged, ...]
    set_aside: dict[Logged, str] = field(default_factory=dict)  # and why

    @property
    def last_time(self) -> datetime:
        """Of the evidence that is used."""
        return max((each.evidence.time for each in self.used), default=self.fix.time)


def _why_spoilt(estimate: Estimate, number: int) -> str:
    measurement, mishap = estimate.problem.measurements[number], estimate.spoilt[number]
    miss_nm = np.linalg.norm(measurement.loci[-1].compare(estimate.zenith_at(measurement.time), {}).residual)
    if mishap.cause is Cause.HOUR:
        return say.WRONG_HOUR(miles=miles_text(float(miss_nm)), slip=slip_text(mishap.size))
    return say.ENTRY_DISAGREES(miles=miles_text(float(miss_nm)))


def _own_dr(logged: Sequence[Logged], track: Track, time: datetime) -> Direction | None:
    """The DR that came with the latest evidence to have one, carried on to this time."""
    for each in reversed(logged):
        if each.dr is not None:
            return sailed(track, each.dr, each.evidence.time, time)
    return None


def _fitted(logged: Sequence[Logged], track: Track) -> Standing:
    """A far rival is a dispute if there was a position before the last round, and else a refusal."""
    time = max(each.evidence.time for each in logged)
    evidence, estimate = estimate_from([each.evidence for each in logged], track, time, _own_dr(logged, track, time))
    warnings = tuple(dict.fromkeys(warning for each in logged for warning in each.warnings))
    established = len(estimate.problem.rounds) > 1 or any(each.measurement.points for each in evidence)
    fix = checked_fix(Gathered(tuple(evidence), warnings=warnings), estimate, may_dispute=established)
    used = tuple(each for n, each in enumerate(logged) if n not in estimate.spoilt and each.numbers)
    return Standing(fix, estimate, used, {logged[n]: _why_spoilt(estimate, n) for n in estimate.spoilt})


def standing_of(logged: Sequence[Logged], track: Track) -> Standing:
    """If the evidence is refused, what the refusal accuses is left out; if it accuses nothing, the latest is.

    `logged` is in order of time. Raises NoFixError if no part of it gives a position.
    """
    try:
        return _fitted(logged, track)
    except NoFixError as error:
        entries = [each for each in logged if each.numbers]
        refused = [each for each in entries if each.evidence.measurement.name in error.accused] or entries[-1:]
        if len(refused) < len(entries):
            with suppress(NoFixError):
                standing = standing_of([each for each in logged if each not in refused], track)
                reasons = dict.fromkeys(refused, error.notice.without_subject())
                return replace(standing, set_aside=standing.set_aside | reasons)
        raise
