"""astronav's own IMU file."""

import math
import struct
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import timezone
from typing import Any

import numpy as np

from astronav.core.errors import InputError
from astronav.core.files import naming, plain_key
from astronav.core.frames import up_from_tilt
from astronav.core.records import ImuFile, ImuLog
from astronav.inputs.quantities import parse_quantity
from astronav.inputs.times import parse_time, rounding_s
from astronav.inputs.values import parse_number, shown, suggestion
from ephemeris.vectors import Array, unit

VERSION = 1
NUMBERS = (
    "tilt_sigma_deg", "tilt_bias_deg", "time_sigma_s", "height_of_eye_m", "temperature_c", "pressure_hpa",
    "compass_deg",
)  # fmt: skip
TILTS = ("altitude_deg", "gravity", "samples")
KEYS = ("version", "time", *TILTS, "roll_deg", *NUMBERS)
PACKED_SAMPLE = struct.Struct("7d")
FASTEST_TURN_RAD_S = 35.0  # the full scale of a MEMS gyro


def checked_keys(fields: object, known: tuple[str, ...]) -> dict[str, Any]:
    """An object's fields, less those that are null."""
    if not isinstance(fields, Mapping):
        raise InputError(f"expected an object in braces, with keys from: {', '.join(known)}.")
    plain = {plain_key(str(key)): value for key, value in fields.items()}
    for key in plain.keys() - known:
        raise InputError(f"unknown key {shown(key)}.{suggestion(key, known) or ' The keys are: ' + ', '.join(known)}")
    return {key: value for key, value in plain.items() if value is not None}


def parse_vector(value: object, length: int = 3) -> list[float]:
    if isinstance(value, Mapping) and sorted(value) == ["x", "y", "z"]:
        value = [value[axis] for axis in "xyz"]
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != length:
        raise InputError(f"expected a list of {length} numbers, not {shown(value)}.")
    return [parse_number(part, -1e100, 1e100) for part in value]


def _up(fields: dict[str, Any]) -> Array | None:
    if "gravity" in fields:
        with naming("gravity"):
            down = np.array(parse_vector(fields["gravity"]))
            if not down.any():
                raise InputError("a zero vector has no direction. Give the sensor's reading.")
        return -unit(down / np.abs(down).max())
    if "altitude_deg" not in fields:
        return None
    return up_from_tilt(_quantity(fields, "altitude_deg"), _quantity({"roll_deg": 0} | fields, "roll_deg"))


def _quantity(fields: dict[str, Any], key: str) -> float:
    with naming(key):
        return parse_quantity(key, fields[key])


def _sample_row(sample: object) -> list[float]:
    fields = checked_keys(sample, ("t", "accel", "gyro"))
    if "t" not in fields or "accel" not in fields:
        raise InputError("each sample needs t and accel.")
    gyro = parse_vector(fields["gyro"]) if "gyro" in fields else [np.nan] * 3
    return [parse_number(fields["t"]), *parse_vector(fields["accel"]), *gyro]


def pack_sample(fields: dict[str, Any]) -> object:
    """A sample of plain numbers as its bytes, a tenth of the size; anything else as it is."""
    with suppress(KeyError, TypeError, OverflowError, struct.error):
        if len(fields) == len(fields["accel"]) == 3:
            numbers = fields["t"], *fields["accel"], *fields["gyro"]
            if bool not in map(type, numbers) and math.isfinite(sum(numbers)):
                return PACKED_SAMPLE.pack(*numbers)
    return fields


def _sample_table(samples: Sequence[Any]) -> Array:
    table = bytearray()
    for number, sample in enumerate(samples, 1):
        if not isinstance(sample, bytes):
            with naming(f"sample {number}"):
                sample = PACKED_SAMPLE.pack(*_sample_row(sample))
        table += sample
    return np.frombuffer(table).reshape(len(samples), -1)


def _log(samples: object) -> ImuLog:
    if not isinstance(samples, list | tuple) or not samples:
        raise InputError('expected a list of samples such as {"t": 0, "accel": [0, -9.8, 0], "gyro": [0, 0, 0]}.')
    table = _sample_table(samples)
    table = table[np.unique(table[:, 0], return_index=True)[1]]
    if (np.abs(table[:, 4:]) > FASTEST_TURN_RAD_S).any() or (np.abs(table[:, 1:4]) > 1e4).any():
        raise InputError("a reading is beyond any sensor's range. Give accel in m/s² and gyro in rad/s.")
    return ImuLog(table[:, 0], table[:, 1:4], table[:, 4:] if np.isfinite(table[:, 4]).any() else None)


def reading_from(document: object, name: str, offset: timezone | None) -> ImuFile:
    if isinstance(document, Mapping) and str(document.get("version") or VERSION) not in ("1", "1.0"):
        raise InputError(f"version: {shown(document['version'])} is newer than this astronav reads. Upgrade it.")
    fields = checked_keys(document, KEYS)
    if len(tilts := [key for key in TILTS if key in fields]) > 1:
        raise InputError(f"{' and '.join(tilts)} each give the tilt. Keep one.")
    if "roll_deg" in fields and "altitude_deg" not in fields:
        raise InputError("roll_deg goes with altitude_deg. Add that, or remove the roll.")
    with naming("time"):
        time = parse_time(fields["time"], offset) if "time" in fields else None
    with naming("samples"):
        log = _log(fields["samples"]) if "samples" in fields else None
    numbers = {key: _quantity(fields, key) for key in NUMBERS if key in fields}
    return ImuFile(
        name,
        time,
        _up(fields),
        "altitude_deg" not in fields or "roll_deg" in fields,
        log,
        time_rounding_s=rounding_s(fields.get("time")),
        **numbers,
    )
