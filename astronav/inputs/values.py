"""Numbers, times, angles and positions as people type them."""

import difflib
import math
import numbers
import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone

from astronav.errors import InputError

TIME_EXAMPLE = "2026-03-14T02:10:05Z"
EARLIEST_UNIX_S = 1e8  # 1973: anything smaller is more likely a date without dashes, or an uptime
LATEST_UNIX_S = 1e10
NUMBER = r"\d+(?:[.,]\d*)?"
SEXAGESIMAL = re.compile(
    rf"({NUMBER}|\.\d+)(?:\s*(?:°|d|deg|:|\s)\s*(?:({NUMBER})(?:\s*(?:'|m|:|\s)\s*(?:({NUMBER})\s*(?:\"|''|s)?)?)?)?)?"
)
MARKS = str.maketrans({"º": "°", "˚": "°", "′": "'", "’": "'", "‘": "'", "´": "'", "″": '"', "”": '"', "−": "-"})
LIMITS = {
    "altitude_deg": (-90, 90),
    "roll_deg": (-360, 360),
    "tilt_sigma_deg": (0, 30),
    "tilt_bias_deg": (0, 30),
    "time_sigma_s": (0, 3600),
    "height_of_eye_m": (0, 1000),
    "temperature_c": (-80, 60),
    "pressure_hpa": (300, 1100),
    "compass_deg": (-360, 360),
    "course_deg": (0, 360),
    "speed_kn": (0, 600),
    "sigma_arcmin": (0.01, 120),
    "index_correction_arcmin": (-120, 120),
}


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence offering the nearest choice, or nothing."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.6)
    return f" Did you mean {by_lower[near[0]]!r}?" if near else ""


def shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 50 else f"{text[:47]}..."


def parse_number(value: object, low: float = -math.inf, high: float = math.inf) -> float:
    if isinstance(value, str) and re.fullmatch(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*", value):
        raise InputError(f"in {value!r} the comma may mark decimals or thousands. Use a point, or leave it out.")
    try:
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise ValueError
        number = float(value.translate(MARKS).replace(",", ".") if isinstance(value, str) else value)
    except (ValueError, OverflowError):
        raise InputError(f"{shown(value)} is not a number. Give one such as 12.5, with no unit.") from None
    if not math.isfinite(number):
        raise InputError(f"{shown(value)} is not a finite number. Give the measured value.")
    if not low <= number <= high:
        raise InputError(f"{number:g} is out of range. Give a value from {low:g} to {high:g}.")
    return number


def parse_quantity(key: str, value: object) -> float:
    return parse_number(value, *LIMITS[key])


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


def parse_angle(text: str) -> float:
    """Decimal degrees, or degrees, minutes and perhaps seconds: 47.375, 47°22.5', 47 22 30."""
    plain = text.translate(MARKS).strip().lower()
    if re.fullmatch(r"[+-]?\d([.,]\d+)?e[+-]?\d\d?", plain):  # as programs and spreadsheets print numbers
        return float(plain.replace(",", "."))
    match = SEXAGESIMAL.fullmatch(plain[1:].lstrip() if plain.startswith(("+", "-")) else plain)
    if not match:
        raise InputError(f"{shown(text)} is not an angle. Write it as 47.375 or 47°22.5'.")
    parts = [float(part.replace(",", ".")) for part in match.groups() if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise InputError(f"in {shown(text)}, minutes and seconds must be under 60 and follow a whole number.")
    return (-1 if plain.startswith("-") else 1) * math.fsum(part / 60**n for n, part in enumerate(parts))


def parse_coordinate(text: str, letters: str, limit_deg: float) -> float:
    """An angle with a sign, or with one of two letters ("NS" or "EW") before or after it."""
    plain = text.translate(MARKS).strip().upper()
    found = re.findall(r"^[NSEW]|[NSEW]$", plain)
    if len(found) > 1 or (found and found[0] not in letters):
        raise InputError(f"{shown(text)} should carry {letters[0]} or {letters[1]}. Latitude comes first.")
    if found and re.search(r"[+-]", plain):
        raise InputError(f"{shown(text)} has both a sign and a letter. Use one or the other.")
    degrees = parse_angle(plain.strip("NSEW")) * (-1 if found == [letters[1]] else 1)
    return parse_number(degrees, -limit_deg, limit_deg)


def _halves(text: str) -> list[str]:
    plain = text.strip().upper()
    if lettered := re.fullmatch(r"([^NSEW]+[NS])[\s,;]*(.+[EW])|([NS].+?)[\s,;]*([EW].+)", plain):
        return [part for part in lettered.groups() if part]
    return next((plain.split(mark) for mark in (";", ", ", ",") if mark in plain), plain.split())


def parse_position(value: object) -> tuple[float, float]:
    """Latitude and longitude: 36.12,-41.57 or 36°07.4'N 041°34.1'W, or a pair of numbers."""
    halves = [str(part) for part in value] if isinstance(value, tuple | list) else _halves(str(value))
    if len(halves) != 2:
        raise InputError(f'{shown(value)} is not a position. Write 36.123,-41.568 or "36 07.4N, 41 34.1W".')
    return parse_coordinate(halves[0], "NS", 90), parse_coordinate(halves[1], "EW", 180)


def parse_right_ascension(text: str) -> float:
    """In degrees. An h or a colon marks hours; a plain number or a ° marks degrees."""
    if re.search(r"[hH:]", text):
        return 15 * parse_number(parse_angle(re.sub("[hH]", ":", text)), 0, 24)
    if re.fullmatch(r"\s*\d+\s+\d[\d\s.]*", text):
        raise InputError(f"{shown(text)} may be hours or degrees. Write 6h45m09s or 101.29.")
    return parse_number(parse_angle(text), 0, 360)
