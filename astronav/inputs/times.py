"""Times and zones as people type them."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone

from astronav.core.errors import InputError
from astronav.core.kinds import sights as kinds
from astronav.inputs.values import MARKS, parse_number, shown

TIME_EXAMPLE = "2026-03-14T02:10:05Z"
NO_SECONDS = kinds.NO_SECONDS()
EARLIEST_UNIX_S = 1e8  # 1973: anything smaller is more likely a date without dashes, or an uptime
LATEST_UNIX_S = 1e10
UNIX_TIME = r"\s*\d+(\.\d*)?([eE]\+?\d+)?\s*"
# Hours ahead of UTC. Names that serve several seas, such as AST, CST and IST, are left out.
ZONE_NAMES = {
    "hst": -10, "akst": -9, "akdt": -8, "pdt": -7, "edt": -4, "wet": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2,
    "eest": 3, "sast": 2, "awst": 8, "jst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
}  # fmt: skip
ZONE_IN_WORDS = rf"\b(?:(?:utc?|gmt)\s*[+-]|zd\s*[=:]?\s*[+-]?)\s*\d[\d:.]*[ew]?|\b(?:{'|'.join(ZONE_NAMES)})\b"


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


def _plain_clock(text: str) -> str:
    """23h05m47s, 23-05-47 and 23:05.8 as 23:05:47 and 23:05:48."""
    text = re.sub(r"(\d)\s?H\s?(\d\d?(?:[.,]\d+)?)\s?(?:MIN|M)?\s?(?:(\d\d?(?:[.,]\d+)?)\s?S?)?", _joined, text)
    text = re.sub(r"(?<=[\sT])(\d\d?)([-. ])(\d\d)\2(\d\d)(?=\s*[A-Z]*$)", r"\1:\3:\4", text)
    if tenths := re.search(r"(?<![\d:])(\d\d?:\d\d)[.,](\d+)", text):
        if len(tenths[2]) == 2 and 0 < int(tenths[2]) < 60:
            raise InputError(f"in {tenths[0]} the last figures may be seconds or hundredths. Write it as 23:05:47.")
        return text.replace(tenths[0], f"{tenths[1]}:{60 * float('0.' + tenths[2]):06.3f}")
    return text


def _joined(match: re.Match[str]) -> str:
    return ":".join([match[1], *(part.zfill(2) for part in match.groups()[1:] if part)]) + " "


def _iso_date(text: str) -> str:
    """10 Mar 2025 or 25/03/2025, if it can be read in only one way."""
    from dateutil import parser

    if not re.search(r"\d{4}|^\d\d?\W?[A-Z]{3,}\W*\d\d$|^\d+\W\d+\W\d+$", text):
        raise InputError(f"{shown(text)} is not a date with a year. Write it as {TIME_EXAMPLE}.")
    try:
        trials = ((True, datetime(2000, 1, 1)), (False, datetime(2004, 3, 3)))  # a part left out shows up too
        dates = {parser.parse(text, default=default, dayfirst=first, ignoretz=True).date() for first, default in trials}
    except (ValueError, OverflowError, ArithmeticError):
        raise InputError(f"{shown(text)} is not a date that can be read. Write it as {TIME_EXAMPLE}.") from None
    if len(dates) > 1 or not re.search(r"\d{4}|[A-Z]", text):
        raise InputError(f"in {shown(text)} the day and month could be either way round. Write {TIME_EXAMPLE}.")
    return dates.pop().isoformat()


def _twenty_four_hour(match: re.Match[str]) -> str:
    return f"{int(match[1]) % 12 + 12 * (match[3] == 'P')}{match[2]}"


def _as_iso(text: str) -> str:
    iso = re.sub(r"^(\d{4})[-:/.](\d\d?)[-:/.](\d\d?)(?!\d)", _dashed, text.upper().translate(MARKS))
    iso = re.sub(r"(?<![\d:])(0?\d|1[0-2])(:[\d:.]+)\s*([AP])\.?M\.?", _twenty_four_hour, _plain_clock(iso))
    if not re.match(r"\d{4}-?[\dW]", iso) and (dated := re.match(r"(.+?)[\s,T]+(\d\d?:\d\d.*)", iso)):
        iso = f"{_iso_date(dated[1])}T{dated[2]}"
    iso = re.sub(r"\s*(?:UTC|GMT|UT)?\s*(?=[+-]\d\d(?::?\d\d)?$)", "", iso.strip()) if ":" in iso else iso
    iso = re.sub(r"\s*(?:UTC|GMT|UT|Z)$", "Z", iso)
    return re.sub(r"\s+", "T", re.sub(r"(?<=[\sT])(\d:)", r"0\1", iso))


def _dashed(match: re.Match[str]) -> str:
    return "-".join(part.zfill(2) for part in match.groups())


def _from_text(text: str) -> datetime:
    iso = _as_iso(text)
    try:
        when = datetime.fromisoformat(iso)
    except ValueError:
        raise InputError(f"{shown(text)} is not a time that can be read. Write it as {TIME_EXAMPLE}.") from None
    if not re.search(r"T\d\d:?\d\d", iso):
        raise InputError(f"{shown(text)} has no time of day. Write it as {TIME_EXAMPLE}.")
    return when


def rounding_s(value: object) -> float:
    """The step to which a valid time is written: a minute, a tenth of one, or else too little to matter."""
    if not isinstance(value, str) or re.fullmatch(UNIX_TIME, value):
        return 0.0
    if re.search(r"(?<![\d:])\d\d?[:hH]\d\d[.,]\d(?!\d)", value):
        return 6.0
    return 0.0 if re.search(r"T\d\d:?\d\d:?\d\d", _as_iso(value.strip())) else 60.0


def is_time_of_day(text: str) -> bool:
    """Whether it has no date."""
    return bool(re.fullmatch(r"\d\d?\s?[:hH]\s?\d.*|\d\d?([-. ])\d\d\1\d\d\s*[A-Za-z]*|\d{4}(\d\d)?\s*[A-Za-z]*", text))


def parse_zone_description(text: str) -> timezone:
    """What is added to zone time to get UT: +4 or 4W off Bermuda. Its sign is opposite to an offset's."""
    plain = re.sub(r"^ZD|\s|[()]", "", text.translate(MARKS).upper())
    match = re.fullmatch(r"([+-]?)(\d\d?(?:[.,]\d+)?)(?::([0-5]\d))?([EW]?)", "0" if plain == "Z" else plain)
    if not match or (match[1] and match[4]) or (hours := parse_number(match[2]) + int(match[3] or 0) / 60) > 14:
        raise InputError(f"{shown(text)} is not a zone description. Write +4 for 4 hours behind UT, or -1 for 1 ahead.")
    return timezone(timedelta(hours=hours if match[1] == "-" or match[4] == "E" else -hours))


