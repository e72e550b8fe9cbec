"""A CSV file of time, course and speed."""

from datetime import UTC, datetime, timezone
from pathlib import Path

from astronav.core.errors import InputError
from astronav.core.files import decode, naming, read_bytes
from astronav.core.kinds.sights import COLUMN_NOT_USED
from astronav.core.track import Track
from astronav.inputs.log_book.book import open_book
from astronav.inputs.log_book.clocks import RowTimes, check_order
from astronav.inputs.log_book.legs import PACES, STEERED, read_legs
from astronav.inputs.log_book.settings import OF_THE_CLOCK, RowSettings

LIMIT_CSV_MB = 20


def read_legs_csv(path: Path, offset: timezone | None) -> Track:
    """`offset` serves times for which the file gives no zone."""
    if (book := open_book(decode(read_bytes(path, LIMIT_CSV_MB)), STEERED, PACES)) is None:
        raise InputError("not a track. Give an NMEA 0183 log, or a CSV file with the columns time, course and speed.")
    settings, clocks, times = RowSettings(book, OF_THE_CLOCK, {"offset": offset} if offset else {}), RowTimes(book), []
    for row in book.rows:
        with naming(f"line {row.line}"):
            times.append(clocks.read(row, settings.read(row)))
            if times[-1].or_else:
                raise InputError("a chronometer's dial shows 12 hours. Write AM or PM, or head the column UT.")
    for doubt in check_order(times):
        book.warnings.add(doubt)
    if not (legs := read_legs(book, times)):
        raise InputError("it has no legs. Give a time, a course and a speed in each row below the header.")
    for column in book.having("dr", "latitude")[:1]:
        reason = "a track gives only the run, and no position"
        book.warnings.add(COLUMN_NOT_USED(what=f"the column {column.heading!r}", reason=reason))
    span = datetime.fromtimestamp(legs[0].start_s, UTC), max(each.utc for each in times)
    return Track(legs, span, str(path), book.warnings.about(path))
