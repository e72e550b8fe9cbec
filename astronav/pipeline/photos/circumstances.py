"""Merge what is known of a photo: a flag overrides the IMU file, which overrides the photo, field by field."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TypeVar

import numpy as np

from astronav.core.clocks import CLOCK_SIGMA_S, UNCHECKED_SIGMA_S, ClockError
from astronav.core.errors import InputError
from astronav.core.files import naming
from astronav.core.frames import across
from astronav.core.kinds import photos as say
from astronav.core.notation import span_text
from astronav.core.records import (
    ANDROID_APP,
    NO_CLOCK,
    Circumstances,
    Heading,
    ImuFile,
    ImuLog,
    Metadata,
    Photo,
    Vertical,
)
from astronav.inputs.times import NO_SECONDS, in_utc
from astronav.navigation.checks.stamps import sigma_by_stamp_s
from astronav.pipeline.request import PhotoFlags
from astronav.vertical import phone
from astronav.vertical.framing import roll_error
from astronav.vertical.imu_log import log_vertical
from astronav.vision.margins import straightened_rad
from ephemeris.atmosphere import Air

TILT_SIGMA_DEG = 0.1
TILT_BIAS_DEG = 0.5
DAY = timedelta(days=1)
UNKNOWN_ROLL_SIGMA_DEG = 5.0
SHUTTER_LAG_S = 0.1  # between a phone's sensor clock and its photo's stamp
GIVEN_TIME, WITH_OFFSET = say.GIVEN_TIME(), say.WITH_OFFSET()
Value = TypeVar("Value")


def _given(value: Value | None, default: Value) -> Value:
    return default if value is None else value


def _time(metadata: Metadata, imu: ImuFile, flags: PhotoFlags) -> tuple[datetime, str]:
    """The time that is given for the exposure, and where it is from."""
    if flags.no_clock and (own := imu.time or metadata.time):
        return own.replace(tzinfo=own.tzinfo or flags.utc_offset or UTC), NO_CLOCK
    if flags.time is not None:
        return flags.time, NO_CLOCK if flags.no_clock else GIVEN_TIME
    if imu.time is not None:
        return imu.time, "IMU file"
    if metadata.time is None:
        raise InputError(say.NO_TIME())
    if flags.utc_offset is not None:
        return in_utc(metadata.time.replace(tzinfo=flags.utc_offset)), WITH_OFFSET
    if metadata.time.tzinfo is None:
        raise InputError(say.NO_ZONE(time=metadata.time))
    return in_utc(metadata.time), "photo"


def _on_rough_date(time: datetime, rough: datetime | None) -> datetime:
    """A wrong clock's time of day is kept, for the intervals between photos."""
    return in_utc(time if rough is None else rough + (time - rough + DAY / 2) % DAY - DAY / 2)


def _clock_error(metadata: Metadata, imu: ImuFile, flags: PhotoFlags, own_time: bool) -> ClockError:
    """Of the clock that gave the time. Nobody has vouched for a camera's own, unless they say so."""
    if own_time and flags.phone_clock is not None and metadata.network_clock:
        return flags.phone_clock
    told = (flags.camera_fast_s, flags.clock_checked, imu.time_sigma_s) != (None, None, None)
    sigma_s = _given(imu.time_sigma_s, CLOCK_SIGMA_S if told or not own_time else UNCHECKED_SIGMA_S)
    name = f"camera {metadata.camera.model}" if own_time else "camera"
    return ClockError((flags.camera_fast_s or 0.0) * own_time, sigma_s, flags.clock_checked, name)


def _time_warnings(metadata: Metadata, flags: PhotoFlags, clock: ClockError, own_time: bool) -> Iterator[str]:
    """A phone was at least set by a network once. Another camera's clock may be minutes out."""
    if own_time and clock.sigma_s == UNCHECKED_SIGMA_S and not (metadata.network_clock or metadata.gps_time):
        yield say.CAMERA_CLOCK_UNCHECKED(within=span_text(2 * UNCHECKED_SIGMA_S))
    if flags.camera_fast_s and not own_time:
        yield say.CAMERA_ERROR_UNUSED()


def _from_reading(imu: ImuFile, up: np.ndarray) -> Vertical:
    errors = {"tilt": across(up) * np.radians(TILT_SIGMA_DEG)}
    if not imu.roll_known:
        errors["unknown roll"] = roll_error(up, np.radians(UNKNOWN_ROLL_SIGMA_DEG))
    return Vertical("IMU file", up, errors)


def _from_log(log: ImuLog, metadata: Metadata, time: datetime, own_time: bool) -> Vertical:
    at_s = (time - log.origin).total_seconds() if log.origin else 0.0
    sync_sigma_s = np.hypot(SHUTTER_LAG_S * log.device_axes, metadata.time_sigma_s * (own_time and bool(log.origin)))
    return log_vertical(log, at_s, metadata.exposure_s, float(sync_sigma_s))


