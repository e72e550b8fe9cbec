"""A boat's log of NMEA 0183 or Signal K to a track, read a few lines at a time, with what was wrong in it."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from itertools import chain, islice

from astronav.core.errors import InputError
from astronav.core.kinds import instruments as kinds
from astronav.core.notation import utc_text
from astronav.core.notices import Notice
from astronav.core.track import Track
from astronav.inputs.instruments.clock import ROLLOVER_S, rollover_s
from astronav.inputs.instruments.faults import TOLD_AFTER_S, Fault
from astronav.inputs.instruments.lines import Decoder
from astronav.inputs.instruments.readings import Reading, Stamp, Time
from astronav.inputs.instruments.tally import LONGEST_STEP_S, Tally, Tick
from astronav.inputs.instruments.timeline import Timeline
from ephemeris.instant import DAY_S

TOLD_GAP_S = 60.0
TOLD_STILL_S = 1800.0
LOOK_AHEAD = 20_000  # readings, for a first time from a GPS that is still starting
# What a log needs, and where each format has it.
NEEDS = {
    "NMEA": (
        "heading (HDT, THS, HDG, HDM or VHW)",
        "speed through the water (VHW, VBW or VLW)",
        "run of times with a date (ZDA, RMC, or before each sentence) beside its heading and speed",
    ),
    "Signal K": (
        "heading of our own vessel (navigation.headingTrue or headingMagnetic)",
        "speed through the water (navigation.speedThroughWater or log)",
        "run of timestamps beside its heading and speed. Each delta must be on one line",
    ),
}
VariationAt = Callable[[datetime], float]


def _moment(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


def _lasting(seconds: float, first_s: float) -> str:
    return f"for {seconds / 60:.0f} minutes, from {utc_text(_moment(first_s))}"


class _Log:
    """What is gathered as a file is read."""

    def __init__(self, offset: timezone | None, variation_at: VariationAt | None) -> None:
        self.decoder, self.timeline, self.tally = Decoder(offset), Timeline(self._add), Tally()
        self._variation_at = variation_at
        self._faults: dict[tuple[str, str, bool], Fault] = {}  # the first of each kind, source and outcome
        self._faulty_s = defaultdict[tuple[str, str, bool], float](float)
        self._counted_to_s: dict[tuple[str, str, bool], float] = {}
        self._guessed_since_s: float | None = None
        self._longest_still = (0.0, 0.0)  # how long, and from when
        self._first_lead_s = 0.0

    def read(self, lines: Iterable[str]) -> None:
        readings = chain.from_iterable(map(self.decoder.read, lines))
        self._compare_clocks(first := list(islice(readings, LOOK_AHEAD)))
        for reading in chain(first, readings):
            self.timeline.hear(reading)
        self.timeline.end()

    def _compare_clocks(self, readings: list[Reading]) -> None:
        """So that what was recorded before the first time in a sentence is timed as the rest is."""
        stamp_s = None
        for reading in readings:
            if isinstance(reading, Stamp):
                stamp_s = reading.time_s
            elif isinstance(reading, Time) and reading.dated and stamp_s is not None:
                self.timeline.clock.compare(reading.time_s, stamp_s)
                self._first_lead_s = self.timeline.clock.lead_s
                return

    def _add(self, tick: Tick, end_s: float) -> None:
        panel = self.timeline.panel
        if self._variation_at is not None:
            panel.variation.set(self._variation_at(_moment(tick.time_s)))
            self._variation_at = None
        if tick.guessed_since_s not in (None, self._guessed_since_s):
            self._guessed_since_s = tick.guessed_since_s
            self.tally.distrust(tick.guessed_since_s or 0, tick.time_s)
        self.tally.add(tick, end_s)
        for fault in panel.faults:
            self._count(fault, end_s)
        if panel.still_since_s is not None:
            self._longest_still = max(self._longest_still, (end_s - panel.still_since_s, panel.still_since_s))

    def _count(self, fault: Fault, now_s: float) -> None:
        key = fault.kind.code, fault.source, bool(fault.instead)
        first = self._faults.setdefault(key, fault)
        if fault.kind is kinds.COMPASSES_DISAGREE and fault.since_s == first.since_s:
            self._faults[key] = fault  # the angle is better known by now
        self._faulty_s[key] += max(now_s - max(fault.since_s, self._counted_to_s.get(key, 0)), 0)
        self._counted_to_s[key] = now_s

    def refusal(self) -> Notice:
        form, panel = "Signal K" if self.decoder.has_deltas else "NMEA", self.timeline.panel
        has = panel.compasses, panel.logs, self.timeline.clock.now_s
        lacks = [need for need, had in zip(NEEDS[form], has, strict=True) if not had] or NEEDS[form][-1:]
        return kinds.LOG_LACKS(form=form, missing=f"no {', and no '.join(lacks)}")

    def fault_warnings(self, track: Track, shift_s: float) -> Iterator[Notice]:
        for key, fault in self._faults.items():
            if self._faulty_s[key] >= TOLD_AFTER_S:
                yield fault.notice(_lasting(self._faulty_s[key], fault.since_s + shift_s))
        still_s, since_s = self._longest_still
        if all(leg.speed_kn == 0 for leg in track.legs):
            yield kinds.LOG_READS_ZERO(lasting="throughout")
        elif still_s >= TOLD_STILL_S:
            yield kinds.LOG_READS_ZERO(lasting=_lasting(still_s, since_s + shift_s))

    def record_warnings(self) -> Iterator[Notice]:
        timeline, pieces = self.timeline, "deltas" if self.decoder.has_deltas else "sentences"
        counts = {f"damaged {pieces}": self.decoder.damaged, "stray times": timeline.stray_times}
        if dropped := [f"{count} {what}" for what, count in counts.items() if count]:
            yield kinds.LOG_DROPPED(what=" and ".join(dropped))
        if timeline.jumps_back:
            yield kinds.LOG_JUMPS_BACK(count=timeline.jumps_back)
        if gaps_s := [each for each in self.tally.gaps_s() if each > TOLD_GAP_S]:
            yield kinds.LOG_GAPS(count=len(gaps_s), minutes=sum(gaps_s) / 60)
        if timeline.clock.counted_s > LONGEST_STEP_S:
            yield kinds.LOG_TIME_STOPS(minutes=timeline.clock.counted_s / 60)
        if timeline.clock.untimed_s > LONGEST_STEP_S:
            yield kinds.LOG_TIME_STARTS_LATE(minutes=timeline.clock.untimed_s / 60)
        if abs(self._first_lead_s) > LONGEST_STEP_S and not self.decoder.lacks_zone:
            way = "behind" if self._first_lead_s > 0 else "ahead of"
            yield kinds.LOG_CLOCKS_DISAGREE(minutes=abs(self._first_lead_s) / 60, way=way)


def _shifted(track: Track, shift_s: float) -> Track:
    """By whole rollovers, with the warning that goes with a shift forward."""
    if not shift_s or track.span is None:
        return track
    first, last = (each + timedelta(seconds=shift_s) for each in track.span)
    warnings = [each for each in track.warnings if not (isinstance(each, Notice) and each.kind is kinds.WEEK_ROLLOVER)]
    warnings += [kinds.WEEK_ROLLOVER(start=first).about(track.name)] * (shift_s > 0)
    legs = tuple(replace(leg, start_s=leg.start_s + shift_s) for leg in track.legs)
    return replace(track, legs=legs, span=(first, last), warnings=tuple(warnings))


def dated_near(track: Track, when: datetime) -> Track:
    """The track, moved by whole rollovers of the GPS's weeks if that brings it to the time at which it is needed."""
    return _shifted(track, rollover_s(track.span[1].timestamp(), when.timestamp())) if track.span else track


def read_log(
    lines: Iterable[str], name: str, offset: timezone | None = None, variation_at: VariationAt | None = None
) -> Track:
    """`variation_at` gives the variation where the log starts, by which a true and a magnetic compass are compared."""
    log = _Log(offset, variation_at)
    log.read(lines)
    clock = log.timeline.clock
    if not (legs := log.tally.legs()):
        raise InputError(log.refusal())
    if log.decoder.lacks_zone and clock.told_s is None:
        raise InputError(kinds.LOG_HAS_NO_ZONE())
    track = Track(legs, (_moment(legs[0].start_s), _moment(legs[-1].start_s)), name)
    # A log that is twenty years old is far rarer than a GPS that says so.
    shift_s = ROLLOVER_S * (clock.stamp_s is None and legs[-1].start_s + ROLLOVER_S < time.time() + DAY_S)
    warnings = [*log.fault_warnings(track, shift_s), *log.record_warnings()]
    warnings += [kinds.WEEK_ROLLOVER(start=_moment(legs[0].start_s))] * clock.rolled_over
    return _shifted(replace(track, warnings=tuple(each.about(name) for each in warnings)), shift_s)
