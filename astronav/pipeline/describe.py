"""Turn an estimate and its checks into the Fix that users see."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import numpy as np

from astronav.core.errors import InputError
from astronav.core.frames import position_deg
from astronav.core.notation import utc_text
from astronav.core.results import (
    POOR_CUT_DEG,
    BudgetLine,
    Carried,
    Check,
    Fix,
    PhotoResult,
    SetAside,
    SightResult,
    Waypoint,
)
from astronav.navigation import geometry
from astronav.navigation.checks.cross_check import warnings_of
from astronav.navigation.fit import Estimate
from astronav.navigation.reckoning import reckon
from astronav.navigation.settle import settle
from astronav.navigation.uncertainty import ADVICE, ellipse_95, summarise
from astronav.pipeline.evidence import Evidence, Gathered
from astronav.vertical import bias
from ephemeris.vectors import Direction

UNKNOWN_RUN_WARNING_S = 600.0
MOST_WAYPOINTS = 200
HEADINGS_ALIKE = "the photos' headings are too alike to cancel the IMU's bias. Spread them right round the compass"


def evidence_warnings(evidence: Sequence[Evidence]) -> list[str]:
    """Each warning once, with what it is about unless it is about all."""
    names: dict[str, list[str]] = {}
    for each in evidence:
        for warning in each.warnings:
            names.setdefault(warning, []).append(each.measurement.name)
    return [text if len(about) == len(evidence) else f"{', '.join(about)}: {text}" for text, about in names.items()]


def _times(estimate: Estimate) -> list[datetime]:
    return sorted([estimate.problem.time, *(each.time for each in estimate.settled.problem.measurements)])


def _shape_warnings(estimate: Estimate, dr: Direction | None) -> Iterator[str]:
    if estimate.latitude_only:
        yield "with no clock this is a latitude, not a fix: " + (
            "the longitude is unknown" if dr is None else "the longitude given is the DR's"
        )
    elif estimate.line_only:
        yield "this is a line of position, not a fix: the point given is the one on it nearest the DR"
    elif (cut_deg := geometry.widest_cut_deg(estimate.settled.problem, estimate.zenith)) < POOR_CUT_DEG:
        yield f"poor cut: the lines cross at only {cut_deg:.0f}°. Add a body at right angles to these"


def _track_warnings(estimate: Estimate) -> Iterator[str]:
    track, (first, *_, last) = estimate.problem.track, _times(estimate)
    yield from track.warnings
    starts_s = track.legs[0].start_s if track.legs else np.inf
    ends_s = track.legs[-1].start_s if track.legs and track.legs[-1].doubt_kn else np.inf
    known_s = max(min(last.timestamp(), ends_s) - max(first.timestamp(), starts_s), 0)
    if (unknown_s := (last - first).total_seconds() - known_s) <= UNKNOWN_RUN_WARNING_S:
        return
    if track.span and not known_s:
        raise InputError(
            f"{track.name}: it runs from {utc_text(track.span[0])} to {utc_text(track.span[1])}, but is needed from "
            f"{utc_text(first)} to {utc_text(last)}. Give the right log, or check the dates and zones."
        )
    cure = "Give a track for all that time" if track.legs else "Give --course and --speed, or --speed 0 if at rest"
    yield f"the boat's run is unknown for {unknown_s / 60:.0f} minutes, so the ellipse is widened. {cure}"


def waypoints(estimate: Estimate) -> tuple[Waypoint, ...]:
    """At each change of leg, or if those are many, at even times."""
    problem, (first, *_, last) = estimate.problem, _times(estimate)
    turns_s = [leg.start_s for leg in problem.track.legs if first.timestamp() < leg.start_s < last.timestamp()]
    turns = [datetime.fromtimestamp(each, UTC) for each in turns_s[:: 1 + len(turns_s) // MOST_WAYPOINTS]]
    times = sorted({*turns, *_times(estimate)})
    reckoning = reckon(problem.track, estimate.zenith, problem.time, times)
    if not reckoning.velocity_kn.any():
        return ()
    zeniths = reckoning.carried(estimate.zenith)
    return tuple(Waypoint(time, *position_deg(zenith)) for time, zenith in zip(times, zeniths, strict=True))


def _carried(estimate: Estimate) -> Iterator[Carried]:
    """Each point as it would be on its own. Alone, it is the fix."""
    problem = estimate.problem
    for each in problem.measurements if len(problem.measurements) > 1 else ():
        if each.points:
            alone = settle(problem.of([each]), each.points[-1].zenith)
            latitude_deg, longitude_deg = position_deg(alone.zenith)
            yield Carried(
                name=each.name,
                taken=each.time,
                latitude_deg=latitude_deg,
                longitude_deg=longitude_deg,
                ellipse_95=ellipse_95(alone.adjustment.covariance),
                used=estimate.uses(each),
            )


def _headings_too_alike(budget: Sequence[BudgetLine], photo_count: int) -> bool:
    return photo_count > 1 and budget[0].source == bias.NAME and budget[0].share > 0.5


def describe(gathered: Gathered, estimate: Estimate, checks: Sequence[Check], dr: Direction | None) -> Fix:
    track_warnings = list(_track_warnings(estimate))
    ellipse, budget = summarise(estimate.budget, estimate.latitude_only)
    entries = [entry for each in gathered.evidence for entry in each.entries(estimate, dr)]
    photos = tuple(each for each in entries if isinstance(each, PhotoResult))
    set_aside = (*gathered.set_aside, *(each for each in entries if isinstance(each, SetAside)))
    alike = _headings_too_alike(budget, len(photos))
    warnings = (
        *(each.warning for each in set_aside),
        *estimate.warnings,
        *_shape_warnings(estimate, dr),
        *warnings_of(checks),
        *gathered.warnings,
        *evidence_warnings([each for each in gathered.evidence if estimate.uses(each.measurement)]),
        *([HEADINGS_ALIKE] if alike else []),
        *track_warnings,
        *_rotation_warnings(gathered.evidence, estimate),
    )
    latitude_deg, longitude_deg = position_deg(estimate.zenith)
    return Fix(
        time=estimate.problem.time,
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        ellipse_95=ellipse,
        warnings=warnings,
        advice="Spread the photos' headings right round the compass." if alike else ADVICE[budget[0].source],
        budget=budget,
        photos=photos,
        sights=tuple(sorted((each for each in entries if isinstance(each, SightResult)), key=lambda each: each.line)),
        set_aside=set_aside,
        line_only=estimate.line_only,
        latitude_only=estimate.latitude_only,
        checks=tuple(checks),
        other_crossings=tuple(Waypoint(estimate.problem.time, *position_deg(z)) for z in estimate.other_crossings),
        track=waypoints(estimate),
        carried=tuple(_carried(estimate)),
    )


def _rotation_warnings(evidence: Sequence[Evidence], estimate: Estimate) -> Iterator[str]:
    if not estimate.latitude_only and any(
        each.clues and not each.clues.instant.rotation.tabulated for each in evidence
    ):
        yield "the date is outside the Earth-rotation table, so the ellipse is widened east and west"
