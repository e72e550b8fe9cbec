"""What the solved picture says about its tilt reading and its calibration."""

from dataclasses import replace

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.lens import LOG_FOCAL, Lens
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import Calibration, Circumstances, Provenance, Vertical
from astronav.pipeline.solve import MIRRORED
from astronav.vertical.bias import corrected_up, quarter_turns, sigma_rad
from astronav.vertical.framing import Framing, measure_framing, reframed
from astronav.vision.stars.plate import Plate
from ephemeris.vectors import Array

OTHER_LENS_FOCAL_SHARE = 0.025
HORIZON_SLACK_RAD = np.radians(1.5)  # dip and refraction
FLIP_X, FLIP_Y = np.array([-1.0, 1.0, 1.0]), np.array([1.0, -1.0, 1.0])
BOTTOM_UP = "its rows are stored bottom up, so the tilt is taken as that of the picture with its first row lowest"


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


def _framing_warning(framing: Framing, history: Provenance) -> str | None:
    if framing.changed and (trace := history.resized or history.resaved):
        return f"the photo looks cropped, padded or straightened ({trace}), which widens the ellipse. Use the original"
    if framing.changed:
        sign = "the lens's axis is off centre" if framing.off_centre else "the field is narrower than the tags say"
        return f"{sign}, as it is in a cropped photo, which widens the ellipse. If the camera is so built, calibrate it"
    if history.resized:
        return (
            f"the photo has been resized or edited ({history.resized}). A slight crop or straightening would not "
            "show, and each degree of it moves the fix up to 60 nm"
        )
    return None


def _with_framing(taken: Circumstances, optics: LensEstimate) -> Circumstances:
    """A crop or a straightening moves the picture's axes away from those that the tilt was read for."""
    if taken.tilt is None:
        return taken
    history = taken.metadata.provenance
    calibrated = calibrated_lens(taken, taken.calibration, optics.lens.width, optics.lens.height)
    framing = measure_framing(optics, taken.metadata, calibrated, hold_known=taken.tilt.from_phone)
    taken = replace(taken, tilt=reframed(taken.tilt, framing, "crop" if history.resaved else "framing"))
    return taken.warned(warning) if (warning := _framing_warning(framing, history)) else taken


def _flipped(tilt: Vertical, signs: Array) -> Vertical:
    return replace(tilt, up=tilt.up * signs, errors={name: part * signs[:, None] for name, part in tilt.errors.items()})


def _unmirrored(taken: Circumstances, learning: bool) -> Circumstances:
    """Rows stored bottom up explain a mirror. An upright tilt is then that of the scene, not of the stored picture."""
    if (tilt := taken.tilt) is None:
        return taken.warned(MIRRORED)
    if taken.metadata.bottom_up and taken.calibration is None and not learning and tilt.up[1] < 0:
        return replace(taken, tilt=_flipped(tilt, FLIP_X * FLIP_Y)).warned(BOTTOM_UP)
    return replace(taken, tilt=_flipped(tilt, FLIP_X)).warned(MIRRORED)


def puts_stars_below_horizon(taken: Circumstances, tilt: Vertical, plate: Plate, slack_rad: float = 0.0) -> bool:
    altitudes_rad = np.arcsin(plate.lens.unproject(plate.matches.pixels) @ corrected_up(taken, tilt))
    below = altitudes_rad < -HORIZON_SLACK_RAD - slack_rad - 3 * sigma_rad(taken, tilt)
    return bool(below.sum() > max(1, len(below) // 50))


def _objection(taken: Circumstances, tilt: Vertical, plate: Plate, learning: bool) -> str | None:
    if plate.lens.mirrored and not learning and taken.calibration is None and not taken.metadata.bottom_up:
        return (
            f"{MIRRORED}, and the tilt may or may not be. Undo the mirroring, or calibrate a camera that always mirrors"
        )
    if not learning and puts_stars_below_horizon(taken, tilt, plate):
        return (
            "the tilt puts the matched stars below the horizon. Check its sign and axes: altitude_deg is above "
            "the horizontal, and gravity points down, with x right, y down and z forward"
        )
    return None


def prepared_tilt(
    taken: Circumstances, plate: Plate | LensEstimate, calibration: Calibration | None, learning: bool = False
) -> Circumstances:
    """With its calibration, and allowing for a crop or a mirror. A calibration being learnt takes in the framing."""
    taken = with_calibration(taken, plate.lens, calibration)
    if plate.lens.mirrored:
        taken = _unmirrored(taken, learning)
    return taken if learning else _with_framing(taken, LensEstimate(plate.lens, plate.covariance))


def checked_tilt(taken: Circumstances, plate: Plate, has_horizon: bool, learning: bool) -> Circumstances:
    """Refuse a tilt that cannot be right, or drop it if the horizon can stand in."""
    if taken.tilt is None or (objection := _objection(taken, taken.tilt, plate, learning)) is None:
        return taken
    if not has_horizon:
        raise NoFixError(f"{taken.name}: {objection}.")
    return replace(taken, tilt=None, warnings=(*taken.warnings, f"only the sea horizon is used: {objection}"))
