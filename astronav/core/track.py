"""The boat's track: legs of course and speed, however they were given."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

UNKNOWN_RUN_KN = 3.0  # 1σ per axis, for a boat of which nothing is known
FASTEST_KN = {"speed": 30.0, "drift": 8.0}  # few ships and few tidal races do more
ALWAYS = -math.inf
DeviationCard = tuple[tuple[float, float], ...]  # compass heading, and deviation there (east is positive)


def deviation_deg(card: DeviationCard, compass_deg: float) -> float:
    headings_deg, deviations_deg = zip(*card, strict=True)
    return float(np.interp(compass_deg, headings_deg, deviations_deg, period=360))


def _slip_kn(speed_kn: float, what: str) -> float:
    """1σ. A speed past belief has likely lost its decimal point, so the ellipse must hold a tenth of it too."""
    return 0.4 * speed_kn if speed_kn > FASTEST_KN[what] else 0.0


@dataclass(frozen=True)
class Leg:
    """It holds from its start until the next leg's."""

    start_s: float  # Unix time
    course_deg: float = 0.0
    speed_kn: float = 0.0
    magnetic: bool = False
    afloat: bool = True  # a current may be setting the boat
    doubt_kn: float = 0.0  # 1σ per axis, where course and speed are a guess
    set_deg: float = 0.0  # true, of the current that the navigator allows for
    drift_kn: float = 0.0
    typed: bool = False  # by the navigator, who may have slipped

    @classmethod
    def stated(cls, start_s: float, course_deg: float, speed_kn: float, magnetic: bool = False) -> "Leg":
        """A navigator's speed of zero is taken at its word, unlike a log's."""
        doubt_kn = _slip_kn(speed_kn, "speed")
        return cls(start_s, course_deg, speed_kn, magnetic, afloat=speed_kn > 0, doubt_kn=doubt_kn, typed=True)

    @classmethod
    def unknown(cls, start_s: float, doubt_kn: float = UNKNOWN_RUN_KN) -> "Leg":
        return cls(start_s, afloat=False, doubt_kn=doubt_kn)


@dataclass(frozen=True)
class Allowances:
    """What the navigator knows of the difference between the course steered and the course made good."""

    set_deg: float = 0.0
    drift_kn: float = 0.0
    leeway_deg: float = 0.0  # to starboard
    deviation: DeviationCard = ()

    def applied(self, leg: Leg) -> Leg:
        """A boat with no way on and a current stated is drifting in it."""
        course_deg = leg.course_deg + self.leeway_deg
        if self.deviation:
            course_deg += deviation_deg(self.deviation, leg.course_deg)
        leg = replace(leg, course_deg=course_deg % 360, doubt_kn=max(leg.doubt_kn, _slip_kn(self.drift_kn, "drift")))
        return replace(leg, set_deg=self.set_deg, drift_kn=self.drift_kn, afloat=True) if self.drift_kn else leg


@dataclass(frozen=True)
class Track:
    """Before the first leg, and so with no legs at all, the boat's run is unknown."""

    legs: tuple[Leg, ...] = ()
    span: tuple[datetime, datetime] | None = None  # a file's first and last times
    name: str = ""
    warnings: tuple[str, ...] = ()
