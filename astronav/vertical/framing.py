"""What a crop, a margin or a straightening does to a tilt that was read for the picture as it was taken.

The stars give two measures of it: how far the optical axis now lies from the centre, and how much of the camera's
field is missing. A straightened picture is cut down to hide its corners, so the missing part bounds the angle.
"""

from dataclasses import dataclass, replace

import numpy as np

from astronav.core.frames import FORWARD, across, rotation
from astronav.core.lens import Lens
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import Metadata, Vertical
from astronav.vertical.hold import turned
from ephemeris.vectors import Array, Direction

SENSOR_SHAPES = (4 / 3, 3 / 2)
# In 21 uncropped real photos the axis was up to 0.7° from the centre, and the focal length was
# within 3% of an iPhone's tag and 6% of other cameras'.
BUILT_RAD, CALIBRATED_RAD = np.radians(0.5), np.radians(0.1)  # 1σ of where the axis was before any crop
OFF_CENTRE_RAD, OFF_CENTRE_SHARE = np.radians(1.0), 0.018  # no lens is built further off; the second is of the width
# The share of the field that must be missing to count, by whether (the focal length is exact, the size has changed).
LEAST_MISSING = {(True, True): 0.0, (True, False): 0.06, (False, True): 0.04, (False, False): 0.12}
SAME_SHAPE = 0.005
NOTICEABLE_RAD = np.radians(1.5)  # less may be only the rounding of the focal length in the tags
TURN_SHARE = 0.6  # of the largest turn, as 1σ: a little over half, for the bow
MOST_STRAIGHTENED_RAD = np.radians(20)
AXIS = slice(5, 7)  # among a lens estimate's unknowns


@dataclass(frozen=True)
class Framing:
    axis_rad: Array  # right of and below where it should be
    axis_sigma_rad: float  # of that, as a measure of the crop
    off_centre: bool  # beyond doubt
    most_shift_rad: float  # that the missing part of the field leaves room for
    most_straightened_rad: float

    @property
    def changed(self) -> bool:
        return self.off_centre or max(self.most_shift_rad, self.most_straightened_rad) > NOTICEABLE_RAD


def _missing_px(sides_px: Array, diagonal_px: float | None, sensor_shape: float | None) -> Array:
    """Along the sensor's long side and its short one. Of sensors that it might be, the one that lacks least."""
    shapes = [sensor_shape] if sensor_shape else [*SENSOR_SHAPES, sides_px[0] / sides_px[1]]
    outlines = [np.array([shape, 1]) / np.hypot(shape, 1) for shape in shapes]
    # With no focal length to go by, one side is taken as whole.
    missing = [outline * (diagonal_px or max(sides_px / outline)) - sides_px for outline in outlines]
    return np.asarray(min(missing, key=lambda missing_px: abs(min(missing_px / sides_px))))


def _room(lens: Lens, metadata: Metadata, calibrated: Lens | None, hold_known: bool) -> tuple[float, float]:
    """The largest shift, and the largest turn, that the missing part of the field leaves room for."""
    history, sides_px = metadata.provenance, np.array([lens.width, lens.height])
    sideways = (metadata.camera.quarter_turns or 0) % 2 if hold_known else lens.height > lens.width
    sides_px = sides_px[::-1] if sideways else sides_px
    focal_px = calibrated.focal_px if calibrated else metadata.focal_px
    diagonal_px = 2 * lens.corner_px * lens.focal_px / focal_px if focal_px else None
    missing_px = _missing_px(sides_px, diagonal_px, sides_px[0] / sides_px[1] if calibrated else history.sensor_shape)
    shares, shift_rad = missing_px / sides_px, float(np.abs(missing_px).max() / 2 / lens.focal_px)
    if shares.min() > LEAST_MISSING[bool(calibrated) or history.exact_focal, bool(history.resized)]:
        return shift_rad, float(min(*(missing_px / sides_px[::-1]), MOST_STRAIGHTENED_RAD))
    return shift_rad if history.resized and np.ptp(shares) > SAME_SHAPE else 0.0, 0.0


def measure_framing(optics: LensEstimate, metadata: Metadata, calibrated: Lens | None, hold_known: bool) -> Framing:
    """Against the calibrated lens if there is one, and otherwise against the tags and a centred axis."""
    lens = optics.lens
    axis_rad = np.subtract(lens.axis_rad, calibrated.axis_rad if calibrated else 0.0)
    fit_sigma_rad = float(np.sqrt(np.trace(optics.covariance[AXIS, AXIS])))
    as_built_rad = max(OFF_CENTRE_RAD, OFF_CENTRE_SHARE * max(lens.width, lens.height) / lens.focal_px)
    shift_rad, turn_rad = _room(lens, metadata, calibrated, hold_known)
    return Framing(
        axis_rad=axis_rad,
        axis_sigma_rad=float(np.hypot(2 * fit_sigma_rad, CALIBRATED_RAD if calibrated else BUILT_RAD)),
        off_centre=bool(np.linalg.norm(axis_rad) > as_built_rad + 3 * fit_sigma_rad),
        most_shift_rad=shift_rad,
        most_straightened_rad=max(turn_rad, metadata.provenance.straightened_rad),
    )


def roll_error(up: Direction, sigma_rad: float) -> Array:
    """Up swings round z on a circle, whose bow a straight axis would miss."""
    swing = np.cross(FORWARD, up)
    return np.column_stack([swing * sigma_rad, np.cross(FORWARD, swing) * sigma_rad**2])


def reframed(tilt: Vertical, framing: Framing, error_name: str) -> Vertical:
    """A phone's tilt is for the old centre, and is carried there. An IMU file's may be for either, so it covers both.

    Half of a bound is 1σ, so the 95% ellipse passes a little beyond it.
    """
    right_rad, down_rad = framing.axis_rad
    moved, columns = turned(tilt, rotation(np.array([-down_rad, right_rad, 0.0]))), []
    if not framing.off_centre:
        shift_rad = min(np.hypot(right_rad, down_rad) + 2 * framing.axis_sigma_rad, framing.most_shift_rad) / 2
    elif tilt.from_phone:
        tilt, shift_rad = moved, framing.axis_sigma_rad
    else:
        columns, shift_rad = [(moved.up - tilt.up)[:, None] / 2], framing.axis_sigma_rad
    columns += [across(tilt.up) * shift_rad, roll_error(tilt.up, TURN_SHARE * framing.most_straightened_rad)]
    errors = np.hstack(columns)
    return replace(tilt, errors=tilt.errors | {error_name: errors}) if errors.any() else tilt
