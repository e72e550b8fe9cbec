"""EXIF tags as plain values. A damaged tag counts as a missing one."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from PIL import Image
from PIL.ExifTags import IFD

Tags = Mapping[int, Any]


def text(value: object) -> str:
    decoded = value.decode("latin-1") if isinstance(value, bytes) else value if isinstance(value, str) else ""
    return "".join(filter(str.isprintable, decoded)).strip()


def positive(value: Any) -> float:
    """The tag's number, or 0 for anything else."""
    with suppress(TypeError, ValueError, ZeroDivisionError):
        return float(value) if 0 < float(value) < math.inf else 0.0
    return 0.0


def directory(exif: Image.Exif, pointer: int | None = None) -> Tags:
    """The directory that `pointer` leads to, or the main one."""
    with suppress(Exception):  # Pillow lets many kinds of error out of a damaged directory
        return dict(exif if pointer is None else exif.get_ifd(pointer))
    return {}


def photo_and_gps_tags(exif: Image.Exif) -> tuple[Tags, Tags]:
    """Apart, because their numbers overlap."""
    return {**directory(exif), **directory(exif, IFD.Exif)}, directory(exif, IFD.GPSInfo)
