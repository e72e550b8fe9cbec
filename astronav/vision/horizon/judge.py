"""Whether a traced edge can be the sea horizon, taken by itself."""

from dataclasses import dataclass, replace

import numpy as np

from astronav.vision.horizon.fit import ARCMIN
from astronav.vision.horizon.objections import Objection
from astronav.vision.horizon.sides import Sides
from astronav.vision.horizon.trace import Trace
from ephemeris.vectors import Array

LEAST_SPAN_RAD = np.radians(5)
LEAST_SHARE = 0.16  # of the horizon's length in the picture
AMPLE_SHARE = 0.35  # a shorter edge must be crisp, as any skyline is straight somewhere
HALF_SHARE, LONG_SHARE = 0.5, 0.7
# For an ample edge with ripples to show that it is water, and for any other.
# In a night's long exposure, what looks rippled is more often land.
LEAST_STRAIGHT_SHARES = 0.68, 0.8
WORST_SCATTERS_STEPS = 0.4, 0.32
VAGUEST_SHORT_STEPS = 0.45  # with more noise than this, a few stretches show little scatter only by luck
WAVES_RAD = 0.35 * ARCMIN  # a long lens shows them on the horizon itself
WIDEST_BLUR_STEPS, WIDEST_BLUR_RAD = 2.0, 5 * ARCMIN
LEAST_CONTRAST, BLOCK_CONTRAST = 2.5, 7.0  # levels; JPEG's blocks make perfect edges along the rows
MOST_SUNKEN = 3  # stretches
MOST_SHORE_SHARE = 0.6


@dataclass(frozen=True)
class Candidate:
    trace: Trace
    sides: Sides
    used: Array  # the stretches that would give the vertical
    objection: Objection | None

    @property
    def length_px(self) -> float:
        return float(self.trace.on_line.mean() * self.trace.strip.length_px)

    @property
    def middle_px(self) -> Array:
        pixels = self.trace.strip.pixels()[self.trace.on_line]
        return np.asarray(pixels[len(pixels) // 2])

    @property
    def darker_below(self) -> bool:
        return bool(self.sides.darker_below[self.trace.beside_glitter(self.used)].mean() > 0.5)

    def height_above_rad(self, other: "Candidate") -> float:
        """Of its middle, over the nearest part of the other's curve."""
        strip, middle_px = other.trace.strip, self.middle_px
        nearest = np.argmin(np.linalg.norm(strip.curve - middle_px, axis=1))
        skyward = strip.skyward[nearest]
        return float((middle_px - strip.curve[nearest]) @ skyward / (skyward @ skyward) * strip.step_rad)


def _shape_objection(trace: Trace, sides: Sides, trail_px: float, at_night: bool) -> Objection | None:
    """The horizon is as straight as the lens allows, and as sharp."""
    step_rad, share = trace.strip.step_rad, trace.on_line.mean()
    if share < LEAST_SHARE or trace.span_rad < LEAST_SPAN_RAD:
        return Objection.SHORT
    ample = share >= AMPLE_SHARE
    rigour = 0 if ample and sides.rippled and not at_night else 1
    if trace.straight_share < LEAST_STRAIGHT_SHARES[rigour]:
        return Objection.SHORT
    if trace.scatter > max(WORST_SCATTERS_STEPS[rigour], WAVES_RAD / step_rad):
        return Objection.ROUGH
    if not ample and np.median(trace.crossings.sigmas[trace.on_line]) > VAGUEST_SHORT_STEPS:
        return Objection.ROUGH
    blur = trace.blur - trail_px / 3 / trace.strip.picture.step_px
    if blur > max(WIDEST_BLUR_STEPS, ample * WIDEST_BLUR_RAD / step_rad):
        return Objection.SOFT
    return None


def _sides_objection(each: Candidate, at_night: bool) -> Objection | None:
    """The horizon has open sky above it, and water below."""
    sides, on_line = each.sides, each.trace.on_line
    along_a_row = np.ptp(each.trace.strip.pixels()[on_line], axis=0).min() < each.trace.strip.picture.step_px
    if sides.contrast < (BLOCK_CONTRAST if along_a_row else LEAST_CONTRAST):
        return Objection.FAINT
    if sides.is_cramped:
        return Objection.CRAMPED
    if sides.is_bar():
        return Objection.BAR
    if sides.sunken().sum() > MOST_SUNKEN:
        return Objection.SUNKEN
    # By day a skyline above is often cloud. In a night's long exposure, clouds lose their sharp tops.
    land = sides.under_a_skyline if at_night else sides.shore
    if land[on_line].mean() > MOST_SHORE_SHARE or each.used.mean() < LEAST_SHARE:
        return Objection.SHORE
    if not (each.darker_below or sides.rippled or sides.glitters) and each.used.mean() < LONG_SHARE:
        return Objection.CLOUD_BASE
    return Objection.SILHOUETTE if each.used.mean() < HALF_SHARE and sides.is_silhouette else None


def judged(trace: Trace, trail_px: float, at_night: bool) -> Candidate:
    sides, on_line = Sides(trace), trace.on_line
    if objection := _shape_objection(trace, sides, trail_px, at_night):
        return Candidate(trace=trace, sides=sides, used=on_line, objection=objection)
    at_sea = Candidate(trace=trace, sides=sides, used=on_line & ~sides.shore, objection=None)
    objection = _sides_objection(at_sea, at_night)
    return replace(at_sea, used=on_line, objection=objection) if objection else at_sea
