"""Name the points of photos that have too few for a pattern, judging them together."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import combinations

import numpy as np

from astronav.core.errors import InputError, NoFixError
from astronav.core.frames import NM_PER_RAD, offset_nm, position_deg, tilt_from_up
from astronav.core.records import Circumstances
from astronav.core.results import SetAside
from astronav.core.track import Track
from astronav.navigation.compass import variation_deg
from astronav.navigation.drift import drift_sigma_nm
from astronav.navigation.findings import is_senseless, is_too_wide
from astronav.navigation.fit import fit
from astronav.navigation.problem import Problem
from astronav.navigation.reckoning import reckon, sailed
from astronav.navigation.thresholds import DR_SIGMA_NM
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.pipeline.photos.few_star_photo import (
    few_star_photo,
    horizon_lens_errors,
    point_sigma_rad,
    without_the_lens,
)
from astronav.pipeline.photos.look_for_horizon import verticals_of
from astronav.pipeline.photos.look_for_points import Glimpse, errors_of, lowest_rad
from astronav.vision.stars.few.bodies import UNNAMED, bodies_at
from astronav.vision.stars.few.namings import namings_of
from astronav.vision.stars.few.plate import OWN_COLUMNS, likely_slack, term_errors_of
from astronav.vision.stars.few.together import Belief, Witness
from astronav.vision.stars.few.verdict import LEAST_LOG_ODDS, Verdict, judge
from astronav.vision.stars.few.view import SkyMap, View, ray_errors
from ephemeris.atmosphere import unrefract
from ephemeris.instant import Instant
from ephemeris.vectors import Direction, Rays

# The chance that the DR is as good as usual, and that it is far out. What is left is for a wrong clock or worse.
DR_CHANCES = ((0.9, DR_SIGMA_NM), (0.05, 250.0))
ESTABLISHED_CHANCE = 0.99
STEEPEST_BEARING_DEG = 60.0
EXTINCTION = 0.2  # magnitudes for each air mass
CURVED_SHARE = 0.04  # of what the lens leaves in doubt: the part that a linear model misses


def _bearing_rad(taken: Circumstances, up: Direction, near: Rays) -> float | None:
    if taken.heading is None or tilt_from_up(up)[0] > STEEPEST_BEARING_DEG:
        return None
    if not taken.heading.magnetic:
        return float(np.radians(taken.heading.degrees))
    variation = variation_deg(*position_deg(near[0]), taken.time) if len(near) else None
    return None if variation is None else float(np.radians(taken.heading.degrees + variation))


def view_of(glimpse: Glimpse, near: Rays) -> View:
    taken, points, lens = glimpse.taken, glimpse.points, glimpse.optics.lens
    vertical, term_errors = verticals_of(taken, glimpse.horizon)[-1], term_errors_of(glimpse.optics)
    rays, lens_errors = lens.unproject(points.pixels), ray_errors(lens, term_errors, points.pixels)
    up_lens_errors = horizon_lens_errors(glimpse.horizon, lens, term_errors)
    return View(
        rays=unrefract(rays, vertical.up, taken.air),
        sigma_rad=np.hypot(point_sigma_rad(points, lens), CURVED_SHARE * np.linalg.norm(lens_errors, axis=(1, 2))),
        lens_errors=lens_errors,
        magnitude=points.magnitude - EXTINCTION / (rays @ vertical.up + 0.025),
        trust=points.trust,
        up=vertical.up,
        up_errors=errors_of(taken, without_the_lens(vertical, up_lens_errors[:, OWN_COLUMNS:])),
        up_lens_errors=up_lens_errors,
        sky=SkyMap.of(lens, vertical.up, lowest_rad(taken, vertical)),
        bearing_rad=_bearing_rad(taken, vertical.up, near),
    )


def _witness(glimpse: Glimpse, track: Track, time: datetime, near: Rays) -> Witness:
    view = view_of(glimpse, near)
    bodies = bodies_at(Instant(glimpse.time), view.sky.area_sr)
    namings = namings_of(view, bodies, near)
    likely = [*near, *namings.zenith[np.argsort(-namings.log_odds)[:1]], np.array([1.0, 0.0, 0.0])][0]
    reckoning = reckon(track, likely, time, [glimpse.time])
    return Witness(
        view=view,
        bodies=bodies,
        namings=namings,
        run_rad=offset_nm(likely, reckoning.carried(likely)[0]) / NM_PER_RAD,
        run_sigma_rad=drift_sigma_nm(reckoning) / NM_PER_RAD,
    )


def _beliefs(known: Sequence[Evidence], track: Track, time: datetime, dr: Direction | None) -> list[Belief]:
    """Other evidence if it gives a position, then the DR, and always the whole Earth."""
    beliefs, left = [], 1.0
    try:
        estimate = fit(Problem(tuple(each.measurement for each in known), track, time), dr) if known else None
    except NoFixError:  # they give no position on their own, but may with these photos
        estimate = None
    if estimate and not (is_senseless(estimate) or is_too_wide(estimate)):
        covariance_rad2 = estimate.covariance / NM_PER_RAD**2
        beliefs.append(Belief(ESTABLISHED_CHANCE, estimate.zenith, covariance_rad2, not estimate.line_only))
        left -= ESTABLISHED_CHANCE
    for chance, sigma_nm in () if dr is None else DR_CHANCES:
        beliefs.append(Belief(left * chance, dr, (sigma_nm / NM_PER_RAD) ** 2 * np.eye(2)))
    return [*beliefs, Belief(1 - sum(each.chance for each in beliefs), None, np.zeros((2, 2)))]


def _cures(glimpse: Glimpse, dr: Direction | None) -> Iterator[str]:
    yield "A DR would help: give --dr=LAT,LON." if dr is None else "Check the time, its zone and the DR."
    yield "Add photos on other bearings" + ("." if glimpse.calibrated else ", and give --calibration.")


def _refusal(glimpse: Glimpse, verdict: Verdict | None, dr: Direction | None) -> SetAside:
    if not (count := int(glimpse.points.likely.sum())):
        check = "" if glimpse.horizon else " If they are stars, check the tilt's sign and axes."
        return SetAside(glimpse.taken.name, f"{glimpse.unsolved} None stands clear of the horizon.{check}")
    if verdict and verdict.believed:
        why = "no name is sure, even by what else is known"
    elif verdict and verdict.log_odds >= LEAST_LOG_ODDS:
        why = "more than one naming fits"
    elif verdict and verdict.log_odds > 1:
        why = f"the best naming has odds of {10**verdict.log_odds:.0f} to 1, and {10**LEAST_LOG_ODDS:.0f} are needed"
    else:
        why = "no naming is much better than chance"
    tried = f"Nor could the {count} in the sky be named from the lens and the vertical: {why}."
    return SetAside(glimpse.taken.name, " ".join([glimpse.unsolved, tried, *_cures(glimpse, dr)]))


def _check_distinct(glimpses: Sequence[Glimpse]) -> None:
    for first, second in combinations(glimpses, 2):
        if first.time == second.time and np.linalg.norm(first.points.pixels[0] - second.points.pixels[0]) < 1:
            raise InputError(f"{first.taken.name} and {second.taken.name} are the same exposure. Give it once.")


def _named(glimpses: Sequence[Glimpse], verdict: Verdict | None) -> list[Evidence | None]:
    if verdict is None or not verdict.believed:
        return [None] * len(glimpses)
    namings = list(zip(glimpses, verdict.numbers, verdict.zeniths, strict=True))
    named = {n: naming for n, naming in enumerate(namings) if (naming[1] != UNNAMED).any()}
    slack = likely_slack([few_star_photo(*naming, verdict.log_odds).plate for naming in named.values()])
    return [few_star_photo(*named[n], verdict.log_odds, slack) if n in named else None for n in range(len(glimpses))]


def names_itself(glimpse: Glimpse) -> bool:
    """Whether its points are enough to be named with no DR and no other photo."""
    witness = _witness(glimpse, Track(), glimpse.time, np.zeros((0, 3)))
    verdict = judge([witness], _beliefs((), Track(), glimpse.time, None))
    return verdict is not None and verdict.believed


def name_together(
    glimpses: Sequence[Glimpse],
    track: Track,
    dr: Direction | None = None,
    dr_time: datetime | None = None,
    known: Sequence[Evidence] = (),
) -> Gathered:
    """Each glimpse becomes evidence for `fix_from`, or is set aside with the reason. Both bear its `taken.name`.

    To use it as photos arrive, keep each `Glimpse`, and call this again with the latest few (six take about a
    second). What it returns replaces what it returned for them before, and one that was set aside may now be named.
    `dr` holds at `dr_time`, or else at the last glimpse or evidence. `known` is other evidence, such as solved photos
    and sights, but none that was made from these glimpses. It helps to name them, and is not returned.
    """
    tried = [each for each in glimpses if each.points.likely.any()]
    set_aside = [_refusal(each, None, dr) for each in glimpses if not each.points.likely.any()]
    if not tried:
        return Gathered(set_aside=tuple(set_aside))
    _check_distinct(tried)
    time = max(each.time for each in tried)
    if dr is not None:
        dr = sailed(track, dr, dr_time or max([time, *(each.time for each in known)]), time)
    beliefs = _beliefs(known, track, time, dr)
    near = np.reshape([each.zenith for each in beliefs if each.zenith is not None], (-1, 3))
    witnesses = [_witness(each, track, time, near) for each in tried]
    verdict, evidence = judge(witnesses, beliefs), []
    for glimpse, witness, photo in zip(tried, witnesses, _named(tried, verdict), strict=True):
        if photo is None and len(tried) > 1:  # if it is sure on its own, the fit will see whether it disagrees
            (photo,) = _named([glimpse], judge([witness], beliefs))
        if photo is None:
            set_aside.append(_refusal(glimpse, verdict, dr))
        else:
            evidence.append(photo)
    return Gathered(tuple(evidence), tuple(set_aside))
