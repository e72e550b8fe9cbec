"""The instruments' record in the logbook: half a minute to a row, and read back as a bounded number of legs."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from astronav.core.track import Leg
from astronav.inputs.instruments.tally import SHORTEST_LEG_S, Stretch, Tally, Tick
from astronav.station.instruments.gps import GpsPosition, GpsRecord
from astronav.station.logbook.database import Logbook, NotStoredError
from ephemeris.instant import HOUR_S

LEGS_BETWEEN, LEGS_SINCE = 12, 100  # between two times of evidence, and since the last
SUMS = """
SELECT MIN(start_s), MAX(end_s), SUM(seconds), SUM(north_nm), SUM(east_nm), SUM(magnetic_s), SUM(doubt_nm)
FROM instruments WHERE start_s >= ? AND start_s < ? AND seconds > 0 AND end_s > start_s
GROUP BY CAST(start_s / ? AS INTEGER) ORDER BY 1
"""


def _row(stretch: Stretch) -> tuple[float, ...]:
    run_nm = stretch.run_kn_s / HOUR_S
    return (
        stretch.first_s,
        stretch.last_s,
        stretch.seconds,
        run_nm.real,
        run_nm.imag,
        stretch.magnetic_s,
        stretch.doubt_kn_s / HOUR_S,
    )


def _stretch(row: Sequence[float]) -> Stretch:
    first_s, last_s, seconds, north_nm, east_nm, magnetic_s, doubt_nm = row
    return Stretch(
        first_s=first_s,
        last_s=last_s,
        seconds=seconds,
        run_kn_s=complex(north_nm, east_nm) * HOUR_S,
        magnetic_s=magnetic_s,
        doubt_kn_s=doubt_nm * HOUR_S,
        repeated_s=max(seconds - (last_s - first_s), 0),
    )


class Recorder:
    def __init__(self, logbook: Logbook) -> None:
        self._logbook, self._turn = logbook, threading.RLock()
        self._live, self._past = Tally(), Tally()  # not yet on disk
        self.filed = 0
        self.gps = GpsRecord(logbook)
        self.replayed_s = -math.inf  # how far a stream that is faster than life has got
        self._filling_s = -math.inf  # live rows that start before this are all on disk
        self._last_old_row = logbook.read("SELECT MAX(rowid) FROM instruments")[0][0] or 0
        self._stored = lru_cache(maxsize=256)(self._read)
        self.rewrites_s: tuple[float, ...] = ()  # from when the past changed, each time: it voids the fixes after

    def add(self, tick: Tick, end_s: float, past: bool = False) -> None:
        with self._turn:
            (self._past if past else self._live).add(tick, end_s)
            self.replayed_s = end_s if past else -math.inf

    def add_gps(self, time_s: float, latitude_deg: float, longitude_deg: float) -> None:
        """A position from the GPS, timed as the heading and log that came with it are."""
        self.gps.add(GpsPosition(time_s, latitude_deg, longitude_deg))

    def file(self, before_s: float = math.inf) -> None:
        """Write what is past, and the live slots that have ended. On a full disk they wait in memory."""
        with self._turn, suppress(NotStoredError):
            self.gps.file()
            ended = [slot for slot in self._live.sums if (slot + 1) * self._live.slot_s <= before_s]
            if stretches := [*self._past.sums.values(), *(self._live.sums[slot] for slot in ended)]:
                self._logbook.write("INSERT INTO instruments VALUES (?, ?, ?, ?, ?, ?, ?)", list(map(_row, stretches)))
                self.filed += 1
                self._filling_s = min(ended) * self._live.slot_s if ended else self._filling_s
                self.rewrites_s += tuple(sorted(each.first_s for each in self._past.sums.values())[:1])
                going_on = {slot: each for slot, each in self._live.sums.items() if slot not in ended}
                self._live, self._past = Tally(self._live.slot_s if going_on else SHORTEST_LEG_S, going_on), Tally()

    def shift(self, shift_s: float) -> None:
        """The clock was wrong since the station started, and so are the times of all that it recorded."""
        with self._turn:
            self.file()
            self.gps.shift(shift_s)
            update = "UPDATE instruments SET start_s = start_s + ?, end_s = end_s + ? WHERE rowid > ?"
            self._logbook.write(update, [(shift_s, shift_s, self._last_old_row)])
            self.filed, self.rewrites_s = self.filed + 1, (*self.rewrites_s, -math.inf)

    def _read(self, start_s: float, end_s: float, most: int, edition: object) -> list[Stretch]:
        """`edition` is only there to make the cached answer stale."""
        span = "SELECT MAX(start_s) - MIN(start_s) FROM instruments WHERE start_s >= ? AND start_s < ?"
        span_s = self._logbook.read(span, start_s, end_s)[0][0] or 0
        slot_s = SHORTEST_LEG_S * 2 ** math.ceil(math.log2(max(span_s / SHORTEST_LEG_S / most, 1)))
        return [_stretch(tuple(row)) for row in self._logbook.read(SUMS, start_s, end_s, slot_s)]

    def legs(self, start_s: float, end_s: float, breaks_s: Sequence[float] = ()) -> tuple[Leg, ...]:
        """No leg spans one of `breaks_s`, so the run between two of them is exact however long the legs are."""
        start_s, end_s = HOUR_S * (start_s // HOUR_S), HOUR_S * (end_s // HOUR_S + 1)
        with self._turn:
            stretches = [each for each in self._live.sums.values() if start_s <= each.first_s < end_s]
            for first_s, last_s in pairwise(sorted({start_s, *breaks_s, end_s})):
                edition = len(self.rewrites_s), self.filed * (last_s > self._filling_s)
                stretches += self._stored(first_s, last_s, LEGS_SINCE if last_s == end_s else LEGS_BETWEEN, edition)
        return Tally(sums=dict(enumerate(sorted(stretches, key=lambda each: each.first_s)))).legs()
