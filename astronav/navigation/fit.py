"""The one fit: set blunders aside, choose among crossings, and let the ellipse hold what is still in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import NM_PER_RAD, POLE, distance_nm, local_axes, offset_nm, position_deg, zenith_at
from astronav.core.notation import position_text
from astronav.core.results import SIGMAS_FOR_95
from astronav.navigation import geometry, screen
from astronav.navigation.measurement import Line, Measurement
from astronav.navigation.reckoning import sailed
from astronav.navigation.settle import Problem, Settled, settle
from astronav.navigation.starts import starts
from astronav.navigation.thresholds import DISCORD_CHANCE, DISCORD_CHI_SQUARED, DR_SIGMA_NM, HOPELESS_NM, SCATTER_CHANCE
from astronav.navigation.uncertainty import ellipse_95
from ephemeris.vectors import Covariance, Direction

SAME_PLACE_NM = 3.0
MOST_STARTS = 6
WILD_SIGMAS = 40.0
LINE_ASPECT = 1.5  # the least length of a lone line, over its width
ONE_LINE_DEG = 3.0  # lines that cut at less than this are one line


@dataclass(frozen=True)
class Estimate:
    """The fit's answer, not yet cross-checked."""

    problem: Problem  # with every measurement, used or not
    settled: Settled
    budget: dict[str, Covariance]
    blunders: tuple[Measurement, ...] = ()
    other_crossings: tuple[Direction, ...] = ()
    line_only: bool = False
    latitude_only: bool = False
    hopeless: bool = False  # the measurements disagree too much for any ellipse
    warnings: tuple[str, ...] = ()

    @property
    def zenith(self) -> Direction:
        return self.settled.zenith

    @property
    def covariance(self) -> Covariance:
        return sum(self.budget.values(), np.zeros((2, 2)))

    def zenith_at(self, when: datetime) -> Direction:
        return sailed(self.problem.track, self.zenith, self.problem.time, when)

    def uses(self, measurement: Measurement) -> bool:
        return not any(measurement is each for each in self.blunders)

    def widened(self, source: str, covariance: Covariance, *warnings: str) -> "Estimate":
        budget = self.budget | {source: self.budget.get(source, 0) + covariance}
        return replace(self, budget=budget, warnings=self.warnings + warnings)


def _without_blunders(problem: Problem, start: Direction) -> tuple[Problem, tuple[Measurement, ...]]:
    """Those kept must stay a majority, and keep a check in hand for each that goes."""
    blunders: list[Measurement] = []
    while len(blunders) + 2 < len(problem.measurements):
        if (found := screen.blunder(problem, start, freedom_to_keep=len(blunders) + 1)) is None:
            break
        blunders.append(found)
        problem = problem.without(found)
    return problem, tuple(blunders)


def _distinct_places(problem: Problem, places: Sequence[Direction]) -> list[Settled]:
    """Each place on which the fit settles, the best first. A point leaves only one."""
    if any(each.points for each in problem.measurements):
        return [settle(problem, places[0])]
    tried: list[Direction] = []
    found: list[Settled] = []
    for place in places:
        if len(tried) < MOST_STARTS and all(distance_nm(place, other) > 3 * SAME_PLACE_NM for other in tried):
            tried.append(place)
            new = settle(problem, place)
            if new.converged and all(distance_nm(new.zenith, other.zenith) > SAME_PLACE_NM for other in found):
                found.append(new)
    return sorted(found, key=lambda each: each.adjustment.chi_squared)


def _likely_places(found: Sequence[Settled], dr: Direction | None) -> list[Settled]:
    """Those that neither the measurements nor the DR rule out, the likeliest first."""
    if not found:
        raise NoFixError("these lines of position do not cross. Check each sight, and add a body on another bearing.")
    best = found[0].adjustment
    lead = DISCORD_CHI_SQUARED * best.misfit_ratio
    rivals = [each for each in found if each.adjustment.chi_squared < best.chi_squared + lead]
    if best.chi_squared > HOPELESS_NM**2:
        return rivals[:1]
    if dr is None:
        return rivals
    rivals.sort(key=lambda each: distance_nm(each.zenith, dr))
    away_nm = np.array([distance_nm(each.zenith, dr) for each in rivals])
    scores = (away_nm / max(DR_SIGMA_NM, away_nm[0] / 2)) ** 2  # a DR that is far from all is trusted less
    return [each for each, score in zip(rivals, scores, strict=True) if score < scores[0] + DISCORD_CHI_SQUARED]


def _with_other_crossings(estimate: Estimate, others: Sequence[Direction], dr: Direction | None) -> Estimate:
    if not others:
        return estimate
    places = " and at ".join(position_text(*position_deg(each)) for each in (estimate.zenith, *others))
    if dr is None or max(distance_nm(estimate.zenith, other) for other in others) > HOPELESS_NM:
        cure = "Choose with --dr=LAT,LON" if dr is None else "The DR cannot choose. Check it and the time"
        raise NoFixError(f"the lines cross at {places}. {cure}, or add a body on another bearing.")
    return replace(estimate, other_crossings=tuple(others)).widened(
        "other crossing",
        screen.reaching(offset_nm(estimate.zenith, other) for other in others),
        f"the lines cross at {places}, and the DR cannot choose. The ellipse holds both",
    )


