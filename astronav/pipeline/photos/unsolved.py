"""A photo that the pattern search cannot solve is tried for a few stars, and failing those for the Sun or the Moon."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from astronav.core.errors import NoFixError
from astronav.core.records import Calibration, Circumstances, Photo
from astronav.core.track import Track
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.pipeline.photos.disc_fallback import Starless, disc_instead, gather_discs
from astronav.pipeline.photos.few_stars import name_together
from astronav.pipeline.photos.glimpse import Glimpse, glimpse_of
from astronav.pipeline.request import Request
from astronav.pipeline.solve import UnsolvedError


@dataclass(frozen=True)
class Unsolved:
    """It has one or both. Which will serve is known only once the other photos are."""

    glimpse: Glimpse | None
    disc: Starless | None

    @property
    def taken(self) -> Circumstances:
        return next(each.taken for each in (self.glimpse, self.disc and self.disc.seen) if each)


def unsolved_photo(
    photo: Photo, taken: Circumstances, calibration: Calibration | None, error: UnsolvedError
) -> Unsolved:
    """Raises NoFixError if it has neither."""
    try:
        glimpse = glimpse_of(photo, taken, calibration, error)
    except NoFixError as no_stars:
        return Unsolved(None, disc_instead(photo, taken, calibration, no_stars))
    with suppress(NoFixError):
        return Unsolved(glimpse, disc_instead(photo, taken, calibration, error))
    return Unsolved(glimpse, None)


def gather_unsolved(
    request: Request, track: Track, unsolved: Sequence[Unsolved], known: Sequence[Evidence]
) -> Gathered:
    """`known` is the solved photos and the sights. It is not returned."""
    few = name_together([each.glimpse for each in unsolved if each.glimpse], track, request.dr, request.time, known)
    reasons, starless = {each.name: each.reason for each in few.set_aside}, []
    for each in unsolved:
        if each.disc and not each.glimpse:
            starless.append(each.disc)
        elif each.disc and (reason := reasons.pop(each.disc.seen.taken.name, None)):
            starless.append(replace(each.disc, why_no_stars=reason))
    few = replace(few, set_aside=tuple(each for each in few.set_aside if each.name in reasons))
    return few + gather_discs(request, starless, [*known, *few.evidence])
