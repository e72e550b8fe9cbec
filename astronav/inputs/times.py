"""Times and zones as people type them."""

import re
from datetime import UTC, datetime, timedelta, timezone

from astronav.core.errors import InputError
from astronav.inputs.values import MARKS, parse_number, shown

TIME_EXAMPLE = "2026-03-14T02:10:05Z"
EARLIEST_UNIX_S = 1e8  # 1973: anything smaller is more likely a date without dashes, or an uptime
LATEST_UNIX_S = 1e10


def parse_offset(text: str) -> timezone:
    match = re.fullmatch(r"(?:UTC|GMT)?\s*([+-])(\d{1,2})(?::?([0-5]\d))?", text.strip().translate(MARKS).upper())
    if text.strip().upper() in ("Z", "UTC", "GMT", "0", "00:00"):
        return UTC
    if not match or int(match[2]) > 14:
        raise InputError(f"{shown(text)} is not an offset from UTC. Write it as +02:00 or -05:00.")
    return timezone(int(f"{match[1]}1") * timedelta(hours=int(match[2]), minutes=int(match[3] or 0)))


def _from_unix(count: float) -> datetime:
    for per_second in (1, 1e3, 1e6, 1e9):
        if EARLIEST_UNIX_S <= count / per_second < LATEST_UNIX_S:
            return datetime.fromtimestamp(count / per_second, UTC)
    raise InputError(f"{count:g} is not a Unix time. Write the time as {TIME_EXAMPLE}.")


def _from_text(text: str) -> datetime:
    if re.match(r"\d{1,2}[./-]\d{1,2}[./-]\d{2,4}\b", text):
        raise InputError(f"in {shown(text)} the day and month could be either way round. Write {TIME_EXAMPLE}.")
    iso = re.sub(r"^(\d{4})[:/.](\d\d)[:/.](\d\d)", r"\1-\2-\3", text.upper().translate(MARKS))
    iso = re.sub(r"\s*(?:UTC|GMT|UT)?\s*(?=[+-]\d\d(?::?\d\d)?$)", "", iso) if ":" in iso else iso
    iso = re.sub(r"\s*(?:UTC|GMT|UT|Z)$", "Z", iso)
    iso = re.sub(r"\s+", "T", re.sub(r"(?<=[\sT])(\d:)", r"0\1", iso))
    try:
        when = datetime.fromisoformat(iso)
    except ValueError:
        raise InputError(f"{shown(text)} is not a time that can be read. Write it as {TIME_EXAMPLE}.") from None
    if not re.search(r"T\d\d:?\d\d", iso):
        raise InputError(f"{shown(text)} has no time of day. Write it as {TIME_EXAMPLE}.")
    return when


def parse_local_time(value: object) -> datetime:
    """ISO 8601 or Unix time. The result lacks a zone if the text does."""
    if isinstance(value, datetime):
        return value
    if not isinstance(value, str) or re.fullmatch(r"\s*\d+(\.\d*)?([eE]\+?\d+)?\s*", value):
        if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d(\d\d)?", str(value).strip()):
            raise InputError(f"{shown(value)} may be a date or a Unix time. Write it as {TIME_EXAMPLE}.")
        return _from_unix(parse_number(value))
    return _from_text(value.strip())


def in_utc(when: datetime, offset: timezone | None = None) -> datetime:
    """`offset` serves a time that has no zone of its own."""
    from ephemeris.instant import OutsideEphemerisError, check_covered  # --help must not load numpy

    if when.utcoffset() is None:
        if offset is None:
            raise InputError(
                f"{when.isoformat()} has no time zone, and an hour's mistake is 900 miles. "
                "End it with Z for UTC or with an offset such as +02:00, or give --utc-offset."
            )
        when = when.replace(tzinfo=offset)
    try:
        check_covered(when)
    except OutsideEphemerisError as error:
        raise InputError(str(error)) from None
    return when.astimezone(UTC)


def parse_time(value: object, offset: timezone | None = None) -> datetime:
    return in_utc(parse_local_time(value), offset)
