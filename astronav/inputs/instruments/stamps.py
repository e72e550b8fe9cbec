"""The times that recorders write before a sentence, and that Signal K writes in its deltas."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timezone
from functools import lru_cache

from astronav.inputs.instruments.readings import FIRST_TIME_S, LAST_TIME_S

UNIX = r"(?P<seconds>\d{10})(?:\.?(?P<fraction>\d{3}|(?<=\.)\d+))?(?!\d)"
STAMPS = (
    re.compile(rf"[\\,]c:{UNIX}"),  # a tag block: \s:boat,c:1770789600*25\
    re.compile(rf"^\D{{0,4}}{UNIX}"),  # seconds or milliseconds: 1770789600000;N;
    re.compile(  # 2026-02-11T06:00:00.250Z
        r"(?P<date>\d{4}[-/.]\d\d[-/.]\d\d)[T\s,;_-]+(?P<time>\d\d:\d\d:\d\d(?:[.,]\d+)?)"
        r" ?(?P<zone>(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?|Z|UTC|GMT)?"
    ),
)


def _written(date: str, time: str, zone: str | None) -> datetime:
    offset = "" if zone is None else zone.lstrip("UTCGMZ") or "Z"
    return datetime.fromisoformat(f"{re.sub('[/.]', '-', date)}T{time}{offset}")


@lru_cache(maxsize=16)
def stamp_in(text: str, offset: timezone | None = None) -> tuple[float, bool] | None:
    """The Unix time in a text, and whether its zone is known. With no zone and no `offset` it is read as UTC."""
    match = next(filter(None, (form.search(text) for form in STAMPS)), None)
    if match is None:
        return None
    with suppress(ValueError):
        if "seconds" in match.re.groupindex:
            time_s, zoned = float(f"{match['seconds']}.{match['fraction'] or 0}"), True
        else:
            when = _written(**match.groupdict())
            time_s, zoned = when.replace(tzinfo=when.tzinfo or offset or UTC).timestamp(), bool(when.tzinfo or offset)
        return (time_s, zoned) if FIRST_TIME_S <= time_s < LAST_TIME_S else None
    return None
