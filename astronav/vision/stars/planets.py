"""Give the planets their names, so that none is matched with a star behind it."""

import numpy as np

from astronav.vision.stars.detect import Spots
from astronav.vision.stars.plate import Plate
from ephemeris.vectors import Array

SEARCH_RAD = np.radians(0.2)  # room for a glare's lopsidedness, and for unmodelled refraction
BRIGHTEST_SPOTS = 80


def find_planets(plate: Plate, spots: Spots, directions: dict[str, Array]) -> dict[str, int]:
    """The index of each visible planet's detection."""
    rays = plate.lens.unproject(spots.pixels[:BRIGHTEST_SPOTS]) @ plate.sky_to_camera
    reach_rad = max(SEARCH_RAD, 2 / plate.lens.focal_px)
    near = {name: rays @ direction > np.cos(reach_rad) for name, direction in directions.items()}
    return {name: int(np.argmax(close)) for name, close in near.items() if close.any()}
