"""Name the points of photos that have too few for a pattern, judging them together."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import NM_PER_RAD, offset_nm, position_deg, tilt_from_up
from astronav.core.kinds import photos as say
from astronav.core.notices import Notice
from astronav.core.records import Circumstances
from astronav.core.track import Track
from astronav.navigation.compass import variation_deg
from astronav.navigation.drift import drift_sigma_nm
from astronav.navigation.findings import is_senseless, is_too_wide
from astronav.navigation.fit import fit
from astronav.navigation.problem import Problem
from astronav.navigation.reckoning import reckon, sailed
from astronav.navigation.thresholds import DR_SIGMA_NM
from astronav.pipeline.evidence import Evidence
from astronav.pipeline.photos.look_for_horizon import verticals_of
from astronav.pipeline.photos.look_for_points import SeenPoints, lowest_rad
from astronav.pipeline.photos.measure_point import NamedStars
from astronav.vertical.bias import quarter_turns, up_errors
from astronav.vision.light import factor_for
from astronav.vision.stars.detect import WORKING_PX, Spots
from astronav.vision.stars.diagnose import CLEAR_SNR, is_bright, points_text
from astronav.vision.stars.few.bodies import UNNAMED, bodies_at, planet_name
from astronav.vision.stars.few.namings import namings_of
from astronav.vision.stars.few.plate import OWN_COLUMNS, fit_few, likely_slack, term_errors_of
from astronav.vision.stars.few.sky import FewSky, horizon_lens_errors, point_sigma_rad
from astronav.vision.stars.few.together import Belief, Witness
from astronav.vision.stars.few.verdict import LEAST_LOG_ODDS, Verdict, judge
from astronav.vision.stars.few.view import SkyMap, View, ray_errors
from astronav.vision.stars.named import without_the_lens
from astronav.vision.stars.points import MOST_FEW, Points
from ephemeris.atmosphere import unrefract
from ephemeris.instant import Instant
from ephemeris.places import from_surface, place_of, star_directions
from ephemeris.vectors import Array, Direction, Picture, Rays, separation_rad

# The chance that the DR is as good as usual, and that it is far out. What is left is for a wrong clock or worse.
DR_CHANCES = ((0.9, DR_SIGMA_NM), (0.05, 250.0))
ESTABLISHED_CHANCE = 0.99
STEEPEST_BEARING_DEG = 60.0
EXTINCTION = 0.2  # magnitudes for each air mass
LEAST_FOR_A_PATTERN = 7  # four to make it, and three to prove it
PLAIN_SKY = 1.5
SHORTEST_BASE_RAD = np.radians(3.0)  # stars closer together than this give only a line
AMPLE_LOG_ODDS = 6.0
CURVED_SHARE = 0.04  # of what the lens leaves in doubt: the part that a linear model misses


def _bearing_rad(taken: Circumstances, up: Direction, near: Rays) -> float | None:
    if taken.heading is None or tilt_from_up(up)[0] > STEEPEST_BEARING_DEG:
        return None
    if not taken.heading.magnetic:
        return float(np.radians(taken.heading.degrees))
    variation = variation_deg(*position_deg(near[0]), taken.time) if len(near) else None
    return None if variation is None else float(np.radians(taken.heading.degrees + variation))


def view_of(seen: SeenPoints, near: Rays) -> View:
    taken, points, lens = seen.taken, seen.points, seen.optics.lens
    vertical, term_errors = verticals_of(taken, seen.horizon)[-1], term_errors_of(seen.optics)
    rays, lens_errors = lens.unproject(points.pixels), ray_errors(lens, term_errors, points.pixels)
    up_lens_errors = horizon_lens_errors(seen.horizon, lens, term_errors)
    return View(
        rays=unrefract(rays, vertical.up, taken.air),
        sigma_rad=np.hypot(point_sigma_rad(points, lens), CURVED_SHARE * np.linalg.norm(lens_errors, axis=(1, 2))),
        lens_errors=lens_errors,
        magnitude=points.magnitude - EXTINCTION / (rays @ vertical.up + 0.025),
        trust=points.trust,
        up=vertical.up,
        up_errors=up_errors(taken, without_the_lens(vertical, up_lens_errors[:, OWN_COLUMNS:])),
        up_lens_errors=up_lens_errors,
        sky=SkyMap.of(lens, vertical.up, lowest_rad(taken, vertical)),
        bearing_rad=_bearing_rad(taken, vertical.up, near),
    )


def _witness(seen: SeenPoints, track: Track, time: datetime, near: Rays) -> Witness:
    view = view_of(seen, near)
    bodies = bodies_at(Instant(seen.time), view.sky.area_sr)
    namings = namings_of(view, bodies, near)
    likely = [*near, *namings.zenith[np.argsort(-namings.log_odds)[:1]], np.array([1.0, 0.0, 0.0])][0]
    reckoning = reckon(track, likely, time, [seen.time])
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


def _why_unnamed(seen: SeenPoints, verdict: Verdict | None, dr: Direction | None) -> Notice:
    if seen.no_pattern is not None and seen.no_pattern.kind != say.TOO_FEW:
        return seen.no_pattern  # there are many, or they are blurred
    if not (count := int(seen.points.likely.sum())):
        cure = (
            "Aim higher, or expose for longer."
            if seen.horizon
            else "If they are stars, check the tilt's sign and axes."
        )
        return say.NONE_CLEAR_OF_HORIZON(cure=cure)
    if verdict and verdict.believed:
        why = "no name is sure, even by what else is known"
    elif verdict and verdict.log_odds >= LEAST_LOG_ODDS:
        why = "more than one naming fits"
    elif verdict and verdict.log_odds > 1:
        why = f"the best naming has odds of {10**verdict.log_odds:.0f} to 1, and {10**LEAST_LOG_ODDS:.0f} are needed"
    else:
        why = "no naming is much better than chance"
    check = say.GIVE_A_DR() if dr is None else "Check the time, its zone and the DR."
    all_seen = seen.no_pattern.facts["seen"] if seen.no_pattern else points_text(count)
    return say.FEW_UNNAMED(
        seen=all_seen, count=count, why=why, check=check, more="" if seen.calibrated else say.AND_CALIBRATE()
    )


def _place_of_date(number: int, instant: Instant, zenith: Direction) -> Direction:
    if name := planet_name(number):
        return from_surface(instant, place_of(instant, name), zenith).direction
    return np.asarray(star_directions(instant, np.array([number]))[0])


def _sky(seen: SeenPoints, numbers: Array, zenith: Direction, log_odds: float, slack: float = 1.0) -> FewSky:
    """`numbers` has the body that each point is, if it is known. `slack` scales the doubt of the lens's shape."""
    taken, lens, instant, named = seen.taken, seen.optics.lens, Instant(seen.time), np.flatnonzero(numbers != UNNAMED)
    places = np.array([_place_of_date(number, instant, zenith) for number in numbers[named].tolist()])
    if separation_rad(places[:, None], places).max() < SHORTEST_BASE_RAD:
        named, places = named[:1], places[:1]
    points, up, camera = seen.points[named], verticals_of(taken, seen.horizon)[-1].up, taken.metadata.camera
    sigma_rad, term_errors = point_sigma_rad(points, lens), term_errors_of(seen.optics, slack)
    return FewSky(
        instant=instant,
        points=seen.points,
        named=named,
        numbers=numbers[named],
        places=places,
        plate=fit_few(lens, term_errors, points.pixels, sigma_rad, places, up=up, air=taken.air),
        lens_name=f"{camera.model}, {camera.lens_name}, {quarter_turns(taken)}, {seen.calibrated}, few stars",
        glares=seen.glares,
        up=up,
        air=taken.air,
        zenith=zenith @ instant.date_to_earth,
        log_odds=log_odds,
    )


