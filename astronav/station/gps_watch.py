"""While the GPS lives it only teaches. When it dies or jumps, the reckoning starts from its last good position."""

import math
import threading
from contextlib import suppress
from dataclasses import dataclass

from astronav.core.errors import AstronavError, InputError
from astronav.core.kinds import station as say
from astronav.core.notation import iso_text, miles_text
from astronav.core.notices import Notice
from astronav.core.results import Fix
from astronav.pipeline.evidence import Gathered, KnownPosition
from astronav.pipeline.fix import fix_from
from astronav.pipeline.passage.carry import gap_to
from astronav.pipeline.passage.choose import rounds_of
from astronav.station.instruments.clock import Clock, moment
from astronav.station.instruments.gps import REACH_S, SLOT_S, GpsPosition, Spell, spells_of
from astronav.station.instruments.live import Gps
from astronav.station.instruments.recorder import Recorder
from astronav.station.logbook.database import Entry, NotStoredError
from astronav.station.logbook.desk import Desk
from astronav.station.navigator import Navigator

SOURCE = "GPS"
SILENT_S = 8.0
# How many ellipses away the GPS must be for it to be doubted. An honest one is 1.25 away once in a hundred times.
BY_THE_SKY, BY_THE_RECKONING = 1.25, 3.0
ROUNDS_ASKED = 3
LEARNS_EVERY_S = 300.0
TAKEN_OVER = "The GPS's last good position."


@dataclass(frozen=True)
class GpsState:
    trouble: Notice | None = None
    began_s: float = 0.0  # when the trouble did, by the station's clock
    may_adopt: bool = False  # there is a position that only the navigator can vouch for
    learnt: Fix | None = None  # by the GPS alone, for its current and the instruments' errors


def _time_text(time_s: float) -> str:
    return f"{moment(time_s):%H:%M} UTC"


