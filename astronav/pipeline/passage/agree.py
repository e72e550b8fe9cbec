"""Which of a passage's evidence agrees.

The fit sets a lone blunder aside by itself. But over days the majority may be the stale side, and one entry that a
cross-check refuses must not take the position away. So where the fit fails, the evidence is split into two camps.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from astronav.core.errors import AstronavError
from astronav.core.notation import miles_text
from astronav.core.results import Fix
from astronav.core.track import Track
from astronav.navigation.fit import Estimate
from astronav.navigation.reckoning import sailed
from astronav.navigation.screen import reaching
from astronav.navigation.settle import Problem
from astronav.navigation.starts import starts
from astronav.navigation.thresholds import DISCORD_CHANCE
from astronav.navigation.uncertainty import ellipse_95
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.pipeline.fix import fix_and_estimate
from ephemeris.vectors import Array, Covariance, Direction

SCATTER_NM = 10.0  # a disagreement that a wider ellipse covers, with nothing left out
WORST_RUN_ERROR_KN = 6.0  # as from a tack that was never logged


@dataclass(frozen=True, eq=False)
class Piece:
    """Evidence, and the numbers of the logbook's entries that it comes from."""

    numbers: tuple[int, ...]
    evidence: Evidence
    warnings: tuple[str, ...] = ()
    dr: Direction | None = None  # the navigator's, at its time


Rounds = Sequence[Sequence[Piece]]  # the nearest in time first


@dataclass(frozen=True)
class Standing:
    """The fix at the last evidence that is used. Every later position is carried from it."""

    fix: Fix
    estimate: Estimate
    used: tuple[Piece, ...]
    set_aside: dict[Piece, str] = field(default_factory=dict)  # and why
    dissenters: tuple[Piece, ...] = ()  # those set aside that may be right, for the navigator to judge
    dispute: Covariance | None = None  # what the ellipse needs in order to reach them

    @property
    def agrees(self) -> bool:
        widening = self.estimate.budget.get("disagreement", np.zeros((2, 2)))
        return self.estimate.settled.adjustment.chance > DISCORD_CHANCE or (
            ellipse_95(widening).semi_major_nm < SCATTER_NM
        )


def _miss_nm(estimate: Estimate, piece: Piece) -> Array:
    """East and north, from the fix to the nearest place that would suit this piece."""
    measurement = piece.evidence.measurement
    seen = measurement.loci[-1].compare(estimate.zenith_at(measurement.time), {})
    return np.asarray(seen.residual @ seen.design)


def _disagrees(estimate: Estimate, piece: Piece) -> str:
    miss = miles_text(float(np.linalg.norm(_miss_nm(estimate, piece))))
    return f"it is {miss} nm from where the other entries and the boat's run put you. Check its figures and its time."


def _fitted(pieces: Sequence[Piece], track: Track, dr: Direction | None) -> Standing:
    pieces = sorted(pieces, key=lambda each: (each.evidence.time, each.numbers))
    warnings = tuple(dict.fromkeys(warning for each in pieces for warning in each.warnings))
    fix, estimate = fix_and_estimate(Gathered(tuple(each.evidence for each in pieces), (), warnings), track, None, dr)
    pairs = zip(pieces, estimate.problem.measurements, strict=True)
    used = tuple(piece for piece, measurement in pairs if estimate.uses(measurement))
    return Standing(fix, estimate, used, {each: _disagrees(estimate, each) for each in pieces if each not in used})


def _last_time(pieces: Sequence[Piece]) -> datetime:
    return max(each.evidence.time for each in pieces)


def _own_dr(pieces: Sequence[Piece], track: Track) -> Direction | None:
    """The DR that came with the latest piece to have one, carried on to the last."""
    for each in sorted(pieces, key=lambda each: each.evidence.time, reverse=True):
        if each.dr is not None:
            return sailed(track, each.dr, each.evidence.time, _last_time(pieces))
    return None


