"""Whether a photo was taken in daylight, in which case the search for stars is only lost time."""

import numpy as np

from astronav.core.records import Photo
from astronav.vision.light import linear
from ephemeris.vectors import Array

DAY_CD_M2 = 50.0  # the sky has this at about sunset; the first stars show at a tenth of it
BRIGHT_SKY, DAY_SKY = 0.35, 0.55  # of full scale, as stored
BRIEF_S = 0.02


def _sky(photo: Photo) -> Array:
    return np.percentile(photo.pixels[::16, ::16], [75]).astype(np.uint8)


def may_be_daylight(photo: Photo) -> bool:
    """With no exposure tag, a sky this bright is worth only a brief search."""
    return not photo.metadata.exposure_s and photo.pixels.dtype == np.uint8 and bool(_sky(photo)[0] > 255 * DAY_SKY)


def is_daylight(photo: Photo) -> bool:
    """Only the exposure can say so: a long one makes the night as bright as day."""
    metadata = photo.metadata
    if photo.pixels.dtype != np.uint8 or not 0 < metadata.exposure_s < BRIEF_S:
        return False
    sky = _sky(photo)
    if metadata.white_cd_m2:
        return bool(linear(sky)[0] * metadata.white_cd_m2 > DAY_CD_M2)
    return bool(sky[0] > 255 * BRIGHT_SKY)
