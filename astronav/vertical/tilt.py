"""What the solved picture says about its tilt reading."""

from dataclasses import replace

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.kinds import photos as say
from astronav.core.lens import Lens
from astronav.core.lens_estimate import LensEstimate
from astronav.core.notices import without_stop
from astronav.core.records import Calibration, Circumstances, Provenance, Vertical
from astronav.vertical.bias import corrected_up, sigma_rad
from astronav.vertical.calibration import calibrated_lens, with_calibration
from astronav.vertical.framing import Framing, measure_framing, reframed
from ephemeris.vectors import Array, Pixels, Rays

HORIZON_SLACK_RAD = np.radians(1.5)  # dip and refraction
FLIP_X, FLIP_Y = np.array([-1.0, 1.0, 1.0]), np.array([1.0, -1.0, 1.0])


def _framing_warning(framing: Framing, history: Provenance) -> str | None:
    if framing.changed and (trace := history.resized or history.resaved):
        return say.CROPPED(trace=trace)
    if framing.changed:
        off_centre = "the lens's axis is off centre"
        return say.AS_IF_CROPPED(sign=off_centre if framing.off_centre else "the field is narrower than the tags say")
    return say.RESIZED(trace=history.resized) if history.resized else None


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
        return taken.warned(say.MIRRORED())
    if taken.metadata.bottom_up and taken.calibration is None and not learning and tilt.up[1] < 0:
        return replace(taken, tilt=_flipped(tilt, FLIP_X * FLIP_Y)).warned(say.BOTTOM_UP())
    return replace(taken, tilt=_flipped(tilt, FLIP_X)).warned(say.MIRRORED())


def puts_stars_below_horizon(taken: Circumstances, tilt: Vertical, rays: Rays, slack_rad: float = 0.0) -> bool:
    below = np.arcsin(rays @ corrected_up(taken, tilt)) < -HORIZON_SLACK_RAD - slack_rad - 3 * sigma_rad(taken, tilt)
    return bool(below.sum() > max(1, len(below) // 50))


def prepared_tilt(
    taken: Circumstances, optics: LensEstimate, calibration: Calibration | None, learning: bool = False
) -> Circumstances:
    """With its calibration, and allowing for a crop or a mirror. A calibration being learnt takes in the framing."""
    taken = with_calibration(taken, optics.lens, calibration)
    if optics.lens.mirrored:
        taken = _unmirrored(taken, learning)
    return taken if learning else _with_framing(taken, optics)


def checked_tilt(taken: Circumstances, lens: Lens, stars_px: Pixels, has_horizon: bool) -> Circumstances:
    """Refuse a tilt that cannot be right for these stars, or drop it if the horizon can stand in."""
    if taken.tilt is None:
        return taken
    if lens.mirrored and taken.calibration is None and not taken.metadata.bottom_up:
        objection = say.MIRRORED_TILT()
    elif puts_stars_below_horizon(taken, taken.tilt, lens.unproject(stars_px)):
        objection = say.STARS_BELOW()
    else:
        return taken
    if not has_horizon:
        raise NoFixError(objection)
    return replace(taken, tilt=None).warned(say.TILT_DROPPED(why=without_stop(objection)))
