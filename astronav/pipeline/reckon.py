"""Dead reckoning: the one fit, with a known position as its only evidence."""

from datetime import datetime

from astronav.core.errors import InputError
from astronav.core.kinds import arguments as say
from astronav.core.notation import utc_text
from astronav.core.results import Fix
from astronav.core.track import Track
from astronav.pipeline.evidence import Gathered, KnownPosition
from astronav.pipeline.fix import fix_from
from ephemeris.vectors import Direction


def reckon_from(start: Direction, sigma_nm: float, track: Track, time: datetime | None) -> Fix:
    """`start` holds at the track's start. The answer holds at `time`, or else at the track's end."""
    if track.span is None or (time is None and track.span[0] == track.span[1]):
        raise InputError(say.ONE_TIME_ONLY().about(track.name))
    first, last = track.span
    if time is not None and time < first:
        raise InputError(say.BEFORE_THE_TRACK(time=utc_text(time), first=utc_text(first)))
    return fix_from(Gathered((KnownPosition(first, start, sigma_nm),)), track, time or last)
