"""A standing fix at another time. It is the same fit again, started at the answer and with nothing left to screen."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from astronav.core.frames import displaced, offset_nm, position_deg, zenith_at
from astronav.core.results import Carried, Fix, SetAside, Waypoint
from astronav.core.track import Track
from astronav.navigation.adjust import adjust
from astronav.navigation.fit import Estimate
from astronav.navigation.reckoning import sailed
from astronav.navigation.settle import Settled, settle
from astronav.navigation.uncertainty import ADVICE, budget_lines, ellipse_95, summarise
from astronav.pipeline.describe import waypoints
from astronav.pipeline.passage.agree import Standing

DISPUTED = "the entries contradict each other and either side may be right, so the ellipse reaches to both"
GUESSED = "the boat's run since the last fix is partly a guess, so the ellipse is widened"
GUESSED_SHARE = 0.2
RECEIVER_NM = 0.05
ONE_STEP_NM = 2.0  # over so little, a line's curve is a few metres


def _moved(estimate: Estimate, track: Track, time: datetime) -> Estimate:
    """What was added to the ellipse for doubts stays added."""
    problem = replace(estimate.settled.problem, track=track, time=time)
    start = sailed(track, estimate.zenith, estimate.problem.time, time)
    adjustment = adjust(rows := problem.rows(start, estimate.settled.adjustment.draws))
    settled = Settled(problem, displaced(start, adjustment.step_nm), rows, adjustment)
    if np.linalg.norm(adjustment.step_nm) > ONE_STEP_NM:
        settled = settle(problem, settled.zenith)
    before, after = estimate.settled.adjustment.budget, settled.adjustment.budget
    budget = after | {name: part - before.get(name, 0) + after.get(name, 0) for name, part in estimate.budget.items()}
    return replace(estimate, problem=settled.problem, settled=settled, budget=budget)


def _each_point_alone(settled: Settled) -> Iterator[Carried]:
    measurements, start = settled.problem.measurements, displaced(settled.zenith, -settled.adjustment.step_nm)
    for each, rows in zip(measurements, settled.rows, strict=True):
        if each.points and len(measurements) > 1:
            alone = adjust([rows])
            latitude_deg, longitude_deg = position_deg(displaced(start, alone.step_nm))
            yield Carried(
                name=each.name,
                taken=each.time,
                latitude_deg=latitude_deg,
                longitude_deg=longitude_deg,
                ellipse_95=ellipse_95(alone.covariance),
                used=True,
            )


def _left_out(standing: Standing) -> list[SetAside]:
    """Those that the fit never saw, and so has not told of."""
    seen = {each.name for each in standing.estimate.problem.measurements}
    named = (SetAside(piece.evidence.measurement.name, reason) for piece, reason in standing.set_aside.items())
    return [each for each in named if each.name not in seen]


def carried_to(standing: Standing, track: Track, time: datetime) -> Fix:
    """Raises NoFixError when the reckoning has run so long that it says nothing."""
    fix, estimate, left_out = standing.fix, _moved(standing.estimate, track, time), _left_out(standing)
    ellipse, budget = summarise(estimate.budget, estimate.latitude_only)
    warnings = [each.warning for each in left_out]
    if time > fix.time and any(line.source == "run" and line.share > GUESSED_SHARE for line in budget):
        warnings.append(GUESSED)
    if standing.dispute is not None:
        estimate = estimate.widened("disagreement", standing.dispute)
        ellipse, budget = ellipse_95(estimate.covariance), budget_lines(estimate.budget)
        warnings.insert(0, DISPUTED)
    latitude_deg, longitude_deg = position_deg(estimate.zenith)
    crossings = (sailed(track, each, fix.time, time) for each in estimate.other_crossings)
    return replace(
        fix,
        time=time,
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        ellipse_95=ellipse,
        budget=budget,
        advice=fix.advice if budget[0].source == fix.budget[0].source else ADVICE[budget[0].source],
        warnings=(*warnings, *fix.warnings),
        set_aside=(*left_out, *fix.set_aside),
        other_crossings=tuple(Waypoint(time, *position_deg(each)) for each in crossings),
        track=waypoints(estimate),
        carried=tuple(_each_point_alone(estimate.settled)),
    )


def gap_to(fix: Fix, latitude_deg: float, longitude_deg: float) -> tuple[float, float, bool]:
    """The distance and true bearing of a GPS position from the fix, and whether the ellipse holds it."""
    east_nm, north_nm = offset_nm(
        zenith_at(fix.latitude_deg, fix.longitude_deg), zenith_at(latitude_deg, longitude_deg)
    )
    gap_nm, ellipse = complex(north_nm, east_nm), fix.ellipse_95
    on_axes_nm = gap_nm * np.exp(-1j * np.radians(ellipse.bearing_deg))
    along, across = (
        on_axes_nm.real / (ellipse.semi_major_nm + RECEIVER_NM),
        on_axes_nm.imag / (ellipse.semi_minor_nm + RECEIVER_NM),
    )
    return abs(gap_nm), float(np.degrees(np.angle(gap_nm)) % 360), bool(np.hypot(along, across) <= 1)
