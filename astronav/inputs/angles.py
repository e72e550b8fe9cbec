"""Angles and positions as people type them."""

import math
import re

from astronav.core.errors import InputError
from astronav.inputs.values import MARKS, parse_number, shown

NUMBER = r"\d+(?:[.,]\d*)?"
SEXAGESIMAL = re.compile(
    rf"({NUMBER}|\.\d+)(?:\s*(?:°|\*|d|deg|:|-|\s)\s*(?:({NUMBER})(?:\s*(?:'|m|min|:|-|\s)\s*(?:({NUMBER})\s*(?:\"|''|s)?)?)?)?)?"
)


def parse_angle(text: str) -> float:
    """Decimal degrees, or degrees, minutes and perhaps seconds: 47.375, 47°22.5', 47°22'.5, 47-22.5, 47 22 30."""
    plain = re.sub(r"(?<=\d)([°'])([.,]\d+)$", r"\2\1", text.translate(MARKS).strip().lower())  # the almanac's 22'.5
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
    if found and re.search(r"[+]|(?<!\d)-", plain):
        raise InputError(f"{shown(text)} has both a sign and a letter. Use one or the other.")
    degrees = parse_angle(plain.strip("NSEW")) * (-1 if found == [letters[1]] else 1)
    return parse_number(degrees, -limit_deg, limit_deg, "°")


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