def zone_in(text: str) -> timezone | None:
    """The zone, if the text leaves no doubt of its sign: UT, UTC-3, ZD +3, 3W, -03:00 or CEST. A bare +3 does."""
    plain = re.sub(r"[\s()=]|(?<=zd):", "", text.translate(MARKS).lower())
    if plain in ZONE_NAMES:
        return timezone(timedelta(hours=ZONE_NAMES[plain]))
    with suppress(InputError):
        if re.fullmatch(r"zd.+|\d+[ew]", plain):
            return parse_zone_description(plain)
        if re.fullmatch(r"(utc?|gmt).*|z|0|[+-]\d\d:\d\d", plain):
            return parse_offset(re.sub(r"^ut(?!c)", "utc", plain))
    return None


def parse_zone(text: str) -> timezone:
    if (zone := zone_in(text)) is None:
        raise InputError(
            f"{shown(text)} does not say which way the zone lies. Write UTC-3 or ZD +3 for 3 hours behind."
        )
    return zone


def parse_watch_correction(text: str) -> float:
    """Signed seconds, or minutes and seconds, to add to the watch. The result is its error, positive when fast."""
    plain = re.sub(r"[()]", "", text.translate(MARKS)).strip()
    if re.fullmatch(r"[+-].*\d\s*[:m].*", plain):
        return parse_watch_error(plain[1:] + (" slow" if plain[0] == "+" else " fast"))
    return -parse_number(re.sub(r"\s*s(ecs?)?$|(?<=[+-])\s+", "", plain), -86400, 86400, " s")


def parse_watch_error(text: str) -> float:
    """In seconds, positive when fast. Books differ on what a sign means, so it has to be in words."""
    plain = re.sub(r"\b0?0:(?=\d\d:\d\d)", "", text.strip().lower())  # no hours, as in 00:01:05
    amount = r"(?:(\d+)\s*(?:min|m|:)\s*)?(\d+(?:[.,]\d+)?)?\s*(?:seconds|secs?|s(?=\s*[fs])|s$)?"
    if re.fullmatch(r"[+-]?[0:.]+\s*s?", plain):
        return 0.0
    if match := re.fullmatch(rf"{amount}\s*\(?(fast|slow|f)\)?", plain):
        minutes, seconds, way = match.groups()
    elif match := re.fullmatch(rf"\(?(fast|slow|f|s)\)?\s*{amount}", plain):
        way, minutes, seconds = match.groups()
    if not match or not (minutes or seconds):
        raise InputError(f'{shown(text)} does not say which way the watch is out. Write "47 fast" or "1:05 slow".')
    return parse_number(60 * int(minutes or 0) + parse_number(seconds or 0), 0, 86400, " s") * (
        1 if way[0] == "f" else -1
    )


def parse_local_time(value: object) -> datetime:
    """ISO 8601, Unix time, or a date and time as a log book has them. The result lacks a zone if the text does."""
    if isinstance(value, datetime):
        return value
    if not isinstance(value, str) or re.fullmatch(UNIX_TIME, value):
        if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d(\d\d)?", str(value).strip()):
            raise InputError(f"{shown(value)} may be a date or a Unix time. Write it as {TIME_EXAMPLE}.")
        return _from_unix(parse_number(value))
    return _from_text(value.strip())


def in_utc(when: datetime, offset: timezone | None = None) -> datetime:
    """`offset` serves a time that has no zone of its own."""
    from ephemeris.instant import OutsideEphemerisError, check_covered  # --help must not load numpy

    if when.utcoffset() is None:
        if offset is None:
            raise InputError(kinds.NO_ZONE(time=when.isoformat()))
        when = when.replace(tzinfo=offset)
    try:
        check_covered(when)
    except OutsideEphemerisError as error:
        raise InputError(str(error)) from None
    return when.astimezone(UTC)


def parse_time(value: object, offset: timezone | None = None) -> datetime:
    return in_utc(parse_local_time(value), offset)
