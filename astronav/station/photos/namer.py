"""A disc, or a few stars at twilight, can be named only with help: from the photos round it, and from our position."""

import heapq
from dataclasses import replace
from itertools import islice

from astronav.core.errors import AstronavError
from astronav.core.frames import zenith_at
from astronav.core.results import SIGMAS_FOR_95
from astronav.core.track import Track
from astronav.navigation.problem import PAUSE_S
from astronav.pipeline.evidence import KnownPosition
from astronav.pipeline.request import Request
from astronav.station.instruments.clock import moment
from astronav.station.logbook import forms
from astronav.station.logbook.database import Entry, Logbook
from astronav.station.navigator import Navigator
from astronav.station.photos import jobs
from astronav.station.photos.jobs import Outcome, Worked
from astronav.station.photos.solver import Solver

MOST_TOGETHER = 6
NEIGHBOURS = 3
LATEST_ENTRIES = 30  # older photos are named again only when the navigator asks
USEFUL_WITHIN_NM = 200.0


class Namer:
    def __init__(self, logbook: Logbook, solver: Solver, navigator: Navigator) -> None:
        self._logbook, self._solver, self._navigator = logbook, solver, navigator

    def _helped(self, entry: Entry) -> Outcome | None:
        outcome = self._solver.outcomes.get(entry.number)
        return outcome if outcome and outcome.helped and outcome.content == entry.content and not entry.struck else None

    def _company(self, entry: Entry, time_s: float) -> list[Entry]:
        """The other such photos of its round."""
        apart_s = {
            each.number: abs(outcome.time_s - time_s)
            for each in self._logbook.entries.values()
            if each.number != entry.number and (outcome := self._helped(each)) and outcome.time_s is not None
        }
        nearest = heapq.nsmallest(MOST_TOGETHER - 1, apart_s, key=lambda number: apart_s[number])
        return [self._logbook.entries[number] for number in nearest if apart_s[number] <= PAUSE_S]

    def _neighbours(self, time_s: float) -> tuple[int, ...]:
        """Only evidence that needs no help counts, so that naming one photo cannot set off another without end."""
        index = self._navigator.index
        own = [each for each in index.candidates if not self._helped(index.items[each.number].entry)]
        return tuple(
            each.number for each in heapq.nsmallest(NEIGHBOURS, own, key=lambda each: abs(each.time_s - time_s))
        )

    def _rough(self, entry: Entry, time_s: float, numbers: tuple[int, ...]) -> tuple[float, ...]:
        """For the cache's sake alone, the same help as before: a new fit would need older photos solved as well."""
        if before := self._solver.as_before(entry):
            return before.rough
        fix = self._navigator.dr(time_s, without=numbers)
        if fix is None or fix.line_only or fix.ellipse_95.semi_major_nm > USEFUL_WITHIN_NM:
            return ()
        return time_s, fix.latitude_deg, fix.longitude_deg, fix.ellipse_95.semi_major_nm

    def _named(self, request: Request, company: list[Worked], rough: tuple[float, ...], track: Track) -> list[Worked]:
        """A DR or a run that came with the photo comes before the station's own."""
        known = []
        if rough:
            time_s, latitude_deg, longitude_deg, within_nm = rough
            known = [KnownPosition(moment(time_s), zenith_at(latitude_deg, longitude_deg), within_nm / SIGMAS_FOR_95)]
        if known and request.dr is None:
            request = replace(request, dr=known[0].zenith, time=known[0].time)
        track = Track((request.run,)) if request.run else track
        return self._solver.worker.call(jobs.name_company, company, request, track, known)

    def name(self, entry: Entry, worked: Worked) -> None:
        """Name it, and its company afresh: one that was refused may now be sure."""
        time_s, solver = worked.outcome.time_s or 0.0, self._solver
        others = [(each, solver.worked(each) or solver.examine(each)) for each in self._company(entry, time_s)]
        for each, failed in (pair for pair in others if not pair[1].needs_help):
            solver.keep(each, failed)
        company = sorted([(entry, worked), *(pair for pair in others if pair[1].needs_help)], key=lambda p: p[0].number)
        numbers = tuple(each.number for each, _ in company)
        rough, track = self._rough(entry, time_s, numbers), self._navigator.track_at(time_s)
        try:
            request = replace(forms.request_of(entry), time=moment(time_s))
            named = self._named(request, [each for _, each in company], rough, track)
        except AstronavError as error:  # as for the same exposure twice
            return solver.keep(entry, Worked(Outcome(time_s=time_s, refusal=error.notice)))
        for (each, _), result in zip(company, named, strict=True):
            neighbours = self._neighbours(result.outcome.time_s or time_s)
            outcome = replace(result.outcome, company=numbers, neighbours=neighbours, rough=rough)
            solver.keep(each, replace(result, outcome=outcome))

    def _is_out_of_date(self, outcome: Outcome) -> bool:
        if any(self._logbook.entries[number].struck for number in outcome.company if number in self._logbook.entries):
            return True
        wanting = outcome.refusal or not outcome.rough
        return bool(wanting) and outcome.neighbours != self._neighbours(outcome.time_s or 0.0)

    def name_again(self) -> bool:
        """One photo whose help has changed. False if there is none."""
        for entry in islice(reversed(self._logbook.entries.values()), LATEST_ENTRIES):
            if (outcome := self._helped(entry)) and self._is_out_of_date(outcome):
                if worked := self._solver.worked(entry):
                    self.name(entry, worked)
                else:
                    self._solver.work_again(entry)
                return True
        return False
