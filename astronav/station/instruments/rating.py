"""The station's clock as a chronometer: from its checks, the error and the rate, and how well they are known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from astronav.core.clocks import RATE_SIGMA_S_PER_DAY
from ephemeris.instant import DAY_S

WANDER_S_PER_DAY = 0.3  # of a known rate, with the cabin's temperature
LEAP_SIGMAS = 5.0


@dataclass(frozen=True)
class ClockCheck:
    time_s: float  # true
    fast_s: float  # of the computer's own clock then
    sigma_s: float
    source: str
    timebase: str  # which run of that clock it was: setting the clock begins another


@dataclass(frozen=True)
class Rating:
    last: ClockCheck
    gain_s_per_day: float = 0.0
    gain_sigma_s_per_day: float = RATE_SIGMA_S_PER_DAY
    leap_s: float = 0.0  # how far the last check lay from what the others foretold, if that was too far to be right

    def fast_s(self, time_s: float) -> float:
        return self.last.fast_s + self.gain_s_per_day * (time_s - self.last.time_s) / DAY_S

    def sigma_s(self, time_s: float) -> float:
        """Until another check settles a leap, twice this reaches to what the earlier ones said."""
        days = (time_s - self.last.time_s) / DAY_S
        return math.hypot(self.last.sigma_s, self.gain_sigma_s_per_day * days, self.leap_s / 2)

    def miss_sigmas(self, check: ClockCheck) -> float:
        return abs(check.fast_s - self.fast_s(check.time_s)) / math.hypot(self.sigma_s(check.time_s), check.sigma_s)


def _between(first: ClockCheck, last: ClockCheck) -> Rating:
    """The gain between two checks, weighed against that of any quartz clock: zero, give or take its usual size."""
    days = (last.time_s - first.time_s) / DAY_S
    weight, usual_weight = days**2 / (first.sigma_s**2 + last.sigma_s**2), 1 / RATE_SIGMA_S_PER_DAY**2
    gain_s_per_day = (last.fast_s - first.fast_s) / days * weight / (weight + usual_weight) if days else 0.0
    return Rating(last, gain_s_per_day, math.hypot((weight + usual_weight) ** -0.5, WANDER_S_PER_DAY))


def rating_of(checks: Sequence[ClockCheck]) -> Rating | None:
    """The last check gives the error. The rate is taken over all that follow on from each other."""
    if not (ordered := sorted(checks, key=lambda each: each.time_s)):
        return None
    first, rating = ordered[0], Rating(ordered[0])
    for check in ordered[1:]:
        if Rating(rating.last, rating.gain_s_per_day, rating.gain_sigma_s_per_day).miss_sigmas(check) < LEAP_SIGMAS:
            rating = _between(first, check)
        else:
            back_again = rating.leap_s and rating.miss_sigmas(check) < LEAP_SIGMAS
            leap_s = 0.0 if back_again else check.fast_s - rating.fast_s(check.time_s)
            first, rating = check, Rating(check, leap_s=leap_s)
    return rating
