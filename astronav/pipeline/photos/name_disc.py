"""Which of a photo's lights is the Sun, the Moon or a lone planet, if any is? The naming with the best odds.

A wrong hour, date or DR can put a body at any altitude. So the almanac only chooses among what the picture allows, a
name that rests on it says so, and one photo that it cannot explain spoils its word for all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from astronav.core.frames import NM_PER_RAD
from astronav.core.kinds import photos as say
from astronav.core.notices import Notice, code_of
from astronav.core.results import SIGMAS_FOR_95
from astronav.pipeline.evidence import Evidence
from astronav.pipeline.photos.look_for_disc import WORTH_A_WORD, SeenDisc
from astronav.pipeline.photos.measure_line import NamedDisc
from astronav.pipeline.photos.name_odds import LEAST_LOG_LEAD, Naming, RoughPosition, place_text, slips_text
from astronav.pipeline.photos.name_pointed import name_pointed
from astronav.pipeline.photos.no_disc import with_article
from astronav.pipeline.request import Request
from astronav.vision.discs.looks import A_POINT
from ephemeris.places import RADIUS_KM

ONE_LINE = timedelta(minutes=30)  # photos so close in time cannot show that the DR is the one at fault
LONE_PLANETS = {"Venus": 0.0, "Jupiter": -0.7}  # log odds that each is the first to show at dusk
AMPLE_LOG_ODDS, AMPLE_IF_LAMPLIKE = 2.3, 3.0  # a name with less has a warning. A burnt-out Moon looks like a lamp
SMEARED_NM = 30.0  # at 95%: from here on another photo is worth taking


@dataclass(frozen=True)
class _Verdict:
    name: str  # the photo's
    naming: Naming | None = None
    sure: bool = False  # without the DR
    objection: str = ""
    against_the_dr: bool = False


def _rough_position(request: Request, discs: Sequence[SeenDisc], others: Sequence[Evidence]) -> RoughPosition | None:
    """The last fix's, or else the DR."""
    if fixes := [each for each in others if each.measurement.points]:
        last = max(fixes, key=lambda each: each.time)
        return RoughPosition(last.measurement.points[-1].zenith, last.time)
    if request.dr is None:
        return None
    return RoughPosition(request.dr, request.time or max(each.taken.time for each in discs))


def _namings(discs: Sequence[SeenDisc], rough: RoughPosition | None) -> list[Naming]:
    """The likeliest first."""
    namings = [
        Naming(seen, body, log_odds + prior, rough)
        for seen in discs
        for kind, log_odds in seen.log_odds.items()
        for body, prior in (LONE_PLANETS if kind == A_POINT else {kind: 0.0}).items()
    ]
    return sorted(namings, key=lambda each: -each.log_odds)


def _sure_sun(discs: Sequence[SeenDisc]) -> Naming | None:
    """Only the Sun can be known by its looks: nothing else is so bright."""
    best, *others = _namings(discs, None)
    return best if best.body == "Sun" and best.believed and not best.rival_among(others) else None


def _is_outdone(best: Naming, namings: Sequence[Naming]) -> bool:
    """Whether a light that looks plainly more like a body fits none. Then the DR or the time is wrong."""
    looker = max(namings, key=lambda each: each.by_looks)
    fits = any(each.fits for each in namings if each.seen is looker.seen and each.by_looks > WORTH_A_WORD)
    return not fits and looker.by_looks > best.by_looks + LEAST_LOG_LEAD


def _objection(discs: Sequence[SeenDisc], namings: Sequence[Naming], sure: bool) -> Notice | None:
    """Why the light that looks most like the Sun or Moon is not believed. None if no light looks much like either."""
    best = max((each for each in namings if each.body in RADIUS_KM), key=lambda each: each.by_looks, default=None)
    if best and any(seen.rivalled and seen.log_odds.keys() != {A_POINT} for seen in discs):
        return say.SEVERAL_DISCS(body=with_article(best.body), name=best.body)
    if best is None or best.by_looks < WORTH_A_WORD:
        return None
    if best.rough is None:
        return say.DISC_NEEDS_DR()
    if best.fits:
        return say.UNLIKE_THE_MOON() if best.body == "Moon" and best.log_odds < best.by_looks else None
    alike = [each for each in namings if each.seen is best.seen and each.by_looks > WORTH_A_WORD and not each.fits]
    return say.NO_BODY_THERE(
        degrees=best.named.corrected.airless_deg,
        places=" and ".join(place_text(each.named, best.rough) for each in alike),
        slips=slips_text(best.named, best.rough),
        lamp="" if sure or best.body == "Sun" else ", and that it is no lamp",
    )


