"""Read each photo with its IMU file and observe it, holding one picture in memory at a time."""

import logging
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from astronav.core.errors import InputError, NoFixError
from astronav.core.records import Calibration, ImuFile
from astronav.core.results import SetAside
from astronav.inputs.imu import ImuSource, read_imu
from astronav.inputs.photo import PhotoSource, read_photo
from astronav.pipeline.circumstances import Flags, make_shot
from astronav.pipeline.fix import first_look
from astronav.pipeline.star_photo import Observation, observe, through_the_air
from astronav.pipeline.tilt import calibrated_lens
from ephemeris.vectors import Array

log = logging.getLogger(__name__)


def _beside(photo: PhotoSource, flags: Flags) -> ImuFile:
    if not isinstance(photo, np.ndarray) and Path(photo).name:
        for suffix in (".json", ".JSON"):
            if (path := Path(photo).with_suffix(suffix)).is_file():
                return read_imu(path, flags.utc_offset)
    return ImuFile()


def _for_many(reading: ImuFile) -> ImuFile:
    """One file for several photos: its time can only be the origin of its log."""
    if reading.log is None:
        if reading.time is not None:
            raise InputError(
                f"{reading.name}: it has one time, but there are several photos. Give one --imu for each photo, "
                "in the same order, or leave the time out."
            )
        return reading
    if (origin := reading.log.origin or reading.time) is None:
        raise InputError(f"{reading.name}: a log that serves several photos needs a time for t to count from.")
    return replace(reading, time=None, log=replace(reading.log, origin=origin))


def _over(shared: ImuFile, own: ImuFile) -> ImuFile:
    """A shared file's fields, and for the rest those of the file beside the photo, which may hold its time."""
    if shared.up is not None or shared.log is not None:
        own = replace(own, up=None, log=None, tilt_sigma_deg=None)
    else:
        shared = replace(shared, roll_known=own.roll_known)
    given = {part.name: getattr(shared, part.name) for part in fields(ImuFile)}
    return replace(own, **{name: value for name, value in given.items() if value is not None})


def _readings(photos: Sequence[PhotoSource], imus: Sequence[ImuSource], flags: Flags) -> list[ImuFile]:
    if not imus:
        return [_beside(photo, flags) for photo in photos]
    if len(imus) == len(photos):
        return [read_imu(imu, flags.utc_offset) for imu in imus]
    if len(imus) > 1:
        raise InputError(f"{len(imus)} IMU files for {len(photos)} photos. Give one for each photo, or one for all.")
    shared = _for_many(read_imu(imus[0], flags.utc_offset))
    return [_over(shared, _beside(photo, flags)) for photo in photos]


def _observe(
    source: PhotoSource, name: str, reading: ImuFile, flags: Flags, calibration: Calibration | None, known: Array | None
) -> Observation:
    learning = known is not None
    photo = read_photo(source, name)
    shot = make_shot(photo, reading, flags)
    if shot.tilt is None and (learning or shot.height_of_eye_m is None):
        raise InputError(
            f"{photo.name}: nothing says which way is up. Give an IMU file with --imu"
            + ("." if learning else ", or --height-of-eye if the sea horizon is in the picture.")
        )
    lens = calibrated_lens(shot, calibration, photo.pixels.shape[1], photo.pixels.shape[0])
    observation = observe(photo, shot, calibration, lens, learning)
    if known is None:
        return first_look(observation)
    return through_the_air(
        observation, observation.found.plate.sky_to_camera @ (known @ observation.instant.date_to_earth)
    )


def _check_distinct(observations: Sequence[Observation]) -> None:
    """The same exposure twice would halve the variance and add nothing."""
    seen: dict[object, Observation] = {}
    for each in observations:
        other = seen.setdefault((each.shot.time, each.shot.metadata.camera.lens_name), each)
        if other is not each and other.found.plate.sky_to_camera[2] @ each.found.plate.sky_to_camera[2] > 1 - 1e-6:
            raise InputError(f"{other.shot.name} and {each.shot.name} are the same exposure. Give it once.")


def gather(
    photos: Sequence[PhotoSource], imus: Sequence[ImuSource], flags: Flags, calibration: Calibration | None = None,
    known: Array | None = None,
) -> tuple[list[Observation], list[SetAside]]:  # fmt: skip
    """The photos that could be solved, and why the others could not. `known` is a calibration's zenith."""
    if not photos:
        raise InputError("no photo was given. Name at least one.")
    observations, unsolved = [], []
    for number, (source, reading) in enumerate(zip(photos, _readings(photos, imus, flags), strict=True), 1):
        name = f"array {number}" if isinstance(source, np.ndarray) else str(Path(source))
        if len(photos) > 1:
            log.info("Photo %d of %d: %s", number, len(photos), name)
        try:
            observations.append(_observe(source, name, reading, flags, calibration, known))
        except NoFixError as error:
            unsolved.append(SetAside(name, str(error).removeprefix(f"{name}: ")))
    if not observations:
        raise NoFixError("\n".join(f"{each.name}: {each.reason}" for each in unsolved))
    _check_distinct(observations)
    return observations, unsolved
