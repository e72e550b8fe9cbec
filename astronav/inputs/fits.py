"""FITS, with its first row on top unless its header says otherwise."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from astronav.core.errors import InputError
from astronav.core.records import Camera, Metadata, Photo
from astronav.inputs.pixels import check_dimensions, grey
from astronav.inputs.tags import positive

MJD_ZERO = datetime(1858, 11, 17)
GPS_BEHIND_TAI = timedelta(seconds=19)
SCALE_SYNONYMS = {"ut": "utc", "gmt": "utc", "tdt": "tt", "et": "tt", "iat": "tai"}


def _number(header: Any, *keys: str) -> float:
    """The first of these that is a sensible positive number, or 0."""
    return next((number for key in keys if 0 < (number := positive(header.get(key))) < 1e6), 0.0)


def _moment(header: Any, suffix: str) -> datetime | None:
    """DATE-xxx, or else MJD-xxx, in the header's own time scale."""
    stamp = str(header.get(f"DATE-{suffix}", "")).strip()
    if ":" not in stamp and suffix == "OBS":
        stamp += f"T{header.get('TIME-OBS') or header.get('UTSTART') or ''}"
    with suppress(ValueError):
        if ":" in stamp:  # a date alone is not midnight
            return datetime.fromisoformat(stamp)
    days = _number(header, f"MJD-{suffix}")
    return MJD_ZERO + timedelta(days=days) if days % 1 else None


def _in_utc(when: datetime, scale: str) -> datetime | None:
    if when.tzinfo:
        return when.astimezone(UTC)
    if scale == "gps":
        when, scale = when + GPS_BEHIND_TAI, "tai"
    if scale == "local":  # a free-running clock, whose zone has to be given
        return when
    if scale in ("tai", "tt", "tdb", "tcg", "tcb", "ut1"):
        from astropy.time import Time
        from astropy.utils import iers

        with iers.conf.set_temp("auto_download", False):
            when = Time(when, scale=scale).utc.datetime
    elif scale != "utc":
        return None
    return when.replace(tzinfo=UTC)


def _middle(header: Any, exposure_s: float) -> datetime | None:
    """By FITS 4.0, section 9. DATE-OBS is taken as the start, and times are in UTC unless TIMESYS says otherwise."""
    start, end = _moment(header, "BEG") or _moment(header, "OBS"), _moment(header, "END")
    scale = str(header.get("TIMESYS", "UTC")).strip().lower()
    with suppress(ValueError, TypeError, OverflowError, IndexError):
        half = (end - start) / 2 if start and end and end > start else timedelta(seconds=exposure_s / 2)
        middle = _moment(header, "AVG") or (start + half if start else end - half if end else None)
        return _in_utc(middle, SCALE_SYNONYMS.get(scale, scale)) if middle else None
    return None


def _metadata(header: Any) -> Metadata:
    exposure_s, pixel_um = _number(header, "EXPTIME", "EXPOSURE", "XPOSURE"), _number(header, "XPIXSZ", "PIXSIZE")
    focal_px = 1000 * _number(header, "FOCALLEN") / pixel_um if pixel_um else 0.0
    return Metadata(
        camera=Camera(str(header.get("INSTRUME", "")).strip(), quarter_turns=0),
        focal_px=focal_px if 10 < focal_px < 1e7 else None,
        time=_middle(header, exposure_s),
        exposure_s=exposure_s,
        bottom_up=str(header.get("ROWORDER", "")).strip().upper() == "BOTTOM-UP",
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
