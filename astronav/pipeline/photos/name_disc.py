"""Is a disc the Sun, the Moon or neither? First by how it looks; failing that, by where each body should be.

A wrong hour, date or DR can put either body at any altitude. So the almanac only chooses among what the picture
allows, a name that rests on it says so, and one photo that it cannot explain spoils its word for all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from astronav.core.kinds import photos as say
from astronav.core.notation import slip_text
from astronav.core.notices import Notice, joined, phrase
from astronav.navigation.checks.cure import covered, cure_text
from astronav.navigation.checks.places import check_heading
from astronav.navigation.reduction import correct, reduce
from astronav.navigation.thresholds import CONTRADICTION_CHI_SQUARED, DISCORD_CHI_SQUARED, DR_SIGMA_NM
from astronav.pipeline.evidence import Evidence
from astronav.pipeline.photos.look_for_disc import SeenDisc
from astronav.pipeline.photos.measure import PhotoEvidence
from astronav.pipeline.photos.measure_line import NamedDisc
from astronav.pipeline.request import Request
from astronav.vision.discs.looks import DARK_SKY, could_be, is_surely_the_sun, suits_the_moon
from ephemeris.instant import HOUR_S, Instant
from ephemeris.vectors import Direction

BOAT_KN = 8.0  # 1σ of the run between a photo and the rough position, which the track is not asked for
COMMON_SLIPS_H = (1, -1, 2, -2, 12, -12)
ONE_LINE = timedelta(minutes=30)  # photos so close in time cannot show that the DR is the one at fault
BY_ALTITUDE = {"Sun": say.TAKEN_FOR_THE_SUN, "Moon": say.TAKEN_FOR_THE_MOON}


@dataclass(frozen=True)
class _RoughPosition:
    zenith: Direction
    time: datetime


def _rough_position(request: Request, discs: Sequence[SeenDisc], others: Sequence[Evidence]) -> _RoughPosition | None:
    """The last fix's, or else the DR."""
    if fixes := [each for each in others if each.measurement.points]:
        last = max(fixes, key=lambda each: each.time)
        return _RoughPosition(last.measurement.points[-1].zenith, last.time)
    if request.dr is None:
        return None
    return _RoughPosition(request.dr, request.time or max(each.taken.time for each in discs))


def _misfit(named: NamedDisc, rough: _RoughPosition, shift_s: float = 0.0) -> float:
    """χ² of its altitude at the rough position, if it was really taken so much later."""
    line, sight = named.geometry, named.corrected.sight
    corrected = correct(replace(sight, time=sight.time + timedelta(seconds=shift_s)))
    run_nm = BOAT_KN * (rough.time - sight.time).total_seconds() / HOUR_S
    own_nm2 = sum(float(np.sum(part**2)) for part in (*line.errors.values(), *line.shared.values()))
    return reduce(corrected, rough.zenith).intercept_nm ** 2 / (DR_SIGMA_NM**2 + run_nm**2 + own_nm2)


def _place_text(named: NamedDisc, rough: _RoughPosition) -> str:
    hc_deg = reduce(named.corrected, rough.zenith).hc_deg
    return f"the {named.body} would be {abs(hc_deg):.0f}° {'up' if hc_deg > 0 else 'below the horizon'}"


def _slips_that_fit(named: NamedDisc, rough: _RoughPosition) -> Iterator[str]:
    """Only the common ones. Some hour or other will explain almost any altitude, and would give a false line."""
    for letters, flip in (("E or W", (1, -1, 1)), ("N or S", (1, 1, -1))):
        if _misfit(named, replace(rough, zenith=rough.zenith * flip)) < DISCORD_CHI_SQUARED:
            yield f"if the DR has the wrong sign, {letters}"
    for shift_s in covered(named.taken.time, [hours * HOUR_S for hours in COMMON_SLIPS_H]):
        if _misfit(named, rough, shift_s) < DISCORD_CHI_SQUARED:
            yield phrase("if {slip} ({cure})")(
                slip=slip_text(shift_s), cure=cure_text(PhotoEvidence(named).clues, shift_s)
            )
            return


