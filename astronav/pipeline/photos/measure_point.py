"""A photo of the stars as evidence: each of its verticals gives a point, by the method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from astronav.core.errors import InputError
from astronav.core.frames import NM_PER_RAD, cross_matrix, distance_nm, local_axes
from astronav.core.records import NO_CLOCK, Calibration, Circumstances, Photo, Vertical
from astronav.core.results import SetAside
from astronav.core.track import Track
from astronav.navigation.checks.clues import Clues
from astronav.navigation.estimate import Estimate
from astronav.navigation.measurement import Measurement, Point, side_by_side, stacked
from astronav.navigation.method import Working, locate
from astronav.navigation.problem import Problem, Supposition
from astronav.navigation.settle import SETTLED_NM, settle
from astronav.navigation.thresholds import CONTRADICTION_CHANCE
from astronav.pipeline.evidence import Entry
from astronav.pipeline.photos.circumstances import time_errors_s
from astronav.pipeline.photos.look_for_horizon import UNCONFIRMED, distrusting_both, look_for_horizon, verticals_of
from astronav.pipeline.photos.measure import photo_result, star_name
from astronav.pipeline.photos.orientation import with_hold_known, with_hold_settled
from astronav.pipeline.photos.sky import RefractedSky, Sky
from astronav.pipeline.photos.tilt import checked_tilt, prepared_tilt
from astronav.pipeline.solve import star_field
from astronav.vertical.bias import corrected_up, turns_in_camera
from astronav.vision.horizon.finder import Horizon, fit_horizon
from ephemeris.instant import Instant
from ephemeris.vectors import Array, Direction, unit

REFRACTION_SHARE = {True: 0.02, False: 0.06}  # 1σ, with and without a measured temperature and pressure
REFRACT_AGAIN_NM = 2.0
SAME_BOAT_NM = 600.0  # a photo farther than this from the fix is a blunder, and keeps its own refraction
ROUGH_DATE_NM = 0.2  # aberration, if the date is months out
DISAGREES = "it disagrees with the rest. Check its time and tilt."


def to_miles(working: Working) -> Array:
    """From a small error of up, in the camera frame, to east and north."""
    return np.asarray(NM_PER_RAD * local_axes(working.zenith)[:2] @ working.camera_to_earth)


def by_the_verticals(
    taken: Circumstances, verticals: Sequence[Vertical], workings: Sequence[Working], instant: Instant
) -> Measurement:
    """A point for each vertical, with the errors of up and of the time, but not yet those of the stars."""
    points, own, shared, rows = [], [], [], [2] * len(verticals)
    for vertical, working in zip(verticals, workings, strict=True):
        turns = {} if vertical.bias_sigma_deg is None else turns_in_camera(taken, vertical)
        points.append(Point(working.zenith, {key: working.camera_to_earth @ turn for key, turn in turns.items()}))
        own.append({name: to_miles(working) @ columns for name, columns in vertical.errors.items()})
        shared.append({(name, ""): to_miles(working) @ columns for name, columns in vertical.shared_errors.items()})
    return Measurement(
        name=taken.name,
        time=taken.time,
        loci=tuple(points),
        errors=side_by_side(own, rows),
        shared=stacked(shared, rows),
        time_errors_s=time_errors_s(taken, instant),
    )


@dataclass(frozen=True)
class StarPhoto:
    taken: Circumstances
    sky: RefractedSky
    horizon: Horizon | None

    @classmethod
    def about(cls, up: Direction, taken: Circumstances, sky: Sky, horizon: Horizon | None) -> "StarPhoto":
        """Refraction changes the lens fit, and so the horizon's."""
        seen = sky.through_the_air(up, taken.air)
        optics = seen.found.plate.lens_estimate
        return cls(taken, seen, horizon and fit_horizon(optics, horizon.edge, horizon.up, taken.dip_rad))

    @property
    def time(self) -> datetime:
        return self.taken.time

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.taken.warnings

    @cached_property
    def verticals(self) -> list[Vertical]:
        return verticals_of(self.taken, self.horizon)

    def _work(self, up: Direction) -> Working:
        sky, plate = self.sky, self.sky.found.plate
        sigma_rad = plate.robust_sigma_px / plate.lens.focal_px
        return locate(sky.airless_rays(plate.matches.pixels), up, sky.star_places, sigma_rad, sky.instant)

    @cached_property
    def workings(self) -> list[Working]:
        return [self._work(vertical.up) for vertical in self.verticals]

    @cached_property
    def measurement(self) -> Measurement:
        """An error of the stars turns the camera, and so moves all its points."""
        pairs = zip(self.verticals, self.workings, strict=True)
        turned = np.vstack([to_miles(working) @ cross_matrix(vertical.up) for vertical, working in pairs])
        refraction = turned @ self.sky.refraction_turn_rad * REFRACTION_SHARE[self.taken.air_known]
        measurement = by_the_verticals(self.taken, self.verticals, self.workings, self.sky.instant)
        measurement = replace(
            measurement,
            errors=measurement.errors | {name: turned @ turn for name, turn in self.sky.attitude_errors.items()},
            shared=measurement.shared | {("refraction", ""): refraction},
        )
        if self.taken.time_source != NO_CLOCK:
            return measurement
        parallels = measurement.without_clock()
        return replace(
            parallels, shared=parallels.shared | {("date", ""): np.full((len(self.verticals), 1), ROUGH_DATE_NM)}
        )

    @cached_property
    def clues(self) -> Clues:
        forward = self.workings[-1].camera_to_earth[:, 2]
        return Clues(self.measurement, self.sky.instant, taken=self.taken, forward=forward, lights=self.sky.lights)

    def _zenith(self, estimate: Estimate) -> Direction:
        """Without a clock the Earth's attitude is arbitrary, so only the photo's own point suits its stars."""
        return self.workings[-1].zenith if self.taken.time_source == NO_CLOCK else estimate.zenith_at(self.time)

    def refined(self, estimate: Estimate) -> "StarPhoto":
        zenith = self._zenith(estimate) @ self.sky.instant.date_to_earth
        if not REFRACT_AGAIN_NM < distance_nm(zenith, self.sky.zenith) < SAME_BOAT_NM:
            return self
        # To the nearest mile or so, which a station that fits this photo again and again will often ask for.
        rounded = tuple(np.round(zenith * NM_PER_RAD / REFRACT_AGAIN_NM))
        if rounded not in self._refracted_at:
            up = self.sky.found.plate.sky_to_camera @ unit(np.array(rounded))
            self._refracted_at[rounded] = StarPhoto.about(up, self.taken, self.sky, self.horizon)
        return self._refracted_at[rounded]

    @cached_property
    def _refracted_at(self) -> dict[tuple[float, ...], "StarPhoto"]:
        return {}

    def entries(self, estimate: Estimate, dr: Direction | None) -> Sequence[Entry]:
        if not estimate.uses(self.measurement):
            return [SetAside(self.taken.name, DISAGREES)]
        working = self.workings[-1]
        for point in self.measurement.points[-1:]:  # the working shown has the bias taken out, if that was learnt
            corrected = point.corrected(estimate.settled.adjustment.draws)
            if distance_nm(corrected, point.zenith) > SETTLED_NM:
                working = self._work(corrected @ working.camera_to_earth)
        found = self.sky.found
        field, star = star_field(found, self.sky.planets), star_name(found.plate.matches.star_rows[0])
        return [photo_result(self.taken, field, star, self.horizon, working, self._zenith(estimate))]

    def contradicts_itself(self) -> bool:
        problem = Problem((self.measurement,), Track(), self.time)
        fit = settle(problem, Supposition(self.workings[-1].zenith)).adjustment
        # Parallels leave the longitude free, which the count of unknowns does not know.
        return replace(fit, freedom=max(fit.freedom, 1)).chance < CONTRADICTION_CHANCE


