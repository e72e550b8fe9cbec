"""Judge several photos at once: the true namings must all put the boat in one place.

An account names, or leaves unnamed, every point of the photos so far. Each photo splits each account into more, of
which the likeliest are kept. The odds are against all the points being false.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from astronav.vision.stars.few import chances
from astronav.vision.stars.few.bodies import UNNAMED, Bodies
from astronav.vision.stars.few.gaussian import level_axes, triad, updated
from astronav.vision.stars.few.namings import GATE_SIGMAS, Namings
from astronav.vision.stars.few.view import View
from ephemeris.vectors import Array, Covariance, Direction, Rays, unit

MOST_ACCOUNTS = 200
MOST_BRANCHES, MOST_LONE_BRANCHES = 4000, 600
LONE_AMONG = 4  # points
SPOILT_PHOTO = 0.1  # the chance that its vertical, its lens or its time is wrong, so that no point can be named
STRAIGHT_RAD = np.radians(2.5)  # 1σ: a position known worse than this bends a lone star's line too much to use
REPEAT_SHARE = 0.7  # the rest is for the branches that name nothing
EARTH_SR = 4 * np.pi


@dataclass(frozen=True)
class Witness:
    """One photo, ready to be judged."""

    view: View
    bodies: Bodies
    namings: Namings
    run_rad: Array  # east and north, from where the boat is to where it was
    run_sigma_rad: float


@dataclass(frozen=True)
class Belief:
    """Where the boat may be, before these photos."""

    chance: float
    zenith: Direction | None  # None: anywhere
    covariance_rad2: Covariance  # east and north
    established: bool = False  # by other evidence, and not merely supposed


@dataclass(frozen=True)
class Accounts:
    log_odds: Array
    log_repeats: Array  # what photos of bodies already named would add: they may repeat one coincidence
    zenith: Rays  # zero if it may still be anywhere
    covariance: Covariance  # (account, 3, 3)
    established: Array
    numbers: Array  # (account, point): the photos' points, one photo after another

    def __getitem__(self, chosen: Array) -> "Accounts":
        return Accounts(*(getattr(self, column.name)[chosen] for column in fields(self)))

    @property
    def variance_rad2(self) -> Array:
        """The sum of east and north."""
        return np.asarray(np.trace(self.covariance, axis1=1, axis2=2))

    @property
    def placed(self) -> Array:
        return np.asarray(self.zenith.any(axis=1))


@dataclass(frozen=True)
class _Branches:
    """The ways in which one photo may continue the accounts."""

    parent: Array
    log_gain: Array
    zenith: Rays
    covariance: Covariance
    numbers: Array


def moved(zenith: Rays, east_north_rad: Array) -> Rays:
    return unit(zenith + east_north_rad @ level_axes(zenith))


def _at_first(beliefs: Sequence[Belief]) -> Accounts:
    zenith = np.array([np.zeros(3) if each.zenith is None else each.zenith for each in beliefs])
    axes = level_axes(zenith)
    return Accounts(
        log_odds=np.log([each.chance for each in beliefs]),
        log_repeats=np.zeros(len(beliefs)),
        zenith=zenith,
        covariance=axes.swapaxes(1, 2) @ np.array([each.covariance_rad2 for each in beliefs]) @ axes,
        established=np.array([each.established for each in beliefs]),
        numbers=np.zeros((len(beliefs), 0), int),
    )


def _lone_chances(view: View) -> Array:
    """That just one point is a star, for each that may be."""
    return np.asarray(np.exp(chances.log_chance_of_misses(view, np.eye(len(view), dtype=bool)[:LONE_AMONG])))


def _takes_lone_stars(accounts: Accounts) -> Array:
    return np.asarray(accounts.placed & (accounts.variance_rad2 < 2 * STRAIGHT_RAD**2))


def _unnamed(accounts: Accounts, view: View) -> _Branches:
    """Where lone stars are not tried, they count as they would on average: as likely as chance."""
    none = np.exp(chances.log_chance_of_misses(view, np.zeros(len(view), bool)))
    chance = none + _lone_chances(view).sum() * ~_takes_lone_stars(accounts)
    return _Branches(
        parent=np.arange(len(chance)),
        log_gain=np.log(SPOILT_PHOTO / (1 - SPOILT_PHOTO) + chance),
        zenith=accounts.zenith,
        covariance=accounts.covariance,
        numbers=np.full((len(chance), len(view)), UNNAMED),
    )


def _from_anywhere(accounts: Accounts, witness: Witness) -> _Branches:
    namings = witness.namings
    parent, naming = np.nonzero(~accounts.placed[:, None] & np.isfinite(namings.log_odds))
    zenith = moved(namings.zenith[naming], -witness.run_rad)
    level = np.eye(3) - zenith[:, :, None] * zenith[:, None]
    covariance = namings.covariance[naming] + witness.run_sigma_rad**2 * level
    return _Branches(parent, namings.log_odds[naming], zenith, covariance, namings.numbers[naming])


def _by_pairs(accounts: Accounts, witness: Witness) -> _Branches:
    """The namings whose position agrees with an account's."""
    namings, then = witness.namings, moved(accounts.zenith + 1e-12, witness.run_rad)
    variance = accounts.variance_rad2[:, None] + np.trace(namings.covariance, axis1=1, axis2=2)
    variance += witness.run_sigma_rad**2
    squared = 2 * (1 - then @ namings.zenith.T) / variance
    parent, naming = np.nonzero(accounts.placed[:, None] & (squared < GATE_SIGMAS**2))
    promise = accounts.log_odds[parent] + namings.log_odds[naming] - np.log(variance[parent, naming])
    kept = np.argsort(-promise)[:MOST_BRANCHES]
    parent, naming = parent[kept], naming[kept]
    axes = level_axes(namings.zenith[naming])
    noise = axes @ namings.covariance[naming] @ axes.swapaxes(1, 2) + witness.run_sigma_rad**2 * np.eye(2)
    misfit = -np.einsum("nij,nj->ni", axes, then[parent])
    step, covariance, log_density = updated(accounts.covariance[parent], axes, misfit, noise)
    log_gain = namings.log_odds[naming] + np.log(EARTH_SR) + log_density
    return _Branches(parent, log_gain, unit(accounts.zenith[parent] + step), covariance, namings.numbers[naming])


