"""The instruments' readings, summed by slots of time into a bounded number of legs."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from astronav.core.track import UNKNOWN_RUN_KN, Leg

SHORTEST_LEG_S = 30.0
MOST_LEGS = 3000  # past this, legs are made twice as long
LONGEST_STEP_S = 90.0
GAP_SHARE_OF_SPEED = 0.8  # 1σ: the ellipse then just holds a boat that turned right round


@dataclass(frozen=True)
class Tick:
    """A time in the log, and what the instruments said until the next. Velocities are north + i east."""

    time_s: float
    velocity_kn: complex | None
    magnetic: bool = False
    doubt_kn: float = 0.0  # 1σ per axis, of an error that lasts for as long as there is doubt
    guessed_since_s: float | None = None  # since when an instrument has been dead, with none to take its place


@dataclass
class Stretch:
    """What was logged within one leg's time. Runs are north + i east."""

    first_s: float = math.inf
    last_s: float = -math.inf
    seconds: float = 0.0
    run_kn_s: complex = 0j
    magnetic_s: float = 0.0
    repeated_s: float = 0.0
    doubt_kn_s: float = 0.0

    def add(self, other: "Stretch") -> None:
        self.first_s, self.last_s = min(self.first_s, other.first_s), max(self.last_s, other.last_s)
        self.seconds += other.seconds
        self.run_kn_s += other.run_kn_s
        self.magnetic_s += other.magnetic_s
        self.repeated_s += other.repeated_s
        self.doubt_kn_s += other.doubt_kn_s

    @property
    def velocity_kn(self) -> complex:
        return self.run_kn_s / self.seconds

    @property
    def doubt_kn(self) -> float:
        return self.doubt_kn_s / self.seconds


@dataclass
class Tally:
    """Sums by slot of time. Stretches may come in any order; where two cover the same time, the first counts."""

    slot_s: float = SHORTEST_LEG_S
    sums: dict[int, Stretch] = field(default_factory=dict)

    def add(self, tick: Tick, end_s: float) -> None:
        start_s, end_s = tick.time_s, min(end_s, tick.time_s + LONGEST_STEP_S)
        while tick.velocity_kn is not None and start_s < end_s:
            slot = int(start_s // self.slot_s)
            until_s, total = min(end_s, (slot + 1) * self.slot_s), self.sums.get(slot) or Stretch()
            seconds = until_s - start_s
            if total.first_s <= start_s and until_s <= total.last_s:
                total.repeated_s += seconds
            else:
                run_kn_s, magnetic_s = tick.velocity_kn * seconds, tick.magnetic * seconds
                total.add(Stretch(start_s, until_s, seconds, run_kn_s, magnetic_s, doubt_kn_s=tick.doubt_kn * seconds))
                self.sums[slot] = total
            start_s = until_s
        if len(self.sums) > MOST_LEGS:
            self._coarsen()

    def _coarsen(self) -> None:
        fine, self.sums, self.slot_s = self.sums, {}, 2 * self.slot_s
        for slot, total in fine.items():
            self.sums.setdefault(slot // 2, Stretch()).add(total)

    def distrust(self, start_s: float, end_s: float) -> None:
        """Take what was logged between two times for a guess: an instrument is known to be dead only after a while."""
        for total in self.sums.values():
            if start_s < total.last_s and total.first_s < end_s:
                total.doubt_kn_s = max(total.doubt_kn_s, GAP_SHARE_OF_SPEED * abs(total.run_kn_s))

    def _in_order(self) -> list[Stretch]:
        return [self.sums[slot] for slot in sorted(self.sums)]

    def gaps_s(self) -> list[float]:
        return [after.first_s - each.last_s for each, after in pairwise(self._in_order())]

    def legs(self) -> tuple[Leg, ...]:
        """Across a gap the boat is taken to have gone on as it did either side, and that is marked as a guess."""
        sums, legs = _doubts_joined(self._in_order()), []
        for total, following, lasting_kn in zip(sums, [*sums[1:], None], _lasting_doubts_kn(sums), strict=False):
            unsure_s = max(total.last_s - total.first_s - total.seconds, 0) + total.repeated_s * (total.repeated_s > 5)
            leg = _leg(total.first_s, total, total.velocity_kn, unsure_s / (total.last_s - total.first_s))
            legs.append(replace(leg, doubt_kn=math.hypot(leg.doubt_kn, lasting_kn)) if lasting_kn else leg)
            if following is None:
                legs.append(Leg.unknown(total.last_s, _gap_doubt_kn(total)))
            elif following.first_s > total.last_s:
                bridge = _leg(total.last_s, total, (total.velocity_kn + following.velocity_kn) / 2, 0)
                legs.append(replace(bridge, doubt_kn=max(_gap_doubt_kn(total), _gap_doubt_kn(following))))
        return tuple(legs)


def _doubts_joined(sums: list[Stretch]) -> list[Stretch]:
    """Stretches that run on from one another, and differ by less than the doubt in them, are made one."""
    joined = sums[:1]
    for total in sums[1:]:
        last = joined[-1]
        alike = abs(total.velocity_kn - last.velocity_kn) < min(total.doubt_kn, last.doubt_kn)
        if alike and total.first_s <= last.last_s and _is_magnetic(total) == _is_magnetic(last):
            joined[-1] = replace(last)  # the tally's own is left as it is
            joined[-1].add(total)
        else:
            joined.append(total)
    return joined


def _lasting_doubts_kn(sums: list[Stretch]) -> Iterator[float]:
    """A doubt for each stretch's leg. A fault's error adds up along the run, but legs' errors add as squares.

    So if the fault's error grows from a to b over a leg that lasts t, the leg's doubt is √(b² - a²) / t.
    """
    before_kn_s = 0.0
    for total in sums:
        after_kn_s = before_kn_s + total.doubt_kn_s
        yield math.sqrt(after_kn_s**2 - before_kn_s**2) / total.seconds
        before_kn_s = after_kn_s if total.doubt_kn_s else 0.0


def guess_doubt_kn(speed_kn: float) -> float:
    """1σ per axis, for a boat that is taken to go on at this speed."""
    return max(UNKNOWN_RUN_KN, GAP_SHARE_OF_SPEED * speed_kn)


def _gap_doubt_kn(total: Stretch) -> float:
    return guess_doubt_kn(abs(total.velocity_kn))


def _is_magnetic(total: Stretch) -> bool:
    return total.magnetic_s > total.seconds / 2


def _leg(start_s: float, total: Stretch, velocity_kn: complex, unsure_share: float) -> Leg:
    return Leg(
        start_s=start_s,
        course_deg=math.degrees(cmath.phase(velocity_kn)) % 360,
        speed_kn=abs(velocity_kn),
        magnetic=_is_magnetic(total),
        doubt_kn=min(round(unsure_share, 3), 1) * _gap_doubt_kn(total),
    )
