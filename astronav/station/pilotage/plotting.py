"""All that is plotted on the chart, as lists of places. Longitudes run on past ±180, so that no line is broken."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from astronav.core.frames import displaced, offset_nm, zenith_at
from astronav.core.notation import iso_text
from astronav.core.results import Carried, Fix, SightResult
from astronav.pipeline.bearings import USUAL_RANGE_NM, Bearing
from astronav.station.instruments.clock import moment
from astronav.station.navigator import Plot
from astronav.station.pilotage.sailings import Place, after_run, longitude_near
from astronav.station.pilotage.way import way_of
from astronav.station.pilotage.waypoint import destination_of
from astronav.station.station import Station
from ephemeris.instant import HOUR_S
from ephemeris.vectors import Array, Direction, to_angles

Places = list[list[float]]
MOST_FIXES = 200
LINES_LAST_S = 3 * HOUR_S  # a line so much older than the latest entry only clutters the chart
SHORTEST_HALF_NM = 10.0  # of a line of position
CLOSEST_HALF_NM = 1.0  # of the close view


def _unbroken(places: Sequence[Place] | Array, near_deg: float) -> Places:
    """The last is put within 180° of a longitude, and each of the others within 180° of the next."""
    if not len(places):
        return []
    latitudes_deg, longitudes_deg = np.transpose(places)
    longitudes_deg = np.unwrap(np.append(near_deg, longitudes_deg[::-1]), period=360)[:0:-1]
    rows: Places = np.column_stack([latitudes_deg, longitudes_deg]).round(5).tolist()
    return rows


def _laid_off(centre: Direction, offsets_nm: Array, near_deg: float) -> Places:
    """Offsets are north + i east."""
    zeniths = displaced(centre, np.column_stack([offsets_nm.imag, offsets_nm.real]))
    return _unbroken(np.degrees(to_angles(zeniths))[::-1].T, near_deg)


def _toward(bearing_deg: float) -> complex:
    return complex(np.exp(1j * np.radians(bearing_deg)))


def _outline(place: Fix | Carried, near_deg: float, count: int) -> Places:
    ellipse, turn = place.ellipse_95, np.linspace(0, 2 * np.pi, count + 1)
    on_axes_nm = ellipse.semi_major_nm * np.cos(turn) + 1j * ellipse.semi_minor_nm * np.sin(turn)
    centre = zenith_at(place.latitude_deg, place.longitude_deg)
    return _laid_off(centre, on_axes_nm * _toward(ellipse.bearing_deg), near_deg)


def _past_fixes(station: Station, now_s: float, near_deg: float) -> list[dict[str, Any]]:
    past = station.navigator.fixes.between(-math.inf, now_s + 60)[-MOST_FIXES:]
    places = _unbroken([(each.latitude_deg, each.longitude_deg) for each in past], near_deg)
    return [
        {"at": at, "time": iso_text(f.taken), "label": f"{f.taken:%d %H:%M}", "ellipse": _outline(f, at[1], 24)}
        for f, at in zip(past, places, strict=True)
    ]


def _sight_line(sight: SightResult, fix: Fix) -> dict[str, Any]:
    """Through its intercept from the position now, which advances it."""
    half_nm = max(SHORTEST_HALF_NM, 2 * fix.ellipse_95.semi_major_nm)
    offsets_nm = (sight.residual_nm + 1j * np.linspace(-half_nm, half_nm, 9)) * _toward(sight.zn_at_fix_deg)
    return {
        "entry": sight.line or None,
        "kind": "sight",
        "label": f"{sight.body} {sight.time:%H:%M}",
        "used": sight.used,
        "points": _laid_off(zenith_at(fix.latitude_deg, fix.longitude_deg), offsets_nm, fix.longitude_deg),
        "mark": None,
    }


def _bearing_line(bearing: Bearing, then: Direction, fix: Fix, used: bool) -> dict[str, Any]:
    """From the mark to beyond the boat, and moved by her run since she was at `then`."""
    east_nm, north_nm = offset_nm(then, bearing.mark)
    mark_nm = complex(north_nm, east_nm)
    length_nm = max(1.5 * min(abs(mark_nm), 100), USUAL_RANGE_NM) + fix.ellipse_95.semi_major_nm
    offsets_nm = mark_nm - np.linspace(0, length_nm, 5) * _toward(bearing.reading_deg + bearing.variation_deg)
    return {
        "entry": bearing.number,
        "kind": "bearing",
        "label": f"{bearing.title} {bearing.time:%H:%M}",
        "used": used,
        "points": _laid_off(zenith_at(fix.latitude_deg, fix.longitude_deg), offsets_nm, fix.longitude_deg),
        "mark": _laid_off(bearing.mark, np.zeros(1, complex), fix.longitude_deg)[0],
    }


def _lines(plot: Plot, fix: Fix) -> Iterator[dict[str, Any]]:
    if (standing := plot.standing) is None:
        return
    since_s = standing.last_time.timestamp() - LINES_LAST_S
    every = (*standing.used, *standing.set_aside)
    pointed_s = [each.evidence.time.timestamp() for each in standing.used if each.evidence.measurement.points]
    since_s = since_s if pointed_s or len(every) > 4 else -math.inf  # a running fix shows all that it is made of
    yield from (_sight_line(each, fix) for each in fix.sights if each.time.timestamp() >= since_s)
    for each in every:
        if isinstance(bearing := each.evidence, Bearing) and bearing.time.timestamp() >= since_s:
            yield _bearing_line(bearing, standing.estimate.zenith_at(bearing.time), fix, each in standing.used)


def _bounds(places: Places) -> Places | None:
    return [np.min(places, axis=0).tolist(), np.max(places, axis=0).tolist()] if places else None


def _of_the_boat(station: Station, plot: Plot, fix: Fix) -> dict[str, Any]:
    here, way = (fix.latitude_deg, fix.longitude_deg), way_of(station, fix)
    return {
        "position": {
            "at": list(here),
            "line_only": fix.line_only,
            "ellipse": _outline(fix, here[1], 72),
            "within_nm": fix.ellipse_95.semi_major_nm,
        },
        "heading_deg": way.heading_deg,
        "speed_kn": way.speed_kn if way.steered else None,
        "ahead": [list(here), list(after_run(here, way.over_ground_kn))] if way.over_ground_kn else [],
        "track": _unbroken([(each.latitude_deg, each.longitude_deg) for each in fix.track], here[1]),
        "lines": list(_lines(plot, fix)),
        "other_crossings": [
            [each.latitude_deg, longitude_near(each.longitude_deg, here[1])] for each in fix.other_crossings
        ],
    }


def _of_the_waypoint(station: Station, fix: Fix | None, near_deg: float) -> dict[str, Any] | None:
    if (destination := destination_of(station.logbook.settings)) is None:
        return None
    at = [destination.place[0], longitude_near(destination.place[1], near_deg)]
    route = [[fix.latitude_deg, fix.longitude_deg], at] if fix else []  # a rhumb line is straight on this chart
    return {"at": at, "name": destination.name, "route": route}


def chart_data(station: Station) -> dict[str, Any]:
    """docs/pilotage.md describes it. When the reckoning has run out there is no position, but the past fixes stay."""
    now_s, gps = station.navigator.now_s(), station.instruments.gps
    fix = station.navigator.dr(now_s)
    near_deg = fix.longitude_deg if fix else gps.longitude_deg if gps else 0.0
    data: dict[str, Any] = {"time": iso_text(moment(now_s)), "position": None, "heading_deg": None, "speed_kn": None}
    data |= {"ahead": [], "track": [], "lines": [], "other_crossings": []}
    if fix is not None:
        data |= _of_the_boat(station, station.navigator.plot(now_s), fix)
    data["fixes"] = _past_fixes(station, now_s, near_deg)
    data["gps"] = gps and {"at": [gps.latitude_deg, longitude_near(gps.longitude_deg, near_deg)]}
    data["waypoint"] = _of_the_waypoint(station, fix, near_deg)
    close = _close_view(fix, data)
    others = [each["at"] for each in (*data["fixes"], data["gps"], data["waypoint"]) if each]
    return data | {"bounds": {"close": _bounds(close), "passage": _bounds([*close, *data["track"], *others])}}


def _close_view(fix: Fix | None, data: dict[str, Any]) -> Places:
    """Places that it must show: the ellipse with room to spare, or else the sea about the GPS or the last fix."""
    if fix is not None:
        here, half_nm = data["position"]["at"], max(1.5 * fix.ellipse_95.semi_major_nm, CLOSEST_HALF_NM)
    elif data["gps"] or data["fixes"]:
        here, half_nm = (data["gps"] or data["fixes"][-1])["at"], SHORTEST_HALF_NM
    else:
        return []
    return [list(after_run(here, half_nm * way)) for way in (1, -1, 1j, -1j)]
