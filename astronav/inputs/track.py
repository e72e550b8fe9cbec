"""A track file, known by its content: a boat's log of NMEA 0183 or Signal K, or a CSV of time, course and speed."""

import re
from datetime import timezone
from pathlib import Path

from astronav.core.files import encoding_of, read_bytes, reading
from astronav.core.track import Track
from astronav.inputs.instruments.log import VariationAt, read_log
from astronav.inputs.legs_csv import read_legs_csv

LIMIT_LOG_MB = 20_000
HEAD_BYTES = 65536
LONGEST_LINE = 2**24
SENTENCE_OR_DELTA = r'[$!][A-Z0-9]{2}[A-Z]{3},|"updates"\s*:'


def read_track(path: Path, offset: timezone | None = None, variation_at: VariationAt | None = None) -> Track:
    """`offset` serves times that have no zone. `variation_at` gives the variation where a boat's log starts."""
    with reading(path):
        head = read_bytes(path, LIMIT_LOG_MB, count=HEAD_BYTES)
        # A serial capture may begin with noise, which must not be taken for the mark of an encoding.
        encoding = "latin-1" if re.search(SENTENCE_OR_DELTA.encode(), head) else encoding_of(head)
        if not re.search(SENTENCE_OR_DELTA, head.decode(encoding, "replace")):
            return read_legs_csv(path, offset)
        with path.open(encoding=encoding, errors="replace") as file:
            return read_log(iter(lambda: file.readline(LONGEST_LINE), ""), str(path), offset, variation_at)
