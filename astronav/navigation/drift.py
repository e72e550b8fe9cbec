"""How a boat strays from her reckoning: currents, and the errors of compass and log.

Each source is a rate that forgets itself in a time of its own (a Gauss-Markov process), and moves the boat by its
integral. Vectors are complex, east + i north, so that multiplying by i turns one to port.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from astronav.navigation.reckoning import Reckoning
from ephemeris.instant import HOUR_S
from ephemeris.vectors import Array

# 1σ of each. With them, plain reckoning on two real yachts' logs (3 to 5% of the distance run) is well covered.
COMPASS_RAD = np.radians(2.0)
LOG_SHARE = 0.04
LEEWAY_RAD = np.radians(3.0)  # and deviation: whatever changes with the heading
INSTRUMENTS_LAST_H = 30.0
MOST_STOPS = 20
FICKLE_SHARE = 0.7  # of the doubt in a guessed run, which may change from one measurement to the next

SET_LASTS_H, EDDY_LASTS_H, TIDE_LASTS_H = 16.0, 2.5, 50.0
TIDE_PERIOD_H = 12.42
# Nobody tells us which waters these are, so each kind has a chance, and the evidence weighs them. A sea is one row of
# each table. Strengths are 1σ in knots, east and north alike; the middle rows are those of four real ships' passages.
SETS = ((0.45, 0.35), (0.45, 0.55), (0.1, 1.4))  # chance, and the set that lasts most of a day
EDDIES_AND_TIDES = ((0.35, 0.35, 0.15), (0.45, 0.55, 0.25), (0.12, 0.5, 1.4), (0.08, 1.2, 0.5))  # chance, eddy, tide
SEA_CHANCES = np.array([first[0] * second[0] for first in SETS for second in EDDIES_AND_TIDES])
SEA_VARIANCES = np.array([(*first[1:], *second[1:]) for first in SETS for second in EDDIES_AND_TIDES]) ** 2
SEA_LASTS_H = 24.0  # before she may be in other waters


@dataclass(frozen=True)
class Term:
    """One source of error in the run. The last axis of each array is its independent draws, each of 1σ."""

    source: str
    moves_nm: Array  # in each interval between the problem's times
    columns: Array  # its effect on each row of the equations
    current_kn: Array  # what it adds to the current, at the problem's own time
    share: Array  # and to the velocity through the water then, as a share of it

    def times(self, factor: float) -> "Term":
        parts = self.moves_nm, self.columns, self.current_kn, self.share
        return Term(self.source, *(factor * part for part in parts))


def kept_share(lives: Array) -> Array:
    """The mean of exp(-t) from 0 to `lives`: how much of a rate is left, on average, over so many of its lifetimes."""
    return np.asarray(-np.expm1(-np.maximum(lives, 1e-9)) / np.maximum(lives, 1e-9))


def mean_variance(lives: Array) -> Array:
    """Of a unit rate's mean over x lifetimes: 2(x - 1 + exp(-x))/x². That is Taylor's (1921) diffusion."""
    return np.where(lives < 1e-4, 1 - lives / 3, 2 * (1 - kept_share(lives)) / np.maximum(lives, 1e-4))


def _root(covariance: Array) -> Array:
    """Columns that have this covariance."""
    return np.linalg.cholesky(covariance + 1e-9 * np.diag(np.diag(covariance) + 1e-9))


@dataclass(frozen=True)
class Run:
    """The track between the problem's times, and how a move within each interval shows in the equations."""

    reckoning: Reckoning
    edges: Array  # the reckoning's edges at which the intervals begin and end
    signs: Array  # (edge, interval): 1 if the interval leads on from the anchor to that edge, -1 if back, else 0
    per_move: Array  # (row, interval): the real part of this, times a move, is the row's change

    @classmethod
    def seen_by(cls, reckoning: Reckoning, row_edges: Array, toward: Array) -> "Run":
        # Within an interval a current is known only by its mean, so one must not be part afloat and part at anchor.
        stops = 1 + np.flatnonzero(np.diff(reckoning.at_rest))[-MOST_STOPS:]
        edges = np.unique([*reckoning.edges, reckoning.anchor, *stops])
        signs = (edges[:-1] < edges[:, None]).astype(float) - (edges[:-1] < reckoning.anchor)
        per_move = signs[np.searchsorted(edges, row_edges)] * (toward @ np.array([1, -1j]))[:, None]
        return cls(reckoning, edges, signs, per_move)

    @property
    def times_s(self) -> Array:
        return np.asarray(self.reckoning.times_s[self.edges])

    def moves_nm(self, rates_kn: Array) -> Array:
        """From a rate in each of the reckoning's steps (the last axis) to the move in each interval."""
        if len(self.edges) == 1:
            return np.zeros((*rates_kn.shape[:-1], 0), complex)
        return np.asarray(np.add.reduceat(rates_kn * self.reckoning.hours + 0j, self.edges[:-1], axis=-1))

    def term(self, source: str, moves_nm: Array, now: Array, of_the_water: bool) -> Term:
        """`now` is a current in knots if `of_the_water`, and else a share of the boat's own velocity."""
        return Term(source, moves_nm, (self.per_move @ moves_nm).real, now * of_the_water, now * (not of_the_water))

    def _forgetting(self, lasts_h: float) -> Array:
        """Columns for a unit rate's mean in each interval and, in the last row, its value at the anchor."""
        lives = (self.times_s - self.reckoning.time_s) / HOUR_S / lasts_h
        starts, ends = np.append(lives[:-1], 0), np.append(lives[1:], 0)
        gaps = np.maximum(starts[:, None] - ends, starts - ends[:, None]).clip(min=0)
        covariance = np.outer(kept_share(ends - starts), kept_share(ends - starts)) * np.exp(-gaps)
        np.fill_diagonal(covariance, mean_variance(ends - starts))
        return _root(covariance)

    def _current(self, lasts_h: float, *waves: tuple[Array, float]) -> Term:
        """A knot each way. Each wave is its strength in each step, and at the anchor."""
        rate, afloat = self._forgetting(lasts_h), self.reckoning.afloat
        moves_nm = np.hstack([self.moves_nm(afloat * wave)[:, None] * rate[:-1] for wave, _ in waves])
        now = np.concatenate([at_anchor * rate[-1] for _, at_anchor in waves])
        return self.term("current", np.hstack([moves_nm, 1j * moves_nm]), np.append(now, 1j * now), of_the_water=True)

    @cached_property
    def currents(self) -> list[Term]:
        """The set, the eddy and the tide, at a knot each. None, if she is never afloat."""
        steps = self.reckoning
        if not steps.afloat.any():
            return []
        steady, middles_h = (np.ones(len(steps.hours)), 1.0), (steps.middles_s - steps.time_s) / HOUR_S
        tide = np.exp(2j * np.pi * middles_h / TIDE_PERIOD_H) * np.sinc(steps.hours / TIDE_PERIOD_H)
        return [
            self._current(SET_LASTS_H, steady),
            self._current(EDDY_LASTS_H, steady),
            self._current(TIDE_LASTS_H, (tide.real, 1.0), (tide.imag, 0.0)),
        ]

    def _instruments(self) -> list[Term]:
        steps = self.reckoning
        if not steps.water_kn.any():
            return []
        rate, run_nm = self._forgetting(INSTRUMENTS_LAST_H), self.moves_nm(steps.water_kn)[:, None]
        heading_rad = np.angle(steps.water_kn)
        by_heading = 1j * LEEWAY_RAD * np.array([np.cos(heading_rad), np.sin(heading_rad)])
        leeway_nm, leeway_now = self.moves_nm(by_heading * steps.water_kn).T, by_heading[:, steps.nearest_step]
        compass = 1j * np.hypot(COMPASS_RAD, steps.variation_sigma_rad)
        return [
            self.term("compass", compass * run_nm * rate[:-1], compass * rate[-1], of_the_water=False),
            self.term("log", LOG_SHARE * run_nm * rate[:-1], LOG_SHARE * rate[-1], of_the_water=False),
            self.term("leeway", leeway_nm, leeway_now, of_the_water=False),
        ]

    def _guesses(self) -> list[Term]:
        """Each leg that is a guess has a steady error, and a smaller one in each interval if it spans several.

        Without the second, two fixes would measure the boat's speed, and the fit would trust it ever after.
        """
        steps = self.reckoning
        if not steps.doubt_kn.any():
            return []
        legs = np.unique(steps.leg[steps.doubt_kn > 0])
        by_leg_nm = self.moves_nm((steps.leg == legs[:, None]) * steps.doubt_kn).real
        spanning_nm = by_leg_nm[np.count_nonzero(by_leg_nm, axis=1) > 1]
        moves_nm = _root(by_leg_nm.T @ by_leg_nm + np.diag(FICKLE_SHARE**2 * np.sum(spanning_nm**2, axis=0)))
        return [self.term("run", np.hstack([moves_nm, 1j * moves_nm]), np.zeros(2 * len(moves_nm)), of_the_water=True)]

    @cached_property
    def others(self) -> list[Term]:
        """All that is the same in any sea."""
        return [*self._instruments(), *self._guesses()]

    def terms(self, sea_weights: Array = SEA_CHANCES) -> list[Term]:
        """With each current as strong as it is on average in these seas."""
        strengths_kn = np.sqrt(sea_weights @ SEA_VARIANCES) if self.currents else ()
        return [*(each.times(knots) for each, knots in zip(self.currents, strengths_kn, strict=True)), *self.others]


