"""How far the edge that was chosen may be from the true horizon, because it may be something else.

Ripples or glitter below an edge show that it is the sea's. A long exposure or haze smooths them away. Then a long edge
passes if what lies below mirrors the sky, or if there is a tilt to check it by. Any other may as well be a wall.
"""

from dataclasses import dataclass

import numpy as np

from astronav.core.kinds import vertical as say
from astronav.core.kinds.photos import HORIZON_BACKED
from astronav.vision.horizon.above import Line
from astronav.vision.horizon.fit import ARCMIN, Trust
from astronav.vision.horizon.judge import AMPLE_SHARE, HALF_SHARE, LONG_SHARE, WAVES_RAD, Candidate

# Each is 1σ.
FALSE_EDGE_RAD = np.radians(2.0)  # its ellipse holds a real quay's edge, which lay 4° below the horizon
SHORE_DIPS = 12.0  # times the dip: that is how low a shore lies at a 24th of the horizon's distance
BACKED_RAD = 1 * ARCMIN  # far land may yet be short of the horizon
SKYLINE_SCATTERS = 10.0  # a low coast stands about so many times as high as it is uneven

EVEN_SEA_STEPS = 0.2  # the scatter of most real horizons is less
SMOOTHING_EXPOSURE_S = 0.1  # a shorter one would show ripples
BRIGHTEST_SEA = 3.0  # beside any glitter, in times the light of the sky just above it
NO_WATER = "no ripples show below it, and it does not mirror the sky"


@dataclass(frozen=True)
class Doubt:
    trust: Trust
    sigma_rad: float = 0.0
    warnings: tuple[str, ...] = ()


def _unlike_the_sea(edge: Candidate, water: bool, exposure_s: float) -> str | None:
    sides = edge.sides
    if sides.light_ratio > BRIGHTEST_SEA:
        return "it is far brighter below than above"
    share = edge.trace.on_line.mean()
    if share < AMPLE_SHARE and not (water and sides.glitters):
        return "it is short"
    if sides.ends_in_open_sky:
        return "it ends in open sky"
    if water:
        return None
    if sides.is_silhouette or not (edge.darker_below or sides.mirrors):
        return NO_WATER
    if sides.rippled_above:
        return "what lies above it looks like water"
    should_ripple = 0 < exposure_s < SMOOTHING_EXPOSURE_S and not (sides.rippled or sides.mirrors)
    return "it is short, and no ripples show below it" if should_ripple and share < LONG_SHARE else None


def _low_coast_rad(edge: Candidate) -> float:
    """From the unevenness that neither noise nor waves account for."""
    trace, step_rad = edge.trace, edge.trace.strip.step_rad
    explained = [EVEN_SEA_STEPS, WAVES_RAD / step_rad, np.median(trace.crossings.sigmas[edge.used])]
    return float(SKYLINE_SCATTERS * step_rad * np.sqrt(max(trace.scatter**2 - np.sum(np.square(explained)), 0)))


def doubt_of(edge: Candidate, line_above: Line | None, exposure_s: float, at_night: bool, has_tilt: bool) -> Doubt:
    """Of a fair edge. `line_above` is a faint one close over it; `exposure_s` is 0 if it is not known."""
    water = edge.sides.is_water and (edge.sides.mirrors or not at_night)  # under stars, a texture is more often land's
    mirror = edge.sides.mirrors and edge.trace.on_line.mean() > HALF_SHARE  # a shadow on a floor mirrors too, briefly
    trust = Trust.WATER if water else Trust.MIRROR if mirror else Trust.TILT
    if why := _unlike_the_sea(edge, water, exposure_s) or (NO_WATER if trust is Trust.TILT and not has_tilt else None):
        return Doubt(Trust.UNSURE, FALSE_EDGE_RAD, (say.EDGE_UNSURE(why=why),))
    if line_above and not water:  # half of the gap is 1σ, so the 95% ellipse passes a little beyond it
        return Doubt(trust, line_above.height_rad / 2, (say.LINE_ABOVE(degrees=np.degrees(line_above.height_rad)),))
    backed = bool(edge.sides.under_a_skyline[edge.used].mean() > 0.5)
    return Doubt(trust, float(np.hypot(_low_coast_rad(edge), BACKED_RAD * backed)), (HORIZON_BACKED(),) * backed)


def doubt_of_a_waterline(dip_rad: float) -> Doubt:
    return Doubt(Trust.SHORE, SHORE_DIPS * dip_rad, (say.WATERLINE(),))
