"""A page of the almanac, and a plan for the next photo."""

import numpy as np

from astronav.core.frames import UP, azimuth_altitude_deg, local_axes, local_direction, position_deg
from astronav.core.results import Aim, Entry, Page, Twilight
from ephemeris.atmosphere import Air, refract
from ephemeris.catalogue import catalogue, name_of
from ephemeris.instant import Instant
from ephemeris.names import NAVIGATIONAL
from ephemeris.places import (
    PLANETS,
    RADIUS_KM,
    equation_of_time_rad,
    from_surface,
    place_of,
    star_directions,
    sun_altitude_deg,
)
from ephemeris.twilight import next_twilights
from ephemeris.vectors import Array, to_angles

AIM_ALTITUDE_DEG = 18.0  # a phone's main camera then has the horizon in its lower part
AIM_RADIUS_DEG = 28.0
AIM_MAGNITUDE = 4.0
DARK_DEG = -6.0


def _local(instant: Instant, body: str, zenith: Array) -> Array:
    seen = from_surface(instant, place_of(instant, body), zenith)
    return np.asarray(local_axes(zenith) @ instant.date_to_earth @ seen.direction)


def entry_for(instant: Instant, body: str, zenith: Array | None) -> Entry:
    place = place_of(instant, body)
    ra_deg, dec_deg = np.degrees(to_angles(place.direction)).tolist()
    sd_arcmin, hp_arcmin = (np.degrees([place.semi_diameter_rad, place.horizontal_parallax_rad]) * 60).tolist()
    bearing = (
        (None, None) if zenith is None else azimuth_altitude_deg(refract(_local(instant, body, zenith), UP, Air()))
    )
    gha_deg = float(np.degrees(instant.sidereal_rad) - ra_deg) % 360
    return Entry(body, gha_deg, -ra_deg % 360, dec_deg, sd_arcmin or None, hp_arcmin or None, bearing[1], bearing[0])


def best_aim(instant: Instant, zenith: Array) -> Aim:
    """The bearing with the most bright stars over the horizon, clear of the Moon and the Sun's glow."""
    rows = np.flatnonzero(catalogue().magnitude < AIM_MAGNITUDE)
    stars = star_directions(instant, rows) @ (local_axes(zenith) @ instant.date_to_earth).T
    bearings_deg = np.arange(0, 360, 10.0)
    aims = np.array([local_direction(bearing_deg, AIM_ALTITUDE_DEG) for bearing_deg in bearings_deg])
    seen = (aims @ stars.T > np.cos(np.radians(AIM_RADIUS_DEG))) & (stars[:, 2] > np.sin(np.radians(5)))
    merit = seen @ (AIM_MAGNITUDE + 1 - np.maximum(catalogue().magnitude[rows], 1))
    for body, lowest_deg, glare_deg in (("Moon", 0, 40), ("Sun", -18, 70)):
        glare = _local(instant, body, zenith)
        if glare[2] > np.sin(np.radians(lowest_deg)):
            merit *= np.where(aims @ glare > np.cos(np.radians(glare_deg)), 0.3, 1)
    best = int(np.argmax(merit))
    names = [name for row in rows[seen[best]] if (name := name_of(row))]
    return Aim(instant.utc, float(bearings_deg[best]), AIM_ALTITUDE_DEG, tuple(names[:6]))


def almanac_page(instant: Instant, zenith: Array | None = None) -> Page:
    entries = [entry_for(instant, body, zenith) for body in (*RADIUS_KM, *PLANETS, *NAVIGATIONAL)]
    entries.insert(len(RADIUS_KM) + len(PLANETS), Entry("Aries", float(np.degrees(instant.sidereal_rad))))
    heading = (
        instant.utc,
        instant.rotation.ut1_minus_utc_s,
        equation_of_time_rad(instant) * 720 / np.pi,
        tuple(entries),
    )
    if zenith is None:
        return Page(*heading)
    twilights = tuple(Twilight(*span) for span in next_twilights(instant, *position_deg(zenith))[:2])
    dark = sun_altitude_deg(instant, zenith) < DARK_DEG
    when = (
        instant
        if dark
        else Instant(twilights[0].start + (twilights[0].end - twilights[0].start) / 2)
        if twilights
        else None
    )
    return Page(*heading, position_deg(zenith), twilights, best_aim(when, zenith) if when else None)
