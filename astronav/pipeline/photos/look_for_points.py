"""What is kept of a photo with too few stars for a pattern: its brightest points, its lens and its vertical."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import cross_matrix
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import NO_CLOCK, Calibration, Circumstances, Photo, Vertical
from astronav.navigation.thresholds import CONTRADICTION_SIGMAS
from astronav.pipeline.photos.disc_lens import lens_without_stars
from astronav.pipeline.photos.look_for_horizon import UNCONFIRMED, distrusting_both, look_for_horizon, verticals_of
from astronav.pipeline.photos.orientation import with_hold_presumed
from astronav.pipeline.photos.sky import LEAST_MOON_RAD
from astronav.pipeline.photos.tilt import calibrated_lens, prepared_tilt
from astronav.vertical.bias import turns_in_camera
from astronav.vision.glare import Glare, find_glares
from astronav.vision.horizon.finder import Horizon
from astronav.vision.stars.points import Points
from ephemeris.vectors import Array, separation_rad

MOST_POINTS = 14
LOWEST_RAD = np.radians(2.0)  # below this are ships' lights, and refraction is unsure
TAG_DOUBT_TIMES = 1.7  # a tag's usual error is too little to search by: a lens that is worse would name nothing
NO_LENS = "Fewer would do with a known lens: give --calibration, or the original photo with its focal length."
NO_TIME = "Fewer would do with a clock."


@dataclass(frozen=True)
class Glimpse:
    """Some kilobytes, which can be pickled. `few_stars.name_together` makes evidence of them."""

    taken: Circumstances
    points: Points  # those in the sky
    optics: LensEstimate
    calibrated: bool
    horizon: Horizon | None
    glares: list[Glare]
    unsolved: str = "too few stars to make a pattern."  # why the pattern search failed

    @property
    def time(self) -> datetime:
        return self.taken.time


def errors_of(taken: Circumstances, vertical: Vertical) -> Array:
    """All of up's errors, an IMU's bias included, as columns."""
    turns = {} if vertical.bias_sigma_deg is None else turns_in_camera(taken, vertical)
    by_bias = (cross_matrix(vertical.up) @ turn for turn in turns.values())
    return np.hstack([*vertical.errors.values(), *vertical.shared_errors.values(), *by_bias])


def _doubt_rad(taken: Circumstances, vertical: Vertical) -> float:
    """1σ in the worst direction."""
    return float(np.linalg.norm(errors_of(taken, vertical), 2))


def lowest_rad(taken: Circumstances, vertical: Vertical) -> float:
    return float(LOWEST_RAD + min(2 * _doubt_rad(taken, vertical), 2 * LOWEST_RAD))


def _checked(taken: Circumstances, horizon: Horizon | None) -> tuple[Circumstances, Horizon | None]:
    if horizon is None:
        return taken, None
    if taken.tilt is None:
        return taken.warned(UNCONFIRMED), horizon
    both = verticals_of(taken, horizon)
    allowed_rad = CONTRADICTION_SIGMAS * np.linalg.norm([_doubt_rad(taken, each) for each in both])
    if separation_rad(both[0].up, horizon.up) > allowed_rad:
        return distrusting_both(taken, taken.tilt, horizon.up), None
    return taken, horizon


def glimpse_of(photo: Photo, taken: Circumstances, calibration: Calibration | None, points: Points) -> Glimpse:
    """Raises NoFixError, with a sentence to add to the pattern search's reason, if nothing could be named in it."""
    _, optics, known = lens_without_stars(photo, taken, calibration)
    calibrated = optics.lens == calibrated_lens(taken, calibration, optics.lens.width, optics.lens.height)
    if taken.time_source == NO_CLOCK:
        raise NoFixError(NO_TIME)
    if not known or (photo.metadata.odd_shape and not calibrated):  # a crop leaves the tag as it was
        raise NoFixError(NO_LENS)
    taken = prepared_tilt(with_hold_presumed(photo, taken), optics, calibration)
    if not calibrated:
        optics = replace(optics, covariance=optics.covariance * TAG_DOUBT_TIMES**2)
    try:
        looked = look_for_horizon(photo, taken, optics, None, points.trail_px)
    except NoFixError as unlevel:
        raise NoFixError(f"Besides, {str(unlevel).removeprefix(f'{photo.name}: ')}") from None
    taken, horizon = _checked(*looked)
    vertical = verticals_of(taken, horizon)[-1]
    risen = optics.lens.unproject(points.pixels) @ vertical.up > np.sin(lowest_rad(taken, vertical))
    return Glimpse(
        taken=taken,
        points=points[np.flatnonzero(risen)[:MOST_POINTS]],
        optics=optics,
        calibrated=calibrated,
        horizon=horizon,
        glares=find_glares(photo.pixels, LEAST_MOON_RAD * optics.lens.focal_px),
    )
