"""The public functions. They check their arguments, and leave the work to the stages."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path
from typing import TypeAlias

import numpy as np

from astronav.core.errors import InputError
from astronav.core.files import naming
from astronav.core.frames import zenith_at
from astronav.core.notation import utc_text
from astronav.core.records import Calibration, Run
from astronav.core.results import Fix, Solution
from astronav.inputs.angles import parse_position
from astronav.inputs.calibration import read_calibration
from astronav.inputs.imu import ImuSource
from astronav.inputs.photo import PhotoSource, read_photo
from astronav.inputs.sights_csv import read_sights
from astronav.inputs.times import parse_offset, parse_time
from astronav.inputs.values import parse_quantity
from astronav.navigation.reduction import Sextant
from astronav.navigation.sight_fix import fix_from_sights
from astronav.pipeline.calibrate import learn
from astronav.pipeline.circumstances import Flags
from astronav.pipeline.describe import describe
from astronav.pipeline.fix import position
from astronav.pipeline.photos import gather
from astronav.pipeline.solve import solve_photo
from ephemeris.atmosphere import Air
from ephemeris.vectors import Array

PathLike: TypeAlias = str | os.PathLike[str]
Photos: TypeAlias = PhotoSource | Sequence[PhotoSource]
Imus: TypeAlias = ImuSource | Sequence[ImuSource] | None
Time: TypeAlias = datetime | str | None
Position: TypeAlias = str | tuple[float, float]


def _quantity(key: str, value: float) -> float:
    with naming(key):
        return parse_quantity(key, value)


def _run(course_deg: float | None, speed_kn: float | None) -> Run | None:
    if course_deg is None and speed_kn is None:
        return None
    if speed_kn is None or (course_deg is None and speed_kn):
        raise InputError("a running fix needs both --course and --speed. Give both, or --speed 0 if at rest.")
    return Run(_quantity("course_deg", course_deg or 0), _quantity("speed_kn", speed_kn))


def _time_and_offset(time: Time, utc_offset: str | None) -> tuple[datetime | None, timezone | None]:
    with naming("--utc-offset"):
        offset = None if utc_offset is None else parse_offset(utc_offset)
    with naming("--time"):
        return None if time is None else parse_time(time, offset), offset


def _zenith(flag: str, place: Position) -> Array:
    with naming(flag):
        return zenith_at(*parse_position(place))


def _listed(photos: Photos, imu: Imus) -> tuple[list[PhotoSource], list[ImuSource]]:
    photo_list = [photos] if isinstance(photos, str | os.PathLike | np.ndarray) else list(photos)
    return photo_list, [imu] if isinstance(imu, str | os.PathLike | Mapping) else list(imu or [])


def fix(
    photos: Photos,
    imu: Imus = None,
    *,
    time: Time = None,
    utc_offset: str | None = None,
    calibration: PathLike | None = None,
    height_of_eye_m: float | None = None,
    course_deg: float | None = None,
    speed_kn: float | None = None,
    steady: bool = False,
) -> Fix:
    """The position from one photo or several: paths, or upright grey or RGB arrays.

    `imu` is a path, or a mapping with an IMU file's keys, or one of either for each photo. The other
    arguments are the flags of `astronav fix`. Raises InputError or NoFixError.
    """
    sources, imus = _listed(photos, imu)
    (when, offset), run = _time_and_offset(time, utc_offset), _run(course_deg, speed_kn)
    height_m = None if height_of_eye_m is None else _quantity("height_of_eye_m", height_of_eye_m)
    flags = Flags(when if len(sources) == 1 else None, offset, height_m, steady)
    calibrated = None if calibration is None else read_calibration(Path(calibration))
    observations, unsolved = gather(sources, imus, flags, calibrated)
    warnings = []
    if when and not flags.time:
        warnings.append(f"each photo keeps its own time; the position is carried to {utc_text(when)}")
    return describe(position(observations, when, run), unsolved, warnings)


def solve(photo: PhotoSource) -> Solution:
    """Where a photo points among the stars. It needs no time and no tilt. Raises InputError or NoFixError."""
    return solve_photo(read_photo(photo))


def learn_calibration(
    photos: Photos, imu: Imus, at: Position, *, time: Time, utc_offset: str | None, course_deg: float | None,
    speed_kn: float | None,
) -> tuple[Calibration, list[str]]:  # fmt: skip
    """For the calibrate command; not public."""
    sources, imus = _listed(photos, imu)
    (when, offset), run = _time_and_offset(time, utc_offset), _run(course_deg, speed_kn) or Run(0, 0)
    zenith, flags = _zenith("--at", at), Flags(when if len(sources) == 1 else None, offset, steady=True)
    observations, unsolved = gather(sources, imus, flags, known=zenith)
    return learn(observations, unsolved, zenith, when or max(each.shot.time for each in observations), run)


def sights(
    path: PathLike,
    *,
    height_of_eye_m: float | None = None,
    index_correction_arcmin: float = 0.0,
    artificial_horizon: bool = False,
    dr: Position | None = None,
    time: Time = None,
    utc_offset: str | None = None,
    course_deg: float | None = None,
    speed_kn: float | None = None,
    temperature_c: float = Air.temperature_c,
    pressure_hpa: float = Air.pressure_hpa,
    sigma_arcmin: float = Sextant.sigma_arcmin,
) -> Fix:
    """The position from a CSV file of sextant sights. Raises InputError or NoFixError."""
    if artificial_horizon and height_of_eye_m:
        raise InputError("an artificial horizon has no dip. Leave out --height-of-eye.")
    (when, offset), run = _time_and_offset(time, utc_offset), _run(course_deg, speed_kn)
    sextant = Sextant(
        _quantity("height_of_eye_m", height_of_eye_m or 0),
        _quantity("index_correction_arcmin", index_correction_arcmin),
        artificial_horizon,
        Air(_quantity("temperature_c", temperature_c), _quantity("pressure_hpa", pressure_hpa)),
        _quantity("sigma_arcmin", sigma_arcmin),
    )
    taken, near = read_sights(Path(path), offset), None if dr is None else _zenith("--dr", dr)
    with naming(path):
        result = fix_from_sights(taken, sextant, when or max(each.time for each in taken), run, near)
    if height_of_eye_m is None and not artificial_horizon:
        return replace(
            result, warnings=(*result.warnings, "no --height-of-eye was given, so no dip is applied (3′ at 3 m)")
        )
    return result
