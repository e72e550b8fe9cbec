"""Name what the photos show. There are four ways, and the surer ones go first, since their fixes help the others."""

from collections.abc import Sequence

from astronav.core.results import SetAside
from astronav.core.track import Track
from astronav.pipeline.evidence import Evidence
from astronav.pipeline.photos.look import Seen, check_distinct
from astronav.pipeline.photos.measure import Named, measured
from astronav.pipeline.photos.name_by_pattern import timed_by_the_moon
from astronav.pipeline.request import Request


def name_each(
    seen: Sequence[Seen], request: Request, track: Track, known: Sequence[Evidence] = ()
) -> tuple[list[Named], list[SetAside]]:
    """What could be named, and why each other photo could not. `known` is other evidence, such as sights."""
    check_distinct(seen)
    by_pattern = [each.pattern for each in seen if each.pattern]
    named: list[Named] = [*(timed_by_the_moon(by_pattern) if request.photo_flags.no_clock else by_pattern)]
    reasons: dict[str, str] = {}  # by the photo's name. A disc's replaces that of its points
    if points := [each.points for each in seen if each.points]:
        from astronav.pipeline.photos.name_few_stars import name_few_stars

        few, reasons = name_few_stars(points, track, request.dr, request.time, [*measured(named).evidence, *known])
        named += few
    unnamed = [each for each in seen if all(each.taken.name != other.taken.name for other in named)]
    if with_discs := [each for each in unnamed if each.discs]:
        from astronav.pipeline.photos.name_disc import name_discs

        bodies, objections = name_discs(
            [each.discs for each in with_discs], request, [*measured(named).evidence, *known]
        )
        named, reasons = [*named, *bodies], reasons | objections
        unnamed = [each for each in unnamed if all(each.taken.name != other.taken.name for other in bodies)]
    return named, [
        SetAside(each.taken.name, reasons.get(each.taken.name, each.otherwise), each.taken.time) for each in unnamed
    ]
