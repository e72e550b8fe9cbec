"""A photo's sea horizon: look for it, and settle a contradiction between it and the tilt."""

from dataclasses import replace

import numpy as np

from astronav.core.errors import InputError, NoFixError
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import Circumstances, Photo, Vertical
from astronav.navigation.thresholds import CONTRADICTION_SIGMAS
from astronav.vertical.bias import corrected_up, sigma_rad
from astronav.vision.horizon.finder import Horizon, NoHorizonError, find_horizon, vertical_of
from ephemeris.vectors import Direction, Pixels, Rays

CLOSEST_POINTS_SHARE = 0.05  # of the picture's longer side
UNCONFIRMED = "there is no tilt reading to confirm that the edge found is the sea horizon"


def check_points(photo: Photo, near_px: Pixels | None) -> None:
    """The user's two points near the horizon, if given."""
    if near_px is None:
        return
    height, width = photo.pixels.shape
    if not ((near_px >= -0.5) & (near_px <= (width, height))).all():
        raise InputError(f"--horizon: a point is outside {photo.name}, which is {width} × {height} when upright.")
    if np.linalg.norm(near_px[0] - near_px[1]) < CLOSEST_POINTS_SHARE * max(width, height):
        raise InputError("--horizon: the two points are too close to give a line. Put one near each end, in pixels.")


def verticals_of(taken: Circumstances, horizon: Horizon | None) -> list[Vertical]:
    """The better one last."""
    tilts = [replace(taken.tilt, up=corrected_up(taken, taken.tilt))] if taken.tilt else []
    return tilts + ([vertical_of(horizon, taken.dip_rad)] if horizon else [])


def look_for_horizon(
    photo: Photo, taken: Circumstances, optics: LensEstimate, sky_rays: Rays | None, trail_px: float = 0.0
) -> tuple[Circumstances, Horizon | None]:
    """A height of eye says to look. If none is found, the circumstances gain a warning and the tilt must serve."""
    if taken.height_of_eye_m is None:
        return taken, None
    near_px, tilt = taken.horizon_px, taken.tilt
    check_points(photo, near_px)
    expected = (corrected_up(taken, tilt), CONTRADICTION_SIGMAS * sigma_rad(taken, tilt)) if tilt else None
    try:
        horizon = find_horizon(
            photo, optics, taken.dip_rad, sky_rays=sky_rays, trail_px=trail_px, expected=expected, near_px=near_px
        )
    except NoHorizonError as reason:
        if tilt is None:
            raise NoFixError(
                f"{taken.name}: no sea horizon was found ({reason}), and there is no tilt to fall back on. "
                "If you can see it, give two points on it with --horizon X,Y,X,Y; or take it with more open sea."
            ) from None
        return taken.warned(f"no sea horizon was found ({reason}), so the tilt is used instead"), None
    return taken.warned(*horizon.warnings), horizon


def distrusting_both(taken: Circumstances, tilt: Vertical, horizon_up: Direction) -> Circumstances:
    """Fall back on the tilt; but either may be the wrong one, so the ellipse reaches to the horizon's answer."""
    gap = horizon_up - corrected_up(taken, tilt)
    wider = replace(tilt, errors=tilt.errors | {"disagreement": gap[:, None] / 2})
    return replace(taken, tilt=wider).warned(
        f"the horizon found contradicts the tilt by {np.degrees(np.linalg.norm(gap)):.1f}°, so the tilt is used "
        "instead. If the IMU can be that far out, say so with tilt_bias_deg"
    )
