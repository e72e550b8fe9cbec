"""The fixes as the station gave them, one for each round: the passage so far, for the chart and for GPX."""

import json
from collections.abc import Collection
from contextlib import suppress

from astronav.core.results import Carried, Ellipse
from astronav.navigation.findings import is_disputed
from astronav.navigation.problem import PAUSE_S
from astronav.pipeline.passage.standing import Standing
from astronav.station.instruments.clock import moment
from astronav.station.logbook.database import Logbook, NotStoredError

FORGET_FIXES = "DELETE FROM fixes WHERE ? IN (SELECT value FROM json_each(entries))"  # that rest on this entry


class Fixes:
    def __init__(self, logbook: Logbook) -> None:
        self._logbook = logbook
        self._noted: Standing | None = None
        self.moved = self._moved()

    def note(self, standing: Standing, set_aside: Collection[int]) -> None:
        """It replaces any fix of the same round, and any that rested on an entry now set aside."""
        fix, ellipse = standing.fix, standing.fix.ellipse_95
        time_s = fix.time.timestamp()
        rests_on_its_round = standing.last_time.timestamp() > time_s - PAUSE_S
        if standing is self._noted or fix.line_only or is_disputed(standing.estimate) or not rests_on_its_round:
            return
        latest = [each for each in standing.used if each.evidence.time.timestamp() > time_s - PAUSE_S]
        numbers = sorted({number for each in latest for number in each.numbers}.difference(set_aside))
        row = time_s, fix.latitude_deg, fix.longitude_deg, ellipse.semi_major_nm, ellipse.semi_minor_nm
        with suppress(NotStoredError), self._logbook.writing() as database:
            database.execute("DELETE FROM fixes WHERE time_s > ? AND time_s < ?", (time_s - PAUSE_S, time_s + PAUSE_S))
            database.executemany(FORGET_FIXES, [(each,) for each in set_aside])
            moved = (
                (fix.from_reckoning.distance_nm, fix.from_reckoning.bearing_deg) if fix.from_reckoning else (None, None)
            )
            values = *row, ellipse.bearing_deg, json.dumps(numbers), *moved
            database.execute("INSERT INTO fixes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", values)
        self._noted, self.moved = standing, self._moved()

    def _moved(self) -> dict[int, tuple[float, float]]:
        """How far each fix lay from the reckoning, and on what bearing, by the last entry of its round."""
        rows = self._logbook.read("SELECT entries, moved_nm, moved_deg FROM fixes WHERE moved_nm IS NOT NULL")
        return {max(json.loads(entries), default=0): (moved_nm, moved_deg) for entries, moved_nm, moved_deg in rows}

    def between(self, start_s: float, end_s: float) -> list[Carried]:
        """In order of time, less those that rest on an entry since struck out."""
        struck = {number for number, each in self._logbook.entries.items() if each.struck}
        rows = self._logbook.read("SELECT * FROM fixes WHERE time_s BETWEEN ? AND ? ORDER BY time_s", start_s, end_s)
        return [
            Carried(
                name="",
                taken=moment(row["time_s"]),
                latitude_deg=row["latitude_deg"],
                longitude_deg=row["longitude_deg"],
                ellipse_95=Ellipse(row["semi_major_nm"], row["semi_minor_nm"], row["bearing_deg"]),
                used=True,
            )
            for row in rows
            if struck.isdisjoint(json.loads(row["entries"]))
        ]
