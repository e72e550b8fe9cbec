"""A clock treated as a chronometer: its error, when that was found, and how the doubt has grown since."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

CLOCK_SIGMA_S = 1.0  # of a clock that has just been checked
RATE_SIGMA_S_PER_DAY = 1.5  # a quartz crystal is made to 20 parts in a million, which is 1.7 s a day
UNCHECKED_SIGMA_S = 10.0  # a phone a week from any network


@dataclass(frozen=True)
class ClockError:
    fast_s: float = 0.0
    sigma_s: float = CLOCK_SIGMA_S  # when it was checked
    checked: datetime | timedelta | None = None  # when, or how long before it was used
    name: str = ""  # times by clocks of one name share one error

    def sigma_at(self, time: datetime) -> float:
        age = time - self.checked if isinstance(self.checked, datetime) else self.checked or timedelta(0)
        return math.hypot(self.sigma_s, RATE_SIGMA_S_PER_DAY * (age / timedelta(days=1)))