class GpsWatch:
    def __init__(self, recorder: Recorder, navigator: Navigator, desk: Desk, clock: Clock) -> None:
        self._recorder, self._record, self._navigator = recorder, recorder.gps, navigator
        self._desk, self._clock, self._turn = desk, clock, threading.RLock()
        self._heard, self._heard_s = 0, clock.now_s()
        self._judged: object = None
        self._learnt_s = -math.inf
        self.state = GpsState()

    def _is_silent(self, last: GpsPosition) -> bool:
        """By the station's clock; or, in a replay, because the compass and log have gone on without it."""
        if self._record.heard != self._heard:
            self._heard, self._heard_s = self._record.heard, self._clock.now_s()
            if abs(self._heard_s - last.time_s) < 2 * SLOT_S:  # it is live, and so has the time when it was heard
                self._heard_s = last.time_s
        return self._clock.now_s() - self._heard_s > SILENT_S or self._recorder.replayed_s > last.time_s + 4 * SLOT_S

    def _entries(self) -> dict[str, Entry]:
        """The GPS's own, by their times."""
        entries = (each.entry for each in self._navigator.index.items.values())
        return {each.fields["time"]: each for each in entries if each.fields.get("source") == SOURCE}

    def _spells(self, last: GpsPosition) -> list[Spell]:
        """Since the navigator last vouched for it, if that was lately."""
        index = self._navigator.index
        tapped_s = [
            each.time_s
            for each in index.candidates
            if each.time_s <= last.time_s + 1 and _is_tapped(index.items[each.number].entry)
        ]
        start_s = max([last.time_s - REACH_S, *tapped_s])
        positions = self._record.between(start_s - 0.001, last.time_s) or [last]
        return spells_of(positions, self._navigator.track_between(positions[0].time_s, last.time_s))

    def _gap(self, position: GpsPosition) -> tuple[float, float]:
        """From our own position then: miles, and ellipses."""
        if (fix := self._navigator.dr(position.time_s)) is None:
            return 0.0, 0.0
        gap = gap_to(fix, position.latitude_deg, position.longitude_deg)
        return gap.distance_nm, gap.ellipses

    def _believed_since(self, spell: Spell) -> float | Notice:
        """From when its positions are in no doubt, or why its last one is."""
        within = [
            each for each in self._navigator.index.candidates if spell.first.time_s <= each.time_s <= spell.last.time_s
        ]
        since_s, agreed_s = spell.first.time_s, None
        for taken in reversed(rounds_of([each for each in within if each.kind != "position"])[-ROUNDS_ASKED:]):
            if position := self._record.nearest(taken[-1].time_s, spell.first.time_s, spell.last.time_s):
                distance_nm, ellipses = self._gap(position)
                if ellipses > BY_THE_SKY:
                    return agreed_s or say.GPS_AGAINST_THE_SKY(
                        miles=miles_text(distance_nm), time=_time_text(position.time_s)
                    )
                agreed_s = position.time_s
        distance_nm, ellipses = self._gap(spell.last)
        return say.GPS_AGAINST_THE_RECKONING(miles=miles_text(distance_nm)) if ellipses > BY_THE_RECKONING else since_s

    def _log(self, position: GpsPosition, since_s: float, note: str = "", departure: bool = False) -> Entry:
        self._record.file(everything=True)
        form = {
            "position": f"{position.latitude_deg:.6f},{position.longitude_deg:.6f}",
            "time": iso_text(moment(position.time_s)),
            "source": SOURCE,
            "gps_since": iso_text(moment(since_s)),
        }
        entry = self._desk.log("position", form | ({"note": note, "automatic": "true"} if note else {}), departure)
        self._navigator.refresh()
        return entry

    def _take_over(self, spell: Spell) -> Entry | Notice:
        """Its last position becomes an entry, once; or else the reason why not."""
        if entry := self._entries().get(iso_text(moment(spell.last.time_s))):
            return entry
        since = self._believed_since(spell)
        return since if isinstance(since, Notice) else self._log(spell.last, since, TAKEN_OVER)

    def _learn(self, spell: Spell) -> Fix | None:
        if abs(spell.last.time_s - self._learnt_s) < LEARNS_EVERY_S:
            return self.state.learnt
        self._learnt_s, since = spell.last.time_s, self._believed_since(spell)
        if isinstance(since, Notice) or not (past := self._navigator.gps_past(since, spell.last.time_s)):
            return None
        here = KnownPosition(moment(spell.last.time_s), spell.last.zenith)
        with suppress(AstronavError):
            return fix_from(Gathered((*past, here)), self._navigator.track_between(since, spell.last.time_s))
        return None

    def _judge(self, last: GpsPosition, silent: bool) -> GpsState:
        spells, now_s = self._spells(last), self._clock.now_s()
        believed, latest = next(each for each in reversed(spells) if not each.jump_nm), spells[-1]
        began_s = self.state.began_s if self.state.trouble else now_s
        if latest.jump_nm:
            if silent or last.time_s - believed.last.time_s > 2 * SLOT_S:  # one wild position is no death
                self._take_over(believed)
            jumped = say.GPS_JUMPED(miles=miles_text(latest.jump_nm), time=_time_text(latest.first.time_s))
            return GpsState(jumped, began_s, may_adopt=True)
        if not silent:
            return GpsState(learnt=self._learn(latest))
        taken, time = self._take_over(latest), _time_text(last.time_s)
        if isinstance(taken, Notice):
            return GpsState(say.GPS_LOST_IN_DOUBT(time=time, doubt=taken), began_s, may_adopt=True)
        return GpsState() if taken.struck else GpsState(say.GPS_LOST(time=time, number=taken.number), taken.added_s)

    def check(self) -> None:
        """About once a second. It thinks again only when there is news."""
        with self._turn, suppress(NotStoredError):
            if (last := self._record.last) is None:
                return
            silent = self._is_silent(last)
            if not silent and (not self._record.heard or abs(self._clock.now_s() - last.time_s) > 2 * SLOT_S):
                return  # nothing has been heard yet, or a replay is under way
            if (news := (last.time_s // SLOT_S, silent, self._navigator.revision)) != self._judged:
                self._navigator.refresh()
                self.state, self._judged = self._judge(last, silent), news

    def adopt(self, heard: Gps | None) -> Entry:
        """At the navigator's word. Outside the ellipse it cannot be blended with the past, so it is a departure."""
        with self._turn:
            if heard is not None and self._recorder.replayed_s == -math.inf:
                self._record.add(GpsPosition(heard.heard_s, heard.latitude_deg, heard.longitude_deg))
            if (last := self._record.last) is None:
                raise InputError("no GPS position has been heard.")
            return self._log(last, self._spells(last)[-1].first.time_s, departure=self._gap(last)[1] > 1)


def _is_tapped(entry: Entry) -> bool:
    return "gps_since" in entry.fields and "automatic" not in entry.fields
