"""What the solved picture says about its tilt reading and its calibration."""

from dataclasses import replace

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import across
from astronav.core.lens import LOG_FOCAL, Lens
from astronav.core.records import Calibration, Circumstances, Vertical
from astronav.pipeline.solve import MIRRORED
from astronav.vertical.bias import corrected_up, quarter_turns, sigma_rad
from astronav.vision.stars.plate import Plate

CROPPED_FOCAL_RATIO = 1.12
CROPPED_AXIS_RAD = np.radians(1.5)
OTHER_LENS_FOCAL_SHARE = 0.025
HORIZON_SLACK_RAD = np.radians(1.5)  # dip and refraction
FLIP = np.array([-1.0, 1.0, 1.0])


def _same_camera(taken: Circumstances, calibration: Calibration) -> bool:
    ours, theirs = taken.metadata.camera, calibration.camera
    names = (ours.model, theirs.model), (ours.lens_name, theirs.lens_name)
    return all(mine == other or not (mine and other) for mine, other in names)


def calibrated_lens(taken: Circumstances, calibration: Calibration | None, width: int, height: int) -> Lens | None:
    """The calibration's lens, turned and scaled to this photo, if it can be the same."""
    if calibration is None or not _same_camera(taken, calibration):
        return None
    lens = calibration.lens.turned(quarter_turns(taken))
    if abs(lens.width / lens.height * height / width - 1) > 0.005:
        return None
    return replace(lens, width=width, height=height, focal_px=lens.focal_px * width / lens.width)


def _calibration_misfit(taken: Circumstances, lens: Lens, calibration: Calibration) -> str | None:
    """Why the calibration is not this camera's, if it is not."""
    if not _same_camera(taken, calibration):
        other = calibration.camera.lens_name or calibration.camera.model
        return f"the calibration is for another camera or lens ({other})"
    expected = calibrated_lens(taken, calibration, lens.width, lens.height)
    if expected is None or expected.mirrored != lens.mirrored:
        return "the calibration is for another camera, or a picture of another shape"
    if abs(change := lens.terms[LOG_FOCAL] - expected.terms[LOG_FOCAL]) > OTHER_LENS_FOCAL_SHARE:
        return f"the calibration is for another lens or zoom (the focal length differs by {np.expm1(change):+.0%})"
    return None


def with_calibration(taken: Circumstances, lens: Lens, calibration: Calibration | None) -> Circumstances:
    if calibration is None or taken.tilt is None:
        return taken
    if misfit := _calibration_misfit(taken, lens, calibration):
        # The tilt may be a nominal one, as far out as the rotation that is now in doubt.
        size_deg = float(np.degrees(np.linalg.norm(calibration.imu_to_camera_rad)))
        tilt = replace(taken.tilt, bias_sigma_deg=max(taken.tilt.bias_sigma_deg or 0, size_deg, 0.3))
        return replace(taken, tilt=tilt, warnings=(*taken.warnings, f"{misfit}, so it is not applied"))
    unsure = ("the photo does not say how the camera was held; the calibration is applied as for an upright phone",)
    warnings = unsure if taken.metadata.camera.quarter_turns is None else ()
    return replace(taken, calibration=calibration, warnings=taken.warnings + warnings)


def _with_crop(taken: Circumstances, plate: Plate) -> Circumstances:
    """A crop moves the picture's centre away from where the phone's own tilt points."""
    if taken.tilt is None or not taken.tilt.from_phone or taken.calibration is not None:
        return taken
    lens, zoom = plate.lens, plate.lens.focal_px / (taken.metadata.focal_px or plate.lens.focal_px)
    axis_rad, axis_sigma_rad = abs(complex(*lens.axis_rad)), np.sqrt(np.trace(plate.covariance[5:7, 5:7]))
    if not (taken.metadata.odd_shape or zoom > CROPPED_FOCAL_RATIO or axis_rad > CROPPED_AXIS_RAD + 3 * axis_sigma_rad):
        return taken
    cut_rad = max(zoom - 1, 0) * lens.corner_px / lens.focal_px
    sigma_rad = max(0.6 * (axis_rad + axis_sigma_rad), 0.3 * cut_rad * (axis_sigma_rad > 0.2 * axis_rad))
    tilt = replace(taken.tilt, errors=taken.tilt.errors | {"crop": across(taken.tilt.up) * sigma_rad})
    warning = "the photo looks cropped, which moves its centre and the fix with it. Use the original"
    return replace(taken, tilt=tilt, warnings=(*taken.warnings, warning))


def _unmirrored(tilt: Vertical) -> Vertical:
    return replace(tilt, up=tilt.up * FLIP, errors={name: part * FLIP[:, None] for name, part in tilt.errors.items()})


def _puts_stars_below_horizon(taken: Circumstances, tilt: Vertical, plate: Plate) -> bool:
    altitudes_rad = np.arcsin(plate.lens.unproject(plate.matches.pixels) @ corrected_up(taken, tilt))
    below = altitudes_rad < -HORIZON_SLACK_RAD - 3 * sigma_rad(taken, tilt)
    return bool(below.sum() > max(1, len(below) // 50))


def _objection(taken: Circumstances, tilt: Vertical, plate: Plate, learning: bool) -> str | None:
    if plate.lens.mirrored and not learning and taken.calibration is None:
        return f"{MIRRORED}, and the tilt may or may not be. Use the original photo, or calibrate this camera"
    if not learning and _puts_stars_below_horizon(taken, tilt, plate):
        return (
            "the tilt puts the matched stars below the horizon. Check its sign and axes: altitude_deg is above "
            "the horizontal, and gravity points down, with x right, y down and z forward"
        )
    return None


def prepared_tilt(taken: Circumstances, plate: Plate, calibration: Calibration | None) -> Circumstances:
    """With its calibration, and allowing for a crop or a mirror."""
    taken = _with_crop(with_calibration(taken, plate.lens, calibration), plate)
    if plate.lens.mirrored:
        return replace(taken, tilt=taken.tilt and _unmirrored(taken.tilt), warnings=(*taken.warnings, MIRRORED))
    return taken


def checked_tilt(taken: Circumstances, plate: Plate, has_horizon: bool, learning: bool) -> Circumstances:
    """Refuse a tilt that cannot be right, or drop it if the horizon can stand in."""
    if taken.tilt is None or (objection := _objection(taken, taken.tilt, plate, learning)) is None:
        return taken
    if not has_horizon:
        raise NoFixError(f"{taken.name}: {objection}.")
    return replace(taken, tilt=None, warnings=(*taken.warnings, f"only the sea horizon is used: {objection}"))
