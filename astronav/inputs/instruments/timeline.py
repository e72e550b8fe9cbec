"""Readings, in the order they come, to steps of the boat's run under the stream's own times."""

import math
from collections.abc import Callable
from dataclasses import replace

from astronav.inputs.instruments.clock import LogClock
from astronav.inputs.instruments.panel import STALE_S, Panel
from astronav.inputs.instruments.readings import Heading, Place, Reading, Stamp, Time
from astronav.inputs.instruments.tally import LONGEST_STEP_S, Tick

RHYTHM_SHARE = 0.1  # 1σ of a time that is counted from the sentences' rhythm


class Timeline:
    def __init__(self, on_step: Callable[[Tick, float], None]) -> None:
        """`on_step` is given each tick, and the time at which it ends."""
        self.clock, self.panel, self._on_step = LogClock(), Panel(), on_step
        self.stray_times = self.jumps_back = 0
        self._now_s: float | None = None
        self._before: Tick | None = None

    def hear(self, reading: Reading, present_s: float | None = None) -> float | None:
        """The stream's new time, if this reading moved it on. `present_s` serves to mend a week rollover."""
        if isinstance(reading, Time):
            time_s = self.clock.told(reading, present_s)
        elif isinstance(reading, Stamp):
            time_s = self.clock.stamped(reading.time_s)
        elif isinstance(reading, Place):
            return None
        else:
            self.panel.hear(reading, self._now_s or 0.0)
            time_s = None if isinstance(reading, Heading) else self.clock.beat()
        if time_s is not None:
            self._close_tick(time_s)
        return time_s

    def end(self) -> None:
        self._close_tick(None)

    def _close_tick(self, next_s: float | None) -> None:
        time_s, self._now_s = self._now_s, next_s
        if time_s is None or self._is_stray(time_s, next_s):
            return
        tick = self.panel.tick(time_s)
        if self.clock.counting and tick.velocity_kn:
            tick = replace(tick, doubt_kn=math.hypot(tick.doubt_kn, RHYTHM_SHARE * abs(tick.velocity_kn)))
        before, self._before = self._before, tick
        if before is not None:
            self.jumps_back += time_s < before.time_s
            self._on_step(before, time_s)

    def _is_stray(self, time_s: float, next_s: float | None) -> bool:
        """A time that leaps away, when the next comes back; or one that slips back a little."""
        if self._before is None or 0 <= (leap_s := time_s - self._before.time_s) <= LONGEST_STEP_S:
            return False
        comes_back = next_s is not None and abs(next_s - self._before.time_s) < abs(next_s - time_s)
        leaps = abs(leap_s) > LONGEST_STEP_S and comes_back
        self.stray_times += leaps
        return leaps or -STALE_S < leap_s < 0
