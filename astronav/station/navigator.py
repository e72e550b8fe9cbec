"""From the logbook to a position. The slow fit is made when the logbook changes; a request only carries it."""

import logging
import math
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from astronav.core.errors import AstronavError, NoFixError
from astronav.core.records import Sight
from astronav.core.results import Fix
from astronav.core.track import Leg, Track
from astronav.pipeline.evidence import KnownPosition
from astronav.pipeline.passage.agree import Piece, Standing, standing_of
from astronav.pipeline.passage.carry import carried_to
from astronav.pipeline.passage.choose import PAUSE_S, Round, choose
from astronav.pipeline.passage.legs import FRESH_S, Stated, passage_track
from astronav.pipeline.request import Request
from astronav.pipeline.sights import runs_of
from astronav.station.instruments.clock import Clock, moment
from astronav.station.instruments.recorder import Recorder
from astronav.station.logbook.database import Logbook
from astronav.station.logbook.fixes import Fixes
from astronav.station.logbook.index import Index, Item
from astronav.station.photos.solver import Solver
from astronav.station.photos.worker import unforeseen

log = logging.getLogger(__name__)
FUTURE_S = 600.0  # evidence dated further ahead of the station's clock has a wrong time, or that clock has
MOST_KEPT = 8
ASKED_LATELY_S = 10.0
NOTHING_YET = "there is no position yet. Send a photo, take a sight, or give a known position."
REWORKING = "the logbook's photos are being worked up again, as after an upgrade. The position will follow."


@dataclass(frozen=True, eq=False)
class Plot:
    """The evidence chosen for some time, and what came of it."""

    rounds: tuple[Round, ...] = ()
    standing: Standing | None = None
    refusal: str = ""  # why there is none
    file_legs: tuple[Leg, ...] = ()
    set_aside: dict[int, str] = field(default_factory=dict)  # by entry


def _reasons(standing: Standing) -> dict[int, str]:
    strays = {each.line: abs(each.residual_nm) for each in standing.fix.sights if not each.used}
    in_runs = {number for piece in standing.used if len(piece.numbers) > 1 for number in piece.numbers}
    reasons = {number: f"it is {strays[number]:.1f}′ from the rest of its run." for number in in_runs & set(strays)}
    return reasons | {number: reason for piece, reason in standing.set_aside.items() for number in piece.numbers}


def _key(index: Index, rounds: tuple[Round, ...]) -> object:
    """All that the fit of these rounds depends on."""
    chosen = [each for taken in rounds for each in taken]
    start_s, end_s = min(each.time_s for each in chosen), max(each.time_s for each in chosen)
    contents = tuple((index.items[each.number].entry.content, index.items[each.number].outcome) for each in chosen)
    return rounds, contents, index.stated_between(start_s, end_s), sum(each < end_s for each in index.rewrites_s)


