"""The instruments' readings, summed by slots of time into a bounded number of legs."""

import cmath
import math
from dataclasses import dataclass, field, replace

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


@dataclass
class Stretch:
    """What was logged within one leg's time. Runs are north + i east."""

    first_s: float = math.inf
    last_s: float = -math.inf
    seconds: float = 0.0
    run_kn_s: complex = 0j
    magnetic_s: float = 0.0
    repeated_s: float = 0.0

    def add(self, other: "Stretch") -> None:
        self.first_s, self.last_s = min(self.first_s, other.first_s), max(self.last_s, other.last_s)
        self.seconds += other.seconds
        self.run_kn_s += other.run_kn_s
        self.magnetic_s += other.magnetic_s
        self.repeated_s += other.repeated_s

    @property
    def velocity_kn(self) -> complex:
        return self.run_kn_s / self.seconds


@dataclass
class Tally:
    """Sums by slot of time. Stretches may come in any order; where two cover the same time, the first counts."""

    slot_s: float = SHORTEST_LEG_S
    sums: dict[int, Stretch] = field(default_factory=dict)

    def add(self, tick: Tick, end_s: float) -> None:
        start_s, end_s = tick.time_s, min(end_s, tick.time_s + LONGEST_STEP_S)
        while tick.velocity_kn is not None and start_s < end_s:
            slot = int(start_s // self.slot_s)
            until_s, total = min(end_s, (slot + 1) * self.slot_s), self.sums.setdefault(slot, Stretch())
            seconds = until_s - start_s
            if total.first_s <= start_s and until_s <= total.last_s:
                total.repeated_s += seconds
            else:
                total.add(Stretch(start_s, until_s, seconds, tick.velocity_kn * seconds, tick.magnetic * seconds))
            start_s = until_s
        if len(self.sums) > MOST_LEGS:
            self._coarsen()

    def _coarsen(self) -> None:
        fine, self.sums, self.slot_s = self.sums, {}, 2 * self.slot_s
        for slot, total in fine.items():
            self.sums.setdefault(slot // 2, Stretch()).add(total)

    def legs(self) -> tuple[Leg, ...]:
        """Across a gap the boat is taken to have gone on as it did either side, and that is marked as a guess."""
        sums, legs = [self.sums[slot] for slot in sorted(self.sums)], []
        for total, following in zip(sums, [*sums[1:], None], strict=False):
            unsure_s = max(total.last_s - total.first_s - total.seconds, 0) + total.repeated_s * (total.repeated_s > 5)
            legs.append(_leg(total.first_s, total, total.velocity_kn, unsure_s / (total.last_s - total.first_s)))
            if following is None:
                legs.append(Leg.unknown(total.last_s, _gap_doubt_kn(total)))
            elif following.first_s > total.last_s:
                bridge = _leg(total.last_s, total, (total.velocity_kn + following.velocity_kn) / 2, 0)
                legs.append(replace(bridge, doubt_kn=max(_gap_doubt_kn(total), _gap_doubt_kn(following))))
        return tuple(legs)


def _gap_doubt_kn(total: Stretch) -> float:
    return max(UNKNOWN_RUN_KN, GAP_SHARE_OF_SPEED * abs(total.velocity_kn))


def _leg(start_s: float, total: Stretch, velocity_kn: complex, unsure_share: float) -> Leg:
    return Leg(
        start_s=start_s,
        course_deg=math.degrees(cmath.phase(velocity_kn)) % 360,
        speed_kn=abs(velocity_kn),
        magnetic=total.magnetic_s > total.seconds / 2,
        doubt_kn=min(round(unsure_share, 3), 1) * _gap_doubt_kn(total),
    )
