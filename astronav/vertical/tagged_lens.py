"""What a photo's tags say of its lens, and how far that can be believed.

A focal length is tagged as its equivalent on 35 mm film, which gives the field across the diagonal of the camera's
whole frame. The tag stays as it is when the picture is cut square or to 16:9, in the camera or afterwards.
"""

import math
from dataclasses import replace

import numpy as np

from astronav.core.lens import AXIS
from astronav.core.lens_estimate import TAGGED_SCALE, UNKNOWNS, LensEstimate, from_metadata
from astronav.core.records import Metadata

# Each is 1σ, as a share of the focal length. docs/vertical.md has the measurements; TAGGED_SCALE is an iPhone's.
OTHER_PHONE_SCALE, CAMERA_SCALE = 0.03, 0.05
CROPPED_SCALE, USUAL_CROP_ZOOM = 0.15, 1.1
PHONE_SHAPE, CAMERA_SHAPE = 4 / 3, 3 / 2
OFF_CENTRE_SHARE = 1 / 3  # of the room that a crop had to slide in, as 1σ. A camera's own is centred


def _frame_px(metadata: Metadata, width: int, height: int) -> tuple[float, float]:
    """The width and height of the smallest frame of the sensor's shape that holds the picture."""
    long_px, short_px = max(width, height), min(width, height)
    usual = (PHONE_SHAPE,) if metadata.network_clock else (PHONE_SHAPE, CAMERA_SHAPE)
    shape = metadata.provenance.sensor_shape or min(usual, key=lambda each: abs(long_px / short_px - each))
    if abs(long_px / short_px / shape - 1) < 0.01:
        return width, height
    frame_px = max(long_px, short_px * shape), max(short_px, long_px / shape)
    return frame_px if width >= height else frame_px[::-1]


def off_centre_rad(metadata: Metadata, width: int, height: int) -> tuple[float, float]:
    """1σ of how far the picture's centre is from the frame's, to the side and up or down."""
    if metadata.focal_px is None or not (metadata.odd_shape or metadata.provenance.resized):
        return 0.0, 0.0
    frame_px = _frame_px(metadata, width, height)
    room_px = np.subtract(frame_px, (width, height)) / 2
    if width == height:  # which may have been cut from a portrait or from a landscape
        room_px[:] = room_px.max()
    focal_px = metadata.focal_px * math.hypot(*frame_px) / math.hypot(width, height)
    right_rad, down_rad = OFF_CENTRE_SHARE * room_px / focal_px
    return float(right_rad), float(down_rad)


def tagged_lens(metadata: Metadata, width: int, height: int) -> LensEstimate:
    """An ideal lens of the tagged focal length, with its doubts. With no tag, a guess."""
    if metadata.focal_px is None:
        return from_metadata(width, height, None)
    by_frame = math.hypot(*_frame_px(metadata, width, height)) / math.hypot(width, height)
    if metadata.odd_shape:
        zoom, scale = by_frame * USUAL_CROP_ZOOM, CROPPED_SCALE
    elif metadata.provenance.exact_focal:
        zoom, scale = by_frame, TAGGED_SCALE
    elif not (metadata.camera.model or metadata.network_clock):  # no camera wrote the tag, so it is this picture's own
        zoom, scale = 1.0, TAGGED_SCALE
    else:  # another maker may tag the field that is left, so the estimate lies between
        usual = OTHER_PHONE_SCALE if metadata.network_clock else CAMERA_SCALE
        zoom, scale = math.sqrt(by_frame), math.hypot(usual, math.log(by_frame) / 2)
    optics, shifts_rad = from_metadata(width, height, metadata.focal_px * zoom, scale), np.zeros(UNKNOWNS)
    shifts_rad[3:][AXIS] = off_centre_rad(metadata, width, height)
    return replace(optics, covariance=optics.covariance + np.diag(shifts_rad**2))
