"""Long edges that a sea horizon could have made through this lens, to a pixel or two."""

import cv2
import numpy as np

from astronav.core.frames import up_from_tilt
from astronav.core.lens import Lens
from astronav.vision.horizon.seascape import Seascape
from ephemeris.vectors import Array, unit

SEARCH_SIDE_PX = 1050
MOST_EDGELS = 5000
MOST_LINES = 10
LEAST_SALIENCE = 3.5  # of an edgel: its slope over the usual slope on its smoother side
LEAST_SHARE_OF_SIDE = 0.05
ROLL_REACH_DEG = 45.0
SIDE_ROWS = 7


def _size(colours: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("ijk,ijk->ij", *[np.atleast_3d(colours)] * 2)))


def _salience(levels: Array) -> Array:
    """How far each level edge stands out from the smoother of its two sides, which for a horizon is the sky.

    Either side may be the brighter, and colour counts. It is zero but on the crest of an edge.
    """
    smooth = cv2.GaussianBlur(cv2.medianBlur(levels, 3), (0, 0), sigmaX=3.0, sigmaY=1.0)  # the median removes stars
    slope = cv2.Sobel(smooth, cv2.CV_32F, 0, 1, ksize=1)
    slope = cv2.subtract(slope, cv2.blur(slope, (1, 11)))  # skyglow and vignetting
    size, unevenness = _size(slope), _size(cv2.subtract(slope, cv2.blur(slope, (31, 1))))
    usual = np.pad(cv2.blur(unevenness, (31, 5)), ((SIDE_ROWS, SIDE_ROWS), (0, 0)), mode="edge")
    smoother = np.minimum(usual[: -2 * SIDE_ROWS], usual[2 * SIDE_ROWS :])
    crest = size >= cv2.dilate(size, np.ones((9, 1), np.uint8))
    return np.asarray(crest * size / (smoother + 0.1))


def _edgels(picture: Seascape, sideways: bool) -> tuple[Array, Array, float]:
    """Points on edges, the vote of each, and how many of the photo's pixels one stands for."""
    shrink = min(SEARCH_SIDE_PX / max(picture.levels.shape), 1.0)
    small = cv2.resize(picture.levels, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_LINEAR)
    salience = _salience(cv2.transpose(small) if sideways else small)[:, ::2]
    rows, columns = np.nonzero(salience > LEAST_SALIENCE)
    best = np.argsort(-salience[rows, columns])[:MOST_EDGELS]
    rows, columns = rows[best], columns[best]
    votes = 2 * (1 - 0.85 * LEAST_SALIENCE / salience[rows, columns])  # length counts, and strength hardly
    points = np.column_stack([rows, 2 * columns] if sideways else [2 * columns, rows])
    cell_px = picture.step_px / shrink
    return (points + 0.5) * cell_px - 0.5, votes, cell_px


def up_through(first: Array, second: Array, skyward: Array, dip_rad: float) -> Array:
    """The up, on the side of `skyward`, that puts both rays on the horizon."""
    normal, middle = unit(np.cross(first, second)), first + second
    normal *= 1 if normal @ skyward >= 0 else -1
    return unit(normal - 2 * np.sin(dip_rad) * middle / (middle @ middle))


def _altitudes_rad(rays: Array, rolls_rad: Array, dip_rad: float) -> Array:
    """For each roll and ray, the camera's altitude that puts the ray on the horizon."""
    down = np.column_stack([np.sin(rolls_rad), np.cos(rolls_rad)])
    below = down.astype(np.float32) @ rays[:, :2].T.astype(np.float32)
    # Dip counts for more towards the sides. The middle roll tells well enough which rays lie there.
    dips_rad = dip_rad / np.maximum(np.hypot(below[len(below) // 2], rays[:, 2]), 0.1)
    altitudes_rad: Array = np.arctan2(below, rays[:, 2].astype(np.float32), out=below)
    altitudes_rad -= dips_rad.astype(np.float32)
    return altitudes_rad


def candidate_ups(
    picture: Seascape, lens: Lens, dip_rad: float, quarter_turns: int, band: tuple[Array, float] | None = None
) -> list[Array]:
    """The up that each long edge would mean, the longest first: a Hough transform in altitude and roll.

    The sky is taken to lie within 45° of the picture's top, once that is turned by `quarter_turns`. `band` is
    an up and an angle: only edges within that angle of its horizon then count.
    """
    points, votes, cell_px = _edgels(picture, sideways=quarter_turns % 2 == 1)
    rays = lens.unproject(points)
    if band is not None:
        inside = np.abs(rays @ band[0] + dip_rad) < band[1]
        rays, votes = rays[inside], votes[inside]
    if len(rays) < 2:
        return []
    side = (lens.height if quarter_turns % 2 else lens.width) / cell_px
    rolls_deg = 90 * quarter_turns + np.arange(-ROLL_REACH_DEG, ROLL_REACH_DEG, np.degrees(3 / side))
    altitudes_rad = _altitudes_rad(rays, np.radians(rolls_deg), dip_rad)
    cells = ((altitudes_rad - altitudes_rad.min()) * (lens.focal_px / cell_px)).astype(np.int32)
    shape = len(rolls_deg), int(cells.max()) + 1
    cells += shape[1] * np.arange(shape[0], dtype=np.int32)[:, None]

    def tally(chosen: Array | slice) -> Array:
        weights = np.tile(votes[chosen], shape[0])
        return np.bincount(cells[:, chosen].ravel(), weights, shape[0] * shape[1]).astype(np.float32)

    unused = np.ones(len(rays), bool)
    total = tally(np.s_[:])
    ups: list[Array] = []
    while len(ups) < MOST_LINES:
        support = np.convolve(total, [0.7, 1, 0.7], "same")
        best = int(np.argmax(support))
        if support[best] < LEAST_SHARE_OF_SIDE * side:
            break
        roll = best // shape[1]
        apart = np.abs(cells[roll] - best)
        altitude_rad = np.median(altitudes_rad[roll, unused & (apart <= 1)])
        ups.append(up_from_tilt(np.degrees(altitude_rad), rolls_deg[roll]))
        total -= tally(unused & (apart <= 3))
        unused &= apart > 3
    return ups
