"""Where to point the camera for stars: the best bearing by night, and a round of three at twilight."""

from itertools import combinations

import numpy as np

from astronav.core.almanac_results import Aim
from astronav.core.frames import local_axes, local_direction
from ephemeris.catalogue import catalogue, name_of
from ephemeris.instant import Instant
from ephemeris.places import from_surface, place_of, star_directions
from ephemeris.vectors import Array, Direction

ALTITUDE_DEG = 18.0  # a phone's main camera then has the horizon in its lower part
RADIUS_DEG = 28.0
LOWEST_DEG = 5.0
NIGHT_MAGNITUDE = 4.0
TWILIGHT_MAGNITUDE = 2.6
NAMES_GIVEN = 6
BEARINGS_DEG = np.arange(0, 360, 10.0)
AIMS = np.array([local_direction(bearing_deg, ALTITUDE_DEG) for bearing_deg in BEARINGS_DEG])
APART_DEG = 60.0  # so that no two photos of a round share their stars
# Typical of each when it is far enough from the Sun to be seen; they only rank the bearings.
PLANET_MAGNITUDES = {"Venus": -4.2, "Jupiter": -2.2, "Mercury": 0.0, "Saturn": 0.6, "Mars": 0.8}


def local_place(instant: Instant, body: str, zenith: Direction) -> Array:
    """East, north and up parts of the airless direction from the observer."""
    seen = from_surface(instant, place_of(instant, body), zenith)
    return np.asarray(local_axes(zenith) @ instant.date_to_earth @ seen.direction)


def _stars(instant: Instant, zenith: Direction, faintest: float) -> tuple[list[str | None], Array, Array]:
    """Names, magnitudes and local directions, brightest first."""
    rows = np.flatnonzero(catalogue().magnitude < faintest)
    local = star_directions(instant, rows) @ (local_axes(zenith) @ instant.date_to_earth).T
    return [name_of(row) for row in rows.tolist()], catalogue().magnitude[rows], local


def _in_frame(local: Array) -> Array:
    """For each bearing, which of these directions a photo would hold."""
    high_enough = local[:, 2] > np.sin(np.radians(LOWEST_DEG))
    cosines = AIMS @ local.T
    return np.asarray((cosines > np.cos(np.radians(RADIUS_DEG))) & high_enough)


def _clear_of_glare(instant: Instant, zenith: Direction) -> Array:
    """For each bearing, the share of its merit that the Moon and the Sun's glow leave."""
    share = np.ones(len(AIMS))
    for body, lowest_deg, glare_deg in (("Moon", 0, 40), ("Sun", -18, 70)):
        glare = local_place(instant, body, zenith)
        if glare[2] > np.sin(np.radians(lowest_deg)):
            share *= np.where(AIMS @ glare > np.cos(np.radians(glare_deg)), 0.3, 1)
    return share


def _aim(instant: Instant, bearing: int, names: list[str | None], magnitudes: Array, seen: Array) -> Aim:
    named = [name for n in np.argsort(magnitudes, kind="stable") if seen[bearing, n] and (name := names[n])]
    return Aim(
        time=instant.utc,
        azimuth_deg=float(BEARINGS_DEG[bearing]),
        altitude_deg=ALTITUDE_DEG,
        stars=tuple(named[:NAMES_GIVEN]),
    )


def best_aim(instant: Instant, zenith: Direction) -> Aim:
    """The bearing with the most bright stars over the horizon, clear of the Moon and the Sun's glow."""
    names, magnitudes, local = _stars(instant, zenith, NIGHT_MAGNITUDE)
    seen = _in_frame(local)
    merit = seen @ (NIGHT_MAGNITUDE + 1 - np.maximum(magnitudes, 1)) * _clear_of_glare(instant, zenith)
    return _aim(instant, int(np.argmax(merit)), names, magnitudes, seen)


def _spread(rounds: Array) -> Array:
    """How well each round's lines cut: the determinant of their normal equations. Nil if two bearings are close."""
    between_deg = (BEARINGS_DEG[np.roll(rounds, -1, axis=1)] - BEARINGS_DEG[rounds]) % 360
    return np.asarray(np.sum(np.sin(np.radians(between_deg)) ** 2, axis=1) * (between_deg.min(axis=1) >= APART_DEG))


def twilight_round(instant: Instant, zenith: Direction) -> tuple[Aim, ...]:
    """Three bearings, well spread, each with bright stars or planets over the horizon."""
    names, magnitudes, local = _stars(instant, zenith, TWILIGHT_MAGNITUDE)
    names = [*names, *PLANET_MAGNITUDES]
    magnitudes = np.append(magnitudes, list(PLANET_MAGNITUDES.values()))
    seen = _in_frame(np.vstack([local, *(local_place(instant, planet, zenith) for planet in PLANET_MAGNITUDES)]))
    # The floor keeps an empty bearing in the running, for a sky that has nothing better.
    merit = (0.1 + seen @ (TWILIGHT_MAGNITUDE + 0.5 - np.maximum(magnitudes, -1))) * _clear_of_glare(instant, zenith)
    rounds = np.array(list(combinations(range(len(AIMS)), 3)))
    best = rounds[np.argmax(merit[rounds].prod(axis=1) * _spread(rounds))]  # a rich photo is no cure for an empty one
    return tuple(_aim(instant, bearing, names, magnitudes, seen) for bearing in best)
