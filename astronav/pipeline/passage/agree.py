"""Which of a passage's evidence agrees.

The fit sets a lone blunder aside by itself. But over days the majority may be the stale side, and one entry that a
cross-check refuses must not take the position away. So where the fit fails, the evidence is split into two camps.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from astronav.core.errors import AstronavError, WrongTimeError
from astronav.core.notation import miles_text
from astronav.core.results import Fix
from astronav.core.track import Track
from astronav.navigation.fit import Estimate
from astronav.navigation.reckoning import sailed
from astronav.navigation.screen import reaching
from astronav.navigation.settle import Problem
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.pipeline.fix import fix_and_estimate
from astronav.pipeline.passage.camps import Camp, agree, split
from ephemeris.vectors import Array, Covariance, Direction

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
    """The fix at the last evidence. Every later position is carried from it."""

    fix: Fix
    estimate: Estimate
    used: tuple[Piece, ...]
    set_aside: dict[Piece, str] = field(default_factory=dict)  # and why
    dissenters: tuple[Piece, ...] = ()  # those set aside that may be right, for the navigator to judge
    dispute: Covariance | None = None  # what the ellipse needs in order to reach them

    @property
    def last_time(self) -> datetime:
        """Of the evidence that is used."""
        return _last_time(self.used)


def _miss_nm(estimate: Estimate, piece: Piece) -> Array:
    """East and north, from the fix to the nearest place that would suit this piece."""
    measurement = piece.evidence.measurement
    seen = measurement.loci[-1].compare(estimate.zenith_at(measurement.time), {})
    return np.asarray(seen.residual @ seen.design)


def _disagrees(estimate: Estimate, piece: Piece) -> str:
    miss = miles_text(float(np.linalg.norm(_miss_nm(estimate, piece))))
    return f"it is {miss} nm from where the other entries and the boat's run put you. Check its figures and its time."


def _fitted(pieces: Sequence[Piece], track: Track) -> Standing:
    pieces = sorted(pieces, key=lambda each: (each.evidence.time, each.numbers))
    warnings = tuple(dict.fromkeys(warning for each in pieces for warning in each.warnings))
    gathered = Gathered(tuple(each.evidence for each in pieces), warnings=warnings)
    fix, estimate = fix_and_estimate(gathered, track, None, _own_dr(pieces, track))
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


def _within_a_wrong_run(standing: Standing, piece: Piece) -> bool:
    apart_s = min(abs((piece.evidence.time - each.evidence.time).total_seconds()) for each in standing.used)
    return bool(np.linalg.norm(_miss_nm(standing.estimate, piece)) < WORST_RUN_ERROR_KN * apart_s / 3600)


def _with_dissent(standing: Standing, rival: set[Piece], rounds: Rounds) -> Standing:
    """The ellipse reaches to the losers unless they are outvoted, or are the past and a wrong run explains them."""
    newest_lost = not set(rounds[0]) & set(standing.used)
    lost = [[each for each in taken if each in rival or (newest_lost and taken is rounds[0])] for taken in rounds]
    if not (lost := [each for each in lost if each]):
        return standing
    nearest, round_count = lost[0], sum(bool(set(standing.used).intersection(taken)) for taken in rounds)
    outvoted = len(lost) == 1 and len(standing.used) > len(nearest)
    by_the_run = _within_a_wrong_run(standing, nearest[0])
    if newest_lost and outvoted and not by_the_run:
        return replace(standing, dissenters=tuple(nearest))
    if not newest_lost and (outvoted or (by_the_run and round_count > 1)):
        return standing
    farthest_nm = max((_miss_nm(standing.estimate, each) for each in nearest), key=np.linalg.norm)
    return replace(standing, dissenters=tuple(nearest), dispute=reaching([farthest_nm]))


def _by_camps(rounds: Rounds, track: Track) -> Standing:
    pieces = sorted((each for taken in rounds for each in taken), key=lambda each: each.numbers)
    problem = Problem(tuple(each.evidence.measurement for each in pieces), track, _last_time(pieces))
    camp, rival = split(problem, [Camp(map(pieces.index, taken)) for taken in reversed(rounds)])
    standing = _fitted([pieces[n] for n in camp], track)
    reasons = {each: _disagrees(standing.estimate, each) for each in pieces if each not in standing.used}
    return _with_dissent(replace(standing, set_aside=reasons), {pieces[n] for n in rival}, rounds)


def _without(refused: Sequence[Piece], error: AstronavError, rounds: Rounds, track: Track) -> Standing:
    if not (rest := [kept for taken in rounds if (kept := [each for each in taken if each not in refused])]):
        raise error
    standing = standing_of(rest, track)
    reason = str(error).removeprefix(f"{refused[0].evidence.measurement.name}: ")
    return replace(standing, set_aside=standing.set_aside | dict.fromkeys(refused, reason))


def _refused_by(error: AstronavError, rounds: Rounds, track: Track) -> tuple[Sequence[Piece], AstronavError]:
    """What a cross-check has refused, if any. A wrong time spoils the whole round, not just the line that shows it."""
    pieces = [each for taken in rounds for each in taken]
    if named := [each for each in pieces if str(error).startswith(f"{each.evidence.measurement.name}: ")]:
        return named, error
    for taken in rounds if isinstance(error, WrongTimeError) else ():
        try:
            _fitted(taken, track)
        except WrongTimeError as own:
            return taken, own
        except AstronavError:
            continue
    return (), error


def standing_of(rounds: Rounds, track: Track) -> Standing:
    """Raises NoFixError or InputError if no part of the evidence gives a position."""
    try:
        whole = _fitted([each for taken in rounds for each in taken], track)
        if agree(whole.estimate.settled) and set(rounds[0]) & set(whole.used):
            return whole
    except AstronavError as error:
        refused, why = _refused_by(error, rounds, track)
        if refused:
            return _without(refused, why, rounds, track)
    try:
        return _by_camps(rounds, track)
    except WrongTimeError as error:
        return _without(rounds[0], error, rounds, track)
