"""One sextant sight, reduced at an assumed position (Bowditch, "Sight Reduction")."""

from dataclasses import dataclass, field

import numpy as np

from astronav.core.errors import InputError
from astronav.core.frames import azimuth_altitude_deg, local_axes
from astronav.core.records import Sight
from ephemeris.atmosphere import Air, altitude_rad, dip_rad, refraction_of_apparent_rad
from ephemeris.instant import Instant
from ephemeris.places import Place, from_surface, place_of
from ephemeris.vectors import Array

LIMB_SIGNS = {"lower": 1, "centre": 0, "upper": -1}


@dataclass(frozen=True)
class Sextant:
    height_of_eye_m: float = 0.0
    index_correction_arcmin: float = 0.0
    artificial_horizon: bool = False
    air: Air = field(default_factory=Air)
    sigma_arcmin: float = 1.0  # of one sight; 17 real ones from a yacht scatter by 1.2′


@dataclass(frozen=True)
class Corrected:
    """A sight with all that does not depend on the observer's place worked out."""

    sight: Sight
    instant: Instant
    place: Place
    airless_deg: float  # the limb's altitude
    refraction_arcmin: float

    @property
    def overhead_at(self) -> Array:
        """The body's geographical position, as a zenith."""
        return np.asarray(self.instant.date_to_earth @ self.place.direction)


@dataclass(frozen=True)
class Reduced:
    ho_deg: float
    hc_deg: float
    zn_deg: float

    @property
    def intercept_nm(self) -> float:
        return 60 * (self.ho_deg - self.hc_deg)

    @property
    def toward(self) -> Array:
        """East and north parts of the body's bearing."""
        return np.array([np.sin(np.radians(self.zn_deg)), np.cos(np.radians(self.zn_deg))])


def correct(sight: Sight, sextant: Sextant) -> Corrected:
    indexed_rad = np.radians(sight.altitude_deg + sextant.index_correction_arcmin / 60)
    apparent_rad = indexed_rad / 2 if sextant.artificial_horizon else indexed_rad - dip_rad(sextant.height_of_eye_m)
    if apparent_rad > np.radians(90.3):
        raise InputError(
            f"line {sight.line}: altitude: {sight.altitude_deg:g}° is past the zenith. "
            "If it was taken in an artificial horizon, give --artificial-horizon."
        )
    refraction_rad, instant = refraction_of_apparent_rad(apparent_rad, sextant.air), Instant(sight.time)
    airless_deg, refraction_deg = np.degrees([apparent_rad - refraction_rad, refraction_rad]).tolist()
    return Corrected(sight, instant, place_of(instant, sight.body), airless_deg, 60 * refraction_deg)


def reduce(corrected: Corrected, zenith: Array) -> Reduced:
    """Parallax is on the ellipsoid, and the semi-diameter is the one seen from there."""
    zn_deg, hc_deg = azimuth_altitude_deg(local_axes(zenith) @ corrected.overhead_at)
    seen = from_surface(corrected.instant, corrected.place, zenith)
    parallax_deg = hc_deg - np.degrees(altitude_rad(corrected.instant.date_to_earth @ seen.direction, zenith))
    limb_deg = LIMB_SIGNS[corrected.sight.limb] * np.degrees(seen.semi_diameter_rad)
    return Reduced(float(corrected.airless_deg + limb_deg + parallax_deg), hc_deg, zn_deg)


def crossings(first: Corrected, second: Corrected) -> list[Array]:
    """Where two circles of equal altitude meet, roughly; where they come closest, if they do not."""
    centres = np.array([first.overhead_at, second.overhead_at])
    normal = np.cross(*centres)
    if np.linalg.norm(normal) < 1e-6:
        return []
    sines = [
        np.sin(np.radians(each.airless_deg) + each.place.horizontal_parallax_rad * np.cos(np.radians(each.airless_deg)))
        for each in (first, second)
    ]
    in_plane = np.linalg.pinv(centres) @ sines
    aside = normal / np.linalg.norm(normal) * np.sqrt(max(1 - in_plane @ in_plane, 1e-4))
    return [point / np.linalg.norm(point) for point in (in_plane + aside, in_plane - aside)]
