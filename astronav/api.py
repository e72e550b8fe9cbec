"""The public functions. They turn their arguments into a request, and leave the work to the pipeline."""

from dataclasses import fields, replace
from pathlib import Path

from astronav.core.errors import InputError
from astronav.core.kinds.arguments import ZONES_DISAGREE
from astronav.core.kinds.fit import CARRIED
from astronav.core.notation import utc_text
from astronav.core.results import SIGMAS_FOR_95, Fix, Solution
from astronav.core.track import Track
from astronav.inputs.photo import PhotoSource, read_photo
from astronav.pipeline import arguments as parse
from astronav.pipeline.arguments import Amount, Imus, PathLike, Photos, Position, Time, TwoPoints
from astronav.pipeline.evidence import KNOWN_SIGMA_NM
from astronav.pipeline.fix import make_fix
from astronav.pipeline.fix_options import FixOptions, fix_request
from astronav.pipeline.reckon import reckon_from
from astronav.pipeline.request import Request
from astronav.pipeline.solve import solve_photo
from astronav.pipeline.track import choose_track


def fix(
    photos: Photos,
    imu: Imus = None,
    *,
    time: Time = None,
    utc_offset: str | None = None,
    no_clock: bool = False,
    calibration: PathLike | None = None,
    height_of_eye_m: Amount = None,
    horizon: TwoPoints = None,
    steady: bool = False,
    dr: Position | None = None,
    course_deg: Amount = None,
    speed_kn: Amount = None,
    track: PathLike | None = None,
    temperature_c: Amount = None,
    pressure_hpa: Amount = None,
    sights: PathLike | None = None,
    index_correction_arcmin: Amount = None,
    artificial_horizon: bool = False,
    shore_nm: Amount = None,
    zone_description: str | None = None,
    watch_error: str | None = None,
    sigma_arcmin: Amount = None,
    set_deg: Amount = None,
    drift_kn: Amount = None,
    leeway: Amount = None,
    deviation: Amount = None,
    camera_error: str | None = None,
    clock_checked: Time = None,
    body: str | None = None,
    afloat: bool | None = None,
) -> Fix:
    """The position from one photo or several (paths, or upright grey or RGB arrays), and any sextant sights.

    `imu` is a path, or a mapping with an IMU file's keys, or one of either for each photo. The other
    arguments are the flags of `astronav fix`. Raises InputError or NoFixError.
    """
    given = locals()
    options = FixOptions(**{each.name: given[each.name] for each in fields(FixOptions)})
    request = fix_request(photos, imu, options)
    result = make_fix(request)
    if request.time is None or request.photo_flags.time is not None:
        return result
    carried = CARRIED(time=utc_text(request.time))
    return replace(result, warnings=(carried, *result.warnings))


def sights(
    path: PathLike,
    *,
    height_of_eye_m: Amount = None,
    index_correction_arcmin: Amount = None,
    artificial_horizon: bool = False,
    shore_nm: Amount = None,
    dr: Position | None = None,
    time: Time = None,
    utc_offset: str | None = None,
    zone_description: str | None = None,
    watch_error: str | None = None,
    course_deg: Amount = None,
    speed_kn: Amount = None,
    track: PathLike | None = None,
    temperature_c: Amount = None,
    pressure_hpa: Amount = None,
    sigma_arcmin: Amount = None,
    set_deg: Amount = None,
    drift_kn: Amount = None,
    leeway: Amount = None,
    deviation: Amount = None,
    clock_checked: Time = None,
) -> Fix:
    """The position from a CSV file of sextant sights. Raises InputError or NoFixError."""
    offset = parse.offset(utc_offset)
    zone = parse.watch_zone(zone_description, offset)
    if offset not in (None, zone):
        raise InputError(ZONES_DISAGREE())
    flags = parse.sight_flags(
        zone,
        watch_error,
        artificial_horizon,
        height_of_eye_m=height_of_eye_m,
        index_correction_arcmin=index_correction_arcmin,
        shore_nm=shore_nm,
        temperature_c=temperature_c,
        pressure_hpa=pressure_hpa,
        sigma_arcmin=sigma_arcmin,
    )
    request = Request(
        sights=Path(path),
        sight_flags=flags,
        run=parse.run(course_deg, speed_kn),
        track=parse.path(track),
        track_offset=zone,
        allowances=parse.allowances(set_deg, drift_kn, leeway, deviation),
        time=parse.moment(time, zone),
        clock_checked=parse.clock_checked(clock_checked, zone),
        dr=None if dr is None else parse.zenith("--dr", dr),
    )
    return make_fix(request)


def reckon(
    start: Position,
    track: PathLike,
    *,
    time: Time = None,
    utc_offset: str | None = None,
    within_nm: Amount = None,
    set_deg: Amount = None,
    drift_kn: Amount = None,
    leeway: Amount = None,
    deviation: Amount = None,
) -> Fix:
    """Carry a position, known at the track's start to `within_nm` (95%), along it. Raises InputError or NoFixError."""
    offset, zenith = parse.offset(utc_offset), parse.zenith("--from", start)
    when, radius_nm = parse.moment(time, offset), parse.amount("within_nm", within_nm)
    sigma_nm = KNOWN_SIGMA_NM if radius_nm is None else radius_nm / SIGMAS_FOR_95
    allowances = parse.allowances(set_deg, drift_kn, leeway, deviation)
    request = Request(track=Path(track), track_offset=offset, allowances=allowances, time=when, dr=zenith)
    return reckon_from(zenith, sigma_nm, choose_track(request, Track()), when)


def solve(photo: PhotoSource) -> Solution:
    """Where a photo points among the stars. It needs no time and no tilt. Raises InputError or NoFixError."""
    return solve_photo(read_photo(photo))
