"""A photo's sea horizon: look for it, and settle a contradiction between it and the tilt."""

from dataclasses import replace

import numpy as np

from astronav.core.errors import InputError, NoFixError
from astronav.core.frames import across
from astronav.core.kinds import photos as say
from astronav.core.kinds.vertical import GRAVITY_OVERRULED, UNSURE_EDGE_UNUSED
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import Circumstances, Photo, Vertical
from astronav.core.results import SIGMAS_FOR_95
from astronav.navigation.thresholds import CONTRADICTION_CHI_SQUARED, CONTRADICTION_SIGMAS
from astronav.vertical.bias import corrected_up, sigma_rad, up_errors
from astronav.vertical.phone import DECK
from astronav.vision.horizon.finder import SOURCE, Horizon, NoHorizonError, Trust, find_horizon, vertical_of
from ephemeris.vectors import Pixels, Rays, separation_rad

CLOSEST_POINTS_SHARE = 0.05  # of the picture's longer side


def check_points(photo: Photo, near_px: Pixels | None) -> None:
    """The user's two points near the horizon, if given."""
    if near_px is None:
        return
    height, width = photo.pixels.shape
    if not ((near_px >= -0.5) & (near_px <= (width, height))).all():
        raise InputError(say.POINT_OUTSIDE(name=photo.name, width=width, height=height))
    if np.linalg.norm(near_px[0] - near_px[1]) < CLOSEST_POINTS_SHARE * max(width, height):
        raise InputError(say.POINTS_TOO_CLOSE())


def verticals_of(taken: Circumstances, horizon: Horizon | None) -> list[Vertical]:
    """The better one last."""
    tilts = [replace(taken.tilt, up=corrected_up(taken, taken.tilt))] if taken.tilt else []
    return tilts + ([vertical_of(horizon, taken.dip_rad)] if horizon else [])


def sources_of(taken: Circumstances, horizon: Horizon | None) -> list[str]:
    """The verticals' names, the better one first."""
    tilts = [taken.tilt.source + ", calibrated" * (taken.calibration is not None)] if taken.tilt else []
    return [SOURCE, *tilts] if horizon else tilts


def _reach_rad(tilt: Vertical, tilt_sigma_rad: float) -> float:
    """How far from the tilt the horizon is sought. A deck's σ is set by the worst case seen, and not the usual one."""
    return (SIGMAS_FOR_95 if DECK in tilt.errors else CONTRADICTION_SIGMAS) * tilt_sigma_rad


def _is_worse_than(horizon: Horizon, tilt_sigma_rad: float) -> bool:
    """A tilt cannot confirm an edge that is unlike the sea's, since walls and fences also gather at eye level."""
    edge = horizon.edge
    return edge.trust is Trust.UNSURE or (edge.trust is Trust.SHORE and edge.doubt_rad > tilt_sigma_rad)


def look_for_horizon(
    photo: Photo, taken: Circumstances, optics: LensEstimate, sky_rays: Rays | None, trail_px: float = 0.0
) -> tuple[Circumstances, Horizon | None]:
    """A height of eye says to look. If none is found, the circumstances gain a warning and the tilt must serve."""
    if taken.height_of_eye_m is None:
        return taken, None
    near_px, tilt = taken.horizon_px, taken.tilt
    check_points(photo, near_px)
    expected = (corrected_up(taken, tilt), _reach_rad(tilt, sigma_rad(taken, tilt))) if tilt else None
    try:
        horizon = find_horizon(
            photo, optics, taken.dip_rad, sky_rays=sky_rays, trail_px=trail_px, expected=expected, near_px=near_px
        )
    except NoHorizonError as reason:
        if tilt is None:
            raise NoFixError(say.NO_HORIZON_OR_TILT(reason=str(reason))) from None
        return taken.warned(say.TILT_INSTEAD(reason=str(reason))), None
    if tilt and _is_worse_than(horizon, sigma_rad(taken, tilt)):
        return taken.warned(UNSURE_EDGE_UNUSED()), None
    return taken.warned(*horizon.warnings), horizon


def _contradict(taken: Circumstances, tilt: Vertical, horizon: Vertical) -> bool:
    """The gap g between the two ups, against their errors together: χ² = gᵀ(C₁ + C₂)⁻¹g, across the horizon's up."""
    plane = across(horizon.up).T
    errors = plane @ np.hstack([up_errors(taken, tilt), up_errors(taken, horizon)])
    gap_rad = plane @ tilt.up / np.sinc(separation_rad(tilt.up, horizon.up) / np.pi)
    return bool(gap_rad @ np.linalg.solve(errors @ errors.T, gap_rad) > CONTRADICTION_CHI_SQUARED)


def reconciled(taken: Circumstances, horizon: Horizon | None) -> tuple[Circumstances, Horizon | None]:
    """The horizon, unless the tilt contradicts it. Then either may be wrong, so the tilt's error reaches to both.

    But a phone's stored gravity, read at one instant, never overrules water below the edge or the user's own word.
    """
    if horizon is None:
        return taken, None
    if taken.tilt is None:
        return taken.warned(say.HORIZON_UNCONFIRMED()) if horizon.edge.trust is Trust.TILT else taken, horizon
    by_tilt, by_horizon = verticals_of(taken, horizon)
    if not _contradict(taken, by_tilt, by_horizon):
        return taken, horizon
    gap = horizon.up - by_tilt.up
    degrees = np.degrees(np.linalg.norm(gap))
    if taken.tilt.source == taken.metadata.gravity_source and horizon.edge.trust in (Trust.WATER, Trust.POINTED_AT):
        return replace(taken, tilt=None).warned(GRAVITY_OVERRULED(degrees=degrees)), horizon
    wider = replace(taken.tilt, errors=taken.tilt.errors | {"disagreement": gap[:, None] / 2})
    return replace(taken, tilt=wider).warned(say.HORIZON_AGAINST_TILT(degrees=degrees)), None
