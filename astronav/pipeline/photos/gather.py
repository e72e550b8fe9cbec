"""Photos to evidence: look, name, measure."""

from collections.abc import Sequence
from dataclasses import replace

from astronav.core.errors import NoFixError
from astronav.core.notices import about_it, joined, recoded
from astronav.core.results import SetAside
from astronav.core.track import Track
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.pipeline.photos.look import look_at_each
from astronav.pipeline.photos.measure import measured
from astronav.pipeline.photos.name import name_each
from astronav.pipeline.request import Request


def gather_photos(request: Request, track: Track, sights: Sequence[Evidence] = ()) -> Gathered:
    """A photo that gives nothing is set aside, unless that would leave no evidence at all. `sights` help to name."""
    seen, nothing_seen = look_at_each(request)
    named, unnamed = name_each(seen, request, track, sights)
    if not named and request.sights is None:
        raise refusal([*nothing_seen, *unnamed])
    return replace(measured(named), set_aside=(*nothing_seen, *unnamed))


def refusal(failed: Sequence[SetAside]) -> NoFixError:
    """A line for each photo. It has the first one's code."""
    reasons = [about_it(each.reason, each.name) for each in failed]
    return NoFixError(reasons[0] if len(reasons) == 1 else recoded(joined("\n", reasons), like=reasons[0]))
