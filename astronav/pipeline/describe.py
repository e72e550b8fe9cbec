"""Turn a settled fit into the Fix that users see, with its warnings."""

from collections.abc import Sequence

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import azimuth_altitude_deg, local_axes, offset_nm, position_deg, tilt_from_up, zenith_at
from astronav.core.results import Fix, GpsComparison, PhotoResult, SetAside, Steps
from astronav.navigation import compass, screen
from astronav.navigation.method import Working
from astronav.navigation.uncertainty import ADVICE, summarise
from astronav.pipeline.fix import Outcome
from astronav.pipeline.solve import star_field
from astronav.pipeline.star_photo import Observation
from astronav.vertical import bias
from astronav.vision.horizon import finder as horizon
from ephemeris.catalogue import catalogue, name_of
from ephemeris.places import sun_altitude_deg
from ephemeris.vectors import Array

UNSTATED_RUN_WARNING_S = 300
HEADINGS_ALIKE = "the photos' headings are too alike to cancel the IMU's bias. Spread them right round the compass"


def _steps(vertical: str, star_row: int, working: Working) -> Steps:
    def hours(angle_rad: float) -> float:
        return angle_rad * 12 / np.pi % 24

    angles_rad = working.azimuth_offset, working.hour_angle, working.star_ra, working.sun_ra
    offset_deg, hour_angle_deg, star_ra_deg, sun_ra_deg = (np.degrees(angles_rad) % 360).tolist()
    star = name_of(star_row) or f"HIP {catalogue().hip[star_row]}"
    return Steps(
        vertical, float(np.degrees(working.latitude)), offset_deg, star, hour_angle_deg, star_ra_deg, sun_ra_deg,
        hours(working.apparent_time), working.equation_of_time * 720 / np.pi, hours(working.mean_time),
        hours(working.ut1), float(np.degrees(working.longitude)),
    )  # fmt: skip


def _photo_result(observation: Observation, working: Working, zenith: Array) -> PhotoResult:
    shot, line = observation.shot, observation.line
    azimuth_deg, altitude_deg = azimuth_altitude_deg(local_axes(zenith) @ working.camera_to_earth[:, 2])
    sources = [horizon.SOURCE] if line else []
    if shot.tilt is not None:
        sources.append(shot.tilt.source + (", calibrated" if shot.calibration else ""))
    heading, gps_deg = shot.heading if altitude_deg < compass.STEEPEST_DEG else None, shot.metadata.gps_deg
    return PhotoResult(
        photo=shot.name,
        time=shot.time,
        time_source=shot.time_source,
        vertical_source=" and ".join(sources),
        azimuth_deg=azimuth_deg,
        altitude_deg=altitude_deg,
        roll_deg=tilt_from_up(zenith @ working.camera_to_earth)[1],
        star_field=star_field(observation.found, observation.planets),
        steps=_steps(sources[0], observation.found.plate.matches.star_rows[0], working),
        horizon_px=line.edge.pixels if line else None,
        compass=compass.check_compass(heading, azimuth_deg, position_deg(zenith), shot.time) if heading else None,
        gps=gps_deg and GpsComparison(*gps_deg, float(np.linalg.norm(offset_nm(zenith, zenith_at(*gps_deg))))),
    )


def _check_it_was_night(observation: Observation, zenith: Array, slack_nm: float) -> None:
    sun_deg = sun_altitude_deg(observation.instant, zenith)
    if sun_deg > 1 + slack_nm / 60:
        raise NoFixError(
            f"{observation.shot.name}: with this date and tilt the Sun would be {sun_deg:.0f}° above the horizon, "
            "and no stars would show. Check the date, and the tilt's sign and axes."
        )


def _headings_too_alike(outcome: Outcome, budget: dict[str, Array]) -> bool:
    share = np.trace(budget.get(bias.NAME, np.zeros((2, 2)))) / np.trace(sum(budget.values()))
    return len(outcome.observations) > 1 and bool(share > 0.5)


def _general_warnings(outcome: Outcome, budget: dict[str, Array]) -> list[str]:
    observations, combined, warnings = outcome.observations, outcome.combined, []
    span_s = max(abs((each.shot.time - combined.time).total_seconds()) for each in observations)
    if _headings_too_alike(outcome, budget):
        warnings.append(HEADINGS_ALIKE)
    if combined.run is None and span_s > UNSTATED_RUN_WARNING_S:
        warnings.append(
            f"the photos span {span_s / 60:.0f} minutes. Give --course and --speed, or --speed 0 if at rest"
        )
    if not all(each.instant.rotation.tabulated for each in observations):
        warnings.append("the date is outside the Earth-rotation table, so the ellipse is widened east and west")
    if screen.chance(combined.fit) < screen.SCATTER_CHANCE:
        warnings.append("the measurements disagree by more than their stated errors, so the ellipse is widened")
    return warnings


def photo_warnings(observations: Sequence[Observation], set_aside: Sequence[SetAside]) -> list[str]:
    """Each warning once, with the photos that it is about."""
    names: dict[str, list[str]] = {}
    for each in observations:
        for warning in each.shot.warnings:
            names.setdefault(warning, []).append(each.shot.name)
    own = [text if len(about) == len(observations) else f"{', '.join(about)}: {text}" for text, about in names.items()]
    return [each.warning for each in set_aside] + own


def describe(outcome: Outcome, unsolved: Sequence[SetAside], warnings: Sequence[str]) -> Fix:
    combined, budget = outcome.combined, dict(outcome.combined.fit.budget)
    if (extra := screen.disagreement(combined.measurements, combined.fit)) is not None:
        budget["disagreement"] = budget.get("disagreement", 0) + extra
    (ellipse, lines), photos = summarise(budget), []
    for observation, workings in zip(outcome.observations, combined.workings, strict=True):
        zenith = combined.zenith_at_time(observation.shot.time)
        _check_it_was_night(observation, zenith, ellipse.semi_major_nm)
        photos.append(_photo_result(observation, workings[-1], zenith))
    set_aside = (*unsolved, *outcome.set_aside)
    said = [*warnings, *photo_warnings(outcome.observations, set_aside), *_general_warnings(outcome, budget)]
    advice = (
        "Spread the photos' headings right round the compass." if HEADINGS_ALIKE in said else ADVICE[lines[0].source]
    )
    return Fix(
        combined.time, *position_deg(combined.zenith), ellipse, tuple(said), advice, lines, tuple(photos), (), set_aside
    )
