"""What a disc's looks and the photo's exposure allow it to be."""

import numpy as np

from astronav.pipeline.photos.disc_photo import moon_phase
from astronav.pipeline.photos.look_for_disc import SeenDisc
from ephemeris.instant import Instant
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


def _altitude_deg(seen: SeenDisc) -> float:
    return float(np.degrees(seen.altitude.apparent_rad))


def _exposed_for_day(seen: SeenDisc) -> bool:
    metadata = seen.taken.metadata
    return metadata.white_cd_m2 > MOON_BURNS_CD_M2 if metadata.white_cd_m2 else 0 < metadata.exposure_s < MOON_BURNS_S


def _outshines_the_moon(seen: SeenDisc) -> bool:
    """A phone that exposes for the Moon may lift it to white, but its sky is then black, or it is high and sharp."""
    disc = seen.disc
    sunlike = disc.sky > DARK_SKY and (disc.bloomed or _altitude_deg(seen) < HAZY_DEG)
    return _exposed_for_day(seen) and disc.burnt and sunlike


def _could_be_the_sun(seen: SeenDisc) -> bool:
    disc, metadata = seen.disc, seen.taken.metadata
    night = metadata.white_cd_m2 < NIGHT_CD_M2 if metadata.white_cd_m2 else metadata.exposure_s > NIGHT_S
    if disc.sky > DARK_SKY:
        bright_enough = disc.bloomed or _altitude_deg(seen) < HAZY_DEG
    else:  # through a filter, or with the shortest of exposures
        bright_enough = not disc.bloomed or _exposed_for_day(seen)
    round_enough = seen.height_radii < disc.bloom or disc.cover > (LEAST_BURNT_COVER if disc.burnt else LEAST_DIM_COVER)
    return not night and bright_enough and round_enough and disc.sigma_rad < VAGUEST_RAD


def _could_be_the_moon(seen: SeenDisc) -> bool:
    disc = seen.disc
    like_a_lamp = disc.burnt and (_altitude_deg(seen) < LAMPS_DEG or disc.bloom < LEAST_BURNT_MOON)
    return disc.alone and (disc.whole or disc.bloom < PHASE_LOST) and not like_a_lamp and not _outshines_the_moon(seen)


def could_be(seen: SeenDisc) -> list[str]:
    return [body for body, test in (("Sun", _could_be_the_sun), ("Moon", _could_be_the_moon)) if test(seen)]


def is_surely_the_sun(seen: SeenDisc) -> bool:
    return _could_be_the_sun(seen) and _outshines_the_moon(seen)


def suits_the_moon(seen: SeenDisc, zenith: Direction) -> bool:
    """Whether it has the Moon's phase and brightness, as they were at that time and place."""
    disc, instant = seen.disc, Instant(seen.taken.time)
    phase = moon_phase(instant, zenith)
    if phase.lit_share < NEW_SHARE or (disc.bloomed and sun_altitude_deg(instant, zenith) > DUSK_DEG):
        return False
    if disc.whole:
        return disc.bloom > SHARP or phase.lit_share > GIBBOUS_SHARE or disc.cover < FULL_SHARE
    seen_deg, expected_deg = np.degrees(np.arccos(np.clip([disc.rim_up, phase.sunward_up], -1, 1)))
    return phase.lit_share < FULL_SHARE and bool(abs(seen_deg - expected_deg) < PHASE_SLACK_DEG)
