"""A track file, known by its content: a boat's NMEA log, or a CSV of time, course and speed."""

import re
from datetime import timezone
from pathlib import Path

from astronav.core.files import encoding_of, read_bytes, reading
from astronav.core.track import Track
from astronav.inputs.legs_csv import read_legs_csv

LIMIT_NMEA_MB = 20_000
HEAD_BYTES = 65536
CHUNK = 65536  # characters at a time, and then on to the line's end if there is one
SENTENCE = r"[$!][A-Z]{5},"


def read_track(path: Path, offset: timezone | None = None) -> Track:
    """`offset` serves times in a CSV file that have no zone."""
    with reading(path):
        head = read_bytes(path, LIMIT_NMEA_MB, count=HEAD_BYTES)
        # A serial capture may begin with noise, which must not be taken for the mark of an encoding.
        encoding = "latin-1" if re.search(SENTENCE.encode(), head) else encoding_of(head)
        if not re.search(SENTENCE, head.decode(encoding, "replace")):
            return read_legs_csv(path, offset)
        from astronav.inputs.instruments.log import read_nmea_log

        with path.open(encoding=encoding, errors="replace") as file:
            return read_nmea_log(iter(lambda: file.read(CHUNK) + file.readline(CHUNK), ""), str(path))
