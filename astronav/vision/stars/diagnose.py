"""Why a photo could not be solved, and what to try."""

import numpy as np

from astronav.vision.daylight import BRIEF_S, BRIGHT_SKY, DAY_SKY
from astronav.vision.light import binned, factor_for, sample
from astronav.vision.stars.detect import Spots
from astronav.vision.stars.points import MOST_FEW, Points
from ephemeris.vectors import Array, Picture

LEAST_STARS = 8
LONG_S = 0.25  # no daylight photo is exposed for so long
CLEAR_SNR = 7.0
DAYLIGHT = (
    "daylight or overcast: no stars show in this sky. Wait for dark and a clear patch, and expose for a second or more."
)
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


def _too_few(count: int) -> str:
    seen = "1 point of light was seen" if count == 1 else f"{count} points of light were seen"
    return f"too few stars to make a pattern: {seen}. Expose for longer, focused on infinity."


def why_unsolved(pixels: Picture, spots: Spots, points: Points, exposure_s: float) -> str:
    brightness, on_sky = _backdrop(pixels, spots)
    clear = spots[(spots.snr > CLEAR_SNR) & (spots.clutter < 1.5) & (True if on_sky is None else on_sky)]
    size = np.median(clear.scale_px[:15]) / np.hypot(*pixels.shape) if len(clear) else 0.0
    lit = brightness > BRIGHT_SKY or on_sky is not None
    brief, count = 0 < exposure_s < BRIEF_S, int(points.likely.sum()) if on_sky is None else 0
    daylight = brightness > BRIGHT_SKY and (brief or (brightness > DAY_SKY and exposure_s < LONG_S))
    if 0 < count < MOST_FEW:
        return _too_few(count)
    if len(clear) >= LEAST_STARS / 2 and size > BLURRED_SHARE and not daylight:
        return (
            "too blurred: the points of light are large blobs or long trails. "
            "Focus on infinity, brace the camera, and shorten the exposure."
        )
    if daylight or (not count and len(clear) < (3 * LEAST_STARS if lit else 1)):
        return DAYLIGHT
    if (count := max(count, len(clear))) < LEAST_STARS:
        return _too_few(count)
    return (
        f"no match: {count} points of light, but they make no pattern of the real sky. They may be lamps, "
        "foliage or sensor noise under cloud. Aim at open, clear sky, with a field wider than 10°."
    )