@dataclass
class _Camps:
    rounds: Rounds
    track: Track
    refusals: dict[Piece, str] = field(default_factory=dict)  # what the cross-checks said as each was added

    def __post_init__(self) -> None:
        pieces = [each for taken in self.rounds for each in taken]
        self._time = _last_time(pieces)
        self._places = starts(Problem(tuple(each.evidence.measurement for each in pieces), self.track, self._time))

    def _joined(self, camp: list[Piece], more: Sequence[Piece]) -> list[Piece]:
        """The camp with those of `more` that agree with it. A few lines need a DR: any likely place will do."""
        both = [*camp, *more]
        dr = sailed(self.track, self._places[0], self._time, _last_time(both)) if self._places else None
        try:
            trial = _fitted(both, self.track, dr)
            if trial.agrees and set(camp) <= set(trial.used):
                return list(trial.used)
        except AstronavError as error:
            if len(more) == 1 and not camp:
                self.refusals[more[0]] = str(error)
        for each in more if len(more) > 1 else ():
            camp = self._joined(camp, [each])
        return camp

    def around(self, seed: Sequence[Piece]) -> list[Piece]:
        camp = self._joined([], seed)
        for taken in self.rounds:
            if more := [each for each in taken if each not in seed]:
                camp = self._joined(camp, more)
        return camp

    def round_count(self, pieces: set[Piece]) -> int:
        return sum(bool(pieces.intersection(taken)) for taken in self.rounds)

    def best_first(self) -> tuple[list[Piece], list[Piece]]:
        """The newer camp wins once a second round bears it out; else the larger; else the one logged first."""
        newer = self.around(self.rounds[0])
        left = ([each for each in taken if each not in newer] for taken in self.rounds)
        older = self.around(seed) if (seed := next(filter(None, left), None)) else []
        only_newer, only_older = set(newer) - set(older), set(older) - set(newer)

        def strength(own: set[Piece]) -> tuple[int, int]:
            return len(own), -min((each.numbers[0] for each in own), default=0)

        newer_wins = self.round_count(only_newer) > 1 or strength(only_newer) >= strength(only_older)
        return (newer, older) if newer_wins else (older, newer)


def _within_a_wrong_run(standing: Standing, piece: Piece) -> bool:
    apart_s = min(abs((piece.evidence.time - each.evidence.time).total_seconds()) for each in standing.used)
    return bool(np.linalg.norm(_miss_nm(standing.estimate, piece)) < WORST_RUN_ERROR_KN * apart_s / 3600)


def _with_dissent(standing: Standing, rival: Sequence[Piece], camps: _Camps) -> Standing:
    """The ellipse reaches to the losers unless they are outvoted, or are the past and a wrong run explains them."""
    losers = [each for taken in camps.rounds for each in taken if each in rival and each not in standing.used]
    if not losers:
        return standing
    winners = set(standing.used) - set(rival) or set(standing.used)
    outvoted = camps.round_count(set(losers)) == 1 and len(winners) > len(losers)
    newest_lost = not set(camps.rounds[0]) & set(standing.used)
    by_the_run = _within_a_wrong_run(standing, losers[0])
    if newest_lost and outvoted and not by_the_run:
        return replace(standing, dissenters=tuple(losers))
    if not newest_lost and (outvoted or (by_the_run and camps.round_count(winners) > 1)):
        return standing
    nearest = [each for each in next(taken for taken in camps.rounds if losers[0] in taken) if each in losers]
    farthest_nm = max((_miss_nm(standing.estimate, each) for each in nearest), key=np.linalg.norm)
    return replace(standing, dissenters=tuple(nearest), dispute=reaching([farthest_nm]))


def standing_of(rounds: Rounds, track: Track) -> Standing:
    """Raises NoFixError or InputError if no part of the evidence gives a position."""
    pieces = [each for taken in rounds for each in taken]
    try:
        whole = _fitted(pieces, track, _own_dr(pieces, track))
        if whole.agrees and set(rounds[0]) & set(whole.used):
            return whole
    except AstronavError:
        if len(pieces) == 1:
            raise
    camps = _Camps(rounds, track)
    best, rival = camps.best_first()
    standing = _fitted(best or pieces, track, _own_dr(best or pieces, track))
    left_out = [each for each in pieces if each not in standing.used]
    reasons = {each: camps.refusals.get(each) or _disagrees(standing.estimate, each) for each in left_out}
    return _with_dissent(replace(standing, set_aside=reasons), rival, camps)
