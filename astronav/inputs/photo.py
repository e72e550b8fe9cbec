"""Any photo, known by its content and not by its name."""

import os
import re
import warnings
from pathlib import Path
from typing import TypeAlias

import numpy as np

from astronav.core.errors import InputError
from astronav.core.files import naming, read_bytes, reading
from astronav.core.records import Photo
from astronav.inputs.fits import read_fits
from astronav.inputs.pixels import grey
from astronav.inputs.raster import read_raster
from astronav.inputs.raw import is_raw_tiff, read_raw
from ephemeris.vectors import Array

PhotoSource: TypeAlias = str | os.PathLike[str] | Array
LIMIT_MB = 4096
SIGNATURES = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG",
    "WebP": rb"RIFF....WEBP",
    "FITS": rb"SIMPLE  =",
    "RAW": rb"....ftypcrx |FUJIFILM|IIR[OS]|MMOR|IIU\x00",
    "HEIC": rb"....ftyp(hei[cxms]|hev[cx]|mif1|msf1)",
    "TIFF": rb"II[*+]\x00|MM\x00[*+]",
}
UNREAD_SIGNATURES = {
    "a JPEG XL picture": rb"\xff\x0a|....JXL ",
    "an AVIF picture": rb"....ftypavi[fs]",
    "a video, or the moving half of a Live Photo": rb"....ftyp(qt  |mp4|isom|M4V)",
    "an XISF picture": rb"XISF",
}


def _signed_as(head: bytes, signatures: dict[str, bytes]) -> str | None:
    return next((name for name, start in signatures.items() if re.match(start, head, re.DOTALL)), None)


def kind_of(path: Path) -> str | None:
    head = read_bytes(path, LIMIT_MB, count=16)
    kind = _signed_as(head, SIGNATURES)
    return "RAW" if kind == "TIFF" and is_raw_tiff(path, head) else kind


def check_kind(head: bytes) -> None:
    """By a file's first 16 bytes, before it is kept."""
    if _signed_as(head, SIGNATURES) is None:
        raise _unread(head)


def _unread(head: bytes) -> InputError:
    known = _signed_as(head, UNREAD_SIGNATURES)
    what = f"this is {known}, which astronav does not read" if known else "not a picture that astronav reads"
    return InputError(f"{what}. Use JPEG, HEIC, PNG, WebP, TIFF, FITS or camera RAW.")


def _read_file(path: Path, in_colour: bool) -> Photo:
    kind = kind_of(path)
    if kind is None:
        raise _unread(read_bytes(path, LIMIT_MB, count=16))
    try:
        if kind == "FITS":
            return read_fits(path)
        return read_raw(path) if kind == "RAW" else read_raster(path, kind, in_colour)
    except InputError:
        raise
    except Exception as error:  # each decoder has errors of its own
        cause = " ".join(str(error).split()) or type(error).__name__
        raise InputError(f"this {kind} file is truncated or damaged ({cause}). Copy it again.") from None


def read_photo(source: PhotoSource, array_name: str = "array", in_colour: bool = False) -> Photo:
    """Stars need only grey, which decodes faster. The sea and the Sun are easier to tell `in_colour`."""
    if isinstance(source, np.ndarray):
        with naming(array_name):
            rgb = in_colour and source.dtype == np.uint8 and source.shape[2:] == (3,)
            return Photo(array_name, grey(source), colour=source if rgb else None)
    with reading(Path(source)), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # decoders grumble about tags that we do not need
        return _read_file(Path(source), in_colour)
