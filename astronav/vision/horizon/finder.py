"""The sea horizon: which edge it is, if any, and the vertical that it gives."""

from dataclasses import dataclass

import numpy as np

from astronav.core.frames import NM_PER_RAD, across, tilt_from_up
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import Photo, Vertical
from astronav.vision.horizon.candidates import candidate_ups, up_through, working_factor
from astronav.vision.horizon.edge import STRETCHES, Edge, measure_edge
from ephemeris.vectors import Array, separation_rad, unit

SOURCE = "sea horizon"
ARCMIN = 1 / NM_PER_RAD
ROUGHNESS_RAD = 0.35 * ARCMIN  # what waves and the lens's own ripples do to a true horizon
LEAST_SHARE = 0.45  # of the horizon's length in the picture
FULL_SHARE = 0.8
RIVAL_SHARE = 0.25
STEEPEST_ROLL_DEG = 30.0
SUNKEN_SHARE = 0.1
WORST_SIGMA_RAD = 2.5 * ARCMIN
WIDEST_BLUR_RAD = 9 * ARCMIN
LEAST_SPAN_RAD = np.radians(6)
EDGE_BIAS_PX = 0.2  # a camera's tone curve and sharpening shift the whole edge
ABNORMAL_DIP_RAD = 0.5 * ARCMIN  # all round the horizon
LOCAL_DIP_RAD = 0.3 * ARCMIN  # on one bearing
HEIGHT_SHARE_OF_DIP = 0.05  # a tenth of the height of eye


class NoHorizonError(Exception):
    """The message says why."""


@dataclass(frozen=True)
class Horizon:
    """A horizon fitted to an edge."""

    up: Array
    edge: Edge  # the points on it
    gain: Array  # how up moves with each point's altitude
    errors: Array
    pixel_rad: float
    sunken: int  # points clearly below it

    @property
    def share(self) -> float:
        return len(self.edge.pixels) / STRETCHES


def _lens_doubt(optics: LensEstimate, rays: Array, up: Array) -> tuple[Array, Array]:
    """What the lens fit's errors do to each point's altitude, and the angle of a pixel there."""
    pixels, slopes = optics.linearised(rays)
    steps = (optics.lens.unproject(pixels + step) - rays for step in np.eye(2))
    rise = np.column_stack([step @ up for step in steps])
    variances, axes = np.linalg.eigh(optics.covariance)
    doubt = np.einsum("ni,nij->nj", rise, slopes) @ (axes * np.sqrt(np.maximum(variances, 0)))
    return doubt, np.linalg.norm(rise, axis=1)


def fit_horizon(optics: LensEstimate, edge: Edge, up: Array, dip_rad: float) -> Horizon:
    """Least squares in which the horizon may bend as far as the stars leave the lens in doubt."""
    rays = optics.lens.unproject(edge.pixels)
    doubt, pixel_rad = _lens_doubt(optics, rays, up)
    sigma_rad = np.hypot(edge.sigma_px * pixel_rad, ROUGHNESS_RAD)
    weights = np.ones(len(rays))
    for slack in (12, 8, 5, 3, 2, 1.5, 1, 1, 1):  # close in on the longest straight part
        height_rad, design = np.arcsin(rays @ up) + dip_rad, -rays @ across(up)
        errors = np.hstack([np.diag(sigma_rad / np.sqrt(weights)), doubt])
        precision = np.linalg.inv(errors @ errors.T)
        gain = np.linalg.pinv(design.T @ precision @ design) @ design.T @ precision
        left_rad = height_rad - design @ gain @ height_rad
        left = (left_rad - doubt @ doubt.T @ precision @ left_rad) / sigma_rad
        weights = np.maximum(1 - (left / (3.5 * slack)) ** 2, 1e-4) ** 2
        gain, up = across(up) @ gain, unit(up + across(up) @ gain @ height_rad)
    on_line = np.abs(left) < 3
    errors[:, : len(rays)] *= np.sqrt(max(np.sum(weights * left**2) / np.sum(weights), 1))
    return Horizon(up, edge[on_line], gain, gain @ errors, float(np.median(pixel_rad)), int(np.sum(left < -4)))


def _followed(pixels: Array, optics: LensEstimate, up: Array, dip_rad: float, reach_px: float) -> Horizon | None:
    line = None
    for _ in range(2):  # the second time, the strip is centred on the edge
        edge = measure_edge(pixels, optics.lens, up, dip_rad, max(reach_px, 8))
        if edge is None or len(edge.pixels) < RIVAL_SHARE * STRETCHES:
            return None
        line = fit_horizon(optics, edge, up, dip_rad)
        up = line.up
    return line if line and line.share >= RIVAL_SHARE else None


