"""Whether a file that is being copied has all come, by its own format. A transfer may stall for any time."""

import io
import json
import zipfile
from contextlib import suppress


def _jpeg_is_whole(data: bytes) -> bool:
    """It ends at the first FF D9 after its scan begins. The thumbnail, in an earlier segment, has one of its own."""
    at = 2
    while data[at : at + 1] == b"\xff" and data[at + 1 : at + 2] != b"\xda":
        at += 1 if data[at + 1 : at + 2] == b"\xff" else 2 + int.from_bytes(data[at + 2 : at + 4])
    return data[at : at + 2] == b"\xff\xda" and data.find(b"\xff\xd9", at) > 0


def _boxes_are_whole(data: bytes) -> bool:
    """HEIC and CR3 are a row of boxes, each with its size. The picture is in `mdat`."""
    at = 0
    while at + 8 <= len(data):
        size = int.from_bytes(data[at : at + 4])
        size = int.from_bytes(data[at + 8 : at + 16]) if size == 1 else size or len(data) - at
        if data[at + 4 : at + 8] == b"mdat":
            return at + size <= len(data)
        at += max(size, 8)
    return False


def picture_is_whole(data: bytes) -> bool | None:
    """None if its format does not say, as TIFF, FITS and most RAW do not."""
    if data.startswith(b"\xff\xd8"):
        return _jpeg_is_whole(data)
    if data.startswith(b"\x89PNG"):
        return b"\0\0\0\0IEND\xaeB`\x82" in data
    if data.startswith(b"RIFF"):
        return len(data) >= 8 + int.from_bytes(data[4:8], "little")
    if data[4:8] == b"ftyp":
        return _boxes_are_whole(data)
    return None if data[:16].strip(b"\0") else False  # room may be taken for a file before any of it is written


def imu_is_whole(data: bytes, suffix: str) -> bool | None:
    """None if its format does not say. JSON that is merely wrong is whole, so that its reader can say what is wrong."""
    if suffix == ".zip":
        return zipfile.is_zipfile(io.BytesIO(data))
    if suffix == ".json":
        with suppress(ValueError, RecursionError):
            json.loads(data)
            return True
    return None if data else False
