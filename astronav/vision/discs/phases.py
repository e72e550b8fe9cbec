"""Look for the Moon by its shape: the size and the phase that the almanac gives, turned any way.

Lengths are in the Moon's radii unless their names say otherwise.
"""

from dataclasses import replace
from itertools import product

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from astronav.core.lens import Lens
from astronav.vision.discs.disc import Disc, Shape
from astronav.vision.discs.patches import BURNT_LEVEL, RADIUS_RAD, cut_out, disc_axes_px, shown
from astronav.vision.light import binned, unbinned
from ephemeris.phase import Face
from ephemeris.vectors import Array, Picture

SEED_RADIUS_PX, MOST_SEEDS, NEAR_RADII = 2.5, 16, 12
WORK_PX = 8  # to a radius
FINE_PX = 32  # to a radius, where the shapes are drawn
SHAPE_PX, SHIFT_PX, WINDOW_PX = 14, 8, 28  # half-widths, at the working scale
TURNS_RAD = np.radians(np.arange(0, 360, 10))
SIZES = (0.93, 1.0, 1.08)  # a tagged focal length is not exact
SWELLINGS = (0.0, 0.2, 0.38)  # an overexposed Moon is fatter all round
SWELLS_LEVEL, SWELLS_CONTRAST = 228.0, 80.0  # a pale Moon in a bright sky is near white, but has not swollen
ENLARGEMENTS, ENLARGED_LOG_ODDS = (1.25, 1.55), -0.5  # by a crop or a zoom that the tags do not show
BLUR_PX = 0.8  # the camera's σ, in its own pixels
SKY_RADII = 2.5
ACROSS_THE_LIMB, LIMB_OFFSETS = np.linspace(-0.5, 0.5, 11), np.linspace(-0.1, 0.1, 7)
LEAST_ROUGHNESS = 1.0  # levels: what rounding and compression leave in a flat sky
# A misfit weighs what two correlations fall short of 1: the whole shape's, and its limb's. Real Moons have under 0.2.
# The best puff in a real cloudy sky has about 0.3, or less where the pixels are too coarse to show its faults.
MISFIT_WEIGHTS = np.array([1.5, 0.75])
CLOUD_RADII_PX, CLOUD_MISFITS = (2.0, 4.0, 7.0, 12.0), (0.05, 0.15, 0.23, 0.29)
LOG_ODDS_PER_MISFIT, MOST_LOG_ODDS = 12.0, 3.0
CLOUD_CLARITY = 8.0  # such a puff's step at its edge, over the roughness of the sky round it
SIGMA, CRESCENT_SIGMA, SIGMA_PX = 0.07, 0.15, 0.3  # of the centre. A thin arc, fitted too large, moves it


def _distances(half_width_px: int) -> Array:
    steps = np.arange(-half_width_px, half_width_px + 1)
    return np.asarray(np.hypot(steps, steps[:, None]))


def _seeds(picture: Picture, radius_px: float) -> list[Array]:
    """The places where a disc's worth of sky most outshines the ring round it, against that ring's own scatter."""
    factor = int(np.clip(radius_px / SEED_RADIUS_PX, 1, max(min(picture.shape[:2]) / 16, 1)))
    factor -= factor % 2 * (factor > 2)  # halving is much the fastest
    levels, radius_px = shown(binned(picture, factor)), min(radius_px / factor, 2 * SEED_RADIUS_PX)
    away = _distances(reach := int(SKY_RADII * radius_px) + 2)
    disc, ring = away <= radius_px, (away > 1.5 * radius_px + 1) & (away <= reach)
    inside, round_it, squares = (
        cv2.filter2D(values, -1, kernel / kernel.sum())
        for values, kernel in ((levels, disc), (levels, ring), (levels**2, ring))
    )
    lead = (inside - round_it) / np.sqrt(np.maximum(squares - round_it**2, 0) + LEAST_ROUGHNESS**2)
    seeds = list[Array]()
    while len(seeds) < MOST_SEEDS and (top := cv2.minMaxLoc(lead))[1] > 1:
        seeds.append(unbinned(np.array(top[3], float), factor))
        cv2.circle(lead, top[3], reach, (0,), -1)
    return seeds


def _shape(lit_share: float, size: float, swelling: float, blur: float) -> Array:
    """The lit part of a sphere, with the Sun to the right. The cosine of the phase angle is 2 × lit_share - 1."""
    steps = np.arange(-WINDOW_PX * FINE_PX / WORK_PX, WINDOW_PX * FINE_PX / WORK_PX + 1) / (FINE_PX * size)
    depth_squared, cosine = 1 - steps**2 - steps[:, None] ** 2, 2 * lit_share - 1
    sunlight = steps * np.sqrt(1 - cosine**2) + np.sqrt(np.maximum(depth_squared, 0)) * cosine
    lit = ((depth_squared > 0) & (sunlight > 0)).astype(np.float32)
    reach_px = round(swelling * FINE_PX)
    swollen = cv2.dilate(lit, (_distances(reach_px) <= reach_px).astype(np.uint8))
    return np.asarray(cv2.GaussianBlur(swollen, (0, 0), blur * FINE_PX))


