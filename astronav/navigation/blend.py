"""From weighted stories to one position and one ellipse."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from astronav.core.results import SIGMAS_FOR_95
from astronav.navigation.stories import Story, log_sum
from ephemeris.vectors import Array, Covariance

OUTSIDE, MISLEADING = 0.05, 0.005  # the chances that the truth is outside the ellipse, and outside twice it
ONLY_A_LINE_NM = 45.0  # 1σ along it
CONTENDER_SHARE = 0.1  # of the likeliest story's weight


def weights_of(stories: Sequence[Story]) -> Array:
    logs = np.array([each.log_weight for each in stories])
    return np.asarray(np.exp(logs - log_sum(logs)))


def central(stories: Sequence[Story]) -> Story:
    """Of the likely stories, the one that is nearest on average to them all.

    Between two far places that is the likelier, and never the empty sea halfway. In a cocked hat it is the middle.
    """
    weights, steps_nm = weights_of(stories), np.array([each.step_nm for each in stories])
    distances_nm = np.linalg.norm(steps_nm[:, None] - steps_nm, axis=2) @ weights
    spreads_nm = np.sqrt([np.trace(each.covariances[np.argmax(each.log_weights)]) for each in stories])
    costs_nm = distances_nm + spreads_nm.min() * (1 - weights / weights.max())  # where they agree, the likeliest
    return stories[int(np.argmin(np.where(weights >= CONTENDER_SHARE * weights.max(), costs_nm, np.inf)))]


def shift_nm(stories: Sequence[Story], lead: Story, covariance: Covariance) -> Array:
    """From the leading story's position to the mean of those that lie about within its ellipse."""
    gaps_nm = np.array([each.step_nm - lead.step_nm for each in stories])
    sigmas_squared = np.sum(gaps_nm @ np.linalg.pinv(covariance) * gaps_nm, axis=1)
    weights = weights_of(stories) * np.exp(-sigmas_squared / (2 * SIGMAS_FOR_95**2))
    return np.asarray(weights @ gaps_nm / weights.sum())


def _at_its_nearest(story: Story, centre_nm: Array) -> Array:
    """Where a story's blunder leaves only a line, the ellipse need hold only the nearest part of that."""
    if not any(each.spoils for each in story.mishaps):
        return story.covariances
    variances, axes = np.linalg.eigh(story.covariances)
    nearby = np.maximum(np.sum((story.step_nm - centre_nm) ** 2) / 16, variances[:, :1].clip(max=ONLY_A_LINE_NM**2))
    variances = np.where(variances > ONLY_A_LINE_NM**2, np.minimum(nearby, variances), variances)
    return np.asarray(axes * variances[:, None] @ axes.mT)


def _reach_squared(weights: Array, means: Array, variances: Array, chance: float) -> float:
    """The squared distance that this chance lies beyond. Each story's is taken as a scaled χ² (Patnaik, 1949)."""
    freedoms, scales = 2 * means**2 / variances, variances / (2 * means)
    low, high = 1e-6 * means.min(), 20 * means.max()
    for _ in range(3):
        reaches = np.geomspace(low, high, 16)
        beyond = chdtrc(freedoms, reaches[:, None] / scales) @ weights
        at = int(np.clip(np.sum(beyond > chance), 1, len(reaches) - 1))
        low, high = reaches[at - 1], reaches[at]
    return float(np.interp(-chance, -beyond, reaches))


def holding(stories: Sequence[Story], centre_nm: Array) -> Covariance:
    """A covariance whose 95% ellipse, about this centre, holds 95% of the stories' weight, and twice that 99.5%.

    Their plain variance would not do: a remote story of no weight would swell it, and a likely rival might lie outside.
    """
    weights = np.concatenate([each.log_weights for each in stories])
    weights = np.exp(weights - log_sum(weights))
    counted = weights > MISLEADING / len(weights) / 10
    gaps_nm = np.vstack([each.steps_nm for each in stories])[counted] - centre_nm
    covariances = np.vstack([_at_its_nearest(each, centre_nm) for each in stories])[counted]
    weights, moments = weights[counted], covariances + gaps_nm[:, :, None] * gaps_nm[:, None]
    order = np.argsort(np.trace(moments, axis1=1, axis2=2))
    near = order[np.cumsum(weights[order]) - weights[order] < 1 - MISLEADING]
    shape = np.tensordot(weights[near], moments[near], 1) / weights[near].sum() + 1e-12 * np.eye(2)
    whiten = np.linalg.inv(np.linalg.cholesky(shape))
    gaps, spreads = gaps_nm @ whiten.T, whiten @ covariances @ whiten.T + 1e-6 * np.eye(2)
    means = np.trace(spreads, axis1=1, axis2=2) + np.sum(gaps**2, axis=1)
    variances = 2 * np.sum(spreads**2, axis=(1, 2)) + 4 * np.einsum("ni,nij,nj->n", gaps, spreads, gaps)
    inside, twice = (_reach_squared(weights, means, variances, chance) for chance in (OUTSIDE, MISLEADING))
    return np.asarray(shape * max(inside, twice / 4) / SIGMAS_FOR_95**2)


def excess(covariance: Covariance, over: Covariance) -> Covariance:
    """What must be added to `over` for its ellipse to hold the other's."""
    root = np.linalg.cholesky(over + 1e-12 * np.eye(2))
    whiten = np.linalg.inv(root)
    ratios, axes = np.linalg.eigh(whiten @ covariance @ whiten.T)
    return np.asarray(root @ axes * np.maximum(ratios - 1, 0) @ (root @ axes).T)
