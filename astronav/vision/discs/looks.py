"""What a disc's looks and the photo's exposure allow it to be."""

from dataclasses import dataclass

import numpy as np

from astronav.core.records import Metadata
from astronav.vision.discs.finder import Disc
from astronav.vision.discs.patches import RADIUS_RAD
from ephemeris.instant import Instant
from ephemeris.phase import PHASE_SHARE, PHASE_SHARE_SIGMA, Phase, moon_phase
from ephemeris.places import sun_altitude_deg
from ephemeris.vectors import Direction

# The luminance that an exposure shows as white. The full Moon has at most 4000 cd/m², and a sunset sky some hundreds.
MOON_BURNS_CD_M2, NIGHT_CD_M2 = 5000.0, 200.0
MOON_BURNS_S, NIGHT_S = 1 / 1000, 1 / 15  # the same, for a photo that gives only its exposure time
LEAST_BURNT_COVER, LEAST_DIM_COVER = 0.42, 0.65  # of the Sun's rim, unless the sea hides the rest
VAGUEST_RAD = np.radians(12 / 60)  # 1σ: a centre less sure than this may be that of a gap in the cloud
DARK_SKY = 60.0  # of 255
HAZY_DEG = 10.0  # only below this does the air dim the Sun enough to leave it sharp
LAMPS_DEG = 2.0  # below this a burnt-out light at night is likelier a ship's or a lighthouse's
LEAST_BURNT_MOON = 0.85  # true radii: what is smaller is a planet or a lamp
DUSK_DEG = 3.0  # with the Sun higher, a picture that shows the sky cannot bloom the Moon
NEW_SHARE, GIBBOUS_SHARE, FULL_SHARE = 0.02, 0.6, 0.93  # of the Moon that is lit
SHARP = 1.15  # true radii: with no more bloom than this, a phase shows
PHASE_LOST = 2.2  # and with this much, any phase is round
PHASE_SLACK_DEG = 45.0
# Of a circle cut by a level line: the height above it of what shows (its centroid), and of the circle's centre.
SHOWING_RADII, CENTRE_RADII = (0.0, 0.205, 0.424, 0.671, 1.0), (-1.0, -0.5, 0.0, 0.5, 1.0)
ON_THE_SEA_SHARE = 0.07  # of its radius: 1σ of the lift that a bloom gets from lying partly on the darker sea
LIMB_COVER, LIGHT_COVER = 0.55, 0.85  # a circle with so much of its rim showing follows the limb, or all the light


@dataclass(frozen=True)
class Looks:
    disc: Disc
    metadata: Metadata
    altitude_deg: float  # as seen
    height_radii: float  # of its centre above the sea horizon. Below 1 it is partly set

    def lift_by_phase_rad(self, phase: Phase) -> tuple[float, float]:
        """How far the circle found is above the Moon's centre, and the σ of that. Bloom centres on what shines."""
        share = PHASE_SHARE * float(np.interp(self.disc.cover, [LIMB_COVER, LIGHT_COVER], [0, 1]))
        upward_rad = phase.offset_rad * phase.sunward_up
        return share * upward_rad, PHASE_SHARE_SIGMA * abs(upward_rad)

    @property
    def lift_by_setting_rad(self) -> tuple[float, float]:
        """The same for a body that the sea cuts, or whose bloom lies partly on the sea."""
        bloom, height = self.disc.bloom, self.height_radii
        set_radii = max(height, 0) - float(np.interp(height, SHOWING_RADII, CENTRE_RADII)) if height < 1 else 0.0
        lift_rad = float(np.clip(bloom - 1, 0, 1)) * set_radii * RADIUS_RAD
        return lift_rad, float(np.hypot(lift_rad / 2, ON_THE_SEA_SHARE * bloom * RADIUS_RAD * (height < bloom)))


def _exposed_for_day(looks: Looks) -> bool:
    metadata = looks.metadata
    return metadata.white_cd_m2 > MOON_BURNS_CD_M2 if metadata.white_cd_m2 else 0 < metadata.exposure_s < MOON_BURNS_S


def _outshines_the_moon(looks: Looks) -> bool:
    """A phone that exposes for the Moon may lift it to white, but its sky is then black, or it is high and sharp."""
    disc = looks.disc
    sunlike = disc.sky > DARK_SKY and (disc.bloomed or looks.altitude_deg < HAZY_DEG)
    return _exposed_for_day(looks) and disc.burnt and sunlike


def _could_be_the_sun(looks: Looks) -> bool:
    disc, metadata = looks.disc, looks.metadata
    night = metadata.white_cd_m2 < NIGHT_CD_M2 if metadata.white_cd_m2 else metadata.exposure_s > NIGHT_S
    if disc.sky > DARK_SKY:
        bright_enough = disc.bloomed or looks.altitude_deg < HAZY_DEG
    else:  # through a filter, or with the shortest of exposures
        bright_enough = not disc.bloomed or _exposed_for_day(looks)
    round_enough = looks.height_radii < disc.bloom or disc.cover > (
        LEAST_BURNT_COVER if disc.burnt else LEAST_DIM_COVER
    )
    return not night and bright_enough and round_enough and disc.sigma_rad < VAGUEST_RAD


def _could_be_the_moon(looks: Looks) -> bool:
    disc = looks.disc
    like_a_lamp = disc.burnt and (looks.altitude_deg < LAMPS_DEG or disc.bloom < LEAST_BURNT_MOON)
    return disc.alone and (disc.whole or disc.bloom < PHASE_LOST) and not like_a_lamp and not _outshines_the_moon(looks)


def could_be(looks: Looks) -> list[str]:
    return [body for body, test in (("Sun", _could_be_the_sun), ("Moon", _could_be_the_moon)) if test(looks)]


def is_surely_the_sun(looks: Looks) -> bool:
    return _could_be_the_sun(looks) and _outshines_the_moon(looks)


def suits_the_moon(looks: Looks, instant: Instant, zenith: Direction) -> bool:
    """Whether it has the Moon's phase and brightness, as they were at that time and place."""
    disc, phase = looks.disc, moon_phase(instant, zenith)
    if phase.lit_share < NEW_SHARE or (disc.bloomed and sun_altitude_deg(instant, zenith) > DUSK_DEG):
        return False
    if disc.whole:
        return disc.bloom > SHARP or phase.lit_share > GIBBOUS_SHARE or disc.cover < FULL_SHARE
    seen_deg, expected_deg = np.degrees(np.arccos(np.clip([disc.rim_up, phase.sunward_up], -1, 1)))
    return phase.lit_share < FULL_SHARE and bool(abs(seen_deg - expected_deg) < PHASE_SLACK_DEG)
