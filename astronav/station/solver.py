"""The queue of photos. It is never stored: a photo with no outcome yet is waiting, so work resumes after any stop."""

import json
import threading
from contextlib import suppress
from dataclasses import asdict, replace

from astronav.core.errors import AstronavError
from astronav.pipeline.request import Request
from astronav.station import forms, photos
from astronav.station.cache import Cache
from astronav.station.logbook import Entry, Logbook, NotStoredError
from astronav.station.originals import Originals
from astronav.station.photos import Outcome, Worked
from astronav.station.worker import Worker


def _stored_outcomes(logbook: Logbook) -> dict[int, Outcome]:
    outcomes = {}
    for number, document in logbook.read("SELECT * FROM outcomes"):
        with suppress(TypeError, ValueError):  # another release's: the photo is worked up again
            outcomes[number] = Outcome(**json.loads(document))
    return outcomes


class Solver:
    def __init__(self, logbook: Logbook, originals: Originals) -> None:
        self._logbook, self._originals, self._cache = logbook, originals, Cache(logbook.folder)
        self.worker, self.wake = Worker(originals.folder), threading.Event()
        self.outcomes = _stored_outcomes(logbook)  # replaced, never changed
        self.busy_with: int | None = None
        self._again: set[int] = set()

    def is_waiting(self, entry: Entry) -> bool:
        if entry.kind != "photo" or entry.struck:
            return False
        outcome = self.outcomes.get(entry.number)
        return entry.number in self._again or outcome is None or outcome.content != entry.content

    def work_again(self, entry: Entry) -> None:
        self._again.add(entry.number)
        self.wake.set()

    def worked(self, entry: Entry) -> Worked | None:
        worked: Worked | None = self._cache.get(f"{entry.content}.worked")
        return worked

    def request(self, entry: Entry) -> Request:
        for name in entry.files.values():
            self._originals.path(name)
        return forms.request_of(entry)

    def picture(self, entry: Entry) -> tuple[bytes, int, int]:
        name, worked = self._originals.path(entry.files.get("photo", "")).name, self.worked(entry)
        starry = bool(worked and worked.alone and worked.alone.photos)
        if (picture := self._cache.get(key := f"{name}.{'stars' if starry else 'plain'}")) is None:
            self._cache.put(key, picture := self.worker.call(photos.picture, name, starry))
        return picture  # type: ignore[no-any-return]

    def _keep(self, entry: Entry, worked: Worked) -> None:
        outcome = replace(worked.outcome, content=entry.content)
        self._cache.put(f"{entry.content}.worked", worked)
        with suppress(NotStoredError):  # it can be worked out again
            row = entry.number, json.dumps(asdict(outcome))
            self._logbook.write("INSERT OR REPLACE INTO outcomes VALUES (?, ?)", [row])
        self.outcomes = self.outcomes | {entry.number: outcome}
        self._again.discard(entry.number)

    def solve_next(self) -> bool:
        """False if none was waiting."""
        if (entry := next(filter(self.is_waiting, self._logbook.entries.values()), None)) is None:
            return False
        self.busy_with = entry.number
        try:
            worked = self.worker.call(photos.work_up, self.request(entry))
        except AstronavError as error:
            worked = Worked(Outcome(refusal=str(error)))
        if not self.worker.closed:
            self._keep(entry, worked)
        return not self.worker.closed
