"""The apparent altitude of a point in a photo with no stars, and its errors. They are in miles, as a line's are."""

from dataclasses import dataclass, replace

import numpy as np

from astronav.core.frames import NM_PER_RAD, across, cross_matrix
from astronav.core.lens import LOG_FOCAL
from astronav.core.lens_estimate import CALIBRATED_SCALE, UNKNOWNS, LensEstimate
from astronav.core.records import Circumstances, Errors, SharedErrors, Vertical
from astronav.vertical.bias import corrected_up, turns_in_camera
from astronav.vision.horizon.finder import Horizon, fit_horizon, vertical_of
from astronav.vision.horizon.fit import lens_doubt
from ephemeris.atmosphere import altitude_rad
from ephemeris.vectors import Array, Direction, Rays, unit

NEAR_RAD = np.radians(10.0)  # of bearing: the stretch of horizon that counts as under the body


@dataclass(frozen=True)
class Altitude:
    apparent_rad: float  # above the true horizontal, with refraction still in it
    up: Direction
    errors: Errors
    shared: SharedErrors


def upward(ray: Direction, up: Direction) -> Direction:
    """The direction on the sky from a ray towards the zenith."""
    return unit(up - (up @ ray) * ray + 1e-12 * across(ray)[:, 0])


def _toward_nm(ray: Direction, up: Direction) -> Array:
    """The row that takes an error of up to one of this ray's altitude."""
    return np.asarray(NM_PER_RAD * upward(up, ray)[None])


def _lens_errors(optics: LensEstimate, up: Direction, rays: Rays, weights: Array) -> Array:
    """What the lens's doubts do to a weighted sum of altitudes. `lens_doubt` gives their sines."""
    cosines = np.maximum(np.cos(altitude_rad(rays, up)), 1e-6)
    return np.asarray(NM_PER_RAD * (weights / cosines)[None] @ lens_doubt(optics, rays, up)[0])


def _altitude(
    taken: Circumstances, optics: LensEstimate, vertical: Vertical, rays: Rays, weights: Array, dip_rad: float
) -> Altitude:
    """The first ray is the body's. A camera's lens is wrong alike in all its photos, but for what focusing does."""
    up, camera, lens = vertical.up, taken.metadata.camera, optics.lens
    toward = _toward_nm(rays[0], up)
    focus = np.diag((np.arange(UNKNOWNS) == 3 + LOG_FOCAL) * CALIBRATED_SCALE**2)
    errors = {name: toward @ columns for name, columns in vertical.errors.items()}
    errors["focus"] = _lens_errors(replace(optics, covariance=focus), up, rays, weights)
    shared = {(name, ""): toward @ columns for name, columns in vertical.shared_errors.items()}
    which_lens = f"{camera.model}, {camera.lens_name}, {lens.focal_px / lens.corner_px:.3f}"
    shared["lens", which_lens] = _lens_errors(optics, up, rays, weights)
    return Altitude(apparent_rad=float(weights @ altitude_rad(rays, up) - dip_rad), up=up, errors=errors, shared=shared)


def by_tilt(taken: Circumstances, optics: LensEstimate, tilt: Vertical, ray: Direction) -> Altitude:
    up = corrected_up(taken, tilt)
    found = _altitude(taken, optics, replace(tilt, up=up), ray[None], np.ones(1), dip_rad=0.0)
    per_turn = _toward_nm(ray, up) @ cross_matrix(up)
    bias = {key: per_turn @ turn for key, turn in turns_in_camera(taken, tilt).items()}
    return replace(found, shared=found.shared | bias)


def _under_the_body(rays: Rays, ray: Direction, up: Direction) -> Array:
    """Weights that give the horizon's height on a body's bearing: a local straight line through its points."""
    ahead = upward(up, ray)
    aside_rad = np.arctan2(rays @ np.cross(ahead, up), rays @ ahead)
    nearness = 1 / (1 + (aside_rad / NEAR_RAD) ** 2)
    design = np.column_stack([np.cos(aside_rad), np.sin(aside_rad)])
    return np.asarray(np.linalg.pinv(design * nearness[:, None])[0] * nearness)


def by_horizon(taken: Circumstances, optics: LensEstimate, horizon: Horizon, ray: Direction) -> Altitude:
    """From the horizon straight below, as with a sextant, so that a poorly known lens costs a low body little."""
    edge_rays = optics.lens.unproject(horizon.edge.pixels)
    weights = _under_the_body(edge_rays, ray, horizon.up)
    exact_lens = replace(optics, covariance=0 * optics.covariance)  # its errors are counted apart
    vertical = vertical_of(fit_horizon(exact_lens, horizon.edge, horizon.up, taken.dip_rad), taken.dip_rad)
    rays, dip_rad = np.vstack([ray, edge_rays]), taken.dip_rad * weights.sum()
    return _altitude(taken, optics, replace(vertical, up=horizon.up), rays, np.append(1, -weights), dip_rad)
