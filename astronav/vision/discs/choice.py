"""Which of the lights in the sky is the body: not a lens's ghost of it, lit cloud, or one lamp among several."""

from collections.abc import Sequence

import numpy as np

from astronav.vision.discs.finder import Disc
from astronav.vision.discs.patches import Patch

PEAK_SLACK = 3.0  # levels
RIVAL_SHARE = 0.6  # of the radius
RIVAL_PEAK_SLACK = 25.0
SEVERAL = "several round lights show, and any may be a lamp or a reflection. Take it with only the Sun or Moon in view."


class NoDiscError(Exception):
    """The message says why."""


def _stands_out(patch: Patch, disc: Disc, strongest: Patch) -> bool:
    """Cloud may outshine a pale Moon or a red Sun. But where the picture is burnt out, a dim disc is a ghost."""
    if patch is strongest:
        return True
    if disc.burnt:
        return disc.whole and patch.peak > strongest.peak - PEAK_SLACK
    return disc.alone and not disc.bloomed and not (strongest.burnt and strongest.core_radius_px > disc.radius_px / 2)


def the_disc(lights: Sequence[tuple[Patch, Disc | None]]) -> Disc | None:
    """`lights` are the patches above the horizon, the strongest first, each with its disc if it is one."""
    discs = [(patch, disc) for patch, disc in lights if disc is not None]
    standing = [(patch, disc) for patch, disc in discs if _stands_out(patch, disc, lights[0][0])]
    if not standing:
        return None
    (patch, disc), others = standing[0], [pair for pair in discs if pair[1] is not standing[0][1]]
    for other_patch, other in others:
        alike = other.radius_px > RIVAL_SHARE * disc.radius_px and other_patch.peak > patch.peak - RIVAL_PEAK_SLACK
        apart = np.linalg.norm(other.centre_px - disc.centre_px) > disc.radius_px  # and not its other half
        if alike and apart and (other.whole or not disc.whole):
            raise NoDiscError(SEVERAL)
    return disc
