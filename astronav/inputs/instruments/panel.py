"""All the boat's compasses and logs, as last heard: the best heading and speed, and what is wrong with the rest."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

from astronav.core.frames import signed_deg
from astronav.core.kinds import instruments as kinds
from astronav.inputs.instruments import compasses
from astronav.inputs.instruments.faults import Fault
from astronav.inputs.instruments.gauges import COUNTER_WINDOW_S, UNDER_WAY_KN, Compass, Gauge, Log, Odometer
from astronav.inputs.instruments.readings import Distance, Heading, Speed
from astronav.inputs.instruments.tally import GAP_SHARE_OF_SPEED, LONGEST_STEP_S, Tick, guess_doubt_kn

STALE_S = 30.0
YIELDS_AFTER_S = 10.0  # a source that has been silent so long gives way to another
AnyGauge = TypeVar("AnyGauge", bound=Gauge)


def _fresh(gauges: Iterable[AnyGauge], time_s: float) -> list[AnyGauge]:
    """The best first. One that has never moved comes after those that have, and of two alike the first heard leads."""
    fresh = [each for each in gauges if abs(time_s - each.heard_s) <= STALE_S]
    if len(fresh) > 1:
        silent_since_s = max(each.heard_s for each in fresh) - YIELDS_AFTER_S
        fresh.sort(key=lambda each: (each.heard_s < silent_since_s, not each.moved, each.rank))
    return fresh


def _log_fault(log: Log, logs: list[Log]) -> Fault | None:
    if log.zero_since_s is None:
        frozen = log.held_s >= compasses.FROZEN_ALONE_AFTER_S and log.wavers >= compasses.LIVELY_WAVERS
        frozen &= log.value >= UNDER_WAY_KN and not log.from_counter
        return Fault(kinds.LOG_FROZEN, log.source, log.changed_s, log.value) if frozen else None
    # A counter's speed lingers after the boat has stopped, so another log is a witness only after that long.
    long_zero = not log.moved or log.held_s > COUNTER_WINDOW_S + LONGEST_STEP_S
    if log.dropped_to_zero or (long_zero and any(each.value >= UNDER_WAY_KN for each in logs)):
        return Fault(kinds.LOG_STUCK, log.source, log.zero_since_s, 0.0)
    return None


class Panel:
    def __init__(self) -> None:
        self.compasses: dict[tuple[str, bool], Compass] = {}
        self.logs: dict[str, Log] = {}
        self.variation = compasses.Variation()
        self.faults: list[Fault] = []  # at the last tick
        self.heading_deg: float | None = None  # likewise
        self.still_since_s: float | None = None  # since when the log has read zero, and been believed
        self._odometers = defaultdict[str, Odometer](Odometer)
        self._wavers = 0  # of all the instruments, while under way
        self._under_way = False
        self._ticked_s = 0.0

    def hear(self, reading: Heading | Speed | Distance, now_s: float) -> None:
        if isinstance(reading, Heading):
            self._hear_compass(reading, now_s)
        elif isinstance(reading, Speed):
            self._hear_log(reading, now_s)
        else:
            knots = self._odometers[reading.source].speed_kn(reading.miles, now_s)
            if knots is not None and reading.miles:  # a counter that is not in use stays at zero
                self._hear_log(Speed(reading.source, knots, reading.rank), now_s)

    def _hear_compass(self, heading: Heading, now_s: float) -> None:
        source, degrees, rank, magnetic = heading
        if (compass := self.compasses.get((source, magnetic))) is None:
            compass = Compass(source, rank, degrees, now_s, now_s, magnetic=magnetic, all_wavers=self._wavers)
            self.compasses[source, magnetic] = compass
        turn_deg = signed_deg(degrees - compass.value)
        self._wavers += compass.take(degrees, turn_deg, now_s, counts=self._under_way) and self._under_way
        if turn_deg:
            compass.frozen, compass.all_wavers = False, self._wavers

    def _hear_log(self, speed: Speed, now_s: float) -> None:
        if (log := self.logs.get(speed.source)) is None:
            log = Log(speed.source, speed.rank, speed.knots, now_s, now_s, from_counter=speed.source in self._odometers)
            self.logs[speed.source] = log
        self._wavers += log.take_speed(speed.knots, now_s) and self._under_way

    def missing(self, time_s: float) -> list[str]:
        gauges: dict[str, Iterable[Gauge]] = {"heading": self.compasses.values(), "log": self.logs.values()}
        return [name for name, each in gauges.items() if not _fresh(each, time_s)]

    def _compass(self, time_s: float, step_s: float) -> tuple[Compass | None, list[Fault]]:
        fresh = _fresh(self.compasses.values(), time_s)
        for each in fresh:
            each.frozen = each.frozen or compasses.has_frozen(each, fresh, self._wavers, self.variation)
        if not (alive := [each for each in fresh if not each.frozen] or fresh[:1]):
            return None, []
        for each in alive[1:]:
            compasses.compare(alive[0], each, self.variation, step_s)
        return alive[0], list(compasses.faults_of(alive[0], fresh))

    def _speed_kn(self, time_s: float) -> tuple[float | None, list[Fault]]:
        """The best log's that is sound. If none is, the last speed before the best one failed."""
        fresh, faults = _fresh(self.logs.values(), time_s), list[Fault]()
        used = None
        for log in fresh:
            if used and log.from_counter:
                continue
            if fault := _log_fault(log, fresh):
                faults.append(fault)
            elif not used and (not faults or log.value >= UNDER_WAY_KN):  # a second zero may be the same paddle wheel's
                used = log
        still = used is not None and used.zero_since_s is not None
        self.still_since_s = (self.still_since_s or time_s) if still else None
        if used is None:
            return (fresh[0].way_kn if fresh else None), faults[:1]
        return used.value, [each._replace(instead=used.source) for each in faults]

    def tick(self, time_s: float) -> Tick:
        """Judge the instruments, and say what they make of the boat's run from this time on."""
        step_s, self._ticked_s = min(abs(time_s - self._ticked_s), LONGEST_STEP_S), time_s
        (compass, compass_faults), (speed_kn, log_faults) = self._compass(time_s, step_s), self._speed_kn(time_s)
        self.faults, self._under_way = compass_faults + log_faults, (speed_kn or 0) >= UNDER_WAY_KN
        self.heading_deg = compass.value if compass else None
        if compass is None or speed_kn is None:
            return Tick(time_s, None)
        velocity_kn = cmath.rect(speed_kn, math.radians(compass.value))
        if not self.faults:
            return Tick(time_s, velocity_kn, compass.magnetic)
        doubt_kn = max(_doubt_kn(each, abs(speed_kn)) for each in self.faults)
        dead_since_s = min((each.since_s for each in self.faults if not each.instead), default=None)
        return Tick(time_s, velocity_kn, compass.magnetic, doubt_kn, dead_since_s)


def _doubt_kn(fault: Fault, speed_kn: float) -> float:
    if fault.kind is kinds.COMPASSES_DISAGREE:  # the other compass's track then lies at 2σ
        return speed_kn * math.sin(math.radians(fault.value) / 2)
    if fault.instead:
        return 0.0
    return guess_doubt_kn(speed_kn) if fault.kind is kinds.LOG_STUCK else GAP_SHARE_OF_SPEED * speed_kn
