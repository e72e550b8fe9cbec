"""The Sun's day: its meridian passage, and when to take it so that the lines cut well."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from astronav.core.almanac_results import SunTime
from astronav.core.frames import UP, local_axes
from astronav.core.results import POOR_CUT_DEG
from ephemeris.atmosphere import Air, refract
from ephemeris.instant import DAY_S, EARTH_RATE_RAD_S, LAST_TIME, Instant
from ephemeris.places import path_km
from ephemeris.vectors import Array, Direction, from_angles, to_angles, wrap_rad

STEP_S = 300
LOWEST_DEG = 5.0  # refraction is unsure below this
HIGHEST_DEG = 85.0  # above this the line is a small circle, and its bearing swings by the minute
GOOD_CUT_DEG = 60.0
MOST_SIGHTS = 3


def _sun_on_earth(instant: Instant, shifts_s: Array) -> tuple[Array, Array]:
    """The longitude and latitude that have the Sun overhead, so many seconds on."""
    ra_rad, dec_rad = to_angles(path_km(instant, "Sun", shifts_s))
    return ra_rad - instant.sidereal_rad - EARTH_RATE_RAD_S * shifts_s, dec_rad


def _sun_times(instant: Instant, zenith: Direction, shifts_s: Array) -> list[SunTime]:
    local = from_angles(*_sun_on_earth(instant, shifts_s)) @ local_axes(zenith).T
    from_east_deg, altitude_deg = np.degrees(to_angles(refract(local, UP, Air())))
    return [
        SunTime(
            time=instant.utc + timedelta(seconds=float(shift_s)),
            altitude_deg=float(altitude_deg[n]),
            azimuth_deg=float((90 - from_east_deg[n]) % 360),
        )
        for n, shift_s in enumerate(shifts_s)
    ]


def meridian_passage(instant: Instant, zenith: Direction) -> SunTime | None:
    """The next upper passage, for an observer at rest. None if the Sun is then below the horizon."""
    longitude_rad, s_per_rad = to_angles(zenith)[0], DAY_S / (2 * np.pi)
    shift_s = (_sun_on_earth(instant, np.zeros(1))[0] - longitude_rad) % (2 * np.pi) * s_per_rad
    shift_s += wrap_rad(_sun_on_earth(instant, shift_s)[0] - longitude_rad) * s_per_rad  # the true day is not 24 h
    (passage,) = _sun_times(instant, zenith, shift_s)
    return passage if passage.altitude_deg > 0 else None


def _next_daylight(instant: Instant, zenith: Direction) -> list[SunTime]:
    """Round times, from when the Sun is next high enough to take until it no longer is."""
    span_s = min(1.5 * DAY_S, (LAST_TIME - instant.utc).total_seconds())
    shifts_s = np.arange(-instant.utc.timestamp() % STEP_S, span_s, STEP_S)
    day: list[SunTime] = []
    for moment in _sun_times(instant, zenith, shifts_s):
        if moment.altitude_deg >= LOWEST_DEG:
            day.append(moment)
        elif day:
            break
    return [moment for moment in day if moment.altitude_deg <= HIGHEST_DEG]


def _cut_deg(first: SunTime, second: SunTime) -> float:
    """The angle between two lines of position, from 0° to 90°."""
    return abs((second.azimuth_deg - first.azimuth_deg + 90) % 180 - 90)


def sun_sights(instant: Instant, zenith: Direction) -> tuple[SunTime, ...]:
    """The first chance to take the Sun, then each soonest time whose line cuts all those before it well.

    Soonest, because the run between two lines adds its own error. Failing a good cut, the best fair one.
    """
    day = _next_daylight(instant, zenith)
    chosen = day[:1]
    while chosen and len(chosen) < MOST_SIGHTS:
        later = [moment for moment in day if moment.time > chosen[-1].time]
        cuts_deg = [min(_cut_deg(moment, before) for before in chosen) for moment in later]
        if max(cuts_deg, default=0) < POOR_CUT_DEG:
            break
        best = int(np.argmax(np.minimum(cuts_deg, GOOD_CUT_DEG)))
        chosen.append(replace(later[best], cut_deg=_cut_deg(later[best], chosen[-1])))
    return tuple(chosen)
