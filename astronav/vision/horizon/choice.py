"""Which of several edges is the sea horizon. Surf, wakes and the deck all lie below it, so it is the highest."""

from dataclasses import replace

import numpy as np

from astronav.vision.horizon.judge import AMPLE_SHARE, LONG_SHARE, WIDEST_BLUR_STEPS, Candidate
from astronav.vision.horizon.objections import Objection

RIVAL_SHARE = 0.7  # of the highest edge's length
CLEANEST_SURF_STEPS = 0.2  # the scatter of the straightest surf or beach seen
BANK_RAD = np.radians(1.5)  # how high a bank of cloud or fog may stand with a level top
SURF_RAD = np.radians(10)  # how far below the horizon surf may lie
MAY_BE_SKYLINE = (Objection.SHORT, Objection.ROUGH, Objection.SHORE, Objection.SUNKEN, Objection.CRAMPED)


def _is_a_wisp(top: Candidate, lower: Candidate) -> bool:
    """Whether the highest edge is a scrap of cloud over a long horizon, and not a scrap of horizon over a wall."""
    scrap = top.length_px < lower.length_px / 2 and top.trace.scatter > lower.trace.scatter
    watery = top.sides.rippled and top.darker_below
    return scrap and not (watery or top.sides.is_screened or lower.sides.is_silhouette)


def _is_an_underside(top: Candidate, lower: Candidate) -> bool:
    """Whether the highest edge is that of an awning or a cloud, with sky and then the horizon beneath it."""
    wetter = lower.sides.rippled and not top.sides.rippled
    cleaner = lower.trace.scatter < top.trace.scatter / 2 and lower.length_px > top.length_px
    longer = lower.trace.scatter < top.trace.scatter and lower.length_px > 1.5 * top.length_px
    return not top.darker_below and lower.darker_below and (wetter or cleaner or longer)


def _is_rivalled(top: Candidate, lower: Candidate) -> bool:
    """Whether a fair edge below the highest one may be the horizon instead."""
    if lower.length_px < RIVAL_SHARE * top.length_px:
        return False
    if lower.length_px > 1.5 * top.length_px or top.trace.blur > max(2 * lower.trace.blur, WIDEST_BLUR_STEPS):
        return lower.sides.rippled or not top.sides.rippled
    if top.sides.rippled or not lower.darker_below:
        return False
    return lower.sides.rippled or not top.darker_below or top.height_above_rad(lower) < BANK_RAD


def _may_be_surf(top: Candidate, other: Candidate) -> bool:
    """Whether an edge above that will not do may yet be the skyline, and this one only surf or the foreground."""
    short = top.used.mean() < AMPLE_SHARE
    above = 0 < other.height_above_rad(top) < (np.inf if short else SURF_RAD)
    if not above or other.objection not in MAY_BE_SKYLINE or other.length_px < top.length_px / 2:
        return False
    crisp = other.trace.blur < WIDEST_BLUR_STEPS and (short or other.trace.straight_share > 0.5)
    too_clean = top.trace.scatter < min(CLEANEST_SURF_STEPS, other.trace.scatter / 2)
    open_water = top.sides.rippled and top.darker_below and top.used.mean() > LONG_SHARE
    if open_water and top.trace.straight_share > 0.9 and top.trace.scatter < other.trace.scatter:
        return False
    paler_below = not (other.darker_below or other.sides.rippled)
    cloud_base = paler_below and other.objection != Objection.SHORE and other.trace.scatter > top.trace.scatter
    return crisp and not (too_clean or cloud_base)


def _may_be_a_bulwark(top: Candidate, other: Candidate) -> bool:
    """Whether a long, straight edge above is a horizon too dim or hazy to use. A bulwark is cleaner than any."""
    dim = other.objection == Objection.ROUGH and other.trace.blur < WIDEST_BLUR_STEPS
    hazy = other.objection == Objection.SOFT and top.darker_below
    if not (dim or hazy) or top.sides.rippled or not other.darker_below:
        return False
    return other.length_px > RIVAL_SHARE * top.length_px and other.height_above_rad(top) > 0


def _may_be_a_flat_shore(top: Candidate, other: Candidate) -> bool:
    """Whether a straight waterline runs close under this edge, which is then the top of a shore or a bank."""
    if other.objection != Objection.SHORE or other.trace.scatter > CLEANEST_SURF_STEPS or top.sides.rippled:
        return False
    long = other.length_px > RIVAL_SHARE * top.length_px
    # A beach also lies under a dark band, but it is paler than the sea, and less even than the horizon.
    beach = not other.darker_below and other.trace.scatter > top.trace.scatter
    return long and top.darker_below and not beach and 0 < top.height_above_rad(other) < BANK_RAD


def with_choice(candidates: list[Candidate]) -> list[Candidate]:
    """The same edges, with an objection to all but one; or to all, if it is in doubt."""
    fair = [each for each in candidates if each.objection is None]
    if not fair:
        return candidates
    top = max(fair, key=lambda each: each.height_above_rad(fair[0]))
    lower = [each for each in fair if each is not top]
    if any(_is_a_wisp(top, each) or _is_an_underside(top, each) for each in lower):
        return with_choice(
            [replace(each, objection=Objection.OVERHEAD) if each is top else each for each in candidates]
        )
    doubts = _may_be_surf, _may_be_a_bulwark, _may_be_a_flat_shore
    doubted = any(doubt(top, each) for doubt in doubts for each in candidates)
    if doubted or any(_is_rivalled(top, each) for each in lower):
        return [replace(each, objection=each.objection or Objection.TWO_EDGES) for each in candidates]
    return [each if each is top else replace(each, objection=each.objection or Objection.LOWER) for each in candidates]
