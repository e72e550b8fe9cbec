"""What a sights file and a track file share: rows that each have a time, and may change the course and speed."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone

from astronav.core.errors import InputError
from astronav.core.files import naming
from astronav.core.track import Leg
from astronav.inputs.columns import Column
from astronav.inputs.quantities import parse_course, parse_quantity
from astronav.inputs.times import in_utc, is_time_of_day, parse_local_time, rounding_s

HALF_A_DAY = timedelta(hours=12)


@dataclass
class RowTimes:
    """Reads each row's time in turn. A date holds for the rows below it that give none."""

    date: str = ""
    last: datetime | None = None

    def _text(self, cells: dict[str, str], meaning: str) -> str:
        text, self.date = cells.get(meaning, ""), cells.get("date", self.date)
        if not is_time_of_day(text):
            return text
        if not self.date:
            raise InputError(f"{text!r} has no date. Add a date column, or write it as 2026-03-14T02:10:05Z.")
        return f"{self.date} " + re.sub(r"^(\d\d)(\d\d)(\d\d)?(?=\D*$)", _with_colons, text)

    def read(self, cells: dict[str, str], offset: timezone | None) -> tuple[datetime, float]:
        """The time, and the step to which it is written. A column headed UT needs no zone."""
        zoned = re.search(r"(?i)(z|utc?|gmt|:\d\d\s*[+-]\d[\d:]*)$", cells.get("time", ""))
        meaning = "ut" if "ut" in cells and not zoned else "time"
        with naming("time"):
            text = self._text(cells, meaning)
            when = in_utc(parse_local_time(text), UTC if meaning == "ut" else offset)
            if "date" not in cells and text != cells[meaning] and self.last and when < self.last - HALF_A_DAY:
                raise InputError(f"{cells[meaning]} seems to be past midnight. Give this row its date.")
        self.last = when
        return when, rounding_s(text)


def _with_colons(match: re.Match[str]) -> str:
    return ":".join(filter(None, match.groups()))


@dataclass
class RowLegs:
    """Gathers legs. A row that gives only a course, or only a speed, keeps the other from before."""

    columns: dict[str, Column]
    changes: list[tuple[datetime, int, tuple[float, bool] | None, float | None]] = field(default_factory=list)

    def add(self, cells: dict[str, str], time: datetime, line: int) -> None:
        course = speed_kn = None
        if "course" in cells:
            with naming("course"):
                course = parse_course(cells["course"], self.columns["course"].unit)
        if "speed" in cells:
            with naming("speed"):
                speed_kn = parse_quantity("speed_kn", cells["speed"], self.columns["speed"].unit)
        if course is not None or speed_kn is not None:
            self.changes.append((time, line, course, speed_kn))

    def legs(self) -> tuple[Leg, ...]:
        legs, course, speed_kn = [], None, None
        for time, line, new_course, new_speed_kn in sorted(self.changes):
            course, speed_kn = new_course or course, speed_kn if new_speed_kn is None else new_speed_kn
            if speed_kn is None or (course is None and speed_kn):
                raise InputError(f"line {line}: the first leg needs both a course and a speed. Give both.")
            course_deg, magnetic = course or (0.0, False)
            legs.append(Leg.stated(time.timestamp(), course_deg, speed_kn, magnetic))
        return tuple(legs)
