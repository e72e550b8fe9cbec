"""The ellipse that best stands for a bright region. Haze and a smeared lens draw a bloom out, but leave it smooth."""

from dataclasses import dataclass

import cv2
import numpy as np

from ephemeris.vectors import Array


@dataclass(frozen=True)
class Oval:
    centre_px: Array
    short_px: float  # its semi-axes
    long_px: float
    ragged: float  # the area that is in only one of the region and the ellipse, as a share of the region's

    @property
    def radius_px(self) -> float:
        return float(np.sqrt(self.short_px * self.long_px))


def oval_of(region: Array, origin_px: Array, step_px: Array) -> Oval | None:
    """The ellipse with the same moments as a mask, whose pixel p is the picture's origin + step × p.

    None if the region runs out of the mask. A uniform ellipse has a variance of a²/4 along a semi-axis a.
    """
    left, top, width, height = cv2.boundingRect(region)
    if min(left, top) == 0 or top + height == region.shape[0] or left + width == region.shape[1]:
        return None
    points = np.argwhere(region[top : top + height, left : left + width])[:, ::-1] + (left, top)
    centre = points.mean(axis=0)
    variances, axes = np.linalg.eigh((points - centre).T @ (points - centre) / len(points) + np.eye(2) / 12)
    short, long = 2 * np.sqrt(variances)
    in_both = np.sum(np.linalg.norm((points - centre) @ axes / (short, long), axis=1) < 1)
    return Oval(
        centre_px=origin_px + step_px * centre,
        short_px=float(short * step_px.mean()),
        long_px=float(long * step_px.mean()),
        ragged=float(max(np.pi * short * long + len(points) - 2 * in_both, 0) / len(points)),
    )
