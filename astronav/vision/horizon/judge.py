"""Whether a traced edge can be the sea horizon, and which of several it is."""

from dataclasses import dataclass, replace

import numpy as np

from astronav.vision.horizon.fit import ARCMIN
from astronav.vision.horizon.sides import Sides
from astronav.vision.horizon.trace import Trace
from ephemeris.vectors import Array

LEAST_SPAN_RAD = np.radians(5)
LEAST_SHARE = 0.16  # of the horizon's length in the picture
AMPLE_SHARE = 0.35  # a shorter edge must be crisp, as any skyline is straight somewhere
LEAST_STRAIGHT_SHARE, LEAST_STRAIGHT_SHARE_IF_SHORT = 0.68, 0.75
WORST_SCATTER_STEPS, WORST_SCATTER_RAD = 0.4, 0.35 * ARCMIN  # the camera's doing, and the waves'
WIDEST_BLUR_STEPS, WIDEST_BLUR_RAD = 2.0, 5 * ARCMIN
CLEANEST_SURF_STEPS = 0.2
LEAST_CONTRAST, BLOCK_CONTRAST = 2.5, 7.0  # levels; JPEG's blocks make perfect edges along the rows
MOST_SUNKEN = 3  # stretches
MOST_SHORE_SHARE = 0.6
RIVAL_SHARE = 0.7  # of the chosen edge's length
BANK_RAD = np.radians(1.5)  # how high a bank of cloud or fog may stand with a level top
SURF_RAD = np.radians(10)  # how far below the horizon surf may lie

SHORT = "too little of it is straight; it may be land or cloud"
ROUGH = "it is too uneven or too faint to tell from a skyline"
FAINT = "it is too faint to tell from the marks of compression"
CRAMPED = "too little shows above it to tell that it is sky"
SOFT = "it is too soft; it may be haze or a cloud bank"
SUNKEN = "the sky shows below parts of it, so it may be a low coast, a roof or a cloud bank"
BAR = "it is one side of a rail, a spar or a line of surf"
SHORE = "land stands on it, so it may be a shore that is nearer than the horizon"
CLOUD_BASE = "it is brighter below, with no ripples; it may be the base of a cloud"
SILHOUETTE = "it is too black below for water; it may be a roof or a wall"
TWO_EDGES = "there are two straight edges; one may be a bulwark, surf or a cloud bank"
LOWER = "it lies below the horizon"
OVERHEAD = "it lies above the sea; it may be an awning or the base of a cloud"


