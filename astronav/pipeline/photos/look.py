"""A photo that the pattern search cannot solve is tried for a few stars, and failing those for the Sun or the Moon."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from astronav.core.errors import NoFixError
from astronav.core.records import Calibration, Circumstances, Photo
from astronav.core.track import Track
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.pipeline.photos.disc_fallback import Starless, disc_instead, gather_discs
from astronav.pipeline.photos.look_for_points import Glimpse, glimpse_of
from astronav.pipeline.photos.name_few_stars import name_together, names_itself
from astronav.pipeline.request import Request
from astronav.pipeline.solve import UnsolvedError
from astronav.vision.light import factor_for
from astronav.vision.stars.detect import WORKING_PX, Spots
from astronav.vision.stars.diagnose import CLEAR_SNR, DAYLIGHT, is_bright
from astronav.vision.stars.points import MOST_FEW, Points

LEAST_FOR_A_PATTERN = 7  # four to make it, and three to prove it
PLAIN_SKY = 1.5


@dataclass(frozen=True)
class Unsolved:
    """It has one or both. Which will serve is known only once the other photos are."""

    glimpse: Glimpse | None
    disc: Starless | None

    @property
    def taken(self) -> Circumstances:
        return next(each.taken for each in (self.glimpse, self.disc and self.disc.seen) if each)


@dataclass
class Fallback:
    """What else can be made of one photo. It looks for the horizon only once, though it may be asked twice."""

    photo: Photo
    taken: Circumstances
    calibration: Calibration | None
    _glimpse: Glimpse | NoFixError | None = None

    def _glimpsed(self, points: Points) -> Glimpse | NoFixError:
        try:
            self._glimpse = self._glimpse or glimpse_of(self.photo, self.taken, self.calibration, points)
        except NoFixError as error:
            self._glimpse = error
        return self._glimpse

    def few_will_do(self, spots: Spots, points: Points) -> bool:
        """Whether the long search would be lost time: the points are too few for it, or can be named already.

        Blurred stars are not among the points, so the pattern search's own detector must find few as well. A dark
        sky may hold more faint stars, and a pattern would then give the better fix.
        """
        if not 0 < points.likely.sum() < MOST_FEW or isinstance(glimpse := self._glimpsed(points), NoFixError):
            return False
        plain = (spots.snr > CLEAR_SNR) & (spots.clutter * spots.unevenness < PLAIN_SKY)
        broad = plain & (spots.scale_px > 2 * factor_for(self.photo.pixels, WORKING_PX))
        too_few = glimpse.points.likely.sum() + broad.sum() < LEAST_FOR_A_PATTERN
        return bool(too_few or (is_bright(self.photo.pixels, spots) and names_itself(glimpse)))

    def instead(self, error: UnsolvedError) -> Unsolved:
        """Raises NoFixError if it has neither stars nor a disc."""
        disc_for = partial(disc_instead, self.photo, self.taken, self.calibration)
        prefix = f"{self.photo.name}: "
        if error.points is None or not error.points.likely.any() or str(error) == prefix + DAYLIGHT:
            return Unsolved(None, disc_for(error))
        if isinstance(glimpse := self._glimpsed(error.points), NoFixError):
            return Unsolved(None, disc_for(NoFixError(f"{error} {glimpse}")))
        glimpse = replace(glimpse, unsolved=str(error).removeprefix(prefix))
        with suppress(NoFixError):
            return Unsolved(glimpse, disc_for(error))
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
