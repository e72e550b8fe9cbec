"""What the navigator must know or do now. An alarm means that the position may be wrong; a notice can wait."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from astronav.core.notation import miles_text
from astronav.core.notices import page_words
from astronav.core.results import Fix
from astronav.pipeline.passage.carry import gap_to
from astronav.pipeline.passage.legs import FRESH_S
from astronav.station.logbook.database import Fields
from astronav.station.navigator import FUTURE_S
from astronav.station.web.listing import Listing, title
from astronav.station.web.wording import age_text, run_text, sentence

REMIND_S = FRESH_S - 2 * 3600.0
STUCK_S = 1800.0
NEWS_LASTS_S = 6 * 3600.0
LATEST_ENTRIES = 12


@dataclass(frozen=True)
class Action:
    """A button that posts these fields."""

    label: str
    route: str
    fields: Fields = field(default_factory=dict)


@dataclass(frozen=True)
class Alarm:
    subject: str  # the same while its cause is, so that the page sounds it once
    text: str
    urgent: bool = True
    actions: tuple[Action, ...] = ()


def _gps(listing: Listing, fix: Fix | None) -> Iterator[Alarm]:
    if fix is not None and (gps := listing.station.instruments.gps):
        distance_nm, bearing_deg, inside = gap_to(fix, gps.latitude_deg, gps.longitude_deg)
        if not inside:
            where = f"{miles_text(distance_nm)} nm away, bearing {round(bearing_deg) % 360:03d}°T"
            text = f"The GPS is outside our ellipse: {where}. Either it or our position is wrong."
            yield Alarm("gps", text, actions=(Action("Adopt the GPS position", "gps"),))


def _dissent(listing: Listing) -> Iterator[Alarm]:
    standing = listing.plot.standing
    if standing is None or not standing.dissenters:
        return
    piece = min(standing.dissenters, key=lambda each: each.evidence.time)
    number = piece.numbers[0]
    name = title(listing.station.navigator.index.items[number])
    outcome = "It is left out." if standing.dispute is None else "It may be right, so the ellipse reaches to it."
    actions = [Action("Strike it out", f"entries/{number}", {"struck": "1"})]
    if piece.evidence.time >= standing.last_time and piece.evidence.measurement.points:
        actions.append(Action("Trust it: start afresh", f"entries/{number}", {"departure": "1"}))
    text = f"Entry {number}, {name}: {standing.set_aside[piece]} {outcome}"
    yield Alarm(f"dissent {number}", sentence(text), actions=tuple(actions))


def _entries(listing: Listing) -> Iterator[Alarm]:
    """Of those lately logged, the last that did not count."""
    standing = listing.plot.standing
    told = {number for each in standing.dissenters for number in each.numbers} if standing else set()
    for entry in islice(reversed(listing.station.logbook.entries.values()), LATEST_ENTRIES):
        state, reason = listing.verdict(entry)
        if reason and state != "refused" and entry.number not in told and listing.now_s - entry.added_s < NEWS_LASTS_S:
            strike = Action("Strike it out", f"entries/{entry.number}", {"struck": "1"})
            text = f"Entry {entry.number}, {listing.row(entry)['title']}, is not used: {reason}"
            yield Alarm(f"entry {entry.number}", sentence(text), urgent=False, actions=(strike,))
            return


def _clock(listing: Listing) -> Iterator[Alarm]:
    station, standing = listing.station, listing.plot.standing
    if standing is not None and (ahead_s := standing.last_time.timestamp() - listing.now_s) > FUTURE_S:
        yield Alarm("future", f"The last fix is dated {age_text(ahead_s)} ahead of the station's clock. Check both.")
    lead_s = station.instruments.their_lead_s or 0
    if station.instruments.reading and abs(lead_s) > FUTURE_S and not station.demo:
        way = "ahead of" if lead_s > 0 else "behind"
        yield Alarm("their clock", f"The instruments' time is {age_text(lead_s)} {way} the station's.", urgent=False)


def _run(listing: Listing, fix: Fix | None) -> Iterator[Alarm]:
    station, now_s, instruments = listing.station, listing.now_s, listing.station.instruments
    stated = next((each for each in reversed(station.navigator.index.stated) if each.leg.start_s <= now_s + 60), None)
    yield from (Alarm(fault.code, sentence(page_words(fault))) for fault in instruments.faults)
    if instruments.reading and not (stated and stated.overrules):
        if (still_s := now_s - (instruments.still_since_s or now_s)) > STUCK_S:
            text = f"The log has read zero for {age_text(still_s)}. If she is moving, log a speed that overrules it."
            yield Alarm("stuck", text, urgent=False)
        return
    age_s = now_s - stated.leg.start_s if stated else 0
    if station.source is not None and not instruments.reading and not instruments.faults:
        cause = station.source.trouble or f"no {instruments.missing}"
        text = f"The instruments are silent ({cause}). Log a course and speed whenever they change."
        yield Alarm("silent", text, urgent=fix is not None and (stated is None or age_s > REMIND_S))
    elif fix is not None and stated is None:
        yield Alarm("no run", "No course and speed is logged, so the ellipse grows by 7 nm an hour.", urgent=False)
    if stated is not None and age_s > REMIND_S:
        leg = stated.leg
        run = run_text(leg.course_deg, leg.speed_kn, leg.magnetic) if leg.speed_kn else "at rest"
        fields = {"course_deg": f"{leg.course_deg}{'M' * leg.magnetic}", "speed_kn": str(leg.speed_kn)}
        again = Action("Yes, still so", "runs", fields | {"overrule": str(stated.overrules)})
        yield Alarm("stale", f"Still {run}? That was logged {age_text(age_s)} ago.", urgent=False, actions=(again,))


def _stream(listing: Listing, fix: Fix | None) -> Iterator[Alarm]:
    if fix is not None and (stream := listing.station.stream) and stream.stopped:
        yield Alarm("stream", sentence(f"The plotter gets no position: {stream.stopped}"))


def alarms(listing: Listing, fix: Fix | None) -> list[Alarm]:
    """The urgent ones first."""
    found = [*_gps(listing, fix), *_dissent(listing), *_clock(listing), *_stream(listing, fix)]
    return sorted([*found, *_entries(listing), *_run(listing, fix)], key=lambda each: not each.urgent)
