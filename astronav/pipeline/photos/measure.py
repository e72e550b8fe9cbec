"""Measure a photo whose bodies have names. However they got them, this makes its measurement, clues and result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Protocol

import numpy as np

from astronav.core.frames import azimuth_altitude_deg, distance_nm, local_axes, position_deg, tilt_from_up, zenith_at
from astronav.core.kinds import photos as say
from astronav.core.records import MOON_CLOCK, NO_CLOCK, Circumstances, Lights, SharedKey
from astronav.core.results import DiscFound, GpsComparison, PhotoResult, SetAside, SightResult, StarField, Steps
from astronav.navigation.checks.clues import Clues
from astronav.navigation.compass import check_compass
from astronav.navigation.estimate import Estimate
from astronav.navigation.measurement import Measurement
from astronav.pipeline.evidence import Entry, Gathered
from astronav.vision.horizon.finder import Horizon
from ephemeris.instant import Instant
from ephemeris.vectors import Direction, Rotation

ROUGH_DATE_NM = 0.2  # aberration, if the date is months out


@dataclass(frozen=True)
class Working:
    """What the result shows of how a photo was measured. It has stars and steps, or else a disc and its sight."""

    zenith: Direction
    camera_to_earth: Rotation
    vertical_source: str
    star_field: StarField | None = None
    steps: Steps | None = None
    disc: DiscFound | None = None
    sight: SightResult | None = None


class Named(Protocol):
    """A photo's named bodies, its lens and its verticals: `NamedStars` or `NamedDisc`."""

    @property
    def taken(self) -> Circumstances: ...

    @property
    def horizon(self) -> Horizon | None: ...

    @property
    def instant(self) -> Instant: ...

    @property
    def body(self) -> str | None:
        """The Sun, Moon or planet, if its line is all that the photo gives."""

    @property
    def lights(self) -> Lights | None:
        """What else shines among the stars, by which the time can be checked."""

    @property
    def forward(self) -> Direction | None:
        """Where the camera pointed, Earth-fixed, if that is known before the fit."""

    @property
    def geometry(self) -> Measurement:
        """Its points or its line, with every error but those of the time."""

    def near(self, zenith: Direction) -> "Named":
        """With refraction and parallax as they are at this place; itself, if that would change nothing."""

    def working(self, estimate: Estimate, used: bool) -> Working: ...


def _time_errors_s(taken: Circumstances, instant: Instant) -> dict[SharedKey, float]:
    return {
        ("Moon's clock" if taken.time_source == MOON_CLOCK else "clock", taken.clock_name): taken.clock_sigma_s,
        ("clock", f"{taken.name} at {taken.time}"): taken.moment_sigma_s,
        ("time written", "camera"): taken.time_rounding_s / np.sqrt(3),
        ("Earth rotation", ""): instant.rotation.sigma_s,
    }


def _gps_comparison(taken: Circumstances, zenith: Direction) -> GpsComparison | None:
    if (gps_deg := taken.metadata.gps_deg) is None:
        return None
    if taken.time_source == NO_CLOCK:
        zenith = zenith_at(position_deg(zenith)[0], gps_deg[1])
    return GpsComparison(*gps_deg, distance_nm(zenith, zenith_at(*gps_deg)))


def _result(taken: Circumstances, horizon: Horizon | None, working: Working) -> PhotoResult:
    zenith = working.zenith
    azimuth_deg, altitude_deg = azimuth_altitude_deg(local_axes(zenith) @ working.camera_to_earth[:, 2])
    heading = taken.heading if taken.time_source != NO_CLOCK else None  # variation needs the longitude
    return PhotoResult(
        photo=taken.name,
        time=taken.time,
        time_source=taken.time_source,
        vertical_source=working.vertical_source,
        azimuth_deg=azimuth_deg,
        altitude_deg=altitude_deg,
        roll_deg=tilt_from_up(zenith @ working.camera_to_earth)[1],
        star_field=working.star_field,
        steps=working.steps,
        horizon_px=horizon.edge.pixels if horizon else None,
        compass=check_compass(heading, azimuth_deg, altitude_deg, zenith, taken.time) if heading else None,
        gps=_gps_comparison(taken, zenith),
        disc=working.disc,
    )


@dataclass(frozen=True)
class PhotoEvidence:
    named: Named

    @property
    def time(self) -> datetime:
        return self.named.taken.time

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.named.taken.warnings

    @cached_property
    def measurement(self) -> Measurement:
        """With no clock, each point becomes a parallel of latitude."""
        taken, geometry = self.named.taken, self.named.geometry
        if taken.time_source != NO_CLOCK:
            return replace(geometry, time_errors_s=_time_errors_s(taken, self.named.instant))
        parallels = geometry.without_clock()
        return replace(
            parallels, shared=parallels.shared | {("date", ""): np.full((parallels.row_count, 1), ROUGH_DATE_NM)}
        )

    @cached_property
    def clues(self) -> Clues:
        named = self.named
        return Clues(
            self.measurement, named.instant, named.body, taken=named.taken, forward=named.forward, lights=named.lights
        )

    def refined(self, estimate: Estimate) -> "PhotoEvidence":
        named = self.named.near(estimate.zenith_at(self.time))
        return self if named is self.named else PhotoEvidence(named)

    def entries(self, estimate: Estimate, dr: Direction | None) -> Sequence[Entry]:
        used, taken = estimate.uses(self.measurement), self.named.taken
        working = self.named.working(estimate, used)
        sights = [working.sight] if working.sight else []
        if used:
            return [*sights, _result(taken, self.named.horizon, working)]
        why = [say.DISC_DISAGREES(miles=abs(each.residual_nm), body=each.body) for each in sights] or [say.DISAGREES()]
        return [*sights, SetAside(taken.name, why[0])]


def measured(named: Sequence[Named]) -> Gathered:
    return Gathered(tuple(map(PhotoEvidence, named)))
