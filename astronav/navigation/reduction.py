"""Altitudes to lines of position (Bowditch, "Sight Reduction")."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from astronav.core.errors import InputError
from astronav.core.frames import azimuth_altitude_deg, local_axes
from astronav.core.kinds.arguments import PAST_THE_ZENITH
from astronav.core.records import Sextant, SharedKey, Sight
from astronav.navigation.measurement import Line
from ephemeris.atmosphere import altitude_rad, dip_rad, dip_short_rad, refraction_of_apparent_rad
from ephemeris.instant import Instant
from ephemeris.places import Place, from_surface, place_of
from ephemeris.vectors import Direction, to_angles

LIMB_SIGNS = {"lower": 1, "centre": 0, "upper": -1}
COMMON: SharedKey = ("common error", "")
COMMON_SIGMA_ARCMIN = 0.7  # abnormal dip, index error and personal error


@dataclass(frozen=True)
class Corrected:
    """A sight with all that does not depend on the observer's place worked out."""

    sight: Sight
    instant: Instant
    place: Place
    airless_deg: float  # the limb's altitude; or Ho, if the sight was given so
    refraction_arcmin: float

    @property
    def overhead_at(self) -> Direction:
        """The body's geographical position, as a zenith."""
        return np.asarray(self.instant.date_to_earth @ self.place.direction)

    @property
    def gha_dec_deg(self) -> tuple[float, float]:
        ra_rad, dec_rad = to_angles(self.place.direction)
        return float(np.degrees(self.instant.sidereal_rad - ra_rad) % 360), float(np.degrees(dec_rad))


@dataclass(frozen=True)
class Reduced:
    """A sight worked out at an assumed position."""

    ho_deg: float
    hc_deg: float
    zn_deg: float

    @property
    def intercept_nm(self) -> float:
        return 60 * (self.ho_deg - self.hc_deg)


def _apparent_rad(sight: Sight, sextant: Sextant) -> float:
    if sight.stage != "hs":
        return float(np.radians(sight.altitude_deg))
    indexed_rad = float(np.radians(sight.altitude_deg + sextant.index_correction_arcmin / 60))
    if sextant.artificial_horizon:
        return indexed_rad / 2
    height_m = sextant.height_of_eye_m or 0.0
    return indexed_rad - (dip_short_rad(height_m, sextant.shore_nm) if sextant.shore_nm else dip_rad(height_m))


@lru_cache(maxsize=256)  # a station fits the same sights again at each new entry
def correct(sight: Sight) -> Corrected:
    apparent_rad, instant = _apparent_rad(sight, sight.sextant), Instant(sight.time)
    if apparent_rad > np.radians(90.3):
        raise InputError(PAST_THE_ZENITH(line=sight.line, degrees=sight.altitude_deg))
    refraction_rad = float(refraction_of_apparent_rad(apparent_rad, sight.sextant.air))
    airless_rad = apparent_rad if sight.stage == "ho" else apparent_rad - refraction_rad
    return Corrected(
        sight=sight,
        instant=instant,
        place=place_of(instant, sight.body),
        airless_deg=float(np.degrees(airless_rad)),
        refraction_arcmin=60 * float(np.degrees(refraction_rad)),
    )


def reduce(corrected: Corrected, zenith: Direction) -> Reduced:
    """Parallax is on the ellipsoid, and the semi-diameter is the one seen from there."""
    zn_deg, hc_deg = azimuth_altitude_deg(local_axes(zenith) @ corrected.overhead_at)
    if corrected.sight.stage == "ho":
        return Reduced(corrected.airless_deg, hc_deg, zn_deg)
    seen = from_surface(corrected.instant, corrected.place, zenith)
    parallax_deg = hc_deg - np.degrees(altitude_rad(corrected.instant.date_to_earth @ seen.direction, zenith))
    limb_deg = LIMB_SIGNS[corrected.sight.limb] * np.degrees(seen.semi_diameter_rad)
    return Reduced(float(corrected.airless_deg + limb_deg + parallax_deg), hc_deg, zn_deg)


def rough_line(corrected: Corrected) -> Line:
    """With no position to work from, the Earth is taken as a sphere. The Moon's line is then out by up to 0.5′."""
    place, centre_rad = corrected.place, float(np.radians(corrected.airless_deg))
    if corrected.sight.stage != "ho":
        centre_rad += LIMB_SIGNS[corrected.sight.limb] * place.semi_diameter_rad
        centre_rad += place.horizontal_parallax_rad * np.cos(centre_rad)
    return Line(corrected.overhead_at, centre_rad)
