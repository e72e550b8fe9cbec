"""The station's time. A Raspberry Pi wakes with a wrong clock, and reckoning to the wrong "now" is a wrong position."""

import math
import secrets
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from astronav.station.instruments.rating import ClockCheck, Rating, rating_of

AGREES_S = 60.0  # a tenth of a mile's run: enough to say when "now" is, though not to time a sight
SYSTEM = "system"
BOARD, BATTERY_CLOCK = Path("/proc/device-tree/model"), Path("/sys/class/rtc/rtc0")
LEAST_BATTERY_MICROVOLTS = 1e6


def moment(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


def _steady_s() -> float:
    """It counts through sleep. On Linux it also ignores the system's clock being set, which would count twice."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.time()


def _has_no_battery() -> bool:
    """A Raspberry Pi 5 has such a clock whether or not a battery is fitted, and tells the battery's voltage."""
    if not BOARD.exists():
        return False
    with suppress(OSError, ValueError):
        return float((BATTERY_CLOCK / "battery_voltage").read_text()) < LEAST_BATTERY_MICROVOLTS
    with suppress(OSError):
        return "rpi" in (BATTERY_CLOCK / "name").read_text()
    return not BATTERY_CLOCK.exists()


class Clock:
    """The computer's own clock, less the error that its checks give. None of this needs privileges."""

    def __init__(self, last_written_s: float) -> None:
        self._origin_s: float | None = None
        self.rating: Rating | None = None
        self.doubt = ""  # why the time cannot be trusted, until another clock agrees or it is set
        self._confirmed, self.sets, self._started_s = False, 0, time.time()
        if self.now_s() < last_written_s - AGREES_S:
            self.doubt = "the station's clock is earlier than the logbook's last entry"
        elif _has_no_battery():
            self.doubt = "this computer forgets the time when it is off, and no other clock has confirmed it yet"
        self.timebase = secrets.token_hex(4) if self.doubt else SYSTEM  # checks of any other do not apply

    def own_s(self) -> float:
        """Uncorrected."""
        return time.time() if self._origin_s is None else self._origin_s + _steady_s()

    def now_s(self) -> float:
        own_s, rating = self.own_s(), self.rating
        return own_s if rating is None else own_s - rating.fast_s(own_s)

    @property
    def sigma_s(self) -> float | None:
        """None if nothing has vouched for it. While the station was stopped, a network may have put the clock right."""
        if (rating := self.rating) is None:
            return None
        before_start = self.timebase == SYSTEM and rating.last.time_s + rating.last.fast_s < self._started_s
        return math.hypot(rating.sigma_s(self.now_s()), before_start * rating.last.fast_s / 2)

    def rate_by(self, checks: Sequence[ClockCheck]) -> None:
        """Once it is checked, it no longer follows the system's clock if that is set."""
        rating = rating_of([each for each in checks if each.timebase == self.timebase])
        if rating is not None:
            self._origin_s = self.own_s() - _steady_s() if self._origin_s is None else self._origin_s
            self.doubt, self._confirmed = "", True
        self.sets, self.rating = self.sets + (rating != self.rating), rating

    def set(self, true_s: float) -> float:
        """By how much it moved. It lasts until the station stops, and vouches for nothing finer than a minute."""
        shift_s, self._origin_s = true_s - self.now_s(), true_s - _steady_s()
        self.rating, self.timebase = None, secrets.token_hex(4)
        self.doubt, self._confirmed, self.sets = "", True, self.sets + 1
        return shift_s

    def compare(self, other_s: float, may_object: bool) -> None:
        """A phone may object. The instruments only confirm, since their time may come from a failing GPS."""
        if abs(other_s - self.now_s()) <= AGREES_S:
            self.doubt, self._confirmed = "", True
        elif may_object and not self._confirmed:
            self.doubt = "the station's clock disagrees with a phone's"
