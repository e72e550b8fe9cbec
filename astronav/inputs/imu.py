"""Any IMU file, known by its content."""

import os
from collections.abc import Mapping
from datetime import timezone
from pathlib import Path
from typing import Any, TypeAlias

from astronav.core.errors import InputError
from astronav.core.files import decode, naming, parse_json, read_bytes, reading
from astronav.core.records import ImuFile
from astronav.inputs import phyphox, sensor_logger
from astronav.inputs.export import LIMIT_MB, open_export
from astronav.inputs.imu_json import pack_sample, reading_from

ImuSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


def _packed(fields: dict[str, Any]) -> object:
    return sensor_logger.pack_row(fields) if "sensor" in fields else pack_sample(fields)


def _from_text(text: str, name: str, offset: timezone | None) -> ImuFile:
    if "{" not in text[:4096] and ("seconds_elapsed" in text[:4096] or "(s)" in text[:4096]):
        raise InputError("this is one file of a logger's export. Give the whole zip or folder.")
    document = parse_json(text, _packed)
    if sensor_logger.is_document(document):
        return ImuFile(name, log=sensor_logger.read_document(document))
    return reading_from(document, name, offset)


def _from_export(path: Path, offset: timezone | None) -> ImuFile:
    members = open_export(path)
    for app in (sensor_logger, phyphox):
        if app.is_export(members):
            return ImuFile(str(path), log=app.read_export(members))
    if len(members) == 1 and (only := next(iter(members.values()))).name.lower().endswith(".json"):
        return _from_text(only.text(), str(path), offset)
    raise InputError("it holds no Sensor Logger or phyphox recording. Export from the app as CSV, or give a JSON file.")


def read_imu(source: ImuSource, offset: timezone | None = None) -> ImuFile:
    """`offset` serves a time that has no zone."""
    if isinstance(source, Mapping):
        with naming("imu"):
            return reading_from(source, "imu", offset)
    with reading(path := Path(source)):
        if path.is_dir() or (path.is_file() and read_bytes(path, LIMIT_MB, count=2) == b"PK"):
            return _from_export(path, offset)
        return _from_text(decode(read_bytes(path, LIMIT_MB)), str(path), offset)
