"""The boat's track: legs of course and speed, however they were given."""

import math
from dataclasses import dataclass
from datetime import datetime

UNKNOWN_RUN_KN = 3.0  # 1σ per axis, for a boat of which nothing is known
ALWAYS = -math.inf


@dataclass(frozen=True)
class Leg:
    """It holds from its start until the next leg's."""

    start_s: float  # Unix time
    course_deg: float = 0.0
    speed_kn: float = 0.0
    magnetic: bool = False
    afloat: bool = True  # a current may be setting the boat
    doubt_kn: float = 0.0  # 1σ per axis, where course and speed are a guess

    @classmethod
    def stated(cls, start_s: float, course_deg: float, speed_kn: float, magnetic: bool = False) -> "Leg":
        """A navigator's speed of zero is taken at its word, unlike a log's."""
        return cls(start_s, course_deg, speed_kn, magnetic=magnetic, afloat=speed_kn > 0)

    @classmethod
    def unknown(cls, start_s: float, doubt_kn: float = UNKNOWN_RUN_KN) -> "Leg":
        return cls(start_s, afloat=False, doubt_kn=doubt_kn)


@dataclass(frozen=True)
class Track:
    """Before the first leg, and so with no legs at all, the boat's run is unknown."""

    legs: tuple[Leg, ...] = ()
    span: tuple[datetime, datetime] | None = None  # a file's first and last times
    name: str = ""
    warnings: tuple[str, ...] = ()
