"""Which of the lights in the sky is the body: not a lens's ghost of it, lit cloud, or one lamp among several."""

from collections.abc import Sequence

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.kinds.photos import SEVERAL_DISCS
from astronav.core.lens import Lens
from astronav.vision.discs.finder import Disc, disc_in
from astronav.vision.discs.patches import Patch

Light = tuple[Patch, Disc | None]  # a patch, and its disc if it is one
PEAK_SLACK = 3.0  # levels
COMPACT = 2.0  # radii of its core
RIVAL_SHARE = 0.6  # of the radius
RIVAL_PEAK_SLACK = 25.0


def _stands_out(patch: Patch, disc: Disc, strongest: Patch) -> bool:
    """Cloud may outshine a pale Moon or a red Sun. But where the picture is burnt out, a dim disc is a ghost."""
    if patch is strongest:
        return True
    if disc.burnt:
        return disc.whole and patch.peak > strongest.peak - PEAK_SLACK
    return disc.alone and not disc.bloomed and not (strongest.burnt and strongest.core_radius_px > disc.radius_px / 2)


def _may_stand_out(patch: Patch) -> bool:
    """A quick look, which spares most patches of cloud and surf the fitting of circles."""
    if not patch.burnt:
        return not patch.crowded
    return bool(np.median(np.linalg.norm(patch.outlines[0] - patch.core_px, axis=1)) < COMPACT * patch.core_radius_px)


def is_promising(patches: Sequence[Patch], lens: Lens) -> bool:
    """Whether the horizon is worth looking for. Whatever lies higher in the picture than the body is sky too."""
    for patch in patches:
        strongest = next(other for other in patches if other.core_px[1] <= patch.core_px[1])
        disc = disc_in(patch, lens) if patch is strongest or _may_stand_out(patch) else None
        if disc is not None and _stands_out(patch, disc, strongest):
            return True
    return False


def the_disc(lights: Sequence[Light]) -> Disc | None:
    """`lights` are those above the horizon, the strongest first."""
    discs = [(patch, disc) for patch, disc in lights if disc is not None]
    standing = [(patch, disc) for patch, disc in discs if _stands_out(patch, disc, lights[0][0])]
    if not standing:
        return None
    (patch, disc), others = standing[0], [pair for pair in discs if pair[1] is not standing[0][1]]
    for other_patch, other in others:
        alike = other.radius_px > RIVAL_SHARE * disc.radius_px and other_patch.peak > patch.peak - RIVAL_PEAK_SLACK
        apart = np.linalg.norm(other.centre_px - disc.centre_px) > disc.radius_px  # and not its other half
        if alike and apart and (other.whole or not disc.whole):
            raise NoFixError(SEVERAL_DISCS())
    return disc
