"""Where each benchmark photo was really taken."""

from pathlib import Path, PureWindowsPath

from astronav.core.errors import InputError
from astronav.core.files import decode, naming, read_bytes, reading
from astronav.inputs.angles import parse_position
from astronav.inputs.table import find_table

LIMIT_MB = 10
COLUMNS = (("photo", "file", "filename"), ("latitude", "latitude_deg", "lat"), ("longitude", "longitude_deg", "lon"))


def _columns(names: list[str]) -> list[int]:
    return [names.index(found[0]) for choices in COLUMNS if (found := [name for name in choices if name in names])]


def read_truth(path: Path) -> dict[str, tuple[float, float]]:
    """Positions by file name, in lower case."""
    truth = {}
    with reading(path):
        table = find_table(decode(read_bytes(path, LIMIT_MB)), lambda names: len(_columns(names)) == len(COLUMNS))
        if table is None:
            raise InputError("no header row was found. It needs the columns photo, latitude and longitude.")
        columns = _columns(table.names)
        for line, row in table.rows():
            with naming(f"line {line}"):
                if len(row) <= max(columns) or any(row[len(table.names) :]):
                    raise InputError("its cells do not match the header. Put decimal commas in quotes.")
                photo, latitude, longitude = (row[column] for column in columns)
                truth[PureWindowsPath(photo).name.lower()] = parse_position((latitude, longitude))
    return truth