@dataclass(frozen=True)
class Candidate:
    trace: Trace
    sides: Sides
    used: Array  # the stretches that would give the vertical
    objection: str | None

    @property
    def length_px(self) -> float:
        return float(self.trace.on_line.mean() * self.trace.strip.length_px)

    @property
    def middle_px(self) -> Array:
        pixels = self.trace.strip.pixels()[self.trace.on_line]
        return np.asarray(pixels[len(pixels) // 2])

    @property
    def darker_below(self) -> bool:
        return bool(self.sides.darker_below[self.used].mean() > 0.5)

    def height_above_rad(self, other: "Candidate") -> float:
        """Of its middle, over the nearest part of the other's curve."""
        strip, middle_px = other.trace.strip, self.middle_px
        nearest = np.argmin(np.linalg.norm(strip.curve - middle_px, axis=1))
        skyward = strip.skyward[nearest]
        return float((middle_px - strip.curve[nearest]) @ skyward / (skyward @ skyward) * strip.step_rad)


def _shape_objection(trace: Trace, trail_px: float) -> str | None:
    """The horizon is as straight as the lens allows, and as sharp."""
    step_rad, share = trace.strip.step_rad, trace.on_line.mean()
    ample = share >= AMPLE_SHARE
    least_straight = LEAST_STRAIGHT_SHARE if ample else LEAST_STRAIGHT_SHARE_IF_SHORT
    if share < LEAST_SHARE or trace.span_rad < LEAST_SPAN_RAD or trace.straight_share < least_straight:
        return SHORT
    if trace.scatter > max(WORST_SCATTER_STEPS, WORST_SCATTER_RAD / step_rad):
        return ROUGH
    blur = trace.blur - trail_px / 3 / trace.strip.picture.step_px
    if blur > max(WIDEST_BLUR_STEPS, ample * WIDEST_BLUR_RAD / step_rad):
        return SOFT
    return None


def _sides_objection(each: Candidate, at_night: bool) -> str | None:
    """The horizon has open sky above it, and water below."""
    sides, on_line = each.sides, each.trace.on_line
    along_a_row = np.ptp(each.trace.strip.pixels()[on_line], axis=0).min() < each.trace.strip.picture.step_px
    if sides.contrast < (BLOCK_CONTRAST if along_a_row else LEAST_CONTRAST):
        return FAINT
    if sides.is_cramped:
        return CRAMPED
    if sides.is_bar():
        return BAR
    if sides.sunken().sum() > MOST_SUNKEN:
        return SUNKEN
    # By day a skyline above is often cloud. In a night's long exposure, clouds lose their sharp tops.
    land = sides.under_a_skyline if at_night else sides.shore
    if land[on_line].mean() > MOST_SHORE_SHARE or each.used.mean() < LEAST_SHARE:
        return SHORE
    if not each.darker_below and not sides.rippled and each.used.mean() < 2 * AMPLE_SHARE:
        return CLOUD_BASE
    return SILHOUETTE if each.used.mean() < 2 * AMPLE_SHARE and sides.is_silhouette else None


def judged(trace: Trace, trail_px: float, at_night: bool) -> Candidate:
    sides, on_line = Sides(trace), trace.on_line
    if objection := _shape_objection(trace, trail_px):
        return Candidate(trace=trace, sides=sides, used=on_line, objection=objection)
    at_sea = Candidate(trace=trace, sides=sides, used=on_line & ~sides.shore, objection=None)
    objection = _sides_objection(at_sea, at_night)
    return replace(at_sea, used=on_line, objection=objection) if objection else at_sea


def _outdoes(lower: Candidate, top: Candidate) -> bool:
    """Whether the highest edge is plainly in the sky, with the horizon beneath it."""
    stub = top.length_px < lower.length_px / 2 and top.trace.scatter > lower.trace.scatter
    if stub and not (top.sides.is_screened or lower.sides.is_silhouette or (top.sides.rippled and top.darker_below)):
        return True  # a wisp of cloud
    if not top.darker_below:  # the underside of something
        wetter = lower.sides.rippled and not top.sides.rippled
        cleaner = lower.trace.scatter < top.trace.scatter / 2 and lower.length_px > top.length_px
        return lower.darker_below and (wetter or cleaner)
    return False


def _is_rival(lower: Candidate, top: Candidate) -> bool:
    """Whether an edge below the highest one may be the horizon instead."""
    if lower.length_px < RIVAL_SHARE * top.length_px:
        return False
    if lower.length_px > 1.5 * top.length_px or top.trace.blur > max(2 * lower.trace.blur, WIDEST_BLUR_STEPS):
        return lower.sides.rippled or not top.sides.rippled
    if top.sides.rippled or not lower.darker_below:
        return False
    return lower.sides.rippled or not top.darker_below or top.height_above_rad(lower) < BANK_RAD


def _overshadows(other: Candidate, top: Candidate) -> bool:
    """Whether an edge above that will not do may yet be the horizon, and this one only surf or the water's edge."""
    if other.objection not in (SHORT, ROUGH, SHORE, SUNKEN, CRAMPED) or not 0 < other.height_above_rad(top) < SURF_RAD:
        return False
    crisp = other.trace.blur < WIDEST_BLUR_STEPS and (other.trace.straight_share > 0.5 or top.used.mean() < AMPLE_SHARE)
    beyond_doubt = top.trace.scatter < CLEANEST_SURF_STEPS and top.trace.scatter < other.trace.scatter / 2
    cloud_base = not (other.darker_below or other.sides.rippled) and other.trace.scatter > top.trace.scatter
    return crisp and other.length_px > top.length_px / 2 and not (beyond_doubt or cloud_base)


def _is_its_foot(other: Candidate, top: Candidate) -> bool:
    """Whether a straight waterline runs close under this edge, which is then the top of a flat shore or a bank."""
    if other.objection != SHORE or other.trace.scatter > CLEANEST_SURF_STEPS or top.sides.rippled:
        return False
    long = other.length_px > RIVAL_SHARE * top.length_px
    # A beach also lies under a dark band, but it is paler than the sea, and less even than the horizon.
    beach = not other.darker_below and other.trace.scatter > top.trace.scatter
    return long and top.darker_below and not beach and 0 < top.height_above_rad(other) < BANK_RAD


def with_choice(candidates: list[Candidate]) -> list[Candidate]:
    """At most one is left with no objection: the highest, since surf, wakes and the deck all lie below the horizon."""
    fair = [each for each in candidates if each.objection is None]
    if not fair:
        return candidates
    top = max(fair, key=lambda each: each.height_above_rad(fair[0]))
    lower = [each for each in fair if each is not top]
    if any(_outdoes(each, top) for each in lower):
        return with_choice([replace(each, objection=OVERHEAD) if each is top else each for each in candidates])
    doubted = any(_overshadows(each, top) or _is_its_foot(each, top) for each in candidates)
    if doubted or any(_is_rival(each, top) for each in lower):
        return [replace(each, objection=each.objection or TWO_EDGES) for each in candidates]
    return [each if each is top else replace(each, objection=each.objection or LOWER) for each in candidates]
