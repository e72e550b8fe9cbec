"""Read each photo with its IMU file and work it up, holding one picture in memory at a time."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import numpy as np

from astronav.core.errors import InputError, NoFixError
from astronav.core.records import Calibration, Circumstances, Photo
from astronav.core.results import SetAside
from astronav.core.track import Track
from astronav.inputs.calibration import read_calibration
from astronav.inputs.photo import read_photo
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.pipeline.photos.circumstances import circumstances_of
from astronav.pipeline.photos.imu_files import imu_files
from astronav.pipeline.photos.measure_point import StarPhoto, star_photo
from astronav.pipeline.photos.moon_clock import timed_by_the_moon
from astronav.pipeline.photos.sky import Sky, sky_of
from astronav.pipeline.photos.tilt import calibrated_lens
from astronav.pipeline.request import Request
from astronav.pipeline.solve import FewWillDo, UnsolvedError, recognise
from astronav.vision.stars.pattern_table import loading_meanwhile
from ephemeris.instant import Instant

if TYPE_CHECKING:  # most photos are solved, and need not wait for the code that serves the others
    from astronav.pipeline.photos.look import Fallback, Unsolved

log = logging.getLogger(__name__)
Worked = TypeVar("Worked")
Examined: TypeAlias = "tuple[list[StarPhoto | Unsolved], list[SetAside]]"


def each_photo(request: Request, work: Callable[[Photo, Circumstances], Worked]) -> tuple[list[Worked], list[SetAside]]:
    """What `work` makes of each photo, and why it could make nothing of the others."""
    flags, done, failed = request.photo_flags, [], []
    pairs = zip(request.photos, imu_files(request.photos, request.imus, flags), strict=True)
    for number, (source, imu) in enumerate(pairs, 1):
        name = f"array {number}" if isinstance(source, np.ndarray) else str(Path(source))
        if len(request.photos) > 1:
            log.info("Photo %d of %d: %s", number, len(request.photos), name)
        with loading_meanwhile():
            photo = read_photo(source, name, in_colour=(flags.height_of_eye_m, imu.height_of_eye_m) != (None, None))
        taken = replace(circumstances_of(photo, imu, flags), dr=request.dr)
        try:
            done.append(work(photo, taken))
        except NoFixError as error:
            failed.append(SetAside(name, str(error).removeprefix(f"{name}: "), taken.time))
        del photo  # before the next is decoded
    return done, failed


def refusal(failed: Sequence[SetAside]) -> NoFixError:
    return NoFixError("\n".join(f"{each.name}: {each.reason}" for each in failed))


def named_sky(
    photo: Photo, taken: Circumstances, calibration: Calibration | None, few_will_do: FewWillDo | None = None
) -> Sky:
    height, width = photo.pixels.shape
    found = recognise(photo, taken.time.year, calibrated_lens(taken, calibration, width, height), few_will_do)
    return sky_of(found, photo.pixels, Instant(taken.time))


def check_distinct(photos: Sequence[StarPhoto]) -> None:
    """The same exposure twice would halve the variance and add nothing."""
    seen: dict[object, StarPhoto] = {}
    for each in photos:
        other = seen.setdefault((each.time, each.taken.metadata.camera.lens_name), each)
        aims = [photo.sky.found.plate.sky_to_camera[2] for photo in (other, each)]
        if other is not each and aims[0] @ aims[1] > 1 - 1e-6:
            raise InputError(f"{other.taken.name} and {each.taken.name} are the same exposure. Give it once.")


def _work_up(photo: Photo, taken: Circumstances, calibration: Calibration | None) -> "StarPhoto | Unsolved":
    if taken.tilt is None and taken.height_of_eye_m is None:
        raise InputError(
            f"{photo.name}: nothing says which way is up. Give an IMU file with --imu, "
            "or --height-of-eye if the sea horizon is in the picture."
        )

    @cache
    def fallback() -> "Fallback":
        from astronav.pipeline.photos.look import Fallback

        return Fallback(photo, taken, calibration)

    try:
        sky = named_sky(photo, taken, calibration, lambda spots, points: fallback().few_will_do(spots, points))
    except UnsolvedError as unsolved:
        return fallback().instead(unsolved)
    return star_photo(photo, taken, sky, calibration)


def examine_photos(request: Request) -> Examined:
    """All the work on pixels."""
    calibration = None if request.calibration is None else read_calibration(request.calibration)
    return each_photo(request, lambda photo, taken: _work_up(photo, taken, calibration))


def gather_photos(request: Request, track: Track, sights: Sequence[Evidence] = ()) -> Gathered:
    return gather_examined(request, track, examine_photos(request), sights)


def gather_examined(request: Request, track: Track, examined: Examined, sights: Sequence[Evidence]) -> Gathered:
    """A photo that cannot be worked up is set aside, unless that would leave no evidence at all."""
    worked, failed = examined
    photos = [each for each in worked if isinstance(each, StarPhoto)]
    rest = Gathered()
    if unsolved := [each for each in worked if not isinstance(each, StarPhoto)]:
        from astronav.pipeline.photos.look import gather_unsolved

        rest = gather_unsolved(request, track, unsolved, [*photos, *sights])
    if not photos and not rest.evidence and request.sights is None:
        raise refusal([*failed, *rest.set_aside])
    check_distinct(photos)
    if request.photo_flags.no_clock:
        photos = timed_by_the_moon(photos)
    times = {each.taken.name: each.taken.time for each in worked}
    rest = replace(rest, set_aside=tuple(replace(each, time=times.get(each.name)) for each in rest.set_aside))
    return Gathered(tuple(photos), tuple(failed)) + rest
