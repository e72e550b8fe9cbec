"""A boat's NMEA 0183 log to a track, read a few lines at a time and summed into a bounded number of legs."""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import chain, islice, pairwise, tee, zip_longest

from astronav.core.errors import InputError
from astronav.core.track import UNKNOWN_RUN_KN, Leg, Track
from astronav.inputs.instruments.nmea import Checker, Clock, Instruments
from astronav.inputs.instruments.tally import LONGEST_STEP_S, Tally, Tick

STALE_S = 30.0
TOLD_GAP_S = 60.0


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