def _tilt(
    photo: Photo, imu: ImuFile, flags: PhotoFlags, time: datetime, own_time: bool
) -> tuple[Vertical | None, int | None]:
    """The tilt; and for a phone's, the quarter turns that carried it into the picture."""
    metadata = photo.metadata
    if imu.up is not None:
        return _from_reading(imu, imu.up), None
    if imu.log is not None:
        with naming(imu.name):
            vertical = _from_log(imu.log, metadata, time, own_time)
        if not imu.log.device_axes:
            return vertical, None
    elif metadata.device_down is not None:
        afloat = _given(flags.afloat, _given(flags.height_of_eye_m, imu.height_of_eye_m) is not None)
        vertical = phone.stored_vertical(metadata.device_down, metadata.gravity_source, flags.steady, afloat)
    else:
        return None, None
    return phone.in_picture(vertical, metadata, photo.pixels.shape)


def _with_stated_errors(vertical: Vertical, imu: ImuFile) -> Vertical:
    errors = vertical.errors
    if imu.tilt_sigma_deg is not None:
        errors = {name: errors[name] for name in ("unknown roll",) if name in errors}
        errors["tilt"] = across(vertical.up) * np.radians(imu.tilt_sigma_deg)
    bias_deg = _given(imu.tilt_bias_deg, _given(vertical.bias_sigma_deg, TILT_BIAS_DEG))
    return replace(vertical, errors=errors, bias_sigma_deg=bias_deg)


def _tilt_warnings(tilt: Vertical | None, imu: ImuFile, metadata: Metadata) -> Iterator[str]:
    if not imu.roll_known:
        yield say.NO_ROLL(sigma_deg=UNKNOWN_ROLL_SIGMA_DEG)
    if tilt and tilt.source.endswith("accelerometer only"):
        yield say.NO_GYRO()
    if tilt and tilt.source == ANDROID_APP:
        yield say.ANDROID_APP()
    if tilt and tilt.from_phone and metadata.camera.front:
        yield say.FRONT_CAMERA()


def _as_seen(metadata: Metadata, pixels: np.ndarray, turns: int | None) -> Metadata:
    """The metadata, with what a phone's gravity and the picture's own corners add to it."""
    camera, history = metadata.camera, metadata.provenance
    if angle_rad := straightened_rad(pixels):
        trace = "it has blank corners"
        history = replace(history, resaved=trace, resized=trace, straightened_rad=angle_rad)
    camera = camera if turns is None else replace(camera, quarter_turns=turns)
    return replace(metadata, camera=camera, provenance=history)


def circumstances_of(photo: Photo, imu: ImuFile, flags: PhotoFlags) -> Circumstances:
    metadata = photo.metadata
    with naming(photo.name):
        given, source = _time(metadata, imu, flags)
        own_time, time = source in ("photo", WITH_OFFSET), _on_rough_date(given, flags.time if flags.no_clock else None)
        tilt, turns = _tilt(photo, imu, flags, given, own_time or (flags.no_clock and imu.time is None))
    clock = _clock_error(metadata, imu, flags, own_time)
    if own_time and metadata.time:  # only now, since a phone's IMU log keeps the same wrong time
        fast = timedelta(seconds=clock.fast_s)
        time, metadata = time - fast, replace(metadata, time=metadata.time - fast)
    imu_rounding_s = imu.time_rounding_s if imu.time_sigma_s is None else 0.0  # a stated error covers it
    rounding_s = {GIVEN_TIME: flags.time_rounding_s, "IMU file": imu_rounding_s}.get(source, 0.0)
    warnings = [*_time_warnings(metadata, flags, clock, own_time), *[NO_SECONDS] * (rounding_s > 30)]
    warnings += _tilt_warnings(tilt, imu, metadata)
    if tilt is not None:
        metadata = _as_seen(metadata, photo.pixels, turns)
    zone = flags.utc_offset or (metadata.time and metadata.time.tzinfo)
    temperature_c = _given(flags.temperature_c, imu.temperature_c)
    pressure_hpa = _given(flags.pressure_hpa, imu.pressure_hpa)
    height_of_eye_m = _given(flags.height_of_eye_m, imu.height_of_eye_m)
    if flags.horizon_px is not None and height_of_eye_m is None:
        raise InputError(say.HORIZON_NEEDS_HEIGHT())
    return Circumstances(
        name=photo.name,
        metadata=metadata,
        time=time,
        time_source=source,
        zone_used=zone.utcoffset(None) if own_time and zone else None,
        clock_sigma_s=sigma_by_stamp_s(metadata, time, clock) if own_time else clock.sigma_at(time),
        clock_fast_s=clock.fast_s,
        clock_name=clock.name,
        moment_sigma_s=metadata.time_sigma_s if own_time else 0.0,
        time_rounding_s=rounding_s,
        tilt=tilt and _with_stated_errors(tilt, imu),
        height_of_eye_m=height_of_eye_m,
        horizon_px=flags.horizon_px,
        pointed=flags.pointed,
        air=Air(_given(temperature_c, Air.temperature_c), _given(pressure_hpa, Air.pressure_hpa)),
        air_known=temperature_c is not None and pressure_hpa is not None,
        heading=metadata.heading if imu.compass_deg is None else Heading(imu.compass_deg % 360),
        warnings=tuple(warnings),
    )
