"""Whether a bright patch is a disc, and where its centre is. Which body it may be is not asked here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from astronav.core.lens import Lens
from astronav.vision.discs.arcs import WHOLE_COVER, Arc, fit_arc
from astronav.vision.discs.patches import RADIUS_RAD, Patch, disc_axes_px
from ephemeris.vectors import Array

ANY_FLATTENING = (1.0, 0.86)  # height over width: refraction leaves 0.83 at the horizon
PICTURE_UP = np.array([0.0, -1.0])
LEAST_COVER = 0.36
MOST_SPILL = 0.2
CONCENTRIC_SHARE = 0.2  # of an outline's radius
LEAST_OUTLINES = 2
LEAST_RADIUS, BLOOMED = 0.88, 1.4  # true radii
LEAST_HALO = 0.22  # of a bloom's width, from its innermost outline to its outermost. A white ball has none
CLEAR_CONTRAST, LEAST_CORE = 25.0, 0.25  # what a bloom that is partly hidden needs: levels, and of its radius
NEARLY_WHITE = 210.0  # an editor, or a phone's tone curve, may leave what was burnt out this dim
LIMB_SHARE, LIMB_PX = 0.1, 1.0  # of the radius, and the camera's blur: how wide a limb is between two levels
ALONE_RADII = 1.6
# 1σ of the centre, in true radii.
EDGE_SIGMA = 0.02
BLOOM_SHARE = 0.03  # of the bloom's width: haze and flare are never quite even
HIDDEN_SHARE = 0.5  # bloom gathers round the part that shows, and not round the disc's centre


@dataclass(frozen=True)
class Disc:
    centre_px: Array
    radius_px: float
    sigma_rad: float  # of its centre
    bloom: float  # its radius over the true one
    cover: float  # the share of its rim that shows
    rim_up: float  # the cosine of the angle from straight up to the middle of that part
    alone: bool  # its faintest outline is its own: no cloud, post or rigging shines beside it
    burnt: bool
    sky: float  # the level round it, from 0 to 255

    @property
    def whole(self) -> bool:
        return self.cover > WHOLE_COVER

    @property
    def bloomed(self) -> bool:
        return self.bloom > BLOOMED


def _radius_px(shape: Array) -> float:
    return float(np.sqrt(abs(np.linalg.det(shape))))


def _shapes(lens: Lens, patch: Patch, up_px: Array, flattenings: Sequence[float]) -> list[Array]:
    """Matrices from a unit circle, with y down, to what may be seen. Flare is round in pixels; a disc, in the sky."""
    axes, upright = disc_axes_px(lens, patch.core_px), np.array([[-up_px[1], -up_px[0]], [up_px[0], -up_px[1]]])
    in_the_sky = [axes @ upright @ np.diag([1, flattening]) for flattening in flattenings]
    return [*in_the_sky, _radius_px(axes) * upright] if patch.burnt else in_the_sky


def _arcs(patch: Patch, shape: Array) -> list[Arc]:
    """Those outlines that follow circles about one centre, the innermost first."""
    to_plane, radius_px = np.linalg.inv(shape).T @ np.array([1, 1j]), _radius_px(shape)
    outlines = [(outline - patch.core_px) @ to_plane for outline in patch.outlines]
    reach = 3 + 5 * patch.core_radius_px / radius_px  # beyond it is the glitter path, or cloud
    fitted = [fit_arc(points[abs(points) < reach], 1 / radius_px) for points in outlines]
    arcs = [arc for arc in fitted if arc and arc.cover >= LEAST_COVER and arc.spill <= MOST_SPILL]
    arcs = [arc for arc in arcs if abs(arc.centre) < 1.1 * arc.radius]
    best = max(arcs, key=_weight, default=None)
    return [arc for arc in arcs if best and abs(arc.centre - best.centre) < CONCENTRIC_SHARE * arc.radius]


def _weight(arc: Arc) -> float:
    """The inner outlines are nearest to the disc itself."""
    return max(arc.merit, 0.01) ** 4 / max(arc.radius, 1) ** 2


def _is_a_disc(patch: Patch, arcs: Sequence[Arc], radius_px: float) -> bool:
    """A sharp disc has the true size. A larger one fades evenly: lit cloud is ragged outside."""
    if len(arcs) < LEAST_OUTLINES:
        return False
    radii = [arc.radius for arc in arcs]
    whole, many = max(arc.cover for arc in arcs) > WHOLE_COVER, len(arcs) > LEAST_OUTLINES
    if min(radii) > BLOOMED:
        solid = patch.peak - patch.sky > CLEAR_CONTRAST and patch.core_radius_px > LEAST_CORE * min(radii) * radius_px
        clear = (whole and (patch.burnt or many)) or (patch.burnt and many and solid)
        return clear and max(radii) - min(radii) > LEAST_HALO * (min(radii) - 1)
    return max(radii) > LEAST_RADIUS and (whole or many)


def _disc(patch: Patch, shape: Array, arcs: Sequence[Arc]) -> Disc:
    weights, centres = [_weight(arc) for arc in arcs], np.array([arc.centre for arc in arcs])
    centre = complex(np.average(centres, weights=weights))
    radius, cover = np.average([(arc.radius, arc.cover) for arc in arcs], axis=0, weights=weights).tolist()
    radius_px, bloom_width = _radius_px(shape), max(radius - 1, 0)
    centre_px, hidden = patch.core_px + shape @ np.array([centre.real, centre.imag]), 1 - cover
    faintest_px = np.linalg.norm(patch.outlines[-1] - centre_px, axis=1).max(initial=0)
    compact = faintest_px < ALONE_RADII * max(arc.radius for arc in arcs) * radius_px
    doubts = (
        EDGE_SIGMA,
        BLOOM_SHARE * bloom_width,
        np.sqrt(np.average(abs(centres - centre) ** 2, weights=weights)),
        HIDDEN_SHARE * hidden * min(bloom_width, 1),
        hidden**2 * (0.3 * radius + 1 / radius_px),  # a short arc leaves its centre loose
    )
    return Disc(
        centre_px=centre_px,
        radius_px=radius * radius_px,
        sigma_rad=float(np.linalg.norm(doubts) * RADIUS_RAD),
        bloom=radius,
        cover=cover,
        rim_up=-float(np.sin(np.angle(np.average([arc.rim for arc in arcs], weights=weights)))),
        alone=bool(compact and (patch.burnt or not patch.crowded)),
        burnt=patch.burnt,
        sky=patch.sky,
    )


def _is_sharp(patch: Patch, disc: Disc) -> bool:
    """Whether it has the true size and a crisp limb, as any disc has that is too dim to bloom. Cloud has neither."""
    true_px = disc.radius_px / disc.bloom
    outlines = [outline for outline in patch.outlines[2:] if len(outline)]
    reaches_px = np.array([np.percentile(np.linalg.norm(each - disc.centre_px, axis=1), 90) for each in outlines])
    crisp = reaches_px[2:] - reaches_px[:-2] < LIMB_SHARE * true_px + LIMB_PX
    return bool((crisp & (reaches_px[2:] < BLOOMED * true_px + LIMB_PX)).any())


def disc_in(
    patch: Patch, lens: Lens, up_px: Array = PICTURE_UP, flattenings: Sequence[float] = ANY_FLATTENING
) -> Disc | None:
    """`up_px` is the unit step in the picture towards the zenith, along which refraction flattens a low disc."""
    fits = [(shape, _arcs(patch, shape)) for shape in _shapes(lens, patch, up_px, flattenings)]
    discs = [(shape, arcs) for shape, arcs in fits if _is_a_disc(patch, arcs, _radius_px(shape))]
    if not discs:
        return None
    disc = _disc(patch, *max(discs, key=lambda fit: sum(arc.merit**2 for arc in fit[1])))
    in_the_picture = (abs(disc.centre_px - lens.centre) + disc.radius_px < lens.centre).all()
    blooms = patch.burnt or (patch.peak > NEARLY_WHITE and patch.peak - patch.sky > CLEAR_CONTRAST and disc.whole)
    return disc if in_the_picture and (blooms or _is_sharp(patch, disc)) else None
