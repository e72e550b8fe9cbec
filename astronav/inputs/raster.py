"""JPEG, HEIC, PNG, WebP and TIFF."""

from importlib import import_module
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageFile
from PIL.ExifTags import IFD, Base

from astronav.core.records import Photo
from astronav.inputs.boxes import find_box
from astronav.inputs.exif import read_metadata
from astronav.inputs.pixels import check_dimensions, grey, upright
from astronav.inputs.provenance import Container
from astronav.inputs.tags import directory, photo_and_gps_tags
from ephemeris.vectors import Array

# Each format's own reader, called directly: Image.open would apply Pillow's lower, process-wide size limit.
READERS = {
    "JPEG": ("PIL.JpegImagePlugin", "JpegImageFile"),
    "PNG": ("PIL.PngImagePlugin", "PngImageFile"),
    "WebP": ("PIL.WebPImagePlugin", "WebPImageFile"),
    "TIFF": ("PIL.TiffImagePlugin", "TiffImageFile"),
    "HEIC": ("pillow_heif", "HeifImageFile"),
}
ARRAY_MODES = ("L", "I", "F", "I;16", "I;16B", "I;16L")
PILLOW_TIFF_LIMIT_PX = 89e6  # its TIFF reader checks that limit again on loading
ORIENTATION_OF_IROT = (1, 8, 3, 6)  # HEIF counts quarter turns anticlockwise
HEAD_BYTES = 2**20


def _needs_opencv(picture: ImageFile.ImageFile) -> bool:
    """Pillow cuts 16-bit colour to 8 bits."""
    deep_colour = picture.mode not in ARRAY_MODES and any(";16" in str(tile[3]) for tile in picture.tile)
    return deep_colour or (picture.format == "TIFF" and picture.width * picture.height > PILLOW_TIFF_LIMIT_PX)


def _decode(path: Path, picture: ImageFile.ImageFile, by_opencv: bool) -> Array:
    if by_opencv:
        flags = cv2.IMREAD_GRAYSCALE | cv2.IMREAD_ANYDEPTH | cv2.IMREAD_IGNORE_ORIENTATION
        pixels = cv2.imdecode(np.fromfile(path, np.uint8), flags)
        if pixels is None:
            raise ValueError("its pixels cannot be decoded")
        return pixels
    picture.draft("L", None)  # a JPEG then skips its colour
    pixels = np.asarray(picture if picture.mode in ARRAY_MODES else picture.convert("L"))
    return pixels.astype(np.uint16, copy=False) if picture.mode.startswith("I;16") else pixels


def _heic_orientation(path: Path, picture: ImageFile.ImageFile) -> tuple[int, bool]:
    """The orientation, and whether the decoder applies it. It obeys the file's own boxes, and never EXIF."""
    with path.open("rb") as file:
        properties = find_box(file.read(HEAD_BYTES), b"meta", b"iprp", b"ipco") or b""
    tagged, turn = picture.info.get("original_orientation") or 1, find_box(properties, b"irot")
    if find_box(properties, b"imir") is not None:
        return tagged, True
    if turn and turn[0] % 4:
        return ORIENTATION_OF_IROT[turn[0] % 4], True
    # Some older captures have only the tag. But sensors are wider than tall: a converter has turned tall pixels.
    return tagged, picture.height > picture.width


def read_raster(path: Path, kind: str, in_colour: bool = False) -> Photo:
    module, reader = READERS[kind]
    with path.open("rb") as file:
        picture = getattr(import_module(module), reader)(file)
        check_dimensions(*picture.size)
        exif, by_opencv = Image.Exif(), _needs_opencv(picture)
        if kind == "TIFF":  # its tags are read from the file as they are asked for, and loading resets one
            file.seek(0)
            exif.load(file.read())
        else:
            exif = picture.getexif()
        tags, gps = photo_and_gps_tags(exif)
        orientation, turned = tags.get(Base.Orientation) or 1, kind == "TIFF"  # whose decoder turns the pixels
        if kind == "HEIC":
            orientation, turned = _heic_orientation(path, picture)
        in_colour = in_colour and not by_opencv and picture.mode not in ARRAY_MODES
        pixels = np.asarray(picture.convert("RGB")) if in_colour else grey(_decode(path, picture, by_opencv))
    if not turned:
        pixels = upright(pixels, orientation)
    height, width = pixels.shape[:2]
    xmp = picture.info.get("xmp")
    container = Container(
        kind=kind,
        width=width,
        height=height,
        orientation=orientation,
        has_thumbnail=bool(picture.info.get("thumbnails") if kind == "HEIC" else directory(exif, IFD.IFD1)),
        xmp=xmp if isinstance(xmp, bytes) else b"",
    )
    metadata = read_metadata(tags, gps, container)
    return Photo(str(path), grey(pixels), metadata, colour=pixels if in_colour else None)
