"""The time within a log: from its sentences; failing those, from its recorder; failing both, from its rhythm."""

from collections import Counter

from astronav.inputs.instruments.readings import Time
from astronav.inputs.instruments.tally import LONGEST_STEP_S
from ephemeris.instant import DAY_S

ROLLOVER_S = 1024 * 7 * DAY_S  # GPS counts its weeks in ten bits
ROLLOVER_WITHIN_S = 60 * DAY_S
YIELDS_AFTER = 12  # new times from another talker
STAMPS_AFTER_S = 65.0  # without a time in the sentences, which some give only once a minute
FEWEST_BEATS = 10


def rollover_s(time_s: float, near_s: float) -> float:
    """The whole rollovers, in seconds, that bring a time to within weeks of another. Zero if none do."""
    shift_s = round((near_s - time_s) / ROLLOVER_S) * ROLLOVER_S
    return shift_s if abs(time_s + shift_s - near_s) < ROLLOVER_WITHIN_S else 0.0


class LogClock:
    """`told`, `stamped` and `beat` each answer with the log's new time, or with None if it has not moved."""

    def __init__(self) -> None:
        self.now_s: float | None = None
        self.told_s: float | None = None  # the latest time from the sentences
        self.stamp_s: float | None = None
        self.lead_s = 0.0  # of the sentences over the recorder
        self.counting = False  # the time now comes from the rhythm
        self.counted_s = 0.0  # in all
        self.rolled_over = False
        self._talker, self._others, self._last_of = "", Counter[str](), dict[str, float]()
        self._stamp_when_told_s: float | None = None
        self._sure_s = 0.0  # the last time that was not counted
        self._untimed_beats = 0  # before the first time
        self._beaten_s = 0.0  # the last such time that came after a beat
        self._beats, self._timed_beats, self._timed_s = 0, 0, 0.0

    def told(self, time: Time, present_s: float | None = None) -> float | None:
        """One talker is followed for as long as its time goes on: two are seldom in step."""
        if self._last_of.get(time.source) == time.time_s or (time_s := self._dated_s(time, present_s)) is None:
            return None
        self._last_of[time.source] = time.time_s
        if time.source != self._talker:
            self._others[time.source] += 1
            if self._talker and self._others[time.source] < YIELDS_AFTER:
                return None
        self._others.clear()
        self._talker, self.told_s = time.source, time_s
        self.rolled_over |= time.dated and time_s > time.time_s
        if self.stamp_s is not None and self.stamp_s != self._stamp_when_told_s:
            self.compare(time_s, self.stamp_s)
            self._stamp_when_told_s = self.stamp_s
        return self._set(time_s)

    def compare(self, told_s: float, stamp_s: float) -> None:
        """Learn how far the recorder's clock is out, from a time that both gave."""
        self.lead_s = told_s + max(rollover_s(told_s, stamp_s), 0) - stamp_s

    def stamped(self, stamp_s: float) -> float | None:
        self.stamp_s, time_s = stamp_s, stamp_s + self.lead_s
        if self._stamp_when_told_s is not None and abs(stamp_s - self._stamp_when_told_s) < STAMPS_AFTER_S:
            return None
        return self._set(time_s) if self.now_s is None or abs(time_s - self._sure_s) >= 1 else None

    def beat(self) -> float | None:
        """At each reading of the log. When the times stop, these go on at the mean pace that they had."""
        self._beats += 1
        if self._timed_beats < FEWEST_BEATS or self.now_s is None:
            return None
        elapsed_s = self._beats * self._timed_s / self._timed_beats
        step_s = min(self._sure_s + elapsed_s - self.now_s, LONGEST_STEP_S)
        if elapsed_s <= LONGEST_STEP_S or step_s < 1:
            return None
        self.counting, self.counted_s, self.now_s = True, self.counted_s + step_s, self.now_s + step_s
        return self.now_s

    @property
    def untimed_s(self) -> float:
        """About how long the log ran before its first time."""
        return self._untimed_beats * self._timed_s / (self._timed_beats or 1)

    def _dated_s(self, time: Time, present_s: float | None) -> float | None:
        """With no date it takes the nearest day. A rollover is mended by the present, or by the log so far."""
        if not time.dated:
            return None if self.now_s is None else time.time_s + round((self.now_s - time.time_s) / DAY_S) * DAY_S
        if present_s is not None and (shift_s := rollover_s(time.time_s, present_s)) > 0:
            return time.time_s + shift_s
        return time.time_s if self.now_s is None else time.time_s + rollover_s(time.time_s, self.now_s)

    def _set(self, time_s: float) -> float | None:
        if time_s == self.now_s and not self.counting:
            return None
        moved = time_s != self.now_s
        if self.now_s is None:
            self._untimed_beats = self._beats
        if self._beats:
            if not self.counting and 0 < (step_s := time_s - self._beaten_s) <= LONGEST_STEP_S:
                self._timed_beats, self._timed_s = self._timed_beats + self._beats, self._timed_s + step_s
            self._beaten_s = time_s
        self.now_s, self._sure_s, self._beats, self.counting = time_s, time_s, 0, False
        return time_s if moved else None
