"""Could a sextant sight have been taken as it is written? Its limb must have been lit, and its bearing about right."""

from collections.abc import Iterator

import numpy as np

from astronav.core.frames import azimuth_altitude_deg, local_axes, signed_deg
from astronav.core.kinds.sights import BEARING_DIFFERS, UNLIT_LIMB
from astronav.core.results import Check
from astronav.navigation.checks.clues import Clues, doubtful
from astronav.navigation.checks.places import WORST_COMPASS_DEG
from astronav.navigation.compass import STEEPEST_DEG
from ephemeris.instant import Instant
from ephemeris.places import place_of
from ephemeris.vectors import Direction, unit

OTHER_LIMBS = {"lower": "upper", "upper": "lower"}


def unlit_arcmin(instant: Instant, zenith: Direction, limb: str) -> float:
    """How far the Moon's light stops short of its lower or upper limb: the defect of illumination.

    The terminator is half an ellipse with semi-axes SD and SD cos i, for a phase angle i (Meeus, "Astronomical
    Algorithms", chapter 48), which is nearly 180° less the elongation. At an angle θ from the bright limb, on the dark
    side, it reaches SD √(sin²θ + cos²i cos²θ) from the centre. A crescent reaches only as far as its cusp, SD sin θ.
    """
    place, sun = place_of(instant, "Moon"), place_of(instant, "Sun").direction
    moon, up = place.direction, instant.date_to_earth.T @ zenith
    to_sun, to_zenith = (unit(each - moon * np.dot(each, moon)) for each in (sun, up))
    cos_theta = float(np.dot(to_sun, to_zenith)) * (1 if limb == "upper" else -1)
    if cos_theta >= 0:
        return 0.0
    cos_phase = max(-float(np.dot(sun, moon)), 0.0)
    reach = np.sqrt(max(1 - cos_theta**2 + (cos_phase * cos_theta) ** 2, 0))
    return float(60 * np.degrees(place.semi_diameter_rad) * (1 - reach))


def check_limb(clues: Clues, zenith: Direction) -> Iterator[Check]:
    """A limb that is short by less than a sight's own scatter will do."""
    if (sight := clues.sight) is None or sight.body != "Moon" or sight.limb not in OTHER_LIMBS or sight.stage == "ho":
        return
    if unlit_arcmin(clues.instant, zenith, sight.limb) > sight.sextant.sigma_arcmin:
        diameter_nm = 120 * np.degrees(place_of(clues.instant, "Moon").semi_diameter_rad)
        facts = {"limb": sight.limb, "other": OTHER_LIMBS[sight.limb], "diameter_nm": diameter_nm}
        yield doubtful("position", UNLIT_LIMB(name=clues.measurement.name, **facts))


def check_bearing(clues: Clues, zenith: Direction) -> Iterator[Check]:
    if clues.sight is None or (given_deg := clues.sight.bearing_deg) is None:
        return
    found_deg, altitude_deg = azimuth_altitude_deg(local_axes(zenith) @ clues.measurement.lines[0].centre)
    if altitude_deg < STEEPEST_DEG and abs(signed_deg(found_deg - given_deg)) > WORST_COMPASS_DEG:
        yield doubtful(
            "position", BEARING_DIFFERS(name=clues.measurement.name, given_deg=given_deg, found_deg=found_deg)
        )
