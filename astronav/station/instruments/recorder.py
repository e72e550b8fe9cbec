"""The instruments' record in the logbook: half a minute to a row, and read back as a bounded number of legs."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from astronav.core.track import Leg
from astronav.inputs.instruments.tally import SHORTEST_LEG_S, Stretch, Tally, Tick
from astronav.station.logbook.database import Logbook, NotStoredError
from ephemeris.instant import HOUR_S

MOST_LEGS = 300
SUMS = """
SELECT MIN(start_s), MAX(end_s), SUM(seconds), SUM(north_nm), SUM(east_nm), SUM(magnetic_s) FROM instruments
WHERE start_s >= ? AND start_s < ? AND seconds > 0 AND end_s > start_s GROUP BY CAST(start_s / ? AS INTEGER) ORDER BY 1
"""


def _row(stretch: Stretch) -> tuple[float, ...]:
    run_nm = stretch.run_kn_s / HOUR_S
    return stretch.first_s, stretch.last_s, stretch.seconds, run_nm.real, run_nm.imag, stretch.magnetic_s


def _stretch(row: Sequence[float]) -> Stretch:
    first_s, last_s, seconds, north_nm, east_nm, magnetic_s = row
    return Stretch(
        first_s=first_s,
        last_s=last_s,
        seconds=seconds,
        run_kn_s=complex(north_nm, east_nm) * HOUR_S,
        magnetic_s=magnetic_s,
        repeated_s=max(seconds - (last_s - first_s), 0),
    )


class Recorder:
    def __init__(self, logbook: Logbook) -> None:
        self._logbook, self._turn = logbook, threading.RLock()
        self._live, self._past = Tally(), Tally()  # not yet on disk
        self.filed = 0
        self.last_gps: tuple[float, float, float] | None = None
        self._last_old_row = logbook.read("SELECT MAX(rowid) FROM instruments")[0][0] or 0
        self._stored = lru_cache(maxsize=8)(self._read)
        self.rewrites_s: tuple[float, ...] = ()  # from when the past changed, each time: it voids the fixes after

    def add(self, tick: Tick, end_s: float, past: bool = False) -> None:
        with self._turn:
            (self._past if past else self._live).add(tick, end_s)

    def add_gps(self, time_s: float, latitude_deg: float, longitude_deg: float) -> None:
        """A position from the GPS, timed as the heading and log that came with it are."""
        self.last_gps = time_s, latitude_deg, longitude_deg

    def file(self, before_s: float = math.inf) -> None:
        """Write what is past, and the live slots that have ended. On a full disk they wait in memory."""
        with self._turn, suppress(NotStoredError):
            ended = [slot for slot in self._live.sums if (slot + 1) * self._live.slot_s <= before_s]
            if stretches := [*self._past.sums.values(), *(self._live.sums[slot] for slot in ended)]:
                self._logbook.write("INSERT INTO instruments VALUES (?, ?, ?, ?, ?, ?)", list(map(_row, stretches)))
                self.filed += 1
                self.rewrites_s += tuple(sorted(each.first_s for each in self._past.sums.values())[:1])
                going_on = {slot: each for slot, each in self._live.sums.items() if slot not in ended}
                self._live, self._past = Tally(self._live.slot_s if going_on else SHORTEST_LEG_S, going_on), Tally()

    def shift(self, shift_s: float) -> None:
        """The clock was wrong since the station started, and so are the times of all that it recorded."""
        with self._turn:
            self.file()
            update = "UPDATE instruments SET start_s = start_s + ?, end_s = end_s + ? WHERE rowid > ?"
            self._logbook.write(update, [(shift_s, shift_s, self._last_old_row)])
            self.filed, self.rewrites_s = self.filed + 1, (*self.rewrites_s, -math.inf)

    def _read(self, start_s: float, end_s: float, filed: int) -> list[Stretch]:
        """`filed` is only there to make the cached answer stale."""
        span = "SELECT MAX(start_s) - MIN(start_s) FROM instruments WHERE start_s >= ? AND start_s < ?"
        span_s = self._logbook.read(span, start_s, end_s)[0][0] or 0
        slot_s = SHORTEST_LEG_S * 2 ** math.ceil(math.log2(max(span_s / SHORTEST_LEG_S / MOST_LEGS, 1)))
        return [_stretch(tuple(row)) for row in self._logbook.read(SUMS, start_s, end_s, slot_s)]

    def legs(self, start_s: float, end_s: float) -> tuple[Leg, ...]:
        start_s, end_s = HOUR_S * (start_s // HOUR_S), HOUR_S * (end_s // HOUR_S + 1)
        with self._turn:
            live = [each for each in self._live.sums.values() if start_s <= each.first_s < end_s]
            stretches = sorted([*self._stored(start_s, end_s, self.filed), *live], key=lambda each: each.first_s)
            return Tally(sums=dict(enumerate(stretches))).legs()
