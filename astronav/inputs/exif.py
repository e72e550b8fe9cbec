"""EXIF: time, lens, tilt, heading and GPS tags. A damaged tag counts as a missing one."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from PIL import Image
from PIL.ExifTags import GPS, IFD, Base

from astronav.core.errors import InputError
from astronav.core.frames import DEVICE_TO_REAR_SENSOR, sensor_to_picture, up_from_tilt
from astronav.core.lens import FULL_FRAME_DIAGONAL_MM
from astronav.core.records import Camera, Heading, Metadata
from astronav.inputs import apple
from astronav.inputs.times import parse_offset
from ephemeris.vectors import Array

Tags = Mapping[int, Any]
QUARTER_TURNS = {1: 0, 6: 1, 3: 2, 8: 3}
MM_PER_UNIT = {2: 25.4, 3: 10.0, 4: 1.0}
CAMERA_SHAPES = (1.0, 5 / 4, 4 / 3, 3 / 2, 16 / 9)
STACKED = (2, 3)  # values of CompositeImage
STACK_SIGMA_S = 5.0  # night modes gather for 3 to 30 s and record only one frame's exposure
PHONE_MAKERS = ("apple", "google", "samsung", "xiaomi", "huawei", "oneplus", "oppo", "vivo", "motorola")


def _text(value: object) -> str:
    text = value.decode("latin-1") if isinstance(value, bytes) else value if isinstance(value, str) else ""
    return "".join(filter(str.isprintable, text)).strip()


def _positive(value: Any) -> float:
    """The tag's number, or 0 for anything else."""
    with suppress(TypeError, ValueError, ZeroDivisionError):
        return float(value) if 0 < float(value) < math.inf else 0.0
    return 0.0


def _directory(exif: Image.Exif, pointer: int) -> Tags:
    with suppress(Exception):  # Pillow lets many kinds of error out of a damaged directory
        return exif.get_ifd(pointer)
    return {}


def _shutter_time(tags: Tags) -> datetime | None:
    try:
        when = datetime.strptime(re.sub(r"\D", "", _text(tags.get(Base.DateTimeOriginal))[:19]), "%Y%m%d%H%M%S")
    except ValueError:
        return None
    if (fraction := _text(tags.get(Base.SubsecTimeOriginal))).isdecimal():
        when += timedelta(seconds=float(f"0.{fraction}"))
    with suppress(InputError):
        when = when.replace(tzinfo=parse_offset(_text(tags.get(Base.OffsetTimeOriginal))))
    return when


def _moment_sigma_s(tags: Tags, exposure_s: float) -> float:
    """Makers differ on whether the stamp marks the start of the exposure or its end."""
    stacked = tags.get(Base.CompositeImage) in STACKED and exposure_s >= 0.1
    rounding_s = 0.0 if _text(tags.get(Base.SubsecTimeOriginal)) else 0.5
    return math.hypot(exposure_s / 2, STACK_SIGMA_S * stacked, rounding_s)


def _focal_px(tags: Tags, width: int, height: int) -> float | None:
    if equivalent_mm := _positive(tags.get(Base.FocalLengthIn35mmFilm)):
        return equivalent_mm / FULL_FRAME_DIAGONAL_MM * math.hypot(width, height)
    unit_mm = MM_PER_UNIT.get(tags.get(Base.FocalPlaneResolutionUnit, 2), 25.4)
    px_per_mm = _positive(tags.get(Base.FocalPlaneXResolution)) / unit_mm
    return _positive(tags.get(Base.FocalLength)) * px_per_mm or None


def _app_gravity(comment: object) -> Array | None:
    """The comment of the AstroNavigation Android app, whose angles are those of the phone held upright."""
    angles = dict(re.findall(r"(pitch|roll)\s*=\s*(-?\d+(?:[.,]\d+)?(?:e-?\d+)?)", _text(comment).lower()))
    if len(angles) < 2:
        return None
    pitch_deg, roll_deg = (float(angles[name].replace(",", ".")) for name in ("pitch", "roll"))
    if abs(pitch_deg) > 90 or abs(roll_deg) > 360:
        return None
    return np.asarray(-up_from_tilt(pitch_deg, roll_deg) @ sensor_to_picture(1) @ DEVICE_TO_REAR_SENSOR)


