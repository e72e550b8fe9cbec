"""Several photos, several verticals, a shared bias and the boat's run, as one fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from astronav.core.frames import NM_PER_RAD, POLE, cross_matrix, displaced, local_axes, offset_nm
from astronav.core.records import Bias, Circumstances, Errors, Run, SharedKey, Vertical
from astronav.navigation.adjust import Adjustment, Measurement, adjust
from astronav.navigation.method import Working, locate
from astronav.navigation.sailing import run_sigma_kn, sailed, sailed_with_slope
from ephemeris.instant import EARTH_RATE_RAD_S, Instant
from ephemeris.vectors import Array, unit

DEFLECTION_NM = 0.1  # the plumb line against the chart's normal: 6″, typical of the open ocean
UNSTATED_RUN_KN = 3.0
SETTLED_NM = 0.002
MOST_ROUNDS = 8


@dataclass(frozen=True)
class Sighting:
    """One photo's stars and verticals. Rays are airless; errors are small turns of the camera frame."""

    shot: Circumstances
    instant: Instant
    rays: Array
    directions: Array
    sigma_rad: Array
    attitude_errors: Errors
    refraction_error: Array
    verticals: tuple[Vertical, ...]
    bias: Bias


@dataclass(frozen=True)
class Combined:
    time: datetime
    run: Run | None
    zenith: Array
    measurements: list[Measurement]
    fit: Adjustment
    workings: list[list[Working]]  # for each sighting, for each vertical

    def zenith_at_time(self, when: datetime) -> Array:
        return sailed(self.zenith, self.run, _hours(self.time, when))


def _hours(start: datetime, end: datetime) -> float:
    return (end - start).total_seconds() / 3600


def _work(sighting: Sighting, vertical: Vertical, draws: dict[SharedKey, Array]) -> Working:
    up = vertical.up if vertical.bias_sigma_deg is None else sighting.bias.correct(vertical.up, draws)
    return locate(sighting.rays, up, sighting.directions, sighting.sigma_rad, sighting.instant)


def _measurement(
    owner: int, sighting: Sighting, vertical: Vertical, working: Working, then: Array, slope: Array,
    draws: dict[SharedKey, Array], drift_nm: float,
) -> Measurement:  # fmt: skip
    shot, to_chart = sighting.shot, NM_PER_RAD * local_axes(then)[:2]
    from_camera, up = to_chart @ working.camera_to_earth, working.zenith @ working.camera_to_earth
    per_second = (to_chart @ np.cross(POLE, then))[:, None] * EARTH_RATE_RAD_S
    residual = offset_nm(then, working.zenith)
    errors = {name: from_camera @ columns for name, columns in vertical.errors.items()}
    shared = {(name, ""): from_camera @ columns for name, columns in vertical.shared_errors.items()}
    for name, turns in sighting.attitude_errors.items():
        shared[name, f"photo {owner}"] = from_camera @ cross_matrix(up) @ turns
    shared["clock", f"photo {owner}"] = per_second * shot.moment_sigma_s
    shared["clock", ""] = per_second * shot.clock_sigma_s
    shared["Earth rotation", ""] = per_second * sighting.instant.rotation.sigma_s
    shared["refraction", ""] = from_camera @ cross_matrix(up) @ sighting.refraction_error
    shared["deflection of the vertical", ""] = DEFLECTION_NM * np.eye(2)
    shared["run", ""] = drift_nm * np.eye(2)
    if vertical.bias_sigma_deg is not None:
        effect = from_camera @ sighting.bias.effect(up)
        residual = residual - effect @ sighting.bias.unknown_rad(draws)
        shared |= {key: -effect @ factor for key, factor in sighting.bias.factors.items()}
    return Measurement(owner, residual, slope, errors, shared)


def _measurements(
    sightings: Sequence[Sighting], workings: list[list[Working]], zenith: Array, time: datetime, run: Run | None,
    draws: dict[SharedKey, Array],
) -> list[Measurement]:  # fmt: skip
    found = []
    for owner, sighting in enumerate(sightings):
        hours = _hours(time, sighting.shot.time)
        then, slope = sailed_with_slope(zenith, run, hours)
        drift_nm = hours * (run_sigma_kn(run) if run else UNSTATED_RUN_KN)
        for vertical, working in zip(sighting.verticals, workings[owner], strict=True):
            found.append(_measurement(owner, sighting, vertical, working, then, slope, draws, drift_nm))
    return found


def _bias_moved_nm(
    sightings: Sequence[Sighting], before: dict[SharedKey, Array], after: dict[SharedKey, Array]
) -> float:
    moves = (each.bias.unknown_rad(after) - each.bias.unknown_rad(before) for each in sightings)
    return NM_PER_RAD * max(float(np.linalg.norm(move)) for move in moves)


def combine(sightings: Sequence[Sighting], time: datetime, run: Run | None, known: Array | None = None) -> Combined:
    """The position at `time`. With a `known` zenith the position is held there, and the bias is what is learnt."""
    draws: dict[SharedKey, Array] = {}
    workings = [[_work(each, vertical, draws) for vertical in each.verticals] for each in sightings]
    starts = [
        sailed(row[-1].zenith, run, _hours(each.shot.time, time)) for each, row in zip(sightings, workings, strict=True)
    ]
    zenith = unit(np.median(starts, axis=0) + 1e-9) if known is None else known
    for _ in range(MOST_ROUNDS):  # a bias of a degree is not quite linear, so take it out and go round again
        measurements = _measurements(sightings, workings, zenith, time, run, draws)
        if known is not None:
            measurements.append(Measurement(-1, offset_nm(zenith, known), np.eye(2), {}))
        fit = adjust(measurements)
        zenith = displaced(zenith, fit.step_nm)
        if _bias_moved_nm(sightings, draws, fit.draws) > SETTLED_NM:
            draws = fit.draws
            workings = [[_work(each, vertical, draws) for vertical in each.verticals] for each in sightings]
        elif np.linalg.norm(fit.step_nm) < SETTLED_NM:
            break
    return Combined(time, run, zenith, measurements, fit, workings)
