"""Camera RAW files, through LibRaw."""

import io
from contextlib import suppress
from pathlib import Path
from typing import Any

from PIL import Image
from PIL.ExifTags import Base

from astronav.core.errors import InputError
from astronav.core.records import Photo
from astronav.inputs.exif import read_metadata
from astronav.inputs.pixels import check_dimensions, grey, upright

ORIENTATION_OF_FLIP = {0: 1, 1: 2, 2: 4, 3: 3, 4: 5, 5: 8, 6: 6, 7: 7}
COLOUR_MOSAIC = 32803


def is_raw_tiff(path: Path, head: bytes) -> bool:
    """DNG, CR2, NEF, ARW and PEF files all begin as a TIFF does."""
    with path.open("rb") as file, suppress(Exception):  # a damaged one is for the TIFF reader to report
        tags = Image.Exif()
        tags.load_from_fp(file)
        sensor_data = Base.DNGVersion in tags or tags.get(Base.PhotometricInterpretation) == COLOUR_MOSAIC
        return sensor_data or head[8:10] == b"CR" or (Base.SubIFDs in tags and Base.Make in tags)
    return False


def _exif(path: Path, raw: Any) -> Image.Exif:
    """The file's own tags if it is a TIFF, else those of its preview."""
    with suppress(Exception):  # without tags the time has to be given, and the message says so
        exif = Image.Exif()
        exif.load(path.read_bytes())
        return exif
    with suppress(Exception):
        return Image.open(io.BytesIO(raw.extract_thumb().data)).getexif()
    return Image.Exif()


def read_raw(path: Path) -> Photo:
    try:
        import rawpy
    except ImportError:
        raise InputError('RAW needs the extra "raw". In astronav\'s folder, run: pip install ".[raw]"') from None
    with rawpy.RawPy() as raw:
        raw.open_file(str(path))
        check_dimensions(raw.sizes.width, raw.sizes.height)
        orientation = ORIENTATION_OF_FLIP.get(raw.sizes.flip, 1)
        raw.unpack()
        linear = {"gamma": (1, 1), "no_auto_bright": True, "output_bps": 16, "user_flip": 0}
        colour = raw.postprocess(demosaic_algorithm=rawpy.DemosaicAlgorithm.LINEAR, **linear)
        exif = _exif(path, raw)
    pixels = upright(grey(colour), orientation)
    height, width = pixels.shape
    return Photo(str(path), pixels, read_metadata(exif, orientation, width, height, original=True))