def _turned(shape: Array, turn_rad: float, half_width_px: int, shift_px: Array | float = 0.0) -> Array:
    """At the working scale, with the Sun that far clockwise from the right."""
    cosine, sine = np.cos(turn_rad), np.sin(turn_rad)
    to_fine = np.array([[cosine, sine], [-sine, cosine]]) * FINE_PX / WORK_PX
    matrix = np.column_stack([to_fine, len(shape) // 2 - to_fine @ (np.full(2, half_width_px) + shift_px)])
    return cv2.warpAffine(shape, matrix, (2 * half_width_px + 1,) * 2, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)


def _window(picture: Picture, seed_px: Array, axes_px: Array) -> Array:
    """The levels round a seed, at the working scale and with the lens's stretch undone."""
    radius_px = float(np.linalg.norm(axes_px, -2))
    part, start = cut_out(picture, seed_px, 1.1 * float(np.linalg.norm(axes_px, 2)) * WINDOW_PX / WORK_PX + 2)
    factor = int(np.clip(radius_px / WORK_PX + 0.5, 1, min(part.shape[:2])))
    to_part = axes_px / (WORK_PX * factor)
    matrix = np.column_stack([to_part, (seed_px - start + 0.5) / factor - 0.5 - to_part @ np.full(2, WINDOW_PX)])
    size, flags = (2 * WINDOW_PX + 1,) * 2, cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(shown(binned(part, factor)), matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _standardised(squares: Array) -> Array:
    """The round middle of each, as a row with a mean of 0 and a length of 1. Products of rows are correlations."""
    rows = squares[..., _distances(SHAPE_PX) <= SHAPE_PX]
    rows = rows - rows.mean(axis=-1, keepdims=True)
    return np.asarray(rows / (np.linalg.norm(rows, axis=-1, keepdims=True) + 1e-6))


def _vertex(before: float, top: float, after: float) -> float:
    return (after - before) / max(2 * (2 * top - before - after), 1e-9)


def _best_fit(light: Array, rows: Array) -> tuple[int, float, Array]:
    """Which of the shapes' rows correlates best, how well, and at what shift from the window's middle."""
    margin = WINDOW_PX - SHAPE_PX - SHIFT_PX
    shifted = sliding_window_view(light[margin:-margin, margin:-margin], (2 * SHAPE_PX + 1,) * 2)
    scores = np.tensordot(_standardised(shifted), rows.T, 1)
    y, x, best = np.add(np.unravel_index(np.argmax(scores[1:-1, 1:-1]), scores[1:-1, 1:-1].shape), (1, 1, 0))
    within = np.clip([_vertex(*scores[y, x - 1 : x + 2, best]), _vertex(*scores[y - 1 : y + 2, x, best])], -1, 1)
    return int(best), float(scores[y, x, best]), np.array([x, y]) - SHIFT_PX + within


def _falls(light: Array, centre_px: Array, size: float) -> Array:
    """How fast the light falls outward, across the limb (rows) and at each turn round it (columns)."""
    radii = WORK_PX * (size + ACROSS_THE_LIMB)[:, None]
    x, y = centre_px[0] + radii * np.cos(TURNS_RAD), centre_px[1] + radii * np.sin(TURNS_RAD)
    return -np.diff(cv2.remap(light, x.astype(np.float32), y.astype(np.float32), cv2.INTER_LINEAR), axis=0)


def _limb(light: Array, shape: Array, centre_px: Array, size: float) -> tuple[float, float]:
    """The limb's step in brightness, along its weaker part; and the mean correlation of its fall with the shape's.

    The limb may be a little larger or smaller than the shape's, but by the same all round.
    """
    expected = np.maximum(_falls(shape, centre_px, size), 0)
    on_the_limb = expected.sum(axis=0) > 0.6 * expected.sum(axis=0).max()
    expected = expected[:, on_the_limb] / np.linalg.norm(expected[:, on_the_limb], axis=0)
    seen = np.maximum([_falls(light, centre_px, size + more)[:, on_the_limb] for more in LIMB_OFFSETS], 0)
    cosines = (seen * expected).sum(axis=1) / (np.linalg.norm(seen, axis=1) + 1e-6)
    best = int(np.argmax(cosines.mean(axis=1)))
    return float(np.percentile(seen[best].sum(axis=0), 25)), float(cosines[best].mean())


def _roughness(light: Array, shape: Array, centre_px: Array) -> float:
    """Of what should be sky. Cloud has more cloud beside it, and a wrong phase leaves light on the dark side."""
    y, x = np.indices(light.shape) - centre_px[::-1, None, None]
    clear_of_it = cv2.dilate(shape, np.ones((3, 3), np.uint8)) < 0.1 * shape.max()
    return float(np.hypot(light[clear_of_it & (np.hypot(x, y) < SKY_RADII * WORK_PX)].std(), LEAST_ROUGHNESS))


class _Shapes:
    """The Moon's lit part at each size, swelling and turn."""

    def __init__(self, face: Face, radius_px: float, swellings: tuple[float, ...]) -> None:
        blur = float(np.hypot(BLUR_PX / max(radius_px, 2), 0.5 / WORK_PX))
        self.forms = [(size, swelling) for swelling in swellings for size in SIZES]
        self.fine = [_shape(face.lit_share, size, swelling, blur) for size, swelling in self.forms]
        self.rows = _standardised(np.array([_turned(*each, SHAPE_PX) for each in product(self.fine, TURNS_RAD)]))
        self.unswollen_rows = self.rows[: len(SIZES) * len(TURNS_RAD)]


def _may_swell(peak: float, sky: float) -> bool:
    return peak > SWELLS_LEVEL and peak - sky > SWELLS_CONTRAST


def _log_odds(misfit: float, clarity: float, radius_px: float) -> float:
    by_shape = LOG_ODDS_PER_MISFIT * (np.interp(radius_px, CLOUD_RADII_PX, CLOUD_MISFITS) - misfit)
    return float(min(by_shape + np.log10(max(clarity, 0.01) / CLOUD_CLARITY), MOST_LOG_ODDS))


def _moon_at(picture: Picture, lens: Lens, face: Face, shapes: _Shapes, seed_px: Array) -> Disc:
    axes_px, radius_px = disc_axes_px(lens, seed_px) * face.radius_rad / RADIUS_RAD, face.radius_rad * lens.focal_px
    levels, round_it = _window(picture, seed_px, axes_px), _distances(WINDOW_PX) > 2 * WORK_PX
    peak, sky = float(levels[~round_it].max()), float(np.median(levels[round_it]))
    light = np.maximum(levels - sky, -0.1 * (peak - sky))  # a dark roof or sea beside it is no fault
    best, likeness, shift_px = _best_fit(light, shapes.rows if _may_swell(peak, sky) else shapes.unswollen_rows)
    form, turn = divmod(best, len(TURNS_RAD))
    (size, swelling), turn_rad, centre_px = shapes.forms[form], TURNS_RAD[turn], WINDOW_PX + shift_px
    shape = _turned(shapes.fine[form], turn_rad, WINDOW_PX, shift_px)
    step, crispness = _limb(light, shape, centre_px, size + swelling)
    misfit = float(MISFIT_WEIGHTS @ (1 - likeness, 1 - crispness))
    sunward_px = axes_px @ (np.cos(turn_rad), np.sin(turn_rad))
    return Disc(
        Shape.PHASE,
        centre_px=seed_px + axes_px @ shift_px / WORK_PX,
        radius_px=(size + swelling) * float(np.sqrt(np.linalg.det(axes_px))),
        sigma_rad=float(
            np.hypot(
                np.interp(face.lit_share, [0.1, 0.5], [CRESCENT_SIGMA, SIGMA]) * face.radius_rad,
                SIGMA_PX / lens.focal_px,
            )
        ),
        log_odds=_log_odds(misfit, step / _roughness(light, shape, centre_px), radius_px),
        peak=peak,
        sky=sky,
        burnt=peak > BURNT_LEVEL,
        bloom=1 + swelling,
        cover=float(np.interp(face.lit_share, [0.9, 1], [0.5, 1])),
        sunward_px=sunward_px / np.linalg.norm(sunward_px),
    )


def _places(picture: Picture, radius_px: float, near_px: Array | None, most: int) -> list[Array]:
    seeds = _seeds(picture, radius_px)[:most]
    if near_px is None:
        return seeds
    part, start = cut_out(picture, near_px, NEAR_RADII * radius_px + 32)
    return seeds + [start + seed_px for seed_px in _seeds(part, radius_px)[:most]]


def _moons(picture: Picture, lens: Lens, face: Face, seeds: list[Array], swellings: tuple[float, ...]) -> list[Disc]:
    if not seeds:
        return []
    shapes = _Shapes(face, face.radius_rad * lens.focal_px, swellings)
    return [_moon_at(picture, lens, face, shapes, seed_px) for seed_px in seeds]


def find_moons(picture: Picture, lens: Lens, face: Face, near_px: Array | None = None) -> list[Disc]:
    """The best fit at each likely place, with more such places round `near_px`. Most are poor: their odds tell."""
    radius_px = face.radius_rad * lens.focal_px
    moons = _moons(picture, lens, face, _places(picture, radius_px, near_px, MOST_SEEDS), SWELLINGS)
    seeds = _places(picture, float(np.mean(ENLARGEMENTS)) * radius_px, near_px, MOST_SEEDS // 4)
    for times in ENLARGEMENTS:
        larger = _moons(picture, lens, replace(face, radius_rad=times * face.radius_rad), seeds, SWELLINGS[:1])
        moons += [
            replace(moon, enlarged=times, log_odds=moon.log_odds + ENLARGED_LOG_ODDS)
            for moon in larger
            if not _may_swell(moon.peak, moon.sky)
        ]
    return moons
