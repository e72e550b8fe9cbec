"""Log readings, or distances run, as speeds between the rows that give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from astronav.core.errors import InputError
from astronav.core.kinds.sights import LOG_NOT_BELIEVED
from astronav.core.notices import Notice
from astronav.inputs.allowances import question_speed

LOG_STEP_NM = 1.0  # the coarsest to which a log is read
LONGEST_STILL_H = 0.5  # in which a boat with steerage way may not add a step to it


@dataclass(frozen=True)
class LogReading:
    time_s: float
    line: int
    nm: float


@dataclass(frozen=True)
class Stretch:
    """From one reading to the next."""

    first: LogReading
    last: LogReading

    @property
    def hours(self) -> float:
        return (self.last.time_s - self.first.time_s) / 3600

    @property
    def run_nm(self) -> float:
        return self.last.nm - self.first.nm

    @property
    def believed(self) -> bool:
        """Not if the log went back, leapt or stood still."""
        stuck = not self.run_nm and self.hours > LONGEST_STILL_H
        return self.run_nm >= 0 and not stuck and not question_speed((self.run_nm - LOG_STEP_NM) / self.hours)

    @property
    def warning(self) -> Notice:
        first, last = self.first, self.last
        return LOG_NOT_BELIEVED(
            first=first.line, line=last.line, before_nm=first.nm, after_nm=last.nm, hours=self.hours
        )


def stretches_of(readings: Sequence[LogReading]) -> list[Stretch]:
    """Two readings at one time are a log that was read and then reset, which loses nothing."""
    return [Stretch(first, last) for first, last in pairwise(readings) if last.time_s > first.time_s]


def usual_speed_kn(stretches: Sequence[Stretch]) -> float:
    """Over those that are believed. Failing any, a log that was reset has run at least what it shows."""
    if believed := [each for each in stretches if each.believed]:
        return sum(each.run_nm for each in believed) / sum(each.hours for each in believed)
    since_reset = [each.last.nm / each.hours for each in stretches if each.run_nm < 0]
    return next((speed_kn for speed_kn in since_reset if not question_speed(speed_kn)), 0.0)


def as_log(rows: Sequence[tuple[float, int, float | None]], may_be_totals: bool) -> list[LogReading]:
    """A column of distances, given as each row's time, line and miles, as the readings of a log.

    A blank or a zero in the first row shows that each is the run up to its row; in the last row, the run on from it.
    Distances that only ever grow could be totals, and are refused.
    """
    runs_nm = [nm for _, _, nm in rows if nm]
    if may_be_totals and len(runs_nm) > 1 and all(first < second for first, second in pairwise(runs_nm)):
        raise InputError("its distances may be totals, or each leg's. Head it Log, or Leg distance.")
    if not rows[0][2]:
        ends = [rows[0], *(row for row in rows[1:] if row[2] is not None)]
        totals_nm = list(accumulate(nm or 0.0 for _, _, nm in ends))
    elif not rows[-1][2]:
        ends = [*(row for row in rows[:-1] if row[2] is not None), rows[-1]]
        totals_nm = list(accumulate((nm or 0.0 for _, _, nm in ends[:-1]), initial=0.0))
    else:
        raise InputError("its distances may be up to each row, or on from it. Leave the first or the last one blank.")
    return [LogReading(time_s, line, nm) for (time_s, line, _), nm in zip(ends, totals_nm, strict=True)]
