"""The nested boxes of an ISO base media file (ISO/IEC 14496-12), which HEIC and Canon's CR3 both are."""

import struct
from collections.abc import Iterator

HEADER = struct.Struct(">I4s")
LONG_SIZE, TO_THE_END = 1, 0
PREAMBLE_BYTES = {b"meta": 4, b"uuid": 16}  # a version and flags; an identifier


def _children(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    while len(data) >= HEADER.size:
        (size, kind), start = HEADER.unpack_from(data), HEADER.size
        if size == LONG_SIZE:
            size, start = int.from_bytes(data[8:16]), 16
        elif size == TO_THE_END:
            size = len(data)
        if size < start:
            return
        yield kind, data[start + PREAMBLE_BYTES.get(kind, 0) : size]
        data = data[size:]


def find_box(data: bytes | memoryview, *path: bytes) -> bytes | None:
    """The content of the first box at the end of this path, or None if there is none."""
    for kind, content in _children(memoryview(data)):
        if kind == path[0]:
            found = find_box(content, *path[1:]) if path[1:] else bytes(content)
            if found is not None:
                return found
    return None