def _traced(pixels: Array, optics: LensEstimate, up: Array, dip_rad: float, trail_px: float) -> Horizon | None:
    """A wide strip suits a faint or blurred edge; a narrow one, a sea that is dark only at its rim."""
    reach_px = 4.5 * working_factor(pixels) + trail_px
    wide = _followed(pixels, optics, up, dip_rad, reach_px)
    if wide and wide.share >= LEAST_SHARE:
        return wide
    narrow = _followed(pixels, optics, up, dip_rad, reach_px / 2.5)
    return narrow if narrow and (not wide or narrow.share > wide.share) else wide


def _objection(line: Horizon, optics: LensEstimate, trail_px: float) -> str | None:
    ends = optics.lens.unproject(line.edge.pixels[[0, len(line.edge.pixels) // 2]])
    if line.share < LEAST_SHARE or 2 * separation_rad(*ends) < LEAST_SPAN_RAD:
        return "too little of the skyline is straight; it may be land or cloud"
    if line.sunken > SUNKEN_SHARE * STRETCHES:
        return "the sky shows below parts of the skyline, so it may be a low coast or a cloud bank"
    if (line.edge.width_px - trail_px / 3) * line.pixel_rad > max(WIDEST_BLUR_RAD, 2 * line.pixel_rad):
        return "the edge is too soft; it may be haze or a cloud bank"
    if np.median(line.edge.sigma_px) * line.pixel_rad > WORST_SIGMA_RAD:
        return "the edge is too faint to tell from a skyline"
    return None


def _is_rival(line: Horizon, best: Horizon) -> bool:
    apart_rad = separation_rad(line.up, best.up)
    near_rad = np.radians(1 if best.share > FULL_SHARE else 6)
    return bool(apart_rad > 3 * best.pixel_rad and (line.share >= LEAST_SHARE or apart_rad < near_rad))


def find_horizon(
    photo: Photo,
    optics: LensEstimate,
    dip_rad: float,
    *,
    sky_rays: Array | None = None,
    trail_px: float = 0.0,
    expected: tuple[Array, float] | None = None,
    near_px: Array | None = None,
) -> Horizon:
    """`sky_rays` are known to be sky. `expected` is an IMU's up and how far out it may be; it only chooses.

    `near_px` are two points near the horizon, shaped (2, 2), from the user.
    """
    pixels = photo.pixels
    sky_rays = np.zeros((0, 3)) if sky_rays is None else np.atleast_2d(sky_rays)
    if near_px is None:
        ups = candidate_ups(pixels, optics.lens, sky_rays, dip_rad)
    else:
        first, second = optics.lens.unproject(near_px)
        skyward = sky_rays.mean(axis=0) if len(sky_rays) else np.array([0.0, -1.0, 0.0])
        ups = [up_through(first, second, skyward, dip_rad)]
    lines = [line for up in ups if (line := _traced(pixels, optics, up, dip_rad, trail_px))]
    if not lines:
        raise NoHorizonError("no long, straight edge lies below the stars")
    agreeing = [line for line in lines if expected and separation_rad(line.up, expected[0]) < expected[1]]
    best = max(agreeing or lines, key=lambda line: line.share)
    if objection := _objection(best, optics, trail_px):
        raise NoHorizonError(objection)
    if any(_is_rival(line, best) for line in agreeing or lines):
        raise NoHorizonError("there are two straight edges; one may be a rail, surf or a cloud bank")
    if not agreeing and abs(tilt_from_up(best.up)[1] % 90 - 45) < 45 - STEEPEST_ROLL_DEG:
        raise NoHorizonError("the edge slants across the picture; it may be a spar, a sail or a roof")
    return best


def vertical_of(line: Horizon, dip_rad: float) -> Vertical:
    lift = line.gain.sum(axis=1, keepdims=True)  # when the whole horizon is misplaced
    return Vertical(
        SOURCE,
        line.up,
        errors={"horizon": line.errors, "dip": lift * LOCAL_DIP_RAD},
        shared_errors={
            "horizon": lift * EDGE_BIAS_PX * line.pixel_rad,
            "dip": lift * np.hypot(ABNORMAL_DIP_RAD, HEIGHT_SHARE_OF_DIP * dip_rad),
        },
    )
