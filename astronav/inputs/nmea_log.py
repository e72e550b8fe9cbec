"""A boat's NMEA 0183 log to a track, read a few lines at a time and summed into a bounded number of legs."""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import chain, islice, pairwise, tee, zip_longest

from astronav.core.errors import InputError
from astronav.core.track import UNKNOWN_RUN_KN, Leg, Track
from astronav.inputs.nmea import Checker, Clock, Instruments

SHORTEST_LEG_S = 30.0
MOST_LEGS = 3000  # past this, legs are made twice as long
STALE_S = 30.0
LONGEST_STEP_S = 90.0
GAP_SHARE_OF_SPEED = 0.8  # 1σ: the ellipse then just holds a boat that turned right round
TOLD_GAP_S = 60.0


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


def tick_at(time_s: float, instruments: Instruments) -> Tick:
    heading, speed = instruments.heading, instruments.speed
    if heading is None or speed is None or max(abs(time_s - each.heard_s) for each in (heading, speed)) > STALE_S:
        return Tick(time_s, None)
    return Tick(time_s, cmath.rect(speed.value, math.radians(heading.value)), heading.magnetic)


@dataclass
class _Reader:
    checker: Checker = field(default_factory=Checker)
    instruments: Instruments = field(default_factory=Instruments)
    stray_times: int = 0
    jumps_back: int = 0

    def ticks(self, lines: Iterable[str]) -> Iterator[Tick]:
        clock, now_s = Clock(), None
        for sentence in chain.from_iterable(map(self.checker.sentences, lines)):
            if sentence.kind not in ("ZDA", "RMC"):
                self.instruments.hear(sentence, now_s or 0.0)
            elif (time_s := clock.read(sentence)) is not None and time_s != now_s:
                if now_s is not None:
                    yield tick_at(now_s, self.instruments)
                now_s = time_s
        if now_s is not None:
            yield tick_at(now_s, self.instruments)

    def steady(self, ticks: Iterator[Tick]) -> Iterator[Tick]:
        """Less each time that leaps away, when the next comes back; and each that slips back a little."""
        before, (current, ahead) = None, tee(ticks)
        for tick, after in zip_longest(current, islice(ahead, 1, None)):
            leap_s = 0.0 if before is None else tick.time_s - before.time_s
            comes_back = before and after and abs(after.time_s - before.time_s) < abs(after.time_s - tick.time_s)
            if (abs(leap_s) > LONGEST_STEP_S and comes_back) or -STALE_S < leap_s < 0:
                self.stray_times += abs(leap_s) > STALE_S
                continue
            self.jumps_back += leap_s < 0
            yield (before := tick)

    def missing(self) -> str:
        if self.instruments.heading is None:
            return "no heading (HDT, HDG, HDM or VHW)"
        if self.instruments.speed is None:
            return "no speed through the water (VHW)"
        return "no run of times with a date (ZDA or RMC) beside its heading and speed"


def _warnings(reader: _Reader, legs: tuple[Leg, ...]) -> Iterator[str]:
    counts = {"damaged sentences": reader.checker.damaged, "stray times": reader.stray_times}
    if dropped := [f"{count} {what}" for what, count in counts.items() if count]:
        yield f"{' and '.join(dropped)} were dropped"
    if reader.jumps_back:
        yield f"its time jumps back {reader.jumps_back} times; where it repeats, the first is used and trusted less"
    spans = [(leg, following.start_s - leg.start_s) for leg, following in pairwise(legs)]
    if gaps_s := [seconds for leg, seconds in spans if leg.doubt_kn >= UNKNOWN_RUN_KN and seconds > TOLD_GAP_S]:
        yield f"it has {len(gaps_s)} gaps, {sum(gaps_s) / 60:.0f} minutes in all; the ellipse is widened across them"
    if all(leg.speed_kn == 0 for leg in legs):
        yield "the speed is zero throughout. If the boat was moving, the log is stuck: give --course and --speed"


def steps_of(lines: Iterable[str]) -> Iterator[tuple[Tick, Tick]]:
    """Each time in a stream with the next, as the lines arrive."""
    reader = _Reader()
    return pairwise(reader.steady(reader.ticks(lines)))


def read_nmea_log(lines: Iterable[str], name: str) -> Track:
    reader, tally = _Reader(), Tally()
    for tick, following in pairwise(reader.steady(reader.ticks(lines))):
        tally.add(tick, following.time_s)
    if not (legs := tally.legs()):
        raise InputError(
            f"this NMEA log has {reader.missing()}. GPS positions and ground tracks are never used. "
            "Log the boat's instruments too, or give --course and --speed."
        )
    first, last = (datetime.fromtimestamp(leg.start_s, UTC) for leg in (legs[0], legs[-1]))
    return Track(legs, (first, last), name, tuple(f"{name}: {each}" for each in _warnings(reader, legs)))