def _why_none_fits(tried: Sequence[NamedDisc], rough: _RoughPosition, sure: bool) -> Notice:
    likelier = min(tried, key=lambda each: each.body != ("Moon" if each.seen.looks.disc.sky < DARK_SKY else "Sun"))
    slips = joined(", or ", _slips_that_fit(likelier, rough))
    return say.NO_BODY_THERE(
        degrees=likelier.corrected.airless_deg,
        places=" and ".join(_place_text(each, rough) for each in tried),
        slips=phrase(" It could be the {body} {slips}.")(body=likelier.body, slips=slips) if slips else "",
        lamp="" if sure else ", and that it is no lamp",
    )


@dataclass(frozen=True)
class _Verdict:
    seen: SeenDisc
    named: NamedDisc | None = None
    sure: bool = False  # by its looks alone
    objection: str = ""
    against_the_dr: bool = False


def _verdict(seen: SeenDisc, rough: _RoughPosition | None) -> _Verdict:
    sun = NamedDisc(seen, "Sun", None) if is_surely_the_sun(seen.looks) else None
    if rough is None:
        return _Verdict(seen, sun, sure=True, objection=say.DISC_NEEDS_DR())
    tried = [sun] if sun else [NamedDisc(seen, body, rough.zenith) for body in could_be(seen.looks)]
    instant = Instant(seen.taken.time)
    allowed = [each for each in tried if each.body == "Sun" or suits_the_moon(seen.looks, instant, rough.zenith)]
    near = [each for each in allowed if _misfit(each, rough) < CONTRADICTION_CHI_SQUARED]
    if len(near) > 1:  # as at sunset, when the full Moon rises; a compass can tell
        near = [each for each in near if not any(check_heading(PhotoEvidence(each).clues, rough.zenith))] or near
    if len(near) > 1:
        return _Verdict(seen, objection=say.SUN_OR_MOON())
    if near and _misfit(near[0], rough) < DISCORD_CHI_SQUARED:
        return _Verdict(seen, near[0], sure=sun is not None)
    objection = _why_none_fits(allowed, rough, sun is not None) if allowed else say.UNLIKE_THE_MOON()
    return _Verdict(seen, sun, sure=True, objection=objection, against_the_dr=True)


def _with_warnings(named: NamedDisc, sure: bool) -> NamedDisc:
    hidden = named.body == "Sun" and not named.seen.looks.disc.whole
    warnings = [*[BY_ALTITUDE[named.body]()] * (not sure), *[say.SUN_PARTLY_HIDDEN()] * hidden]
    return replace(named, seen=replace(named.seen, taken=named.taken.warned(*warnings)))


def name_discs(
    discs: Sequence[SeenDisc], request: Request, others: Sequence[Evidence]
) -> tuple[list[NamedDisc], dict[str, str]]:
    """The discs that could be named, and the reason for each other, by its photo's name.

    `others` is the rest of the evidence. A sure Sun that is far from the DR is kept if anything can cross it.
    """
    rough = _rough_position(request, discs, others)
    verdicts = [_verdict(seen, rough) for seen in discs]
    discredited = any(each.against_the_dr for each in verdicts)
    times = [each.seen.taken.time for each in verdicts if each.named and each.sure]
    crossed = bool(others) or request.sights is not None or (bool(times) and max(times) - min(times) > ONE_LINE)
    named, reasons = [], {}
    for each in verdicts:
        if each.named is None or (each.against_the_dr and not crossed):
            reasons[each.seen.taken.name] = each.objection
        elif discredited and not each.sure:
            reasons[each.seen.taken.name] = say.DR_DISCREDITED()
        else:
            named.append(_with_warnings(each.named, each.sure))
    return named, reasons
