"""A CSV file of time, course and speed."""

from datetime import UTC, datetime, timezone
from pathlib import Path

from astronav.core.errors import InputError
from astronav.core.files import decode, naming, read_bytes
from astronav.core.track import Track
from astronav.inputs.columns import cells_of, check_unrepeated, find_columns, rows_of
from astronav.inputs.log_book import RowLegs, RowTimes
from astronav.inputs.table import find_table

LIMIT_CSV_MB = 20


def _is_header(names: list[str]) -> bool:
    meanings = find_columns(names).keys()
    return meanings >= {"course", "speed"} and bool(meanings & {"time", "ut"})


def read_legs_csv(path: Path, offset: timezone | None) -> Track:
    table = find_table(decode(read_bytes(path, LIMIT_CSV_MB)), _is_header)
    if table is None:
        raise InputError("not a track. Give an NMEA 0183 log, or a CSV file with the columns time, course and speed.")
    columns = find_columns(table.names)
    check_unrepeated(table, list(columns.values()))
    times, rows, moments = RowTimes(), RowLegs(columns), list[datetime]()
    for line, row in rows_of(table):
        with naming(f"line {line}"):
            cells = cells_of(table, columns, row)
            moments.append(times.read(cells, offset)[0])
            rows.add(cells, moments[-1], line)
    if not (legs := rows.legs()):
        raise InputError("it has no legs. Give a time, a course and a speed in each row below the header.")
    return Track(legs, (datetime.fromtimestamp(legs[0].start_s, UTC), max(moments)), str(path))
