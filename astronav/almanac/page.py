"""A page of the almanac and, for a position, the plan of the day."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from astronav.almanac.aims import best_aim, local_place, twilight_round
from astronav.almanac.sun_plan import meridian_passage, sun_sights
from astronav.core.almanac_results import Aim, Entry, Page, Twilight
from astronav.core.frames import UP, azimuth_altitude_deg, position_deg
from ephemeris.atmosphere import Air, refract
from ephemeris.instant import Instant
from ephemeris.names import NAVIGATIONAL
from ephemeris.places import PLANETS, RADIUS_KM, equation_of_time_rad, place_of, sun_altitude_deg
from ephemeris.twilight import next_twilights
from ephemeris.vectors import Direction, to_angles

DARK_DEG = -6.0
LONGEST_WAIT = timedelta(minutes=30)  # near the poles twilight lasts for hours, and the sky turns meanwhile


def entry_for(instant: Instant, body: str, zenith: Direction | None) -> Entry:
    place = place_of(instant, body)
    ra_deg, dec_deg = np.degrees(to_angles(place.direction)).tolist()
    sd_arcmin, hp_arcmin = (np.degrees([place.semi_diameter_rad, place.horizontal_parallax_rad]) * 60).tolist()
    bearing = (
        (None, None) if zenith is None else azimuth_altitude_deg(refract(local_place(instant, body, zenith), UP, Air()))
    )
    gha_deg = float(np.degrees(instant.sidereal_rad) - ra_deg) % 360
    return Entry(body, gha_deg, -ra_deg % 360, dec_deg, sd_arcmin or None, hp_arcmin or None, bearing[1], bearing[0])


def _twilight(start: datetime, end: datetime, zenith: Direction) -> Twilight:
    when = Instant(start + min((end - start) / 2, LONGEST_WAIT))
    return Twilight(start=start, end=end, aims=twilight_round(when, zenith))


def _next_aim(instant: Instant, zenith: Direction, twilights: tuple[Twilight, ...]) -> Aim | None:
    """For now if it is dark, else for the next twilight."""
    if sun_altitude_deg(instant, zenith) < DARK_DEG:
        return best_aim(instant, zenith)
    return best_aim(Instant(twilights[0].aims[0].time), zenith) if twilights else None


def almanac_page(instant: Instant, zenith: Direction | None = None) -> Page:
    entries = [entry_for(instant, body, zenith) for body in (*RADIUS_KM, *PLANETS, *NAVIGATIONAL)]
    entries.insert(len(RADIUS_KM) + len(PLANETS), Entry("Aries", float(np.degrees(instant.sidereal_rad))))
    page = Page(
        time=instant.utc,
        ut1_minus_utc_s=instant.rotation.ut1_minus_utc_s,
        equation_of_time_min=equation_of_time_rad(instant) * 720 / np.pi,
        bodies=tuple(entries),
    )
    if zenith is None:
        return page
    twilights = tuple(_twilight(*span, zenith) for span in next_twilights(instant, *position_deg(zenith))[:2])
    return replace(
        page,
        position_deg=position_deg(zenith),
        twilights=twilights,
        aim=_next_aim(instant, zenith, twilights),
        meridian_passage=meridian_passage(instant, zenith),
        sun_sights=sun_sights(instant, zenith),
    )