class Navigator:
    """Requests see `index`, which is replaced only when its fit is ready. So they never wait for one."""

    def __init__(self, logbook: Logbook, solver: Solver, recorder: Recorder, clock: Clock) -> None:
        self._logbook, self._solver, self._recorder, self._clock = logbook, solver, recorder, clock
        self._fitting = threading.RLock()
        self._plots: dict[object, Plot] = {}
        self._answers: dict[object, Fix] = {}
        self._last_asked: tuple[float | None, float] = None, -math.inf  # for what time, and when
        self.index, self.fixes, self.revision = Index(), Fixes(logbook), 0

    def _track(self, index: Index, plot: Plot, time_s: float) -> Track:
        times_s = [time_s, *(each.time_s for taken in plot.rounds for each in taken)]
        start_s, end_s = min(times_s) - FRESH_S, max(times_s)
        stated = [*index.stated_between(start_s, end_s), *map(Stated, plot.file_legs)]
        return passage_track(stated, self._recorder.legs(start_s, end_s), [taken[-1].time_s for taken in plot.rounds])

    def _pieces(self, items: Sequence[Item]) -> Iterator[Piece]:
        for run in runs_of([each.meaning for each in items if isinstance(each.meaning, Sight)]):
            yield Piece(tuple(each.sight.line for each in run.sights), run)
        for item in items:
            if isinstance(item.meaning, KnownPosition):
                yield Piece((item.entry.number,), item.meaning)
            elif isinstance(item.meaning, Request) and (worked := self._solver.worked(item.entry)):
                gathered, dr = worked.gathered, item.meaning.dr
                yield from (Piece((item.entry.number,), each, gathered.warnings, dr) for each in gathered.evidence)

    def _fit(self, index: Index, rounds: tuple[Round, ...]) -> Plot:
        items = [[index.items[each.number] for each in taken] for taken in rounds]
        photos = [each.entry for taken in items for each in taken if each.entry.kind == "photo"]
        worked = [self._solver.worked(each) for each in photos]
        if lost := [entry for entry, kept in zip(photos, worked, strict=True) if not (kept and kept.gathered.evidence)]:
            for entry in lost:
                self._solver.work_again(entry, as_before=True)
            return Plot(rounds, refusal=REWORKING)
        plot = Plot(rounds, file_legs=tuple(leg for each in worked if each for leg in each.legs))
        try:
            pieces = [found for taken in items if (found := list(self._pieces(taken)))]
            standing = standing_of(pieces, self._track(index, plot, rounds[0][0].time_s))
        except AstronavError as error:
            return replace(plot, refusal=str(error))
        except Exception as error:  # the logbook must stay open, so that the entry at fault can be struck out
            log.exception("The fit failed.")
            return replace(plot, refusal=f"{unforeseen(error)} Strike out the latest entries.")
        return replace(plot, standing=standing, set_aside=_reasons(standing))

    def plot(self, time_s: float, index: Index | None = None) -> Plot:
        index, latest_s = index or self.index, max(time_s, self._clock.now_s()) + FUTURE_S
        past = [each for each in index.candidates if each.time_s <= latest_s]
        if not (rounds := choose(past or index.candidates, time_s)):
            return Plot(refusal=NOTHING_YET)
        key = _key(index, rounds)
        if (plot := self._plots.get(key)) is None:
            with self._fitting:
                plot = self._plots.get(key) or self._fit(index, rounds)
                if plot.refusal != REWORKING:
                    self._plots = dict([*self._plots.items(), (key, plot)][-MOST_KEPT:])
        return plot

    def now_s(self) -> float:
        """To the second, so that the page, the stream and all who ask share one answer."""
        return self._clock.now_s() // 1

    def refresh(self) -> None:
        """Take in whatever has changed, and have ready what is likely to be asked next."""
        with self._fitting:
            index = self.index.updated(self._logbook.entries, self._solver.outcomes, self._recorder.rewrites_s)
            plot = self.plot(self.now_s(), index)
            asked_s, when_s = self._last_asked
            if self.now_s() - when_s < ASKED_LATELY_S:
                for time_s in (self.now_s(), self.now_s() + 1) if asked_s is None else (asked_s,):
                    with suppress(AstronavError):
                        self._carried(index, self.plot(time_s, index), time_s)
            changed, self.index = index is not self.index, index
            self.revision += changed
            if plot.standing is not None:
                self.fixes.note(plot.standing, plot.set_aside)

    def _carried(self, index: Index, plot: Plot, time_s: float) -> Fix:
        if plot.standing is None:
            raise NoFixError(plot.refusal)
        ahead = time_s > self.now_s() + 1  # then each word from the instruments changes the answer
        key = plot, index, time_s, self._recorder.filed, self.now_s() * ahead
        if (fix := self._answers.get(key)) is None:
            fix = carried_to(plot.standing, self._track(index, plot, time_s), moment(time_s))
            self._answers = dict([*self._answers.items(), (key, fix)][-MOST_KEPT:])
        return fix

    def position(self, time_s: float | None = None) -> Fix:
        """By default, now. Raises NoFixError."""
        index, self._last_asked = self.index, (time_s, self.now_s())
        time_s = self.now_s() if time_s is None else time_s
        return self._carried(index, self.plot(time_s, index), time_s)

    def dr(self, time_s: float, without: Collection[int] = ()) -> Fix | None:
        """`without` entries that must not vouch for themselves."""
        index = self.index
        others = replace(index, candidates=tuple(each for each in index.candidates if each.number not in without))
        with suppress(AstronavError):
            return self._carried(index, self.plot(time_s, others), time_s)
        return None

    def track_at(self, time_s: float) -> Track:
        """Of the hours before, and of the round that may follow."""
        return self._track(self.index, Plot(), time_s + PAUSE_S)
