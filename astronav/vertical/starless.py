"""The lens and tilt of a photo with no pattern of stars: from a calibration if that fits, or else from its tags."""

from dataclasses import replace

import numpy as np

from astronav.core.frames import across
from astronav.core.kinds import photos as say
from astronav.core.lens import LOG_FOCAL
from astronav.core.lens_estimate import LensEstimate, from_calibration, from_metadata
from astronav.core.records import Calibration, Circumstances, Photo
from astronav.vertical.calibration import calibrated_lens, with_calibration
from astronav.vertical.tilt import prepared_tilt

TAG_SLACK = 0.08  # a tagged focal length is rounded, and some percent out besides; more than this is a zoom
CROPPED_SCALE = 0.15  # 1σ, as a share of the focal length
CROPPED_TILT_RAD = np.radians(3.0)


def _cropped(taken: Circumstances, optics: LensEstimate) -> tuple[Circumstances, LensEstimate]:
    """The tag is that of the whole frame, and a phone's tilt is that of the whole frame's centre."""
    covariance, tilt = optics.covariance.copy(), taken.tilt
    covariance[3 + LOG_FOCAL, 3 + LOG_FOCAL] = CROPPED_SCALE**2
    if tilt is not None and tilt.from_phone:
        tilt = replace(tilt, errors=tilt.errors | {"crop": across(tilt.up) * CROPPED_TILT_RAD})
    return replace(taken, tilt=tilt).warned(say.CROPPED_SHAPE()), replace(optics, covariance=covariance)


def lens_without_stars(
    photo: Photo, taken: Circumstances, calibration: Calibration | None
) -> tuple[Circumstances, LensEstimate, bool]:
    """The circumstances with the calibration applied, the lens, and whether that is more than a guess."""
    (height, width), tagged_px = photo.pixels.shape, taken.metadata.focal_px
    lens = calibrated_lens(taken, calibration, width, height)
    if lens is not None and abs((tagged_px or lens.focal_px) / lens.focal_px - 1) < TAG_SLACK:
        optics = from_calibration(lens)
        return prepared_tilt(taken, optics, calibration), optics, True
    optics = from_metadata(width, height, tagged_px)
    if calibration is not None and taken.tilt is None:
        taken = taken.warned(say.NOT_THIS_CAMERA(what="another camera, lens or zoom"))
    taken = with_calibration(taken, optics.lens, calibration)
    if taken.metadata.odd_shape:
        taken, optics = _cropped(taken, optics)
    return taken, optics, tagged_px is not None
