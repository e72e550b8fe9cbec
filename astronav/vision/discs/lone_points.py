"""Points of light as candidates for one planet or star.

With no pattern to vouch for it, a point must stand alone in smooth sky. It may be faint, and that sky bright.
"""

from dataclasses import replace

import cv2
import numpy as np

from astronav.core.lens import Lens
from astronav.vision.discs.disc import DARK_SKY, GAP_SHARE, Disc, Shape
from astronav.vision.discs.patches import NEARLY_WHITE, cut_out, shown
from astronav.vision.light import binned, factor_for, unbinned
from ephemeris.vectors import Array, Picture

WORKING_PX, MOST_POINTS, LEAST_SNR = 3.2e6, 40, 4.0
POINT_PX, SKY_PX = 1.3, 6.0  # the σ of the blurs that keep a point, and only the sky
OWN_PX, REACH_PX = 12, 40  # nearer than the first the light is the point's own, and out to the second it is the sky's
BINNINGS = (1, 3)  # the second is for a planet that is bloomed, trailed or out of focus
FLAT_SKY = 0.3  # levels: the ripple that is left after smoothing, where compression has left no noise
# By how many times it outshines everything else round it. The tip of a cloud seldom does so 2.5 times.
LEADS, LEAD_LOG_ODDS = (1.2, 2.5, 5.0), (-3.0, -1.0, 0.5)
BROAD = -1.5  # for one that is broad, unless it is white in a dark sky, as a planet is that blooms
SIGMA_PX = 0.5
RING_RAD = np.radians(0.1)  # only for drawing


def _spots(levels: Array) -> Array:
    return np.asarray(cv2.GaussianBlur(levels, (0, 0), POINT_PX) - cv2.GaussianBlur(levels, (0, 0), SKY_PX))


def _seeds(grey: Picture, open_sky: float) -> list[Array]:
    """The summits in the sky that most outshine the ripple round them, which is judged by its dips."""
    factor = factor_for(grey, WORKING_PX)
    smooth = cv2.GaussianBlur(shown(binned(grey, factor)), (5, 5), 1.0)
    sky = cv2.blur(smooth, (15, 15))
    spots = smooth - sky
    snr = spots / np.sqrt(2 * np.maximum(cv2.blur(np.minimum(spots, 0) ** 2, (61, 61)), 0) + FLAT_SKY**2)
    summits = spots >= cv2.dilate(spots, np.ones((REACH_PX // factor + 1,) * 2, np.uint8))
    y, x = np.nonzero(summits & (snr > LEAST_SNR) & (sky > GAP_SHARE * open_sky))
    return [unbinned(np.array([x[n], y[n]], float), factor) for n in np.argsort(-snr[y, x])[:MOST_POINTS]]


def _point_at(grey: Picture, seed_px: Array, binning: int, lens: Lens) -> tuple[Disc, float]:
    """With its light, summed in levels. Its centre is that of what is above half its height."""
    part, start = cut_out(grey, seed_px, REACH_PX * binning)
    levels = shown(binned(part, binning))
    spots, sky = _spots(levels), float(np.median(levels))
    pixels = start + unbinned(np.moveaxis(np.indices(levels.shape)[::-1], 0, -1), binning)
    own = np.linalg.norm(pixels - seed_px, axis=-1) < OWN_PX * binning
    weights = np.maximum(spots[own] - spots[own].max() / 2, 1e-9)
    lead = spots[own].max() / spots[~own].max(initial=FLAT_SKY)
    could_bloom = levels.max() > NEARLY_WHITE and sky < DARK_SKY
    disc = Disc(
        Shape.POINT,
        centre_px=weights @ pixels[own] / weights.sum(),
        radius_px=max(RING_RAD * lens.focal_px, 3.0),
        sigma_rad=SIGMA_PX * binning / lens.focal_px,
        log_odds=float(np.interp(lead, LEADS, LEAD_LOG_ODDS)) + BROAD * (binning > 1 and not could_bloom),
        peak=float(levels[own].max()),
        sky=sky,
        bloom=0.0,
    )
    return disc, float(np.maximum(spots[own], 0).sum() * binning**2)


def find_points(grey: Picture, lens: Lens, open_sky: float, near_px: Array | None, reach_px: float) -> list[Disc]:
    """In the whole picture, or within `reach_px` of a pixel. `open_sky` is that sky's level.

    Each is the less likely by as much as the brightest outshines it.
    """
    part, start = (grey, np.zeros(2)) if near_px is None else cut_out(grey, near_px, reach_px + REACH_PX)
    seeds = [start + seed_px for seed_px in _seeds(part, open_sky)]
    found = [
        max((_point_at(grey, seed_px, each, lens) for each in BINNINGS), key=lambda pair: pair[0].log_odds)
        for seed_px in seeds
        if near_px is None or np.linalg.norm(seed_px - near_px) < reach_px
    ]
    brightest = max((light for disc, light in found if disc.log_odds > LEAD_LOG_ODDS[1]), default=1e-9)
    return [
        replace(disc, log_odds=disc.log_odds + float(np.log10(np.clip(light / brightest, 1e-3, 1))))
        for disc, light in found
    ]
