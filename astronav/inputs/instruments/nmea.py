"""NMEA 0183 sentences to the time, the heading and the speed through the water. No position is ever read here."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache

import pynmea2

from ephemeris.instant import DAY_S

WANTED = re.compile(r"\$([A-Z][A-Z0-9])(HDT|HDG|HDM|VHW|ZDA|RMC),[^$!*\r\n\\]*(\*[0-9A-Fa-f]{0,2})?")
OUR_TALKER = "IN"
FASTEST_KN = 70.0
YIELDS_AFTER_S = 10.0  # a source that has been silent so long gives way to another
CLOCK_YIELDS_AFTER = 12  # sentences from other clocks


@dataclass(frozen=True)
class Sentence:
    talker: str
    kind: str
    fields: list[str]

    def number(self, at: int, low: float, high: float) -> float | None:
        """None if it is empty, damaged or out of range."""
        with suppress(IndexError, ValueError):
            return number if low <= (number := float(self.fields[at])) <= high else None
        return None

    def east_deg(self, at: int) -> float | None:
        """An angle that is followed by E or W."""
        size, letter = self.number(at, -180, 180), "".join(self.fields[at + 1 : at + 2])
        return None if size is None or letter not in ("E", "W") else size if letter == "E" else -abs(size)


@lru_cache(maxsize=2048)  # a compass and a log repeat themselves
def _fields(text: str) -> list[str]:
    return list(pynmea2.parse(text).data)


@dataclass
class Checker:
    """Picks out the sentences that we read. A checksum is optional, but not from a talker that has sent one."""

    damaged: int = 0
    summing: set[str] = field(default_factory=set)

    def sentences(self, text: str) -> Iterator[Sentence]:
        for match in WANTED.finditer(text):
            talker, kind, checksum = match.groups()
            try:
                if not checksum and talker + kind in self.summing:
                    raise ValueError("cut short")
                fields = _fields(match[0])
            except ValueError:  # pynmea2's errors are of this kind
                self.damaged += 1
                continue
            if checksum:
                self.summing.add(talker + kind)
            yield Sentence(talker, kind, fields)


@dataclass
class Clock:
    """The time, from one talker for as long as it keeps talking: two are seldom in step."""

    source: str = ""
    others: Counter[str] = field(default_factory=Counter)
    last_s: float | None = None

    def _midnight_s(self, sentence: Sentence, of_day_s: float) -> float | None:
        fields = sentence.fields
        date = "".join(fields[8:9]) if sentence.kind == "RMC" else "".join(part.zfill(2) for part in fields[1:4])
        if match := re.fullmatch(r"(\d\d)(\d\d)(\d\d|\d{4})", date):
            year = int(match[3]) if len(match[3]) == 4 else 1980 + (int(match[3]) - 80) % 100
            with suppress(ValueError):
                return datetime(year, int(match[2]), int(match[1]), tzinfo=UTC).timestamp()
        return None if self.last_s is None else round((self.last_s - of_day_s) / DAY_S) * DAY_S  # the nearest day

    def read(self, sentence: Sentence) -> float | None:
        """Unix time, if this sentence gives it. An RMC with status V has lost its position, but not its clock."""
        ours = sentence.talker == OUR_TALKER and sentence.kind == "RMC" and sentence.fields[11:12] == ["E"]
        match = re.fullmatch(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d+)?)", sentence.fields[0])
        if ours or not match:
            return None
        of_day_s = 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3])
        if (midnight_s := self._midnight_s(sentence, of_day_s)) is None:
            return None
        self.others[source := sentence.talker + sentence.kind] += 1
        if self.source not in ("", source) and self.others[source] < CLOCK_YIELDS_AFTER:
            return None
        self.source, self.last_s = source, midnight_s + of_day_s
        self.others.clear()
        return self.last_s


@dataclass(frozen=True)
class Gauge:
    """One instrument's latest word."""

    value: float
    heard_s: float
    source: str
    rank: int = 0  # the lowest is the best
    magnetic: bool = False

    def over(self, held: "Gauge | None") -> "Gauge":
        if held is None or self.source == held.source or self.rank < held.rank:
            return self
        return self if abs(self.heard_s - held.heard_s) > YIELDS_AFTER_S else held


def _heading(sentence: Sentence) -> tuple[float, int, bool] | None:
    """Degrees, rank, and whether it is still magnetic."""
    first = sentence.number(0, 0, 360)
    if first is None:
        magnetic_deg = sentence.number(2, 0, 360) if sentence.kind == "VHW" else None
        return None if magnetic_deg is None else (magnetic_deg, 5, True)
    if sentence.kind != "HDG":
        return first, {"HDT": 0, "VHW": 2, "HDM": 4}[sentence.kind], sentence.kind == "HDM"
    magnetic_deg = first + (sentence.east_deg(1) or 0)
    # Instruments that were never told the variation send zero; where it really is zero, the model agrees.
    variation_deg = sentence.east_deg(3)
    return (magnetic_deg + variation_deg, 1, False) if variation_deg else (magnetic_deg, 3, True)


def _speed_kn(sentence: Sentence) -> float | None:
    knots, km_per_h = sentence.number(4, -5, FASTEST_KN), sentence.number(6, -9, 1.852 * FASTEST_KN)
    return km_per_h / 1.852 if knots is None and km_per_h is not None else knots


@dataclass
class Instruments:
    """The boat's compass and log, as last heard."""

    heading: Gauge | None = None
    speed: Gauge | None = None

    def hear(self, sentence: Sentence, now_s: float) -> None:
        if sentence.kind in ("ZDA", "RMC"):
            return
        source = sentence.talker + sentence.kind
        if heading := _heading(sentence):
            degrees, rank, magnetic = heading
            self.heading = Gauge(degrees % 360, now_s, source, rank, magnetic).over(self.heading)
        if sentence.kind == "VHW" and (speed_kn := _speed_kn(sentence)) is not None:
            self.speed = Gauge(speed_kn, now_s, source).over(self.speed)
