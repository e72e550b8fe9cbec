"""One track from a passage's two sources: the instruments, and the courses and speeds that the navigator states."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from astronav.core.track import UNKNOWN_RUN_KN, Allowances, Leg, Track
from astronav.inputs.instruments.tally import GAP_SHARE_OF_SPEED
from ephemeris.instant import HOUR_S

Item = TypeVar("Item")
FRESH_S = 6 * HOUR_S
# From each age on, a stated run is in doubt (1σ) by this share of its speed, and by at least so many knots.
STALENESS = ((FRESH_S, 0.25, 1.0), (24 * HOUR_S, GAP_SHARE_OF_SPEED, UNKNOWN_RUN_KN))
FORGOTTEN_S = 72 * HOUR_S
STALE_CURRENT_SHARE = 0.5  # 1σ of a stated current that nobody has renewed
JUST_BEFORE_S = 600.0  # a run stated so shortly before the instruments fell silent is as good as their last word


@dataclass(frozen=True)
class Stated:
    leg: Leg
    overrules: bool = False  # the instruments are wrong, as a fouled log is


@dataclass(frozen=True)
class Allowed:
    """Set and drift, leeway and deviation. They hold for every leg under way, until others are given."""

    start_s: float
    allowances: Allowances


def _ageing(leg: Leg) -> Iterator[Leg]:
    """A course and speed that nobody renews becomes a guess. A boat said to be at rest is taken at its word."""
    yield leg
    if leg.speed_kn:
        for age_s, share, least_kn in STALENESS:
            leg_then = replace(leg, start_s=leg.start_s + age_s)
            yield replace(leg_then, doubt_kn=max(leg.doubt_kn, share * leg.speed_kn, least_kn))
        yield Leg.unknown(leg.start_s + FORGOTTEN_S, max(leg.speed_kn, UNKNOWN_RUN_KN))


def _aged(stated: Sequence[Stated]) -> list[tuple[Leg, Stated]]:
    ordered = sorted(stated, key=lambda each: each.leg.start_s)
    ends_s = [*(each.leg.start_s for each in ordered[1:]), math.inf]
    pairs = zip(ordered, ends_s, strict=False)
    return [(leg, each) for each, end_s in pairs for leg in _ageing(each.leg) if leg.start_s < end_s]


def _going_on(logged: Sequence[Leg]) -> list[Leg]:
    """When the instruments fall silent, the best guess is that the boat goes on as she did."""
    if len(logged) < 2:
        return list(logged)
    *earlier, last, silence = logged
    forgotten = replace(silence, start_s=silence.start_s + FORGOTTEN_S)
    return [*earlier, last, replace(last, start_s=silence.start_s, doubt_kn=silence.doubt_kn), forgotten]


def _better(logged: Leg | None, stated: tuple[Leg, Stated] | None) -> Leg | None:
    if stated is None or logged is None:
        return stated[0] if stated else logged
    leg, said = stated
    silent = logged.doubt_kn >= UNKNOWN_RUN_KN
    return leg if said.overrules or (silent and said.leg.start_s > logged.start_s - JUST_BEFORE_S) else logged


def _allowing(leg: Leg, allowed: Allowed | None) -> Leg:
    if allowed is None or not leg.afloat:
        return leg
    stale_kn = STALE_CURRENT_SHARE * allowed.allowances.drift_kn * (leg.start_s >= allowed.start_s + FRESH_S)
    return replace(allowed.allowances.applied(leg), doubt_kn=max(leg.doubt_kn, stale_kn))


def _in_force(items: Sequence[Item], starts_s: Sequence[float], time_s: float) -> Item | None:
    return items[at - 1] if (at := bisect_right(starts_s, time_s)) else None


def passage_track(
    stated: Sequence[Stated], logged: Sequence[Leg], breaks_s: Sequence[float], allowed: Sequence[Allowed] = ()
) -> Track:
    """A guess starts afresh at each of `breaks_s`, the ends of the rounds. `allowed` is in order of time.

    The fit takes a guessed leg's error as steady. Unbroken, it would learn a velocity from two fixes and trust it.
    """
    aged, heard = _aged(stated), _going_on(logged)
    aged_s, heard_s = [leg.start_s for leg, _ in aged], [leg.start_s for leg in heard]
    allowed_s = [each.start_s for each in allowed]
    changes_s = {*allowed_s, *(each + FRESH_S for each in allowed_s)}
    legs, before = list[Leg](), None
    for edge_s in sorted({*aged_s, *heard_s, *breaks_s, *changes_s}):
        source = _better(_in_force(heard, heard_s, edge_s), _in_force(aged, aged_s, edge_s))
        leg = source or Leg.unknown(edge_s)
        if source is not before or edge_s in changes_s or (leg.doubt_kn and edge_s in breaks_s):
            leg = leg if leg.start_s == edge_s else replace(leg, start_s=edge_s)
            legs.append(_allowing(leg, _in_force(allowed, allowed_s, edge_s)))
        before = source
    return Track(tuple(legs))
