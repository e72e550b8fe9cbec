"""A photo whose stars give nothing may still show the Sun or the Moon."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from astronav.core.errors import InputError, NoFixError
from astronav.core.records import Calibration, Circumstances, Photo
from astronav.core.results import SetAside
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.pipeline.photos.disc_looks import could_be
from astronav.pipeline.photos.look_for_disc import SeenDisc, look_for_disc
from astronav.pipeline.photos.name_disc import RoughPosition, named_discs
from astronav.pipeline.request import Request
from astronav.vision.stars.diagnose import DAYLIGHT

NO_DISC = "Or take the Sun or the Moon once it is clear of cloud: neither shows as a disc here."


@dataclass(frozen=True)
class Starless:
    seen: SeenDisc
    why_no_stars: str


def _both_reasons(why_no_stars: str, why_no_disc: str) -> str:
    """By day, nobody needs to be told that there are no stars."""
    return why_no_disc if why_no_stars == DAYLIGHT else f"{why_no_stars} Besides, {why_no_disc}"


def disc_instead(photo: Photo, taken: Circumstances, calibration: Calibration | None, unsolved: NoFixError) -> Starless:
    prefix = f"{photo.name}: "
    why_no_stars = str(unsolved).removeprefix(prefix)
    try:
        seen = look_for_disc(photo, taken, calibration)
    except NoFixError as error:
        raise NoFixError(prefix + _both_reasons(why_no_stars, str(error).removeprefix(prefix))) from None
    if seen is None or not could_be(seen):
        raise NoFixError(f"{unsolved} {NO_DISC}") if why_no_stars == DAYLIGHT else unsolved
    return Starless(seen, why_no_stars)


def _check_distinct(discs: Sequence[SeenDisc]) -> None:
    for first, second in combinations(discs, 2):
        if first.taken.time == second.taken.time and np.linalg.norm(first.ray - second.ray) < 1e-3:
            raise InputError(f"{first.taken.name} and {second.taken.name} are the same exposure. Give it once.")


def _rough_position(request: Request, discs: Sequence[SeenDisc], others: Sequence[Evidence]) -> RoughPosition | None:
    """The last star photo's, or else the DR."""
    if fixes := [each for each in others if each.measurement.points]:
        last = max(fixes, key=lambda each: each.time)
        return RoughPosition(last.measurement.points[-1].zenith, last.time)
    if request.dr is None:
        return None
    return RoughPosition(request.dr, request.time or max(each.taken.time for each in discs))


def gather_discs(request: Request, starless: Sequence[Starless], others: Sequence[Evidence]) -> Gathered:
    """`others` are the photos that their stars have fixed."""
    if not (discs := [each.seen for each in starless]):
        return Gathered()
    _check_distinct(discs)
    alone = not others and request.sights is None
    named, failed = named_discs(discs, _rough_position(request, discs, others), alone)
    why_no_stars = {each.seen.taken.name: each.why_no_stars for each in starless}
    reasons = (SetAside(each.name, _both_reasons(why_no_stars[each.name], each.reason)) for each in failed)
    return Gathered(evidence=tuple(named), set_aside=tuple(reasons))