def _verdict(discs: Sequence[SeenDisc], rough: RoughPosition | None) -> _Verdict:
    name, sun = discs[0].taken.name, _sure_sun(discs)
    if pointed := discs[0].taken.pointed:
        told = name_pointed(discs, pointed, rough)
        if isinstance(told, Naming):
            return _Verdict(name, told, sure=True)
        crossable = told.kind == say.BODY_ELSEWHERE and pointed.body == "Sun" and sun is not None
        return _Verdict(name, sun if crossable else None, sure=True, objection=told, against_the_dr=crossable)
    best, *others = namings = _namings(discs, rough)
    if rough is None and sun:
        return _Verdict(name, sun, sure=True)
    if rough and best.believed and not _is_outdone(best, namings):
        if (rival := best.rival_among(others)) is None:
            return _Verdict(name, best, sure=sun is not None and best.body == "Sun")
        if rival.body == best.body:
            return _Verdict(name, objection=say.SEVERAL_DISCS(body=with_article(best.body), name=best.body))
        if rival.fits and best.body in RADIUS_KM:
            return _Verdict(name, objection=say.SUN_OR_MOON())
    objection = _objection(discs, namings, sun is not None)
    against_the_dr = objection is not None and objection.kind in (say.NO_BODY_THERE, say.UNLIKE_THE_MOON)
    return _Verdict(name, sun if against_the_dr else None, True, objection or "", against_the_dr)


def _warnings(naming: Naming) -> Iterator[Notice]:
    disc_nm = SIGMAS_FOR_95 * NM_PER_RAD * naming.seen.looks.disc.sigma_rad
    ample = AMPLE_IF_LAMPLIKE if naming.body == "Moon" and naming.seen.looks.disc.burnt else AMPLE_LOG_ODDS
    if naming.body not in RADIUS_KM:
        yield say.TAKEN_FOR_A_POINT(body=naming.body)
    elif naming.log_odds < ample:
        yield say.TAKEN_FOR_THE_SUN() if naming.body == "Sun" else say.TAKEN_FOR_THE_MOON()
    if naming.body == "Sun" and disc_nm > SMEARED_NM:
        yield say.SUN_PARTLY_HIDDEN(miles=disc_nm)


def _with_warnings(naming: Naming) -> NamedDisc:
    """A body at its altitude shows that the picture has not been turned, so that warning goes."""
    taken, upright = naming.seen.taken, naming.rough is not None and naming.fits
    kept = [each for each in taken.warnings if not (upright and code_of(each) == say.MAY_BE_TURNED.code)]
    taken = replace(taken, warnings=(*kept, *_warnings(naming)))
    return replace(naming.named, seen=replace(naming.seen, taken=taken))


def name_discs(
    photos: Sequence[Sequence[SeenDisc]], request: Request, others: Sequence[Evidence]
) -> tuple[list[NamedDisc], dict[str, str]]:
    """A body for each photo's lights, or else a reason by the photo's name, if its lights are worth one.

    `others` is the rest of the evidence. A sure Sun that is far from the DR is kept if anything can cross it.
    """
    rough = _rough_position(request, [discs[0] for discs in photos], others)
    verdicts = [_verdict(discs, rough) for discs in photos]
    discredited = any(each.against_the_dr for each in verdicts)
    times = [each.naming.seen.taken.time for each in verdicts if each.naming and each.sure]
    crossed = bool(others) or request.sights is not None or (bool(times) and max(times) - min(times) > ONE_LINE)
    named, reasons = [], {}
    for each in verdicts:
        if each.naming is None or (each.against_the_dr and not crossed):
            reasons[each.name] = each.objection
        elif discredited and not each.sure:
            reasons[each.name] = say.DR_DISCREDITED()
        else:
            named.append(_with_warnings(each.naming))
    return named, {name: reason for name, reason in reasons.items() if reason}