def _gravity(tags: Tags) -> tuple[Array | None, str]:
    if (down := apple.gravity_g(tags.get(Base.MakerNote))) is not None:
        return down, "iPhone gravity vector"
    return _app_gravity(tags.get(Base.UserComment)), "Android app comment"


def _odd_shape(tags: Tags, width: int, height: int) -> bool:
    shape = max(width, height) / min(width, height)
    recorded = sorted(_positive(tags.get(tag)) for tag in (Base.ExifImageWidth, Base.ExifImageHeight))
    changed = bool(recorded[0]) and abs(recorded[1] / recorded[0] / shape - 1) > 0.01
    return changed or all(abs(shape / usual - 1) > 0.01 for usual in CAMERA_SHAPES)


def _gps_deg(gps: Tags) -> tuple[float, float] | None:
    def degrees(value: int, letter: int, signs: dict[str, int]) -> float:
        parts = (float(part) / 60**place for place, part in enumerate(gps[value]))
        return signs[_text(gps[letter]).upper()] * math.fsum(parts)

    with suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
        latitude = degrees(GPS.GPSLatitude, GPS.GPSLatitudeRef, {"N": 1, "S": -1})
        longitude = degrees(GPS.GPSLongitude, GPS.GPSLongitudeRef, {"E": 1, "W": -1})
        if abs(latitude) <= 90 and abs(longitude) <= 180 and (latitude or longitude):
            return latitude, longitude
    return None


def _gps_time(gps: Tags) -> datetime | None:
    with suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
        day = datetime.strptime(re.sub(r"\D", "", _text(gps[GPS.GPSDateStamp])), "%Y%m%d").replace(tzinfo=UTC)
        hours, minutes, seconds = (float(part) for part in gps[GPS.GPSTimeStamp])
        # Receivers without a fix write zeros, or the first day of their own count.
        if 0 <= hours < 24 and 0 <= minutes < 60 and 0 <= seconds < 61 and 1980 < day.year < 9999:
            return day + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return None


def _heading(gps: Tags) -> Heading | None:
    reference = _text(gps.get(GPS.GPSImgDirectionRef)).upper()
    if GPS.GPSImgDirection not in gps or reference not in ("M", "T"):
        return None
    return Heading(_positive(gps[GPS.GPSImgDirection]), magnetic=reference == "M")


def _camera(tags: Tags, orientation: int, width: int, height: int) -> Camera:
    turns = QUARTER_TURNS.get(orientation)
    if turns is not None and turns % 2 != (height > width) and width != height:
        turns = None  # sensors are wider than tall, so an export has turned these pixels
    lens_name = _text(tags.get(Base.LensModel))
    return Camera(_text(tags.get(Base.Model)), lens_name, turns, front="front" in lens_name.lower())


def read_metadata(exif: Image.Exif, orientation: int, width: int, height: int, original: bool) -> Metadata:
    """`width` and `height` are the upright picture's; `original` marks a format that exports do not use."""
    tags, gps = {**exif, **_directory(exif, IFD.Exif)}, _directory(exif, IFD.GPSInfo)
    exposure_s = min(_positive(tags.get(Base.ExposureTime)), 3600.0)
    started, (down, gravity_source) = _shutter_time(tags), _gravity(tags)
    camera = _camera(tags, orientation, width, height)
    return Metadata(
        camera=camera,
        focal_px=_focal_px(tags, width, height),
        time=started + timedelta(seconds=exposure_s / 2) if started and started.year < 9999 else None,
        time_sigma_s=_moment_sigma_s(tags, exposure_s),
        exposure_s=exposure_s,
        network_clock=down is not None or _text(tags.get(Base.Make)).lower().startswith(PHONE_MAKERS),
        device_down=down,
        gravity_source=gravity_source,
        turns_tagged=camera.quarter_turns is not None and (original or orientation != 1),
        odd_shape=_odd_shape(tags, width, height),
        heading=_heading(gps),
        gps_deg=_gps_deg(gps),
        gps_time=_gps_time(gps),
    )
