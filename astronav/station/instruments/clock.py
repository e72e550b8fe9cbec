"""The station's time. A Raspberry Pi wakes with a wrong clock, and reckoning to the wrong "now" is a wrong position."""

import sys
import time
from datetime import UTC, datetime
from pathlib import Path

AGREES_S = 60.0  # a tenth of a mile's run. A fix's longitude never rests on this clock


def moment(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


def _steady_s() -> float:
    """It counts through sleep. On Linux it also ignores the system's clock being set, which would count twice."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.time()


def _has_no_battery() -> bool:
    return Path("/proc/device-tree/model").exists() and not Path("/sys/class/rtc/rtc0").exists()


class Clock:
    """The system's, until it is set. Setting it needs no privileges, and lasts until the station stops."""

    def __init__(self, last_written_s: float) -> None:
        self._origin_s: float | None = None
        self.doubt = ""  # why the time cannot be trusted, until another clock agrees or it is set
        self._confirmed, self.sets = False, 0
        if self.now_s() < last_written_s - AGREES_S:
            self.doubt = "the station's clock is earlier than the logbook's last entry"
        elif _has_no_battery():
            self.doubt = "this computer forgets the time when it is off, and no other clock has confirmed it yet"

    def now_s(self) -> float:
        return time.time() if self._origin_s is None else self._origin_s + _steady_s()

    def set(self, true_s: float) -> float:
        """By how much it moved."""
        shift_s, self._origin_s = true_s - self.now_s(), true_s - _steady_s()
        self.doubt, self._confirmed, self.sets = "", True, self.sets + 1
        return shift_s

    def compare(self, other_s: float, may_object: bool) -> None:
        """A phone may object. The instruments only confirm, since their time may come from a failing GPS."""
        if abs(other_s - self.now_s()) <= AGREES_S:
            self.doubt, self._confirmed = "", True
        elif may_object and not self._confirmed:
            self.doubt = "the station's clock disagrees with a phone's"
