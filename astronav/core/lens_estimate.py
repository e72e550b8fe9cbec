"""A lens together with how well it is known: from the stars, from a calibration, or roughly from a photo's tags."""

from dataclasses import dataclass

import numpy as np

from astronav.core.lens import TERM_COUNT, Lens
from ephemeris.vectors import Array

UNKNOWNS = 3 + TERM_COUNT  # a small turn about the camera's axes, then the lens's terms
STEP = 1e-7


@dataclass(frozen=True)
class LensEstimate:
    lens: Lens
    covariance: Array  # of the unknowns

    def linearised(self, rays: Array) -> tuple[Array, Array]:
        """Pixels of rays, and their derivatives (n, 2, unknown)."""
        steps = np.vstack([np.zeros(UNKNOWNS), STEP * np.eye(UNKNOWNS)])
        pixels = self.lens.project_variants(rays, steps[:, :3], self.lens.terms + steps[:, 3:])
        return pixels[0], np.moveaxis(pixels[1:] - pixels[0], 0, -1) / STEP
