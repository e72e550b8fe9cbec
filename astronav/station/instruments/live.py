"""What the station hears from the boat: heading and log for the track, and a GPS to compare."""

import cmath
import math
import time
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from astronav.inputs.instruments import nmea
from astronav.inputs.instruments.log import STALE_S, steps_of, tick_at
from astronav.inputs.instruments.nmea_gps import gps_position_deg
from astronav.inputs.instruments.tally import LONGEST_STEP_S, SHORTEST_LEG_S, Tick
from astronav.station.instruments.clock import Clock
from astronav.station.instruments.recorder import Recorder

ECHO_DEG = 0.011 / 60  # a plotter that repeats our position may cut it to a hundredth of a minute
ECHO_SENTENCES = 120
GPS_LASTS_S = 10.0


@dataclass(frozen=True)
class Gps:
    latitude_deg: float
    longitude_deg: float
    heard_s: float


class Instruments:
    """Live sentences are timed by the station's clock, so a GPS's wrong time cannot move the track.

    Only a stream that runs faster than life, a replay or a backlog, is filed under its own times.
    """

    def __init__(self, recorder: Recorder, clock: Clock) -> None:
        self._recorder, self._clock = recorder, clock
        self._checker, self._their_clock, self._gauges = nmea.Checker(), nmea.Clock(), nmea.Instruments()
        self._gps: Gps | None = None
        self._gps_by_their_clock: deque[tuple[float, float, float]] = deque(maxlen=ECHO_SENTENCES)
        self._hurried = False  # the stream is coming faster than life
        self._tick = Tick(0.0, None)
        self.sent_deg: deque[tuple[float, float]] = deque(maxlen=ECHO_SENTENCES)  # our own latest positions
        self.their_lead_s: float | None = None  # of their clock over the station's
        self.still_since_s: float | None = None  # since when the log has read zero

    def _is_echo(self, place_deg: tuple[float, float]) -> bool:
        """Ours are marked as estimated, but a plotter may send them on as its own, unmarked."""
        return any(math.dist(place_deg, sent) < math.sqrt(2) * ECHO_DEG for sent in tuple(self.sent_deg))

    def _heard(self, lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            now_s, place_deg = self._clock.now_s(), gps_position_deg(line)
            if place_deg and self._is_echo(place_deg):
                continue
            if place_deg:
                self._gps = Gps(*place_deg, now_s)
            for sentence in self._checker.sentences(line):
                self._gauges.hear(sentence, now_s)
                if sentence.kind in ("ZDA", "RMC") and (their_s := self._their_clock.read(sentence)):
                    self.their_lead_s = their_s - now_s
                    self._clock.compare(their_s, may_object=False)
            if place_deg and self._their_clock.last_s is not None:
                self._gps_by_their_clock.append((self._their_clock.last_s, *place_deg))
            yield line

    def hear(self, lines: Iterable[str]) -> None:
        """Until the lines end."""
        batch, began = list[tuple[Tick, Tick]](), time.monotonic()
        for step in steps_of(self._heard(lines)):
            batch.append(step)
            covered_s = sum(min(abs(after.time_s - tick.time_s), LONGEST_STEP_S) for tick, after in batch)
            if covered_s >= SHORTEST_LEG_S or len(batch) > 1000:
                self._hurried = time.monotonic() - began < covered_s / 2
                for tick, after in batch if self._hurried else ():
                    self._recorder.add(tick, after.time_s, past=True)
                for heard in self._gps_by_their_clock if self._hurried else ():
                    self._recorder.add_gps(*heard)
                self._gps_by_their_clock.clear()
                batch, began = [], time.monotonic()

    def sample(self) -> None:
        """About once a second."""
        before, self._tick = self._tick, tick_at(self._clock.now_s(), self._gauges)
        if 0 < self._tick.time_s - before.time_s < STALE_S:  # neither asleep, nor with its clock set
            self._recorder.add(before, self._tick.time_s)
        if not self._hurried and (gps := self.gps):
            self._recorder.add_gps(gps.heard_s, gps.latitude_deg, gps.longitude_deg)
        self.still_since_s = (self.still_since_s or self._tick.time_s) if self._tick.velocity_kn == 0 else None
        self._recorder.file(self._tick.time_s)

    @property
    def gps(self) -> Gps | None:
        return self._gps if self._gps and abs(self._clock.now_s() - self._gps.heard_s) < GPS_LASTS_S else None

    @property
    def reading(self) -> tuple[float, float, bool] | None:
        """Heading, speed, and whether the heading is magnetic; None unless both are fresh."""
        tick, heading = tick_at(self._clock.now_s(), self._gauges), self._gauges.heading
        if tick.velocity_kn is None or heading is None:
            return None
        return heading.value, cmath.polar(tick.velocity_kn)[0], tick.magnetic

    @property
    def missing(self) -> str:
        gauges, now_s = {"heading": self._gauges.heading, "log": self._gauges.speed}, self._clock.now_s()
        return " and no ".join(name for name, each in gauges.items() if not each or abs(now_s - each.heard_s) > STALE_S)
