"""The keyword arguments of `astronav.fix`, and the request that they make. The station's forms use them too."""

from dataclasses import dataclass

from astronav.core.errors import InputError
from astronav.core.kinds import arguments as say
from astronav.inputs.times import rounding_s
from astronav.pipeline import arguments as parse
from astronav.pipeline.arguments import Amount, Imus, PathLike, Photos, Position, Time, TwoPoints
from astronav.pipeline.request import PhotoFlags, Request


@dataclass(frozen=True, kw_only=True)
class FixOptions:
    time: Time = None
    utc_offset: str | None = None
    no_clock: bool = False
    calibration: PathLike | None = None
    height_of_eye_m: Amount = None
    horizon: TwoPoints = None
    steady: bool = False
    dr: Position | None = None
    course_deg: Amount = None
    speed_kn: Amount = None
    track: PathLike | None = None
    temperature_c: Amount = None
    pressure_hpa: Amount = None
    sights: PathLike | None = None
    index_correction_arcmin: Amount = None
    artificial_horizon: bool = False
    shore_nm: Amount = None
    zone_description: str | None = None
    watch_error: str | None = None
    sigma_arcmin: Amount = None
    set_deg: Amount = None
    drift_kn: Amount = None
    leeway: Amount = None
    deviation: Amount = None
    camera_error: str | None = None
    clock_checked: Time = None
    body: str | None = None
    afloat: bool | str | None = None


def _check_together(given: FixOptions, photo_count: int) -> None:
    if given.no_clock and given.sights is not None:
        raise InputError(say.SIGHTS_NEED_A_CLOCK())
    if given.horizon is not None and photo_count > 1:
        raise InputError(say.HORIZON_OF_ONE())
    if "@" in (given.body or "") and photo_count > 1:
        raise InputError(say.PIXEL_OF_ONE())
    if given.sights is None and (given.watch_error or given.zone_description or given.index_correction_arcmin):
        raise InputError(say.ONLY_FOR_SIGHTS())


def _afloat(given: FixOptions) -> bool | None:
    """The user's own word; or else what the run says, in which a speed of zero means at rest."""
    if given.afloat is not None:
        return parse.yes_or_no("afloat", given.afloat)
    if run := parse.run(given.course_deg, given.speed_kn):
        return run.afloat
    return None if given.track is None else True


def fix_request(photos: Photos, imu: Imus, given: FixOptions) -> Request:
    """`time` is that of the exposure if there is one photo and nothing else; otherwise, when the position holds."""
    (sources, imus), offset = parse.listed(photos, imu), parse.offset(given.utc_offset)
    _check_together(given, len(sources))
    alone, zone = len(sources) == 1 and given.sights is None, parse.watch_zone(given.zone_description, offset)
    when = parse.rough_date(given.time) if given.no_clock and given.time else parse.moment(given.time, offset or zone)
    checked = parse.clock_checked(given.clock_checked, offset or zone)
    return Request(
        photos=sources,
        imus=imus,
        photo_flags=PhotoFlags(
            time=when if alone or given.no_clock else None,
            utc_offset=offset,
            height_of_eye_m=parse.amount("height_of_eye_m", given.height_of_eye_m),
            temperature_c=parse.amount("temperature_c", given.temperature_c),
            pressure_hpa=parse.amount("pressure_hpa", given.pressure_hpa),
            steady=given.steady,
            afloat=_afloat(given),
            no_clock=given.no_clock,
            time_rounding_s=0.0 if given.no_clock else rounding_s(given.time),
            camera_fast_s=parse.clock_fast_s(say.CAMERA_ERROR(), given.camera_error),
            clock_checked=checked,
            pointed=parse.pointed(given.body),
            horizon_px=parse.two_points(given.horizon),
        ),
        calibration=parse.path(given.calibration),
        sights=parse.path(given.sights),
        sight_flags=parse.sight_flags(
            zone,
            given.watch_error,
            given.artificial_horizon,
            index_correction_arcmin=given.index_correction_arcmin,
            shore_nm=given.shore_nm,
            sigma_arcmin=given.sigma_arcmin,
            height_of_eye_m=None if given.artificial_horizon else given.height_of_eye_m,
            temperature_c=given.temperature_c,
            pressure_hpa=given.pressure_hpa,
        ),
        run=parse.run(given.course_deg, given.speed_kn),
        track=parse.path(given.track),
        track_offset=zone,
        allowances=parse.allowances(given.set_deg, given.drift_kn, given.leeway, given.deviation),
        time=None if given.no_clock else when,
        clock_checked=checked,
        dr=None if given.dr is None else parse.zenith(say.DR(), given.dr),
    )
