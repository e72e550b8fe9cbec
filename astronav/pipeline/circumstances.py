"""Merge what is known of a photo: a flag overrides the IMU file, which overrides the photo, field by field."""

from dataclasses import dataclass, replace
from datetime import datetime, timezone
from typing import TypeVar

import numpy as np

from astronav.core.errors import InputError
from astronav.core.files import naming
from astronav.core.frames import FORWARD, across
from astronav.core.records import Circumstances, Heading, ImuFile, ImuLog, Metadata, Photo, Vertical
from astronav.inputs.times import in_utc
from astronav.vertical import phone
from astronav.vertical.imu_log import log_vertical
from ephemeris.atmosphere import Air

TILT_SIGMA_DEG = 0.1
TILT_BIAS_DEG = 0.5
TIME_SIGMA_S = 1.0
UNKNOWN_ROLL_SIGMA_DEG = 5.0
SHUTTER_LAG_S = 0.1  # between a phone's sensor clock and its photo's stamp
Value = TypeVar("Value")


@dataclass(frozen=True)
class Flags:
    time: datetime | None = None
    utc_offset: timezone | None = None
    height_of_eye_m: float | None = None
    steady: bool = False


def _given(value: Value | None, default: Value) -> Value:
    return default if value is None else value


def _time(metadata: Metadata, reading: ImuFile, flags: Flags) -> tuple[datetime, str]:
    if flags.time is not None:
        return flags.time, "--time"
    if reading.time is not None:
        return reading.time, "IMU file"
    if metadata.time is None:
        raise InputError("no time is stored in this photo. Give --time, or a time in its IMU file.")
    if flags.utc_offset is not None:
        return in_utc(metadata.time.replace(tzinfo=flags.utc_offset)), "photo, with --utc-offset"
    if metadata.time.tzinfo is None:
        raise InputError(
            f"its time, {metadata.time:%Y-%m-%d %H:%M:%S}, has no zone. "
            "Give the offset that the camera's clock was set to, such as --utc-offset +02:00."
        )
    return in_utc(metadata.time), "photo"


def _time_warnings(metadata: Metadata, reading: ImuFile, time: datetime, source: str) -> list[str]:
    if source.startswith("photo"):
        trusted = metadata.network_clock or reading.time_sigma_s is not None
        return [] if trusted else ["the camera's own clock is taken as right to a second. Each 4 s is 1′ of longitude"]
    if metadata.time is None or metadata.time.tzinfo is None or not 1900 < metadata.time.year < 2100:
        return []
    apart_s = abs((metadata.time - time).total_seconds())
    slack_s = 3 * (metadata.time_sigma_s + TIME_SIGMA_S)
    return [f"the time from {source} is used; the photo's own is {apart_s:.0f} s from it"] if apart_s > slack_s else []


def _from_reading(reading: ImuFile, up: np.ndarray) -> Vertical:
    errors = {"tilt": across(up) * np.radians(TILT_SIGMA_DEG)}
    if not reading.roll_known:  # up swings round z on a circle, whose bow a straight axis would miss
        swing, sigma_rad = np.cross(FORWARD, up), np.radians(UNKNOWN_ROLL_SIGMA_DEG)
        errors["unknown roll"] = np.column_stack([swing * sigma_rad, np.cross(FORWARD, swing) * sigma_rad**2])
    return Vertical("IMU file", up, errors)


def _from_log(log: ImuLog, metadata: Metadata, time: datetime, own_time: bool) -> Vertical:
    at_s = (time - log.origin).total_seconds() if log.origin else 0.0
    sync_sigma_s = np.hypot(SHUTTER_LAG_S * log.device_axes, metadata.time_sigma_s * (own_time and bool(log.origin)))
    return log_vertical(log, at_s, metadata.exposure_s, float(sync_sigma_s))


def _tilt(
    photo: Photo, reading: ImuFile, flags: Flags, time: datetime, own_time: bool
) -> tuple[Vertical | None, phone.Hold | None]:
    metadata = photo.metadata
    if reading.up is not None:
        return _from_reading(reading, reading.up), None
    if reading.log is not None:
        with naming(reading.name):
            vertical = _from_log(reading.log, metadata, time, own_time)
        if not reading.log.device_axes:
            return vertical, None
    elif metadata.device_down is not None:
        vertical = phone.stored_vertical(metadata.device_down, metadata.gravity_source, flags.steady)
    else:
        return None, None
    hold = phone.infer_hold(metadata, -vertical.up, portrait=photo.pixels.shape[0] > photo.pixels.shape[1])
    return phone.in_picture(vertical, hold), hold


def _with_stated_errors(vertical: Vertical, reading: ImuFile) -> Vertical:
    errors = vertical.errors
    if reading.tilt_sigma_deg is not None:
        errors = {name: errors[name] for name in ("unknown roll", "orientation") if name in errors}
        errors["tilt"] = across(vertical.up) * np.radians(reading.tilt_sigma_deg)
    bias_deg = _given(reading.tilt_bias_deg, _given(vertical.bias_sigma_deg, TILT_BIAS_DEG))
    return replace(vertical, errors=errors, bias_sigma_deg=bias_deg)


def _tilt_warnings(tilt: Vertical | None, reading: ImuFile) -> list[str]:
    warnings = []
    if not reading.roll_known:
        warnings.append(
            f"no roll was given, so the camera is taken as level to {UNKNOWN_ROLL_SIGMA_DEG:g}°. "
            "Each degree of roll costs up to 60 nm"
        )
    if tilt and tilt.source.endswith("accelerometer only"):
        warnings.append("the log has no gyro, or too little, round the exposure, so waves cannot be averaged out")
    if tilt and tilt.source.startswith("Android"):
        warnings.append(
            "the Android app's angles have not been checked on a real photo; some versions count them otherwise"
        )
    return warnings


def make_shot(photo: Photo, reading: ImuFile, flags: Flags) -> Circumstances:
    metadata = photo.metadata
    with naming(photo.name):
        time, source = _time(metadata, reading, flags)
        own_time = source.startswith("photo")
        tilt, hold = _tilt(photo, reading, flags, time, own_time)
    warnings = _time_warnings(metadata, reading, time, source) + _tilt_warnings(tilt, reading)
    if hold is not None:
        metadata = replace(metadata, camera=replace(metadata.camera, quarter_turns=hold.quarter_turns))
        warnings += hold.warnings
    return Circumstances(
        name=photo.name,
        metadata=metadata,
        time=time,
        time_source=source,
        clock_sigma_s=_given(reading.time_sigma_s, TIME_SIGMA_S),
        moment_sigma_s=metadata.time_sigma_s if own_time else 0.0,
        tilt=tilt and _with_stated_errors(tilt, reading),
        height_of_eye_m=_given(flags.height_of_eye_m, reading.height_of_eye_m),
        air=Air(_given(reading.temperature_c, Air.temperature_c), _given(reading.pressure_hpa, Air.pressure_hpa)),
        air_known=reading.temperature_c is not None and reading.pressure_hpa is not None,
        heading=metadata.heading if reading.compass_deg is None else Heading(reading.compass_deg % 360),
        warnings=tuple(warnings),
    )
