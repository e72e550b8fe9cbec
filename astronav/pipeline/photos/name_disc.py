"""Is a disc the Sun, the Moon or neither? First by how it looks; failing that, by where each body should be.

A wrong hour, date or DR can put either body at any altitude. So the almanac only chooses among what the picture
allows, a name that rests on it says so, and one photo that it cannot explain spoils its word for all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from astronav.core.notation import slip_text
from astronav.core.results import SetAside
from astronav.navigation.checks.cure import covered, cure_text
from astronav.navigation.checks.places import check_heading
from astronav.navigation.reduction import correct, reduce
from astronav.navigation.thresholds import CONTRADICTION_CHI_SQUARED, DISCORD_CHI_SQUARED, DR_SIGMA_NM
from astronav.pipeline.photos.disc_looks import DARK_SKY, could_be, is_surely_the_sun, suits_the_moon
from astronav.pipeline.photos.disc_photo import DiscPhoto
from astronav.pipeline.photos.look_for_disc import SeenDisc
from ephemeris.instant import HOUR_S
from ephemeris.vectors import Direction

BOAT_KN = 8.0  # 1σ of the run between a photo and the rough position, which the track is not asked for
COMMON_SLIPS_H = (1, -1, 2, -2, 12, -12)
ONE_LINE = timedelta(minutes=30)  # photos so close in time cannot show that the DR is the one at fault

NEEDS_DR = "a disc shows, but the photo alone cannot tell the Sun from the Moon, or the Moon from a lamp. Give --dr."
BOTH_FIT = (
    "a disc shows, but the Sun and the Moon are both near its altitude, and it may be either. Take another later."
)
UNLIKE_THE_MOON = (
    "the light does not look as the Moon would at the DR and that time. Check the date, and that it is no lamp."
)
SPOILT = "only the DR and the time say which body this is, and another photo disagrees with them. Check both."
BY_ALTITUDE = {
    "Sun": "the disc is taken for the Sun because the DR and the time put the Sun at its altitude",
    "Moon": "the light is taken for the Moon because the DR and the time put the Moon at its altitude. "
    "See that it is the Moon, and no lamp",
}


@dataclass(frozen=True)
class RoughPosition:
    zenith: Direction
    time: datetime


def _misfit(photo: DiscPhoto, rough: RoughPosition, shift_s: float = 0.0) -> float:
    """χ² of its altitude at the rough position, if it was really taken so much later."""
    measurement, sight = photo.measurement, photo.corrected.sight
    corrected = correct(replace(sight, time=sight.time + timedelta(seconds=shift_s))) if shift_s else photo.corrected
    run_nm = BOAT_KN * (rough.time - photo.time).total_seconds() / HOUR_S
    own_nm2 = sum(float(np.sum(part**2)) for part in (*measurement.errors.values(), *measurement.shared.values()))
    return reduce(corrected, rough.zenith).intercept_nm ** 2 / (DR_SIGMA_NM**2 + run_nm**2 + own_nm2)


def _place_text(photo: DiscPhoto, rough: RoughPosition) -> str:
    hc_deg = reduce(photo.corrected, rough.zenith).hc_deg
    return f"the {photo.body} would be {abs(hc_deg):.0f}° {'up' if hc_deg > 0 else 'below the horizon'}"


def _slips_that_fit(photo: DiscPhoto, rough: RoughPosition) -> Iterator[str]:
    """Only the common ones. Some hour or other will explain almost any altitude, and would give a false line."""
    for letters, flip in (("E or W", (1, -1, 1)), ("N or S", (1, 1, -1))):
        if _misfit(photo, replace(rough, zenith=rough.zenith * flip)) < DISCORD_CHI_SQUARED:
            yield f"if the DR has the wrong sign, {letters}"
    for shift_s in covered(photo.time, [hours * HOUR_S for hours in COMMON_SLIPS_H]):
        if _misfit(photo, rough, shift_s) < DISCORD_CHI_SQUARED:
            yield f"if {slip_text(shift_s)} ({cure_text(photo.clues, shift_s)})"
            return


def _why_none_fits(tried: Sequence[DiscPhoto], rough: RoughPosition) -> str:
    likelier = min(tried, key=lambda each: each.body != ("Moon" if each.seen.disc.sky < DARK_SKY else "Sun"))
    places = " and ".join(_place_text(each, rough) for each in tried)
    text = f"the disc is {likelier.corrected.airless_deg:z.0f}° up, but at the DR and that time {places}."
    if slips := ", or ".join(_slips_that_fit(likelier, rough)):
        text += f" It could be the {likelier.body} {slips}."
    return f"{text} Check the DR, the date and the zone{', and that it is no lamp' * bool(likelier.doubts)}."


@dataclass(frozen=True)
class _Verdict:
    seen: SeenDisc
    photo: DiscPhoto | None = None  # if it has a name
    objection: str = ""
    against_the_dr: bool = False


def _verdict(seen: SeenDisc, rough: RoughPosition | None) -> _Verdict:
    sure = DiscPhoto(seen, "Sun", near=None) if is_surely_the_sun(seen) else None
    if rough is None:
        return _Verdict(seen, photo=sure, objection=NEEDS_DR)
    tried = [sure] if sure else [DiscPhoto(seen, body, rough.zenith, (BY_ALTITUDE[body],)) for body in could_be(seen)]
    allowed = [each for each in tried if each.body == "Sun" or suits_the_moon(seen, rough.zenith)]
    near = [each for each in allowed if _misfit(each, rough) < CONTRADICTION_CHI_SQUARED]
    if len(near) > 1:  # as at sunset, when the full Moon rises; a compass can tell
        near = [each for each in near if not any(check_heading(each.clues, rough.zenith))] or near
    if len(near) > 1:
        return _Verdict(seen, objection=BOTH_FIT)
    if near and _misfit(near[0], rough) < DISCORD_CHI_SQUARED:
        return _Verdict(seen, photo=near[0])
    objection = _why_none_fits(allowed, rough) if allowed else UNLIKE_THE_MOON
    return _Verdict(seen, photo=sure, objection=objection, against_the_dr=True)


def named_discs(
    discs: Sequence[SeenDisc], rough: RoughPosition | None, alone: bool
) -> tuple[list[DiscPhoto], list[SetAside]]:
    """`alone` says that there is no other evidence. A sure Sun far from the DR is kept if anything can cross it."""
    verdicts = [_verdict(seen, rough) for seen in discs]
    spoilt = any(each.against_the_dr for each in verdicts)
    times = [each.seen.taken.time for each in verdicts if each.photo and not each.photo.doubts]
    crossed = not alone or (bool(times) and max(times) - min(times) > ONE_LINE)
    named, failed = [], []
    for each in verdicts:
        if each.photo is None or (each.against_the_dr and not crossed):
            failed.append(SetAside(each.seen.taken.name, each.objection))
        elif each.photo.doubts and spoilt:
            failed.append(SetAside(each.seen.taken.name, SPOILT))
        else:
            named.append(each.photo)
    return named, failed