def _altitude_sigma_rad(view: View, point: int) -> float:
    ray, up = view.rays[point], view.up
    errors = np.append(up @ view.lens_errors[point] + ray @ view.up_lens_errors, ray @ view.up_errors)
    return float(np.hypot(np.linalg.norm(errors) / np.linalg.norm(np.cross(ray, up)), view.sigma_rad[point]))


def _by_lone_star(accounts: Accounts, witness: Witness, point: int) -> _Branches:
    """The bodies that stand as high as the point. With its bearing unknown, it could be anywhere on that circle."""
    view, bodies, then = witness.view, witness.bodies, moved(accounts.zenith + 1e-12, witness.run_rad)
    altitude_rad = np.arcsin(view.rays[point] @ view.up)
    noise = _altitude_sigma_rad(view, point) ** 2 + witness.run_sigma_rad**2
    misfits = altitude_rad - np.arcsin(np.clip(then @ bodies.directions.T, -1, 1))
    close = misfits**2 < GATE_SIGMAS**2 * (accounts.variance_rad2[:, None] + noise)
    parent, body = np.nonzero(close & _takes_lone_stars(accounts)[:, None])
    kept = np.argsort(np.log1p(body) - accounts.log_odds[parent])[:MOST_LONE_BRANCHES]
    parent, body = parent[kept], body[kept]
    axes = triad(then[parent], bodies.directions[body])
    camera_to_earth = axes.swapaxes(1, 2) @ triad(view.up, view.rays[point])
    misfit = misfits[parent, body, None]
    step, covariance, log_density = updated(accounts.covariance[parent], axes[:, 1:2], misfit, np.array([[noise]]))
    rank = chances.brighter_than(chances.in_view(view, bodies, camera_to_earth), body)
    chance = _lone_chances(view)[point] * chances.chance_of_rank(rank) / (2 * np.pi * np.cos(altitude_rad))
    by_compass = chances.log_gain_of_bearing(view, camera_to_earth[:, :, 2], then[parent])
    return _Branches(
        parent=parent,
        log_gain=log_density + np.log(chance / view.chance_per_sr[point]) + by_compass,
        zenith=unit(accounts.zenith[parent] + step),
        covariance=covariance,
        numbers=np.where(np.arange(len(view)) == point, bodies.numbers[body, None], UNNAMED),
    )


def _log_repeats(accounts: Accounts, branches: _Branches) -> Array:
    """The gain to hold back, so that all the branches that name a body again add nothing between them."""
    earlier = accounts.numbers[:, (accounts.numbers != UNNAMED).any(axis=0)][branches.parent]
    again = np.zeros(len(earlier), bool)
    for numbers in branches.numbers.T:
        again |= (numbers != UNNAMED) & (earlier == numbers[:, None]).any(axis=1)
    gains = np.bincount(branches.parent, again * np.exp(branches.log_gain))
    return np.asarray(again * np.log(np.maximum(gains[branches.parent] / REPEAT_SHARE, 1)))


def _continued(accounts: Accounts, witness: Witness) -> Accounts:
    parts = [_unnamed(accounts, witness.view), _from_anywhere(accounts, witness), _by_pairs(accounts, witness)]
    parts += [_by_lone_star(accounts, witness, point) for point in range(min(len(witness.view), LONE_AMONG))]
    new = _Branches(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(_Branches)))
    old, log_repeats = accounts[new.parent], _log_repeats(accounts, new)
    accounts = replace(
        old,
        log_odds=old.log_odds + np.log(1 - SPOILT_PHOTO) + new.log_gain - log_repeats,
        log_repeats=old.log_repeats + log_repeats,
        zenith=new.zenith,
        covariance=new.covariance,
        numbers=np.hstack([old.numbers, new.numbers]),
    )
    open_minded = np.flatnonzero((accounts.numbers == UNNAMED).all(axis=1))  # a later photo may be the first to count
    return accounts[np.union1d(np.argsort(-accounts.log_odds)[:MOST_ACCOUNTS], open_minded)]


def accounts_of(witnesses: Sequence[Witness], beliefs: Sequence[Belief]) -> Accounts:
    """The photos that say most go first, so that the accounts kept are the ones that matter."""
    order = np.argsort([-each.namings.log_odds.max(initial=-np.inf) for each in witnesses], kind="stable")
    accounts = _at_first(beliefs)
    for number in order:
        accounts = _continued(accounts, witnesses[number])
    photo_of_point = np.concatenate([np.full(len(witnesses[number].view), number) for number in order])
    return replace(accounts, numbers=accounts.numbers[:, np.argsort(photo_of_point, kind="stable")])
