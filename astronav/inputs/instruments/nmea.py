"""NMEA 0183 sentences to readings. The fields are as in gpsd's "NMEA Revealed"."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache, reduce
from operator import xor

from astronav.inputs.instruments.nmea_gps import LATITUDE_AT, measured_place
from astronav.inputs.instruments.readings import (
    FASTEST_KN,
    FIRST_TIME_S,
    LAST_TIME_S,
    OUR_TALKER,
    Distance,
    Heading,
    Reading,
    Speed,
    Time,
)

KM_PER_NM = 1.852
MOST_FIELDS = 13  # that we read of any sentence
TIME_OF_DAY = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d+)?)")
Fields = list[str]


def _number(text: str, low: float, high: float) -> float | None:
    """None if it is empty, damaged or out of range."""
    try:
        return number if low <= (number := float(text)) <= high else None
    except ValueError:
        return None


def _east_deg(text: str, letter: str) -> float:
    size = _number(text, -180, 180)
    return 0.0 if size is None or letter not in ("E", "W") else size if letter == "E" else -abs(size)


def _heading(source: str, text: str, rank: int, magnetic: bool, plus_deg: float = 0.0) -> Iterator[Reading]:
    if (degrees := _number(text, 0, 360)) is not None:
        yield Heading(source, (degrees + plus_deg) % 360, rank, magnetic)


def _hdt(source: str, fields: Fields) -> Iterator[Reading]:
    return _heading(source, fields[0], rank=0, magnetic=False)


def _ths(source: str, fields: Fields) -> Iterator[Reading]:
    if fields[1] == "A":  # not estimated, manual, simulated or void
        yield from _hdt(source, fields)


def _hdm(source: str, fields: Fields) -> Iterator[Reading]:
    return _heading(source, fields[0], rank=4, magnetic=True)


def _hdg(source: str, fields: Fields) -> Iterator[Reading]:
    """Instruments that were never told the variation send zero; where it really is zero, the model agrees."""
    deviation_deg, variation_deg = _east_deg(*fields[1:3]), _east_deg(*fields[3:5])
    return _heading(source, fields[0], 1 if variation_deg else 3, not variation_deg, deviation_deg + variation_deg)


def _vhw(source: str, fields: Fields) -> Iterator[Reading]:
    yield from _heading(f"{source} (true)", fields[0], rank=2, magnetic=False)
    yield from _heading(f"{source} (magnetic)", fields[2], rank=5, magnetic=True)
    if (knots := _number(fields[4], -5, FASTEST_KN)) is not None:
        yield Speed(source, knots, rank=0)
    elif (km_per_h := _number(fields[6], -9, KM_PER_NM * FASTEST_KN)) is not None:
        yield Speed(source, km_per_h / KM_PER_NM, rank=0)


def _vbw(source: str, fields: Fields) -> Iterator[Reading]:
    if fields[2] == "A" and (knots := _number(fields[0], -FASTEST_KN, FASTEST_KN)) is not None:
        yield Speed(source, knots, rank=1)


def _vlw(source: str, fields: Fields) -> Iterator[Reading]:
    """Of the total and the trip, the one with more decimals is preferred."""
    for name, text in (("total", fields[0]), ("trip", fields[2])):
        if (miles := _number(text, 0, 1e7)) is not None:
            yield Distance(f"{source} ({name})", miles, rank=6 - min(len(text.partition(".")[2]), 4))


@lru_cache(maxsize=16)
def _midnight_s(date: str) -> float | None:
    """Of a date written as ddmmyy or ddmmyyyy."""
    if match := re.fullmatch(r"(\d\d)(\d\d)(\d\d|\d{4})", date):
        year = int(match[3]) if len(match[3]) == 4 else 1980 + (int(match[3]) - 80) % 100
        with suppress(ValueError):
            midnight_s = datetime(year, int(match[2]), int(match[1]), tzinfo=UTC).timestamp()
            return midnight_s if FIRST_TIME_S <= midnight_s < LAST_TIME_S else None
    return None


def _time(source: str, time: str, date: str) -> Iterator[Reading]:
    if match := TIME_OF_DAY.fullmatch(time):
        of_day_s, midnight_s = 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3]), _midnight_s(date)
        yield Time(source, (midnight_s or 0) + of_day_s, dated=midnight_s is not None)


def _zda(source: str, fields: Fields) -> Iterator[Reading]:
    return _time(source, fields[0], fields[1].zfill(2) + fields[2].zfill(2) + fields[3])


def _rmc(source: str, fields: Fields) -> Iterator[Reading]:
    """With status V it has lost its position, but not its clock. Our own, come back, is no clock."""
    if not (source.startswith(OUR_TALKER) and fields[11] == "E"):
        yield from _time(source, fields[0], fields[8])


SENTENCES: dict[str, Callable[[str, Fields], Iterator[Reading]]] = {
    "HDT": _hdt,
    "THS": _ths,
    "HDG": _hdg,
    "HDM": _hdm,
    "VHW": _vhw,
    "VBW": _vbw,
    "VLW": _vlw,
    "ZDA": _zda,
    "RMC": _rmc,
}
# Gateways from NMEA 2000 put a device's number in the talker's place.
WANTED = re.compile(rf"\$([A-Z0-9]{{2}}(?:{'|'.join(SENTENCES | LATITUDE_AT)})),([^$!*\r\n\\]*)(\*[0-9A-Fa-f]{{0,2}})?")


@lru_cache(maxsize=2048)  # a compass and a log repeat themselves
def _readings(source: str, data: str, checksum: str, with_gps: bool) -> tuple[Reading, ...] | None:
    """One sentence's, with its place after its time. None if it fails its checksum."""
    if checksum and checksum.upper() != f"*{reduce(xor, f'{source},{data}'.encode('latin-1', 'replace')):02X}":
        return None
    kind, fields = source[2:], data.split(",")
    fields += [""] * (MOST_FIELDS - len(fields))
    readings = tuple(SENTENCES[kind](source, fields)) if kind in SENTENCES else ()
    place = measured_place(kind, fields) if with_gps and checksum and kind in LATITUDE_AT else None
    return (*readings, place) if place else readings


@dataclass
class Nmea:
    """Picks out the sentences that we read. A checksum is optional, but not from a talker that has sent one."""

    with_gps: bool = False
    damaged: int = 0
    _summing: set[str] = field(default_factory=set)

    def read(self, line: str) -> list[Reading]:
        found: list[Reading] = []
        for source, data, checksum in WANTED.findall(line):
            cut_short = not checksum and source in self._summing
            if cut_short or (readings := _readings(source, data, checksum, self.with_gps)) is None:
                self.damaged += source[2:] in SENTENCES
                continue
            if checksum:
                self._summing.add(source)
            found += readings
        return found
