"""Why a photo could not be solved, and what to try."""

import numpy as np

from astronav.core.kinds import photos as say
from astronav.core.notices import Notice
from astronav.vision.daylight import BRIEF_S, BRIGHT_SKY, DAY_SKY
from astronav.vision.light import binned, factor_for, sample
from astronav.vision.stars.detect import Spots
from astronav.vision.stars.points import MOST_FEW, Points
from ephemeris.vectors import Array, Picture

LEAST_STARS = 8
LONG_S = 0.25  # no daylight photo is exposed for so long
CLEAR_SNR = 7.0
BLURRED_SHARE = 0.0025  # of the diagonal: a star found at so coarse a level is about 1.5% of it across


def _backdrop(pixels: Picture, spots: Spots) -> tuple[float, Array | None]:
    """The level that a quarter of the picture exceeds, as a share of full scale; and which spots are on the sky.

    Round an all-sky camera's bright circle lies a dark frame, whose points can only be the sensor's. Other
    pictures give None.
    """
    small = binned(pixels, factor := factor_for(pixels, 1e4))
    dark, sky = np.percentile(small, [2, 75]).astype(float)
    behind = sample(small, *(spots.pixels // factor).astype(int).T)
    full_scale = np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else 1.0
    dim, black = dark + np.array([0.4, 0.15]) * (sky - dark)
    # A twilight sky can be dark in all four corners too, but its glow runs out to the sides.
    framed = np.percentile(small[:, [0, -1]], 90) < dim and np.mean(small < black) > 0.15
    return sky / full_scale, behind > dim if framed and dark < 0.8 * sky else None


def is_bright(pixels: Picture, spots: Spots) -> bool:
    return _backdrop(pixels, spots)[0] > BRIGHT_SKY


def points_text(count: int) -> str:
    return "1 point of light was seen" if count == 1 else f"{count} points of light were seen"


def why_unsolved(pixels: Picture, spots: Spots, points: Points, exposure_s: float) -> Notice:
    brightness, on_sky = _backdrop(pixels, spots)
    clear = spots[(spots.snr > CLEAR_SNR) & (spots.clutter < 1.5) & (True if on_sky is None else on_sky)]
    size = np.median(clear.scale_px[:15]) / np.hypot(*pixels.shape) if len(clear) else 0.0
    lit = brightness > BRIGHT_SKY or on_sky is not None
    brief, count = 0 < exposure_s < BRIEF_S, int(points.likely.sum()) if on_sky is None else 0
    daylight = brightness > BRIGHT_SKY and (brief or (brightness > DAY_SKY and exposure_s < LONG_S))
    if 0 < count < MOST_FEW:
        return say.TOO_FEW(seen=points_text(count))
    if len(clear) >= LEAST_STARS / 2 and size > BLURRED_SHARE and not daylight:
        return say.BLURRED()
    if daylight or (not count and len(clear) < (3 * LEAST_STARS if lit else 1)):
        return say.DAYLIGHT() if daylight or (brightness > BRIGHT_SKY and exposure_s < LONG_S) else say.OVERCAST()
    if (count := max(count, len(clear))) < LEAST_STARS:
        return say.TOO_FEW(seen=points_text(count))
    return say.NO_MATCH(count=count)
