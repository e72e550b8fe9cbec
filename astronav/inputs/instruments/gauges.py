"""One compass or one log: its latest reading, and enough of its past to tell whether it is alive."""

from collections import deque
from dataclasses import dataclass, field

from astronav.inputs.instruments.readings import FASTEST_KN
from astronav.inputs.instruments.tally import LONGEST_STEP_S
from ephemeris.instant import HOUR_S

WAVERS_WITHIN_S = 120.0
ZERO_KN, UNDER_WAY_KN = 0.05, 1.0
WAY_LASTS_S = 30.0
CANNOT_STOP_FROM_KN = 2.5  # the mean of the last half minute. A boat that stops slows down first
COUNTER_WINDOW_S = 300.0  # long enough for a counter of tenths of a mile to give a speed
COUNTER_STOPS_S = 90.0


@dataclass(slots=True, eq=False)
class Gauge:
    """An instrument afloat wavers: its reading goes up and down. A made-up or frozen one does not."""

    source: str
    rank: int
    value: float
    heard_s: float
    changed_s: float
    moved: bool = False  # ever
    held_s: float = 0.0  # for how long it has read the same
    wavers: int = 0
    rising: bool = False

    def take(self, value: float, change: float, now_s: float, counts: bool = True) -> bool:
        """Whether it wavered. Unless the time `counts`, a steady reading is not held against it."""
        wavered = False
        if change:
            wavered = self.moved and (change > 0) != self.rising and self.held_s < WAVERS_WITHIN_S
            self.wavers += wavered
            self.moved, self.rising, self.held_s, self.changed_s = True, change > 0, 0.0, now_s
        elif counts:
            self.held_s += min(abs(now_s - self.heard_s), LONGEST_STEP_S)
        self.value, self.heard_s = value, now_s
        return wavered


@dataclass(slots=True, eq=False)
class Compass(Gauge):
    magnetic: bool = False
    frozen: bool = False
    all_wavers: int = 0  # those of all the instruments, when this one last changed
    apart_deg: float = 0.0  # lately, from the compass in use
    apart_s: float = 0.0  # the time spent apart from it, less that spent near it
    disagrees_since_s: float | None = None

    @property
    def always_zero(self) -> bool:
        return not self.moved and self.value == 0


@dataclass(slots=True, eq=False)
class Log(Gauge):
    from_counter: bool = False  # its speed wavers and holds with the counter's rounding, which shows nothing
    way_kn: float = 0.0  # its mean reading, up to when it last read anything
    zero_since_s: float | None = None

    def take_speed(self, knots: float, now_s: float) -> bool:
        """Whether it wavered."""
        if abs(knots) >= (UNDER_WAY_KN if self.dropped_to_zero else ZERO_KN):  # a fouled wheel may still twitch
            share = min(abs(now_s - self.heard_s) / WAY_LASTS_S, 1) if self.way_kn else 1
            self.way_kn, self.zero_since_s = self.way_kn + share * (knots - self.way_kn), None
        elif self.zero_since_s is None:
            self.zero_since_s = now_s
            if abs(now_s - self.heard_s) > LONGEST_STEP_S:  # she had time to stop while it was silent
                self.way_kn = 0.0
        return self.take(knots, knots - self.value, now_s) and not self.from_counter

    @property
    def dropped_to_zero(self) -> bool:
        return self.zero_since_s is not None and self.way_kn >= CANNOT_STOP_FROM_KN


@dataclass
class Odometer:
    """A speed from a counter of miles: its mean over the last few minutes, so that every mile counts once."""

    _counts: deque[tuple[float, float]] = field(default_factory=deque)  # time and miles
    _moved_s: float = 0.0
    _pause_s: float = 0.0  # between its last two moves

    def speed_kn(self, miles: float, now_s: float) -> float | None:
        """None at first, and after the counter is reset or leaps."""
        counts = self._counts
        if counts:
            step_s, step_nm = now_s - counts[-1][0], miles - counts[-1][1]
            if not (0 <= step_s <= COUNTER_WINDOW_S and 0 <= step_nm <= 1 + FASTEST_KN * step_s / HOUR_S):
                counts.clear()
            elif step_nm:
                self._pause_s, self._moved_s = now_s - self._moved_s, now_s
        if not counts:
            self._pause_s, self._moved_s = COUNTER_WINDOW_S, now_s
        elif now_s == counts[-1][0] and len(counts) > 1:
            counts.pop()
        counts.append((now_s, miles))
        while len(counts) > 2 and now_s - counts[1][0] >= COUNTER_WINDOW_S:
            counts.popleft()
        if now_s - self._moved_s > COUNTER_STOPS_S >= 3 * self._pause_s:
            return 0.0  # it ran briskly and stopped dead, which the mean would hide
        first_s, first_nm = counts[0]
        if now_s == first_s or (knots := HOUR_S * (miles - first_nm) / (now_s - first_s)) > FASTEST_KN:
            return None
        return round(knots, 3)
