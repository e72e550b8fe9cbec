"""When a photo was exposed, and for how long, by its EXIF tags."""

import math
import re
import struct
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from PIL.ExifTags import Base

from astronav.core.errors import InputError
from astronav.inputs.tags import Tags, positive, text
from astronav.inputs.times import parse_offset

LONGEST_S = 3600.0
STACKED = (2, 3)  # values of CompositeImage
STACK_SIGMA_S = 5.0  # for a night mode that gathers for 3 to 30 s and records only one frame's exposure
RASPBERRY_PI = "Raspberry Pi"  # from rpicam-still and Picamera2. The older raspistill writes it as one word
SAVING_SIGMA_S = 1.0  # from the end of the exposure to the writing of the file


@dataclass(frozen=True)
class Exposure:
    middle: datetime | None  # it may lack a zone
    sigma_s: float
    duration_s: float


def _stamp(tags: Tags, tag: int) -> datetime | None:
    try:
        when = datetime.strptime(re.sub(r"\D", "", text(tags.get(tag))[:19]), "%Y%m%d%H%M%S")
    except ValueError:
        return None
    if not 1 < when.year < 9999:  # no room for arithmetic
        return None
    if (fraction := text(tags.get(Base.SubsecTimeOriginal))).isdecimal():
        padded = re.fullmatch(r"0\d{3}", fraction) and text(tags.get(Base.Make)).lower().startswith("samsung")
        when += timedelta(seconds=float(f"0.{fraction[1:] if padded else fraction}"))  # Samsung's 0435 is 435 ms
    with suppress(InputError):
        when = when.replace(tzinfo=parse_offset(text(tags.get(Base.OffsetTimeOriginal))))
    return when


def _stack_s(times: object, frame_s: float) -> float:
    """How long a night mode gathered, or 0.

    Tag 0xA462 starts with two rationals: the whole period, which Apple leaves at 0, and the sum of all the frames.
    An editor may change the file's byte order and not the tag's, so both are tried.
    """
    if not isinstance(times, bytes) or len(times) < 16:
        return 0.0
    for order in "><":
        numbers = struct.unpack_from(f"{order}4I", times)
        seconds = max(top / bottom if bottom else 0.0 for top, bottom in (numbers[:2], numbers[2:]))
        if 0.9 * frame_s < seconds <= LONGEST_S:
            return seconds
    return 0.0


def read_exposure(tags: Tags) -> Exposure:
    frame_s = min(positive(tags.get(Base.ExposureTime)), LONGEST_S)
    stack_s = _stack_s(tags.get(Base.CompositeImageExposureTimes), frame_s)
    duration_s, stamp = stack_s or frame_s, _stamp(tags, Base.DateTimeOriginal)
    half = timedelta(seconds=duration_s / 2)
    rounding_s = 0.0 if text(tags.get(Base.SubsecTimeOriginal)) else 0.5
    if text(tags.get(Base.Make)) == RASPBERRY_PI:  # it reads the clock as it saves the file
        stamp = stamp or _stamp(tags, Base.DateTime)
        return Exposure(stamp - half if stamp else None, math.hypot(SAVING_SIGMA_S, rounding_s), duration_s)
    # Other makers differ on whether the stamp marks the start of the exposure or its end.
    untimed_stack = tags.get(Base.CompositeImage) in STACKED and frame_s >= 0.1 and not stack_s
    sigma_s = math.hypot(duration_s / 2, STACK_SIGMA_S * untimed_stack, rounding_s)
    return Exposure(stamp + half if stamp else None, sigma_s, duration_s)


def white_cd_m2(tags: Tags) -> float:
    """The luminance that just saturates, 120 N² / (t S) by ISO 12232's saturation-based speed; 0 if a tag is missing.

    A phone's tone curve moves this by a stop or two, which is little beside the gulf between day and night.
    """
    stop = positive(tags.get(Base.FNumber))
    light = positive(tags.get(Base.ExposureTime)) * positive(tags.get(Base.ISOSpeedRatings))
    return 120 * stop * stop / light if light else 0.0
