"""FITS, with its first row on top."""

from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from astronav.core.errors import InputError
from astronav.core.records import Camera, Metadata, Photo
from astronav.inputs.pixels import check_dimensions, grey


def _number(header: Any, *keys: str) -> float:
    for key in keys:
        with suppress(KeyError, TypeError, ValueError):
            return float(header[key]) if 0 < float(header[key]) < 1e6 else 0.0
    return 0.0


def _middle(header: Any, exposure_s: float) -> datetime | None:
    """DATE-OBS is the start of the exposure, in UTC unless TIMESYS says otherwise (FITS 4.0, section 9)."""
    from astropy.time import Time

    stamp = str(header.get("DATE-AVG") or header.get("DATE-OBS", "")).strip().removesuffix("Z")
    if "T" not in stamp:
        stamp += f"T{header.get('TIME-OBS') or header.get('UTSTART') or '?'}"
    scale = str(header.get("TIMESYS", "UTC")).strip().lower()
    with suppress(ValueError, OverflowError):
        when = datetime.fromisoformat(stamp)
        if scale not in ("utc", "ut", "gmt"):
            from astropy.utils import iers

            with iers.conf.set_temp("auto_download", False):
                when = Time(when, scale=scale).utc.datetime
        when = when if when.tzinfo else datetime.fromisoformat(f"{when.isoformat()}Z")
        return when + timedelta(seconds=0 if header.get("DATE-AVG") else exposure_s / 2)
    return None


def _metadata(header: Any) -> Metadata:
    exposure_s, pixel_um = _number(header, "EXPTIME", "EXPOSURE"), _number(header, "XPIXSZ", "PIXSIZE")
    return Metadata(
        camera=Camera(str(header.get("INSTRUME", "")).strip(), quarter_turns=0),
        focal_px=(1000 * _number(header, "FOCALLEN") / pixel_um or None) if pixel_um else None,
        time=_middle(header, exposure_s),
        exposure_s=exposure_s,
    )


def read_fits(path: Path) -> Photo:
    try:
        from astropy.io import fits
    except ImportError:
        raise InputError('FITS needs the extra "fits". In astronav\'s folder, run: pip install ".[fits]"') from None
    with fits.open(path, memmap=False) as units:
        unit = next((unit for unit in units if unit.is_image and len(unit.shape) >= 2), None)
        if unit is None:
            raise InputError("this FITS file holds no picture.")
        check_dimensions(unit.shape[-1], unit.shape[-2])
        if np.prod(unit.shape[:-2]) not in (1, 3):
            raise InputError("this FITS file holds a stack of frames. Save one frame on its own.")
        header = {**units[0].header, **unit.header}
        pixels = grey(np.moveaxis(unit.data.reshape(-1, *unit.shape[-2:]), 0, -1))
    if header.get("BAYERPAT"):
        pixels = cv2.GaussianBlur(pixels, (3, 3), 0)  # weights of 1, 2, 1 cancel a colour mosaic exactly
    return Photo(str(path), pixels, _metadata(header))
