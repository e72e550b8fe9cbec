"""Apple's MakerNote: a big-endian TIFF directory after a 14-byte header."""

import struct
from typing import TypeGuard

import numpy as np
from PIL.ExifTags import Base

from astronav.inputs.tags import Tags, text
from ephemeris.vectors import Array

SIGNATURE = b"Apple iOS\0"
DIRECTORY_AT = 14
ENTRY = struct.Struct(">HHII")
ACCELERATION = (0x0008, 10, 3)  # its tag, then three signed rationals


def _is_note(maker_note: object) -> TypeGuard[bytes]:
    return isinstance(maker_note, bytes) and maker_note.startswith(SIGNATURE)


def is_apples(tags: Tags) -> bool:
    return _is_note(tags.get(Base.MakerNote)) or text(tags.get(Base.Make)) == "Apple"


def gravity_g(maker_note: object) -> Array | None:
    """Down, in the phone's axes. None if the note is another maker's, damaged, or without it."""
    if not _is_note(maker_note):
        return None
    try:
        (count,) = struct.unpack_from(">H", maker_note, DIRECTORY_AT)
        entries = (ENTRY.unpack_from(maker_note, DIRECTORY_AT + 2 + ENTRY.size * n) for n in range(count))
        offset = next(entry[3] for entry in entries if entry[:3] == ACCELERATION)
        numerators, denominators = np.reshape(struct.unpack_from(">6i", maker_note, offset), (3, 2)).T
    except (struct.error, StopIteration):
        return None
    return np.asarray(numerators / denominators) if denominators.all() and numerators.any() else None