def _allowing_for_discord(problem: Problem, settled: Settled) -> Estimate:
    estimate = Estimate(problem, settled, settled.adjustment.budget)
    if settled.adjustment.chance > SCATTER_CHANCE:
        return estimate
    if common := screen.common_error(settled):
        return _with_common_error(estimate, *common)
    extra, adjustment = screen.disagreement(settled), settled.adjustment
    # A cocked hat can be covered. Many measurements that all disagree do not average out.
    wild = len(settled.rows) > 3 and adjustment.misfit_ratio > WILD_SIGMAS**2
    wide = adjustment.chance < DISCORD_CHANCE and ellipse_95(extra).semi_major_nm > HOPELESS_NM
    warning = "the measurements disagree, and none can be singled out, so the ellipse is widened. Take more"
    return replace(estimate, hopeless=wild or wide).widened("disagreement", extra, warning)


def _with_common_error(plain: Estimate, free: Settled, error_arcmin: float) -> Estimate:
    """Three sights fit any common error, so the ellipse must also hold each fix that one blunder would give."""
    warning = (
        f"all altitudes seem {abs(error_arcmin):.1f}′ too {'high' if error_arcmin > 0 else 'low'}, and this is "
        "allowed for. Check the index correction and the height of eye"
    )
    if others := screen.places_if_one_is_wrong(plain.settled, free.zenith):
        warning += ". One bad sight would look the same, so the ellipse is widened"
    estimate = Estimate(plain.problem, free, free.adjustment.budget)
    return estimate.widened("disagreement", screen.reaching(others), warning)


def _along_the_line(problem: Problem, dr: Direction, sigma_nm: float) -> Estimate:
    """The point of a lone line that is nearest the DR. Along the line, the DR is all that is known."""
    east, north = problem.rows(dr, {})[0].design[0]
    along = np.array([north, -east]) @ local_axes(dr)[:2] / np.hypot(east, north)
    abeam = Measurement("DR", problem.time, (Line(along, 0.0),), {"DR": np.array([[sigma_nm]])}, celestial=False)
    kept, blunders = _without_blunders(whole := problem.of([*problem.measurements, abeam]), settle(whole, dr).zenith)
    return replace(_allowing_for_discord(problem, settle(kept, dr)), blunders=blunders, line_only=True)


def _lone_line(problem: Problem, dr: Direction) -> Estimate:
    """The ellipse's long axis is read as the line, so a wide one, as from a hand-held tilt, is drawn longer."""
    estimate = _along_the_line(problem, dr, DR_SIGMA_NM)
    length_nm = LINE_ASPECT * np.sqrt(sum(np.trace(part) for name, part in estimate.budget.items() if name != "DR"))
    return _along_the_line(problem, dr, length_nm) if length_nm > DR_SIGMA_NM else estimate


def _latitude(problem: Problem, dr: Direction | None) -> Estimate:
    """With no DR the longitude is given as zero, and the ellipse runs right round the parallel."""
    latitude_rad = problem.measurements[-1].lines[-1].altitude_rad
    place = zenith_at(np.degrees(latitude_rad), 0.0 if dr is None else position_deg(dr)[1])
    sigma_nm = np.pi * NM_PER_RAD * np.cos(latitude_rad) / SIGMAS_FOR_95 if dr is None else DR_SIGMA_NM
    return replace(_along_the_line(problem, place, sigma_nm), latitude_only=True)


def _crossed(problem: Problem, dr: Direction | None) -> Estimate:
    if not (places := starts(problem)):
        raise NoFixError("one bearing gives a line, not a fix. Give --dr=LAT,LON to get the line, or add another body.")
    kept, blunders = _without_blunders(problem, places[0])
    best, *others = _likely_places(_distinct_places(kept, places), dr)
    estimate = replace(_allowing_for_discord(problem, best), blunders=blunders)
    return estimate if estimate.hopeless else _with_other_crossings(estimate, [each.zenith for each in others], dr)


def fit(problem: Problem, dr: Direction | None = None) -> Estimate:
    """`dr` holds at the problem's time. It only chooses among places, and never pulls a fix."""
    if all(not each.points and np.array_equal(each.lines[0].centre, POLE) for each in problem.measurements):
        return _latitude(problem, dr)
    if dr is not None and geometry.widest_cut_deg(problem, dr) < ONE_LINE_DEG:
        estimate = _lone_line(problem, dr)
    else:
        estimate = _crossed(problem, dr)
    return estimate.widened("curvature", geometry.bow(estimate.settled, estimate.budget))
