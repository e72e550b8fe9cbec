"""Find every light that may be a body by itself, and mark down those that the rest of the picture explains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from astronav.core.lens import Lens
from astronav.vision.discs.disc import GAP_SHARE, Disc, Shape
from astronav.vision.discs.finder import disc_in
from astronav.vision.discs.patches import Patch, find_patches, shown
from astronav.vision.discs.phases import find_moons
from ephemeris.phase import Face
from ephemeris.vectors import Array, Picture

LEAST_LOG_ODDS = -1.5  # a worse shape is not worth keeping
GHOST_SHARE = 0.03  # of the half-diagonal: how near a ghost lies to the place opposite its source
LAMP_BAND_DEG = 8.0
EXPLAINED = -3.5  # the log likelihood of a body that looks just like a ghost, or a gap


def open_sky(picture: Picture) -> float:
    """The level that a quarter of the picture exceeds."""
    return float(np.percentile(shown(picture[::16, ::16]), 75))


def _is_a_ghost(disc: Disc, glares: Sequence[Patch], lens: Lens) -> bool:
    """A phone's lens reflects a strong light as a sharp image of it, straight across the picture's centre."""
    opposite_px, reach_px = 2 * lens.centre - disc.centre_px, GHOST_SHARE * lens.corner_px
    sources = [glare for glare in glares if glare.core_radius_px > disc.radius_px]
    return any(np.linalg.norm(each.core_px - opposite_px) < reach_px + each.core_radius_px for each in sources)


def _explained(disc: Disc, glares: Sequence[Patch], lens: Lens, sky: float) -> float:
    """The log likelihood of its place among the other lights. Nothing in the sky outshines the Sun."""
    others = [each for each in glares if np.linalg.norm(each.core_px - disc.centre_px) > 2 * disc.radius_px]
    gap = disc.sky < GAP_SHARE * sky and disc.peak < sky / GAP_SHARE and not disc.bloomed
    log_likelihood = EXPLAINED * (gap or _is_a_ghost(disc, others, lens))
    broadest = max((each.core_radius_px / disc.radius_px for each in others), default=0.0)
    if disc.shape is Shape.PHASE or broadest < 0.5:
        return log_likelihood
    return log_likelihood + (-2 * float(np.log10(max(broadest, 1))) if disc.burnt else EXPLAINED)


def _once_each(moons: Sequence[Disc]) -> list[Disc]:
    kept = list[Disc]()
    for moon in sorted(moons, key=lambda each: -each.log_odds):
        if moon.log_odds > LEAST_LOG_ODDS and not any(are_one(moon, other) for other in kept):
            kept.append(moon)
    return kept


def are_one(first: Disc, second: Disc) -> bool:
    """Whether they are two fits to one light."""
    return bool(np.linalg.norm(first.centre_px - second.centre_px) < first.radius_px + second.radius_px)


@dataclass(frozen=True)
class Search:
    """All that is found before it is known which way is up."""

    lens: Lens
    sky: float
    outlined: list[tuple[Patch, Disc | None]]
    moons: list[Disc]

    @classmethod
    def of(cls, picture: Picture, lens: Lens, face: Face | None, near_px: Array | None = None) -> "Search":
        """`face` is the Moon's, unless it is new. `near_px` is a place to look at more closely."""
        patches = find_patches(picture, lens, near_px)
        moons = find_moons(picture, lens, face, near_px) if face else []
        return cls(lens, open_sky(picture), [(patch, disc_in(patch, lens)) for patch in patches], _once_each(moons))

    def discs(
        self,
        in_the_sky: Callable[[Array], bool] = lambda _: True,
        refit: Callable[[Patch], Disc | None] | None = None,
    ) -> list[Disc]:
        """Those at pixels that are in the sky. `refit` measures a patch again, knowing which way is up."""
        risen = [(patch, disc) for patch, disc in self.outlined if in_the_sky(patch.core_px)]
        likely = [(patch, disc) for patch, disc in risen if disc and disc.log_odds > LEAST_LOG_ODDS]
        found = [refit(patch) if refit else disc for patch, disc in likely]
        found += [moon for moon in self.moons if in_the_sky(moon.centre_px)]
        glares = [patch for patch, _ in risen if patch.burnt]
        return [
            replace(disc, log_odds=disc.log_odds + _explained(disc, glares, self.lens, self.sky))
            for disc in found
            if disc
        ]


def among_rivals(discs: Sequence[Disc], log_odds: Sequence[float], altitudes_deg: Array | None = None) -> list[float]:
    """Each light's log odds of being one body, given the others: two lamps show that lamps are common here.

    Odds of w to 1 mean that 1/w such accidents are expected. Each other light that looks as good adds one to that
    count, and one that looks r times as good (r < 1) adds r². Lamps keep to a band of altitude, and count less beyond.
    """
    counts = np.minimum(10.0 ** (np.array(log_odds) - np.array(log_odds)[:, None]), 1) ** 2
    counts *= np.reshape([not are_one(first, second) for first in discs for second in discs], counts.shape)
    if altitudes_deg is not None:
        lamps = np.array([disc.burnt for disc in discs])
        counts /= 1 + lamps * ((altitudes_deg - altitudes_deg[:, None]) / LAMP_BAND_DEG) ** 2
    return [-float(np.log10(10.0**-own + row.sum())) for own, row in zip(log_odds, counts, strict=True)]
