"""The choice of evidence and the merging of the track, for any logbook."""

import math

from hypothesis import given, settings
from hypothesis import strategies as st

from astronav.core.track import Leg
from astronav.pipeline.passage.choose import Candidate, choose
from astronav.pipeline.passage.legs import Stated, passage_track

HOUR_S = 3600
quickly = settings(max_examples=60, derandomize=True, deadline=None)
times_s = st.integers(0, 30 * 24 * HOUR_S)
kinds = st.sampled_from(["photo", "sight", "position"])


def numbers(rounds):
    return {each.number for taken in rounds for each in taken}


@quickly
@given(st.lists(st.tuples(times_s, kinds), min_size=1, max_size=300), times_s)
def test_the_choice_is_small_and_starts_with_the_nearest(logged, time_s):
    candidates = [
        Candidate(n, at_s, kind, within_nm=math.inf if kind == "sight" else 1 + n % 7)
        for n, (at_s, kind) in enumerate(logged)
    ]
    rounds = choose(candidates, time_s)
    assert len(numbers(rounds)) <= 20
    assert min(abs(each.time_s - time_s) for each in rounds[0]) == min(abs(at_s - time_s) for at_s, _ in logged)


def test_many_poor_photos_do_not_push_a_good_one_out():
    poor = [Candidate(n, 5 * HOUR_S + n, "photo", within_nm=70) for n in range(1, 30)]
    assert 0 in numbers(choose([Candidate(0, 0, "photo", within_nm=2), *poor], 6 * HOUR_S))


def test_a_run_of_one_body_counts_once():
    noon = [Candidate(n, 5 * HOUR_S + 30 * n, "sight", "Sun") for n in range(1, 20)]
    assert numbers(choose([Candidate(0, 0, "sight", "Vega"), *noon], 6 * HOUR_S)) == set(range(20))


def test_a_departure_parts_the_logbook_in_two():
    logbook = [Candidate(n, n * HOUR_S, "position", within_nm=1, departure=n == 2) for n in range(4)]
    assert (numbers(choose(logbook, 1.9 * HOUR_S)), numbers(choose(logbook, 9 * HOUR_S))) == ({0, 1}, {2, 3})


@quickly
@given(st.lists(times_s, unique=True, max_size=8), st.lists(times_s, max_size=4), times_s)
def test_a_stated_run_is_sure_for_six_hours_and_no_longer(starts_s, breaks_s, time_s):
    legs = passage_track([Stated(Leg.stated(at_s, at_s % 360, 5)) for at_s in starts_s], [], breaks_s).legs
    assert [leg.start_s for leg in legs] == sorted({leg.start_s for leg in legs})
    for asked_s in (time_s, *(at_s + hours * HOUR_S for at_s in starts_s for hours in (5, 7))):
        since_s = max((at_s for at_s in starts_s if at_s <= asked_s), default=-math.inf)
        leg = next((leg for leg in reversed(legs) if leg.start_s <= asked_s), Leg.unknown(0))
        fresh = asked_s - since_s < 6 * HOUR_S
        assert (leg.doubt_kn == 0) == fresh
        assert not fresh or (leg.course_deg, leg.speed_kn) == (since_s % 360, 5)
