"""Camera RAW files, through LibRaw."""

import io
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, TiffImagePlugin
from PIL.ExifTags import Base

from astronav.core.errors import InputError
from astronav.core.records import Photo
from astronav.inputs.boxes import find_box
from astronav.inputs.exif import read_metadata
from astronav.inputs.pixels import check_dimensions, grey, upright
from astronav.inputs.provenance import Container
from astronav.inputs.tags import Tags, directory, photo_and_gps_tags
from ephemeris.vectors import Array, Picture

ORIENTATION_OF_FLIP = {0: 1, 1: 2, 2: 4, 3: 3, 4: 5, 5: 8, 6: 6, 7: 7}
COLOUR_MOSAIC = 32803
JPEG_XL = 52546  # a compression of DNG 1.7, which LibRaw reads only when built with Adobe's kit


def is_raw_tiff(path: Path, head: bytes) -> bool:
    """DNG, CR2, NEF, ARW and PEF files all begin as a TIFF does."""
    with path.open("rb") as file, suppress(Exception):  # a damaged one is for the TIFF reader to report
        tags = Image.Exif()
        tags.load_from_fp(file)
        sensor_data = Base.DNGVersion in tags or tags.get(Base.PhotometricInterpretation) == COLOUR_MOSAIC
        return sensor_data or head[8:10] == b"CR" or (Base.SubIFDs in tags and Base.Make in tags)
    return False


def _tiff(data: bytes | None) -> Image.Exif:
    exif = Image.Exif()
    with suppress(Exception):  # without tags the time has to be given, and the message says so
        exif.load(data or b"")
        return exif
    return Image.Exif()


def _cr3_tags(data: bytes) -> tuple[Tags, Tags]:
    """Canon keeps each EXIF directory in a box of its own, as a small TIFF file."""
    main, photo, gps = (directory(_tiff(find_box(data, b"moov", b"uuid", box))) for box in (b"CMT1", b"CMT2", b"CMT4"))
    return {**main, **photo}, gps


def _tags(data: bytes, raw: Any) -> tuple[Tags, Tags]:
    """The file's own tags if they can be read, else those of its preview."""
    tags, gps = _cr3_tags(data) if data[4:12] == b"ftypcrx " else photo_and_gps_tags(_tiff(data))
    if not tags:
        with suppress(Exception):
            return photo_and_gps_tags(Image.open(io.BytesIO(raw.extract_thumb().data)).getexif())
    return tags, gps


def _in_jpeg_xl(data: bytes) -> bool:
    """Whether a DNG's main directory, or one below it, names that compression."""
    with suppress(Exception):
        main = _tiff(data)
        below = main.get(Base.SubIFDs, ())
        compressions = [main.get(Base.Compression)]
        for offset in below if isinstance(below, tuple) else (below,):
            (file := io.BytesIO(data)).seek(offset)
            (tags := TiffImagePlugin.ImageFileDirectory_v2(data[:8])).load(file)
            compressions.append(tags.get(Base.Compression))
        return JPEG_XL in compressions
    return False


def _default_crop(pixels: Picture, sizes: Any) -> Array:
    """The frame that viewers show, whose centre the tilt refers to. LibRaw reports it, and leaves the margins on."""
    left, top = sizes.crop_left_margin - sizes.left_margin, sizes.crop_top_margin - sizes.top_margin
    inside = 0 <= left <= sizes.width - sizes.crop_width and 0 <= top <= sizes.height - sizes.crop_height
    if not (inside and sizes.crop_width and sizes.crop_height and pixels.shape == (sizes.height, sizes.width)):
        return pixels
    return np.ascontiguousarray(pixels[top : top + sizes.crop_height, left : left + sizes.crop_width])


def _develop(raw: Any, demosaic: object) -> Array:
    """Linear grey, as the sensor lies."""
    check_dimensions(raw.sizes.width, raw.sizes.height)
    sizes = raw.sizes
    raw.unpack()
    linear = {"gamma": (1, 1), "no_auto_bright": True, "output_bps": 16, "user_flip": 0}
    return _default_crop(grey(raw.postprocess(demosaic_algorithm=demosaic, **linear)), sizes)


def read_raw(path: Path) -> Photo:
    if _in_jpeg_xl(data := path.read_bytes()):
        raise InputError(
            "this is a DNG compressed with JPEG XL, such as ProRAW from a recent iPhone, which astronav cannot "
            'decode. Export it as JPEG or TIFF, uncropped; or set the ProRAW format to "JPEG Lossless".'
        )
    try:
        import rawpy
    except ImportError:
        raise InputError('RAW needs the extra "raw". In astronav\'s folder, run: pip install ".[raw]"') from None
    with rawpy.RawPy() as raw:
        try:
            raw.open_buffer(io.BytesIO(data))
            orientation = ORIENTATION_OF_FLIP.get(raw.sizes.flip, 1)
            pixels = upright(_develop(raw, rawpy.DemosaicAlgorithm.LINEAR), orientation)
        except rawpy.LibRawFileUnsupportedError:
            raise InputError(
                "this RAW file is of a camera or a compression that LibRaw does not know, or else it is damaged. "
                "Export it as TIFF or JPEG, uncropped."
            ) from None
        tags, gps = _tags(data, raw)
    height, width = pixels.shape
    return Photo(str(path), pixels, read_metadata(tags, gps, Container("RAW", width, height, orientation)))