def _with_horizon_fitted(seen: SeenPoints, sky: FewSky) -> NamedStars:
    taken = seen.taken.warned(say.FEW_TO_BE_SURE()) if sky.log_odds < AMPLE_LOG_ODDS else seen.taken
    named = NamedStars.over(seen.horizon, taken, sky)
    return replace(named, sky=replace(sky, up=named.horizon.up)) if named.horizon else named


def _named(photos: Sequence[SeenPoints], verdict: Verdict | None) -> list[NamedStars | None]:
    if verdict is None or not verdict.believed:
        return [None] * len(photos)
    namings = list(zip(photos, verdict.numbers, verdict.zeniths, strict=True))
    named = {n: naming for n, naming in enumerate(namings) if (naming[1] != UNNAMED).any()}
    slack = likely_slack([_sky(*naming, verdict.log_odds).plate for naming in named.values()])
    skies = {n: _sky(*naming, verdict.log_odds, slack) for n, naming in named.items()}
    return [_with_horizon_fitted(seen, skies[n]) if n in skies else None for n, seen in enumerate(photos)]


def are_few(points: Points) -> bool:
    return bool(0 < points.likely.sum() < MOST_FEW)


def need_no_pattern(seen: SeenPoints, spots: Spots, pixels: Picture) -> bool:
    """Whether a long search for one would be lost time: the points are too few for it, or can be named already.

    Blurred stars are not among the points, so the pattern search's own detector must find few as well. A dark
    sky may hold more faint stars, and a pattern would then give the better fix.
    """
    plain = (spots.snr > CLEAR_SNR) & (spots.clutter * spots.unevenness < PLAIN_SKY)
    broad = plain & (spots.scale_px > 2 * factor_for(pixels, WORKING_PX))
    if seen.points.likely.sum() + broad.sum() < LEAST_FOR_A_PATTERN:
        return True
    if not is_bright(pixels, spots):
        return False
    verdict = judge([_witness(seen, Track(), seen.time, np.zeros((0, 3)))], _beliefs((), Track(), seen.time, None))
    return verdict is not None and verdict.believed


def name_few_stars(
    photos: Sequence[SeenPoints],
    track: Track,
    dr: Direction | None = None,
    dr_time: datetime | None = None,
    known: Sequence[Evidence] = (),
) -> tuple[list[NamedStars], dict[str, str]]:
    """The photos that could be named, and the reason for each other, by its name. Six take about a second.

    `dr` holds at `dr_time`, or else at the last photo or evidence. `known` is other evidence, such as sights and
    photos of a pattern; it only helps.
    """
    tried = [each for each in photos if each.points.likely.any()]
    reasons: dict[str, str] = {
        each.taken.name: _why_unnamed(each, None, dr) for each in photos if not each.points.likely.any()
    }
    if not tried:
        return [], reasons
    time = max(each.time for each in tried)
    if dr is not None:
        dr = sailed(track, dr, dr_time or max([time, *(each.time for each in known)]), time)
    beliefs = _beliefs(known, track, time, dr)
    near = np.reshape([each.zenith for each in beliefs if each.zenith is not None], (-1, 3))
    witnesses = [_witness(each, track, time, near) for each in tried]
    verdict, named = judge(witnesses, beliefs), []
    for seen, witness, stars in zip(tried, witnesses, _named(tried, verdict), strict=True):
        if stars is None and len(tried) > 1:  # if it is sure on its own, the fit will see whether it disagrees
            (stars,) = _named([seen], judge([witness], beliefs))
        if stars is None:
            reasons[seen.taken.name] = _why_unnamed(seen, verdict, dr)
        else:
            named.append(stars)
    return named, reasons
