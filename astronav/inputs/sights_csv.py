"""The sextant sights file."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from astronav.core.errors import InputError
from astronav.core.files import decode, naming, read_bytes, reading
from astronav.core.records import Sextant, Sight
from astronav.core.track import Track
from astronav.inputs.angles import parse_angle
from astronav.inputs.bodies import parse_body_and_limb
from astronav.inputs.columns import Column, cells_of, check_unrepeated, find_columns, rows_of
from astronav.inputs.log_book import RowLegs, RowTimes
from astronav.inputs.quantities import QUANTITIES, parse_index_error, parse_quantity
from astronav.inputs.table import Table, find_table
from astronav.inputs.times import parse_offset, parse_watch_error, parse_zone_description
from astronav.inputs.values import parse_number

LIMIT_MB = 1
LIMIT_SIGHTS = 200
PLAIN_HEADER = {"body", "time", "altitude"}
STAGES = ("hs", "ha", "ho")
LIKE_A_CORRECTION = r"corr|err|\bdip\b|refr|parallax|semi|\bs\.?d\b|index|zone|offset|dst|eye|watch|chron|artificial"
# Settings by name: the fields of a Sextant, "watch_error_s" and "offset".
Settings = Mapping[str, Any]
OTHER_SETTINGS: dict[str, tuple[str, Callable[[str], object]]] = {
    "index_error": ("index_correction_arcmin", parse_index_error),
    "watch_error": ("watch_error_s", parse_watch_error),
    "watch_correction": ("watch_error_s", lambda text: -parse_number(text.removesuffix("s"), -86400, 86400, " s")),
    "zone_description": ("offset", parse_zone_description),
    "utc_offset": ("offset", parse_offset),
}


@dataclass(frozen=True)
class SightsFile:
    sights: list[Sight]
    track: Track  # from its course and speed columns
    warnings: list[str]


def _altitude(cells: dict[str, str]) -> tuple[float, str]:
    """The least corrected altitude that the row has, so that nothing is corrected twice."""
    stage = next((stage for stage in STAGES if stage in cells), "hs")
    text = cells.get(stage, "")
    if "minutes" in cells and re.fullmatch(r"-?\d+°?", text):
        text += f" {cells['minutes']}"
    with naming("altitude"):
        return parse_number(parse_angle(text), -1, 180, "°"), stage


@dataclass
class _Reader:
    """Goes down the rows. A setting in a row holds for it, and for those below unless a flag gives that setting."""

    table: Table
    columns: dict[str, Column]
    flags: Settings
    legs: RowLegs
    times: RowTimes = field(default_factory=RowTimes)
    carried: dict[str, Any] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)  # one for each cause

    @contextmanager
    def optional(self, what: str) -> Iterator[None]:
        """Beside the plain header, other columns may be the navigator's own notes, so they cannot stop the file."""
        try:
            yield
        except InputError as error:
            if not PLAIN_HEADER.issubset(self.table.names):
                raise
            self.warnings.setdefault(what, f"{what} is NOT applied where it cannot be read: {error}".rstrip("."))

    def _settings(self, cells: dict[str, str]) -> Settings:
        own = {}
        for meaning in [meaning for meaning in cells if meaning in QUANTITIES or meaning in OTHER_SETTINGS]:
            column = self.columns[meaning]
            name, parse = OTHER_SETTINGS.get(meaning) or (meaning, partial(parse_quantity, meaning, unit=column.unit))
            with self.optional(f"the column {column.heading!r}"), naming(column.heading):
                own[name] = parse(cells[meaning])
                if self.flags.get(name, own[name]) != own[name]:
                    self.warnings[name] = f"the column {column.heading!r} differs from the flag; the column is used"
        self.carried |= own
        return {**self.carried, **self.flags, **own}

    def sight(self, line: int, row: list[str]) -> Sight | None:
        """None for a row that only changes the course or speed."""
        cells = cells_of(self.table, self.columns, row)
        settings = self._settings(cells)
        time, rounding_s = self.times.read(cells, settings.get("offset"))
        if not {"ut", "time"} <= cells.keys():  # a UT beside the watch's time has been corrected already
            time -= timedelta(seconds=settings.get("watch_error_s", 0))
        with self.optional("a course or speed"):
            self.legs.add(cells, time, line)
        if cells.keys() & {"course", "speed"} and not cells.keys() & {"body", *STAGES}:
            return None
        altitude_deg, stage = _altitude(cells)
        body, limb = parse_body_and_limb(cells.get("body", ""), cells.get("limb", ""), limb_needed=stage != "ho")
        return Sight(
            body=body,
            time=time,
            altitude_deg=altitude_deg,
            limb=limb,
            line=line,
            sextant=Sextant(**{each.name: settings[each.name] for each in fields(Sextant) if each.name in settings}),
            stage=stage,
            time_rounding_s=rounding_s,
        )


def _is_header(names: list[str]) -> bool:
    meanings = find_columns(names).keys()
    return "body" in meanings and bool(meanings & {"time", "ut"}) and bool(meanings & set(STAGES))


def _unused(table: Table, columns: dict[str, Column], flags: Settings) -> Iterator[str]:
    used = {column.number for column in columns.values()}
    for number, name in enumerate(table.names):
        if number not in used and re.search(LIKE_A_CORRECTION, name):
            yield (
                f"the column {name!r} is NOT applied. astronav works out dip, refraction, semi-diameter and parallax "
                "itself, and takes the columns index correction, height of eye, watch error and zone description"
            )
    if "time" not in columns and flags.get("offset") and flags["offset"].utcoffset(None):
        yield f"the column {columns['ut'].heading!r} is taken as UT, so the zone that was given is not applied to it"


def read_sights(path: Path, flags: Settings | None = None) -> SightsFile:
    """`flags` has the settings that were given for the whole file."""
    with reading(path):
        table = find_table(decode(read_bytes(path, LIMIT_MB)), _is_header)
        if table is None:
            raise InputError("no header row was found. Save it as CSV, with the columns body, time, altitude and limb.")
        columns = find_columns(table.names)
        check_unrepeated(table, [columns[each] for each in ("body", "time", "ut", "limb", *STAGES) if each in columns])
        reader, sights, legs = _Reader(table, columns, flags or {}, RowLegs(columns)), list[Sight](), Track().legs
        for line, row in rows_of(table):
            with naming(f"line {line}"):
                sights += filter(None, [reader.sight(line, row)])
        if not 0 < len(sights) <= LIMIT_SIGHTS:
            raise InputError(f"it has {len(sights)} sights. Give from 1 to {LIMIT_SIGHTS}, one a row below the header.")
        with reader.optional("a course or speed"):
            legs = reader.legs.legs()
    warnings = [*reader.warnings.values(), *_unused(table, columns, flags or {})]
    return SightsFile(sights, Track(legs, name=str(path)), [f"{path}: {each}" for each in warnings])
