"""What a sight leaves open, settled from a rough position: which star it was, or which half of the day.

Both try every place near the DR, and ask at which of them the altitudes would be as they were measured.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from astronav.core.frames import NM_PER_RAD, azimuth_altitude_deg, displaced, local_axes, signed_deg
from astronav.core.records import UNKNOWN_BODY, Sight
from astronav.core.track import UNKNOWN_RUN_KN
from astronav.navigation.reduction import correct, rough_line
from astronav.navigation.thresholds import DR_SIGMA_NM
from ephemeris.catalogue import catalogue, row_of
from ephemeris.instant import Instant
from ephemeris.names import HIP_BY_NAME, NAVIGATIONAL
from ephemeris.places import PLANETS, place_of, planet_magnitude, star_directions, sun_altitude_deg
from ephemeris.vectors import Array, Direction, from_angles

STEP_NM = 2.0  # between the places tried, and 1σ of a line among them
REACH_NM = 3 * DR_SIGMA_NM
BEARING_SIGMA_DEG = 20.0  # by hand compass, and perhaps magnetic
BLUNDER_PER_NM = 0.01 / 3600  # the chance that a sight is of nothing listed, spread over 60° of altitude
UNLISTED_SHARE = 0.05  # how often a star outside the almanac's list is taken, against one as bright within it
FULL_DAY_DEG = 3.0  # the Sun's altitude, at the DR, above which only planets are taken
ONE_ROUND, AGAIN_SHARE = timedelta(minutes=15), 0.3  # how often a star is taken again within a round
SURE = 0.95
MOST_WITNESSES = 10  # the other sights that are heard, nearest in time first

_AXIS_NM = np.arange(-REACH_NM, REACH_NM + 1, STEP_NM)
OFFSETS_NM = np.stack(np.meshgrid(_AXIS_NM, _AXIS_NM), axis=-1).reshape(-1, 2)


@dataclass(frozen=True)
class Candidate:
    body: str
    zn_deg: float
    chance: float


@dataclass(frozen=True)
class _Options:
    """The bodies that a sight may be of, each with its chance beforehand and its intercept from every place tried."""

    candidates: list[Candidate]
    intercepts_nm: Array  # (place, candidate)

    @property
    def chances(self) -> Array:
        return np.array([each.chance for each in self.candidates])

    def densities(self, sigma_nm: float) -> Array:
        return np.asarray(np.exp(-0.5 * (self.intercepts_nm / sigma_nm) ** 2) / (sigma_nm * np.sqrt(2 * np.pi)))


def _intercepts_nm(altitude_rad: float, overhead_at: Array, zeniths: Array) -> Array:
    return np.asarray(NM_PER_RAD * (altitude_rad - np.arcsin(np.clip(zeniths @ overhead_at.T, -1, 1))))


def _sky(instant: Instant, dr: Direction) -> tuple[list[str], Array, Array]:
    """Planets and named stars, their geographical positions, and their shares of the light that is up."""
    names, rows = [*PLANETS, *HIP_BY_NAME], np.array([row_of(name) for name in HIP_BY_NAME])
    directions = np.vstack([*(place_of(instant, name).direction for name in PLANETS), star_directions(instant, rows)])
    magnitudes = np.append([planet_magnitude(instant, name) for name in PLANETS], catalogue().magnitude[rows])
    by_day, overhead_at = sun_altitude_deg(instant, dr) > FULL_DAY_DEG, directions @ instant.date_to_earth.T
    usual = [1 if name in PLANETS else 0 if by_day else 1 if name in NAVIGATIONAL else UNLISTED_SHARE for name in names]
    light = 10 ** (-0.4 * np.maximum(magnitudes, 0)) * usual * (overhead_at @ dr > -REACH_NM / NM_PER_RAD)
    return names, overhead_at, light / (light.sum() or 1)


def _options(sight: Sight, dr: Direction) -> _Options:
    places = displaced(dr, OFFSETS_NM)
    if sight.body != UNKNOWN_BODY:
        line = rough_line(correct(sight))
        return _Options([Candidate(sight.body, 0, 1)], _intercepts_nm(line.altitude_rad, line.centre[None], places))
    corrected = correct(replace(sight, body="Polaris"))  # all stars are corrected alike
    names, overhead_at, shares = _sky(corrected.instant, dr)
    altitude_rad = float(np.radians(corrected.airless_deg))
    near = np.flatnonzero((np.abs(_intercepts_nm(altitude_rad, overhead_at, dr)) < REACH_NM) & (shares > 0))
    candidates = []
    for number in near:
        zn_deg, chance = azimuth_altitude_deg(local_axes(dr) @ overhead_at[number])[0], shares[number]
        if sight.bearing_deg is not None:  # a normal curve, against an even spread round the compass
            apart = signed_deg(zn_deg - sight.bearing_deg) / BEARING_SIGMA_DEG
            chance *= 360 * np.exp(-0.5 * apart**2) / (BEARING_SIGMA_DEG * np.sqrt(2 * np.pi))
        candidates.append(Candidate(names[number], zn_deg, chance))
    return _Options(candidates, _intercepts_nm(altitude_rad, overhead_at[near], places))


def _weighed(number: int, sights: Sequence[Sight], options: Sequence[_Options], run_kn: float) -> list[Candidate]:
    """Bayes' rule: sum, over places, the DR's weight × this body's likelihood × those of all the other sights.

    `weights` has a row for each place, and a column for each candidate and then one for none of them.
    """
    own = options[number]
    weights = np.column_stack([own.densities(STEP_NM) * own.chances, np.full(len(OFFSETS_NM), BLUNDER_PER_NM)])
    weights *= np.exp(-0.5 * np.sum(OFFSETS_NM**2, axis=1, keepdims=True) / DR_SIGMA_NM**2)
    columns = {each.body: column for column, each in enumerate(own.candidates)}
    others = sorted((abs(each.time - sights[number].time), n) for n, each in enumerate(sights) if n != number)
    for apart, n in others[:MOST_WITNESSES]:
        sight, other = sights[n], options[n]
        densities = other.densities(np.hypot(STEP_NM, run_kn * apart / timedelta(hours=1)))
        likelihoods = np.tile((densities @ other.chances + BLUNDER_PER_NM)[:, None], weights.shape[1])
        for column, each in enumerate(other.candidates if sight.body == UNKNOWN_BODY and apart < ONE_ROUND else ()):
            if each.body in columns:  # it may be the same star again, which must not count as a second witness
                likelihoods[:, columns[each.body]] += AGAIN_SHARE * densities[:, column]
        weights *= likelihoods
        weights /= weights.sum()
    chances = weights.sum(axis=0)[:-1] / weights.sum()
    weighed = [replace(each, chance=float(chance)) for each, chance in zip(own.candidates, chances, strict=True)]
    return sorted((each for each in weighed if each.chance > (1 - SURE) / 5), key=lambda each: -each.chance)


def identify(sights: Sequence[Sight], drs: Sequence[Direction], run_known: bool) -> dict[int, list[Candidate]]:
    """For each sight of an unknown star, by its index, the likely bodies, the likeliest first. `drs` has each's DR."""
    options = [_options(sight, dr) for sight, dr in zip(sights, drs, strict=True)]
    run_kn = UNKNOWN_RUN_KN / 3 if run_known else 2 * UNKNOWN_RUN_KN
    unknown = [number for number, sight in enumerate(sights) if sight.body == UNKNOWN_BODY]
    return {number: _weighed(number, sights, options, run_kn) for number in unknown}


def places_near(dr: Direction) -> Array:
    return displaced(dr, OFFSETS_NM)


def places_in_zone(zone: timedelta) -> Array:
    """A place in each square degree within an hour of the zone's meridian."""
    longitudes_deg, latitudes_deg = np.meshgrid(15 * zone / timedelta(hours=1) + np.arange(-15, 16), np.arange(-75, 76))
    return from_angles(np.radians(longitudes_deg.ravel()), np.radians(latitudes_deg.ravel()))


def could_be_taken(sights: Sequence[Sight], zeniths: Array) -> bool:
    """Whether, at one of these places, most of the sights are as near as a DR would be, and no star is seen by day."""
    near = []
    for corrected in map(correct, sights):
        line, sun = rough_line(corrected), place_of(corrected.instant, "Sun").direction
        by_day = zeniths @ corrected.instant.date_to_earth @ sun > np.sin(np.radians(FULL_DAY_DEG))
        hidden = by_day & (corrected.sight.body in HIP_BY_NAME)
        near.append((np.abs(_intercepts_nm(line.altitude_rad, line.centre, zeniths)) < 1.5 * DR_SIGMA_NM) & ~hidden)
    return bool((np.mean(near, axis=0) > 0.7).any())
