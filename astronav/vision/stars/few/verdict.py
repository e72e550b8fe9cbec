"""Whether the best account of some photos is to be believed, and which of its names."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from astronav.vision.stars.few.bodies import UNNAMED
from astronav.vision.stars.few.gaussian import level_axes
from astronav.vision.stars.few.namings import GATE_SIGMAS
from astronav.vision.stars.few.together import Accounts, Belief, Witness, accounts_of, moved
from ephemeris.vectors import Array, Direction

# Base ten. Unlike the pattern search's, these odds have already paid for every hypothesis that was tried.
LEAST_LOG_ODDS = 4.0  # against the points being false
LEAST_LOG_LEAD = 3.0  # against their being other stars, or so few of them real that the fix would mislead
SURE_NAME = 0.95
MISLEADING_TIMES = 8.0  # an ellipse so much too small


@dataclass(frozen=True)
class Verdict:
    log_odds: float
    log_lead: float
    established: bool  # other evidence has already put the boat here
    numbers: list[Array]  # for each photo, the body that each point surely is, if the verdict is believed
    zeniths: list[Direction]  # roughly, at each photo's time

    @property
    def believed(self) -> bool:
        return self.log_lead >= LEAST_LOG_LEAD and (self.established or self.log_odds >= LEAST_LOG_ODDS)


def _supporters(accounts: Accounts, best: int) -> Array:
    """The accounts by which the best one's fix would be a fair answer."""
    axes, names = level_axes(accounts.zenith[best]), accounts.numbers[best]
    covariance, gap = axes @ accounts.covariance @ axes.T, accounts.zenith @ axes.T
    squared = np.sum(gap * np.linalg.solve(covariance + covariance[best], gap[..., None])[..., 0], axis=1)
    agrees = (accounts.zenith @ accounts.zenith[best] > 0) & (squared < GATE_SIGMAS**2)
    widening = np.trace(np.linalg.solve(covariance[best], covariance), axis1=1, axis2=2)
    shared = (accounts.numbers == names)[:, names != UNNAMED]
    fair = agrees & (widening < MISLEADING_TIMES**2) & (shared.any(axis=1) | accounts.established)
    return np.asarray(fair | shared.all(axis=1))


def judge(witnesses: Sequence[Witness], beliefs: Sequence[Belief]) -> Verdict | None:
    """None if nothing can be named at all."""
    accounts = accounts_of(witnesses, beliefs)
    naming = np.flatnonzero((accounts.numbers != UNNAMED).any(axis=1))
    if not len(naming):
        return None
    best = int(naming[np.argmax(accounts.log_odds[naming])])
    supporters, names = _supporters(accounts, best), accounts.numbers[best]
    log_odds = logsumexp(accounts.log_odds[supporters])
    sure = softmax(accounts.log_odds + accounts.log_repeats) @ (accounts.numbers == names) > SURE_NAME
    ends = np.cumsum([len(each.view) for each in witnesses])
    return Verdict(
        log_odds=float(log_odds / np.log(10)),
        log_lead=float((log_odds - logsumexp(accounts.log_odds[~supporters])) / np.log(10)),
        established=bool(accounts.established[best]),
        numbers=np.split(np.where(sure, names, UNNAMED), ends[:-1]),
        zeniths=[moved(accounts.zenith[best], each.run_rad) for each in witnesses],
    )
