"""The GPS's record: a position every half minute, and which of them follow on from each other."""

import math
import threading
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from astronav.core.frames import NM_PER_RAD, level_axes, zenith_at
from astronav.core.track import Track
from astronav.navigation.reckoning import reckon
from astronav.station.instruments.clock import moment
from astronav.station.logbook.database import Logbook
from ephemeris.instant import HOUR_S
from ephemeris.vectors import Array, Direction, from_angles

SLOT_S = 30.0
# Farther from the boat's own run than all this, a step is a jump: a receiver's scatter, a current, a poor compass or
# log, and so many σ of any run that is a guess.
JUMP_NM, JUMP_KN, JUMP_SHARE, JUMP_SIGMAS = 0.25, 5.0, 0.5, 10.0
# Hours before the last position. They are close where the current matters, and reach back for the instruments.
PAST_HOURS = (0, 0.5, 1, 1.5, 2.25, 3, 4.5, 6, 8, 11, 14, 18, 24, 34, 48)
REACH_S = PAST_HOURS[-1] * HOUR_S


class GpsPosition(NamedTuple):
    time_s: float
    latitude_deg: float
    longitude_deg: float

    @property
    def zenith(self) -> Direction:
        return zenith_at(self.latitude_deg, self.longitude_deg)


@dataclass(frozen=True)
class Spell:
    """Positions with no jump between them."""

    first: GpsPosition
    last: GpsPosition
    jump_nm: float = 0.0  # from the last believed position to its first; zero if it follows on from that


class GpsRecord:
    def __init__(self, logbook: Logbook) -> None:
        self._logbook, self._turn = logbook, threading.RLock()
        self._waiting: dict[int, GpsPosition] = {}  # the latest in each slot, not yet on disk
        rows = logbook.read("SELECT time_s, latitude_deg, longitude_deg FROM gps ORDER BY time_s DESC LIMIT 1")
        self.last = GpsPosition(*rows[0]) if rows else None
        self.heard = 0  # how many since the station started
        self._first_new_row = 1 + (logbook.read("SELECT MAX(rowid) FROM gps")[0][0] or 0)

    def add(self, position: GpsPosition) -> None:
        with self._turn:
            self.heard += position != self.last
            self._waiting[int(position.time_s // SLOT_S)] = self.last = position

    def file(self, everything: bool = False) -> None:
        """The slot that is still filling waits, unless `everything` is wanted. Raises NotStoredError."""
        with self._turn:
            ended = {slot: each for slot, each in self._waiting.items() if everything or each != self.last}
            if ended:
                self._logbook.write("INSERT INTO gps VALUES (?, ?, ?)", list(ended.values()))
                self._waiting = {slot: each for slot, each in self._waiting.items() if slot not in ended}

    def shift(self, shift_s: float) -> None:
        """Move the times of all that was heard since the station started."""
        with self._turn:
            self.file(everything=True)
            self._logbook.write("UPDATE gps SET time_s = time_s + ? WHERE rowid >= ?", [(shift_s, self._first_new_row)])
            if self.heard and self.last:
                self.last = self.last._replace(time_s=self.last.time_s + shift_s)

    def between(self, start_s: float, end_s: float = math.inf) -> list[GpsPosition]:
        query = "SELECT time_s, latitude_deg, longitude_deg FROM gps WHERE time_s BETWEEN ? AND ?"
        with self._turn:
            waiting = [each for each in self._waiting.values() if start_s <= each.time_s <= end_s]
            return sorted({*(GpsPosition(*row) for row in self._logbook.read(query, start_s, end_s)), *waiting})

    def nearest(self, time_s: float, start_s: float, end_s: float) -> GpsPosition | None:
        """Within a few slots of the time, and between the other two."""
        near = self.between(max(time_s - 4 * SLOT_S, start_s), min(time_s + 4 * SLOT_S, end_s))
        return min(near, key=lambda each: abs(each.time_s - time_s), default=None)

    def past(self, since_s: float, until_s: float) -> list[GpsPosition]:
        """A few of them, from which the current and the instruments' errors can be learnt."""
        wanted_s = {max(until_s - hours * HOUR_S, since_s) for hours in PAST_HOURS}
        found = sorted(filter(None, {self.nearest(each, since_s, until_s + 0.001) for each in wanted_s}))
        return found if len(found) > 1 and found[-1].time_s - found[0].time_s > PAST_HOURS[1] * HOUR_S / 2 else []


def _jumps_nm(rows: Array, track: Track) -> Array:
    """For each step between rows of time, latitude and longitude: how far it is from the boat's run, or else zero."""
    times_s, zeniths = rows[:, 0], from_angles(np.radians(rows[:, 2]), np.radians(rows[:, 1]))
    reckoning = reckon(track, zeniths[0], moment(times_s[0]), [moment(times_s[-1])])
    allowed_kn = JUMP_KN + JUMP_SHARE * np.abs(reckoning.velocity_kn) + JUMP_SIGMAS * reckoning.doubt_kn
    run_nm, allowed_nm = (
        np.diff(np.interp(times_s, reckoning.times_s, reckoning.total(rate)))
        for rate in (reckoning.velocity_kn, allowed_kn)
    )
    chords = np.diff(zeniths, axis=0)
    bearings = np.exp(1j * np.angle((level_axes(zeniths[:-1]) @ chords[:, :, None])[:, :, 0] @ np.array([1, 1j])))
    apart_nm = np.abs(NM_PER_RAD * np.linalg.norm(chords, axis=1) * bearings - run_nm)
    return np.asarray(apart_nm * (apart_nm > JUMP_NM + allowed_nm))


def spells_of(positions: list[GpsPosition], track: Track) -> list[Spell]:
    """In order of time. The first is believed, and so is any that follows on from the last one to be believed."""
    starts = [0, *(1 + np.flatnonzero(_jumps_nm(np.array(positions), track))).tolist()] if len(positions) > 1 else [0]
    spells: list[Spell] = []
    for start, end in zip(starts, [*starts[1:], len(positions)], strict=True):
        believed = next((each.last for each in reversed(spells) if not each.jump_nm), None)
        jump_nm = float(_jumps_nm(np.array([believed, positions[start]]), track)[0]) if believed else 0.0
        spells.append(Spell(positions[start], positions[end - 1], jump_nm))
    return spells
