"""Calibrate the camera from the latest round of photos: at a typed position, or where the GPS says that they were."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from astronav.core.errors import InputError
from astronav.core.frames import distance_nm
from astronav.core.kinds import vertical as say
from astronav.inputs.calibration import read_calibration
from astronav.outputs.calibration import calibration_text
from astronav.pipeline import arguments as parse
from astronav.pipeline.calibrate_lens import calibrate_lens
from astronav.pipeline.passage.choose import Round, rounds_of
from astronav.pipeline.request import Request
from astronav.station.instruments.gps import SLOT_S, GpsPosition
from astronav.station.logbook.desk import Upload
from astronav.station.photos import jobs
from ephemeris.vectors import Direction

if TYPE_CHECKING:
    from astronav.station.station import Station

MOST_PHOTOS = 6  # the latest of the Sun or Moon; more add little, and each keeps the page waiting
LOWEST_OFFERED_DEG = 10.0  # a lower body measures the lens no better than its tag does
AT_REST_NM = 0.05  # in the minutes round a photo: a boat swings so far at anchor
AROUND_S = 4 * SLOT_S


@dataclass(frozen=True)
class _Photos:
    round: Round
    starry: bool


def _altitude_over_horizon_deg(station: "Station", number: int) -> float | None:
    """Of a photo's one body, if its line was measured from the sea horizon."""
    worked = station.solver.worked(station.navigator.index.items[number].entry)
    if worked is None or worked.alone is None or not (worked.alone.sights and worked.alone.photos):
        return None
    return None if worked.alone.photos[0].horizon_px is None else worked.alone.sights[0].ho_deg


def _latest(station: "Station") -> _Photos | None:
    """The last round that can calibrate. Of a round with both, the stars are used, since they tell more."""
    outcomes = station.solver.outcomes
    solved = [each for each in station.navigator.index.candidates if each.number in outcomes]
    for photos in reversed(rounds_of(solved)):
        if starry := tuple(each for each in photos if not outcomes[each.number].helped):
            return _Photos(starry, starry=True)
        if discs := tuple(each for each in photos if _altitude_over_horizon_deg(station, each.number) is not None):
            return _Photos(discs[-MOST_PHOTOS:], starry=False)
    return None


def _by_gps(station: "Station", photos: _Photos) -> list[GpsPosition] | None:
    """Where each photo was taken, if the GPS is trusted and was heard then."""
    if station.gps_watch.state.trouble is not None:
        return None
    times_s = [each.time_s for each in photos.round]
    found = [station.recorder.gps.nearest(time_s, time_s - AROUND_S, time_s + AROUND_S) for time_s in times_s]
    return None if None in found else [each for each in found if each]


def _was_at_rest(station: "Station", photos: _Photos) -> bool:
    record = station.recorder.gps.between(photos.round[0].time_s - AROUND_S, photos.round[-1].time_s + AROUND_S)
    return all(distance_nm(each.zenith, record[0].zenith) < AT_REST_NM for each in record)


def _is_by_the_stars(station: "Station") -> bool:
    """Whether the calibration in use is."""
    with suppress(InputError):
        if name := station.logbook.settings.get("calibration"):
            return read_calibration(station.originals.path(name)).scale_sigma is None
    return False


def _as_one(requests: Sequence[Request]) -> Request:
    flags = replace(requests[-1].photo_flags, steady=True, height_of_eye_m=None, horizon_px=None)
    return Request(
        photos=tuple(each.photos[0] for each in requests),
        imus=tuple(each.imus[0] if each.imus else {} for each in requests),
        photo_flags=flags if len(requests) == 1 else replace(flags, time=None),
    )


def lens_job(requests: Sequence[Request], places: Sequence[tuple[float, Direction]]) -> tuple[str, Sequence[str]]:
    """Runs in the worker. `places` are Unix times and the positions then. Returns the file's text, and the warnings."""

    def place_at(time: datetime) -> Direction:
        return min(places, key=lambda place: abs(place[0] - time.timestamp()))[1]

    learnt, warnings = calibrate_lens(requests, place_at)
    return calibration_text(learnt), warnings


def is_offered(station: "Station") -> bool:
    """Whether to suggest it now: there is no calibration, and the GPS knows where a high Sun or Moon was taken."""
    if station.logbook.settings.get("calibration") or station.gps_watch.state.trouble is not None:
        return False
    if (photos := _latest(station)) is None or photos.starry:
        return False
    highest_deg = max(_altitude_over_horizon_deg(station, each.number) or 0.0 for each in photos.round)
    return highest_deg > LOWEST_OFFERED_DEG and _by_gps(station, photos) is not None


def calibrate(station: "Station", place: str | None = None) -> Sequence[str]:
    """Make a calibration and put it in use. With no `place`, the GPS gives it. Returns the warnings."""
    typed = None if place is None else parse.zenith("position", place)
    if (photos := _latest(station)) is None:
        raise InputError(say.NOTHING_TO_CALIBRATE())
    if typed is not None:
        places = [(photos.round[-1].time_s, typed)]
    elif (by_gps := _by_gps(station, photos)) is None:
        raise InputError(say.NO_GPS_THEN())
    elif photos.starry and not _was_at_rest(station, photos):
        raise InputError(say.STARS_UNDER_WAY())
    else:
        places = [(each.time_s, each.zenith) for each in by_gps]
    requests = [station.solver.request(station.navigator.index.items[each.number].entry) for each in photos.round]
    if photos.starry:
        document, warnings = station.solver.worker.call(jobs.calibration, _as_one(requests), places[-1][1])
    else:
        document, warnings = station.solver.worker.call(lens_job, requests, places)
        warnings = [*warnings, *[say.STARS_REPLACED()] * _is_by_the_stars(station)]
    station.desk.set_calibration(Upload.of("calibration.json", document.encode()))
    return warnings
