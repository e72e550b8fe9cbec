"""Large, burnt-out lights in a night photo, one of which may be the Moon."""

from dataclasses import dataclass

import cv2
import numpy as np

from astronav.vision.light import binned, unbinned
from ephemeris.vectors import Array, Picture

CORE_LEVEL, HALO_LEVEL = 0.92, 0.8  # of the way from the sky to the brightest pixel
MOST_GLARES = 4
LEAST_FILL = 0.75  # of the ellipse with the same moments: lit cloud and buildings are ragged


@dataclass(frozen=True)
class Glare:
    centre_px: Array
    radius_px: float
    oblong_px: float  # the longer semi-axis less the shorter
    lopsided_px: float  # how far its halo's centre is from its core's


def _outlines(small: Array, level: float) -> list[Array]:
    return list(cv2.findContours((small >= level).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0])


def _shape(outline: Array) -> tuple[Array, Array, int]:
    """The centre, the semi-axes and the area of what an outline holds."""
    left, top, width, height = cv2.boundingRect(outline)
    inside = cv2.drawContours(np.zeros((height, width), np.uint8), [outline], 0, (1,), -1, offset=(-left, -top))
    points = np.argwhere(inside)[:, ::-1] + (left, top)
    variances = np.linalg.eigvalsh(np.cov(points.T, bias=True)) + 1 / 12
    return points.mean(axis=0), 2 * np.sqrt(variances), len(points)


def _is_cut_off(outline: Array, small: Array) -> bool:
    return bool(outline.min() == 0 or (outline.max(axis=(0, 1)) >= np.array(small.shape[::-1]) - 1).any())


def find_glares(pixels: Picture, least_radius_px: float) -> list[Glare]:
    """The largest first."""
    factor = 2 ** int(np.log2(max(least_radius_px / 1.9, 1)))
    small = binned(pixels, factor)
    sky, top = float(np.median(small[::8, ::8])), float(small.max())
    cores = sorted(_outlines(small, sky + CORE_LEVEL * (top - sky)), key=cv2.contourArea, reverse=True)
    cores = [core for core in cores[:MOST_GLARES] if len(core) * factor > 4 * least_radius_px]
    halos, glares = _outlines(small, sky + HALO_LEVEL * (top - sky)) if cores else [], []
    for core in cores:
        centre, (short, long), area = _shape(core)
        if _is_cut_off(core, small) or area < np.pi * max((least_radius_px / factor) ** 2, LEAST_FILL * short * long):
            continue
        halo = next(each for each in halos if cv2.pointPolygonTest(each, core[0, 0].tolist(), False) >= 0)
        glare = Glare(
            centre_px=unbinned(centre, factor),
            radius_px=factor * float(np.sqrt(area / np.pi)),
            oblong_px=factor * float(long - short),
            lopsided_px=factor * float(np.linalg.norm(_shape(halo)[0] - centre)),
        )
        glares.append(glare)
    return glares