def drift_sigma_nm(reckoning: Reckoning) -> float:
    """1σ, in the worst direction, of where the reckoning puts the boat at its first time."""
    run = Run.seen_by(reckoning, np.repeat(reckoning.edges[:1], 2), np.eye(2))
    return float(np.linalg.norm(np.hstack([np.zeros((2, 1)), *(each.columns for each in run.terms())]), 2))


@dataclass(frozen=True)
class Learnt:
    """What the measurements show of the run."""

    times_s: Array
    offsets_nm: Array  # of the boat from her reckoning, at each of those times
    current_kn: complex = 0j  # at the problem's time, besides any that was stated
    share: complex = 0j  # the true velocity through the water is the reckoned one times (1 + share)
    astray_sigma_kn: float = 0.0  # of what those two add to her velocity, east and north alike

    def offset_nm(self, time_s: float) -> Array:
        offset = np.interp(time_s, self.times_s, self.offsets_nm)
        return np.array([offset.real, offset.imag])


def learnt_from(run: Run, terms: list[Term], pull: Array, surplus: Array) -> Learnt:
    """Each draw is expected to be its column times `pull`; its variance falls by the square of what `surplus` sees."""
    moves_nm, seen = np.zeros(len(run.edges) - 1, complex), np.zeros(len(pull), complex)
    current_kn, share, variance = 0j, 0j, 0.0
    for term in terms:
        draws, astray_kn = term.columns.T @ pull, term.current_kn + term.share * run.reckoning.water_now_kn
        moves_nm += term.moves_nm @ draws
        current_kn += term.current_kn @ draws
        share += term.share @ draws
        variance += np.sum(np.abs(astray_kn) ** 2)
        seen += surplus @ (term.columns @ astray_kn)
    sigma_kn = np.sqrt(max(variance - np.sum(np.abs(seen) ** 2), 0) / 2)
    return Learnt(run.times_s, run.signs @ moves_nm, complex(current_kn), complex(share), float(sigma_kn))
