"""The evidence that matters at a given time. It is bounded, so that a month's logbook costs no more than a day's."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from astronav.pipeline.sights import LONGEST_RUN
from ephemeris.instant import HOUR_S

PAUSE_S = 0.5 * HOUR_S  # a longer one ends a round
SLACK_S = 60.0  # a departure holds at once, though the phone that timed it is a little ahead
USUAL_REACH_S = 48 * HOUR_S
LONGEST_REACH_S = 14 * 24 * HOUR_S
LEAST_ROUNDS = 3  # so that new evidence is checked against the reckoning, even after days of cloud
MOST = {"photo": 8, "sight": 8, "position": 2}  # a run of sights of one body counts once
MOST_IN_RUNS = 60
SPOILS_KN = 0.8  # about how fast reckoning widens a 95% ellipse


@dataclass(frozen=True)
class Candidate:
    """What the choice needs to know of a photo, a sight or a known position."""

    number: int  # in the order of logging
    time_s: float
    kind: str
    body: str = ""
    within_nm: float = math.inf  # its own 95% ellipse; a line has none
    departure: bool = False  # the navigator starts afresh from it


Round = tuple[Candidate, ...]


def rounds_of(candidates: Sequence[Candidate]) -> list[Round]:
    """In order of time."""
    rounds: list[list[Candidate]] = []
    for each in sorted(candidates, key=lambda each: each.time_s):
        if not rounds or each.time_s - rounds[-1][-1].time_s > PAUSE_S:
            rounds.append([])
        rounds[-1].append(each)
    return [tuple(each) for each in rounds]


def _between_departures(candidates: Sequence[Candidate], time_s: float) -> list[Candidate]:
    departures_s = [each.time_s for each in candidates if each.departure]
    start_s = max((each for each in departures_s if each <= time_s + SLACK_S), default=-math.inf)
    end_s = min((each for each in departures_s if each > time_s + SLACK_S), default=math.inf)
    return [each for each in candidates if start_s <= each.time_s < end_s] or list(candidates)


def _in_reach(nearest_first: Sequence[Candidate]) -> Iterator[tuple[Candidate, int]]:
    """Each with how many pauses lie between it and the nearest."""
    pauses, first_s = 0, nearest_first[0].time_s
    earliest_s = latest_s = first_s
    for each in nearest_first:
        apart_s = abs(each.time_s - first_s)
        if apart_s > LONGEST_REACH_S:
            continue
        pauses += not earliest_s - PAUSE_S <= each.time_s <= latest_s + PAUSE_S
        if apart_s > USUAL_REACH_S and pauses >= LEAST_ROUNDS:
            return
        earliest_s, latest_s = min(earliest_s, each.time_s), max(latest_s, each.time_s)
        yield each, pauses


def _nearest_few(candidates: Sequence[Candidate]) -> list[Candidate]:
    chosen, room = list[Candidate](), dict(MOST)
    for each in candidates:
        in_a_run = each.body and any(
            other.body == each.body and abs(other.time_s - each.time_s) < LONGEST_RUN.total_seconds()
            for other in chosen
        )
        if in_a_run and room["sight"] and len(chosen) < MOST_IN_RUNS:
            chosen.append(each)
        elif room[each.kind]:
            room[each.kind] -= 1
            chosen.append(each)
    return chosen


def _best_point(candidates: Sequence[Candidate], time_s: float) -> list[Candidate]:
    points = [each for each in candidates if math.isfinite(each.within_nm)]
    return sorted(points, key=lambda each: each.within_nm + SPOILS_KN * abs(each.time_s - time_s) / HOUR_S)[:1]


def choose(candidates: Sequence[Candidate], time_s: float) -> tuple[Round, ...]:
    """The rounds to fit, the nearest in time first. Many poor photos do not push a good one out."""
    if not candidates:
        return ()
    reached = list(
        _in_reach(sorted(_between_departures(candidates, time_s), key=lambda each: abs(each.time_s - time_s)))
    )
    near, other_rounds = [each for each, _ in reached], [each for each, pauses in reached if pauses]
    chosen = dict.fromkeys([*_nearest_few(near), *_best_point(near, time_s), *_best_point(other_rounds, time_s)])
    return tuple(sorted(rounds_of(list(chosen)), key=lambda taken: min(abs(each.time_s - time_s) for each in taken)))