def _by_tilt(taken: Circumstances, sky: Sky) -> StarPhoto:
    if taken.tilt is None:
        raise InputError(f"{taken.name}: nothing says which way is up. Give an IMU file with --imu.")
    return StarPhoto.about(corrected_up(taken, taken.tilt), taken, sky, None)


def star_photo(photo: Photo, taken: Circumstances, sky: Sky, calibration: Calibration | None) -> StarPhoto:
    """By the sea horizon if there is one and the tilt does not contradict it; otherwise by the tilt."""
    plate = sky.found.plate
    taken = prepared_tilt(with_hold_settled(photo, taken, sky), plate, calibration)
    taken, horizon = look_for_horizon(photo, taken, plate.lens_estimate, plate.star_rays, sky.found.trail_px)
    taken = checked_tilt(taken, plate, has_horizon=horizon is not None, learning=False)
    if horizon is None:
        return _by_tilt(taken, sky)
    if taken.tilt is None:
        unconfirmed = taken.warned(UNCONFIRMED)
        return StarPhoto.about(horizon.up, unconfirmed, sky, horizon)
    both = StarPhoto.about(horizon.up, taken, sky, horizon)
    return _by_tilt(distrusting_both(taken, taken.tilt, horizon.up), both.sky) if both.contradicts_itself() else both


def star_photo_at(zenith: Direction, taken: Circumstances, sky: Sky) -> StarPhoto:
    """For a calibration, whose known place says which way is up."""
    plate = sky.found.plate
    up = plate.sky_to_camera @ (zenith @ sky.instant.date_to_earth)
    taken = prepared_tilt(with_hold_known(taken, sky, up), plate, None, learning=True)
    taken = checked_tilt(taken, plate, has_horizon=False, learning=True)
    return StarPhoto.about(up, taken, sky, None)
