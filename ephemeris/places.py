"""Apparent places of date, as seen from the Earth's centre."""

from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import numpy as np
from skyfield.api import Star, load_file, wgs84
from skyfield.magnitudelib import planetary_magnitude

from ephemeris.atmosphere import altitude_rad
from ephemeris.catalogue import EPOCH_YEAR, catalogue, row_of
from ephemeris.instant import DAY_S, EARTH_RATE_RAD_S, Instant
from ephemeris.vectors import Array, to_angles, unit, wrap_rad

EARTH_RADIUS_KM = 6378.137
LIGHT_KM_S = 299792.458
SUN_CODE = 10
CATALOGUE_EPOCH_JD = 2451545.0 + (EPOCH_YEAR - 2000) * 365.25

PLANETS = ("Mercury", "Venus", "Mars", "Jupiter", "Saturn")
RADIUS_KM = {"Sun": 696000.0, "Moon": 1737.4}
SOLAR_SYSTEM = (*RADIUS_KM, *PLANETS)
USUAL_SATURN_MAGNITUDE = 0.7


@dataclass(frozen=True)
class Place:
    direction: Array
    distance_km: float = np.inf
    radius_km: float = 0.0

    @property
    def semi_diameter_rad(self) -> float:
        return float(np.arcsin(self.radius_km / self.distance_km))

    @property
    def horizontal_parallax_rad(self) -> float:
        return float(np.arcsin(EARTH_RADIUS_KM / self.distance_km))


@cache
def kernel() -> Any:
    # By path: the package's own helper warns about a table that we do not use.
    return load_file(str(files("skyfield_data") / "data" / "de421.bsp"))


@lru_cache(maxsize=8)
def _earth(instant: Instant) -> Any:
    return kernel()["earth"].at(instant.skyfield)


def star_directions(instant: Instant, rows: Array) -> Array:
    """With proper motion, parallax, the Sun's light bending, aberration, precession and nutation."""
    stars = catalogue()
    targets = Star(
        ra_hours=stars.ra_rad[rows] * 12 / np.pi,
        dec_degrees=np.degrees(stars.dec_rad[rows]),
        ra_mas_per_year=stars.ra_mas_per_year[rows],
        dec_mas_per_year=stars.dec_mas_per_year[rows],
        parallax_mas=stars.parallax_mas[rows],
        epoch=CATALOGUE_EPOCH_JD,
    )
    return _apparent(instant, targets)


def apparent_of_icrs(instant: Instant, direction: Array) -> Array:
    """The apparent place of a distant, unmoving point."""
    ra_deg, dec_deg = np.degrees(to_angles(direction))
    return _apparent(instant, Star(ra_hours=ra_deg / 15, dec_degrees=dec_deg))


def _apparent(instant: Instant, target: Any) -> Array:
    seen = _earth(instant).observe(target).apparent(deflectors=(SUN_CODE,))
    return unit((instant.icrs_to_date @ seen.xyz.au).T)


@lru_cache(maxsize=256)
def place_of(instant: Instant, name: str) -> Place:
    """The Sun, the Moon, a planet or a named star."""
    if name not in SOLAR_SYSTEM:
        return Place(star_directions(instant, np.array([row_of(name)]))[0])
    target = kernel()[f"{name} barycenter" if name in PLANETS else name]
    seen_km = _earth(instant).observe(target).apparent(deflectors=()).xyz.km
    distance_km = float(np.linalg.norm(seen_km))
    return Place(instant.icrs_to_date @ seen_km / distance_km, distance_km, RADIUS_KM.get(name, 0.0))


def planet_magnitude(instant: Instant, name: str) -> float:
    """Mallama and Hilton (2018). Their formula for Saturn fails at a phase that the Earth just reaches."""
    magnitude = float(planetary_magnitude(_earth(instant).observe(kernel()[f"{name} barycenter"])))
    return magnitude if np.isfinite(magnitude) else USUAL_SATURN_MAGNITUDE


def rough_planets(instant: Instant) -> dict[str, Array]:
    """ICRS directions without light time or aberration: good to a minute of arc, and quick."""
    earth_km = _earth(instant).xyz.km
    return {name: unit(kernel()[f"{name} barycenter"].at(instant.skyfield).xyz.km - earth_km) for name in PLANETS}


def path_km(instant: Instant, name: str, shifts_s: Array) -> Array:
    """Where a body is at other times, in this moment's frame of date. Good to a minute of arc over a year."""
    now = instant.skyfield
    times = now.ts.tt_jd(now.whole, now.tt_fraction + np.append(0, shifts_s) / DAY_S)
    target = kernel()[f"{name} barycenter" if name in PLANETS else name]
    moved_km = (instant.icrs_to_date @ (target - kernel()["earth"]).at(times).xyz.km).T
    place = place_of(instant, name)
    return np.asarray(place.direction * place.distance_km + moved_km[1:] - moved_km[0])


def from_surface(instant: Instant, place: Place, zenith: Array) -> Place:
    """The place as seen at sea level on the WGS 84 ellipsoid. `zenith` is Earth-fixed."""
    if np.isinf(place.distance_km):
        return place
    longitude_deg, latitude_deg = np.degrees(to_angles(zenith))
    observer_km = instant.date_to_earth.T @ wgs84.latlon(latitude_deg, longitude_deg).itrs_xyz.km
    seen_km = place.direction * place.distance_km - observer_km
    return Place(unit(seen_km), float(np.linalg.norm(seen_km)), place.radius_km)


def with_diurnal_aberration(directions: Array, zenith_of_date: Array) -> Array:
    """The observer's eastward speed displaces every star by up to 0.3″."""
    eastward = np.array([-zenith_of_date[1], zenith_of_date[0], 0.0])
    return unit(directions + eastward * EARTH_RATE_RAD_S * EARTH_RADIUS_KM / LIGHT_KM_S)


def sun_altitude_deg(instant: Instant, zenith: Array) -> float:
    """Airless, for an Earth-fixed zenith."""
    return float(np.degrees(altitude_rad(instant.date_to_earth @ place_of(instant, "Sun").direction, zenith)))


def sun_ra_rad(instant: Instant) -> float:
    return float(to_angles(place_of(instant, "Sun").direction)[0] % (2 * np.pi))


def equation_of_time_rad(instant: Instant) -> float:
    """Apparent less mean solar time: the Sun's Greenwich hour angle, plus 12 h, less UT1."""
    return float(wrap_rad(instant.sidereal_rad - sun_ra_rad(instant) + np.pi - instant.ut1_rad))
