"""A photo of the Sun or the Moon as evidence: a sight of its centre, and so a line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from astronav.core.frames import FORWARD, NM_PER_RAD, azimuth_altitude_deg, best_rotation, local_axes, tilt_from_up
from astronav.core.records import Errors, Sextant, Sight
from astronav.core.results import DiscFound, PhotoResult, SetAside
from astronav.navigation.checks.clues import Clues
from astronav.navigation.checks.moon import PHASE_SHARE, PHASE_SHARE_SIGMA, light_offset_rad
from astronav.navigation.compass import check_compass
from astronav.navigation.estimate import Estimate
from astronav.navigation.measurement import Line, Measurement
from astronav.navigation.reduction import Corrected, correct, reduce, rough_line
from astronav.pipeline.evidence import Entry
from astronav.pipeline.photos.circumstances import time_errors_s
from astronav.pipeline.photos.look_for_disc import SeenDisc
from astronav.pipeline.photos.measure import gps_comparison, tilt_source
from astronav.pipeline.photos.measure_line import upward
from astronav.pipeline.photos.measure_point import REFRACTION_SHARE
from astronav.pipeline.sights import LOW_DEG, sight_result
from astronav.vision.discs.patches import RADIUS_RAD
from astronav.vision.horizon.finder import SOURCE
from ephemeris.instant import Instant
from ephemeris.places import place_of
from ephemeris.vectors import Direction

# Layered air over the sea: 1σ of what it adds at the horizon. It falls off as the square of the refraction.
LAYERS_ARCMIN, HORIZON_REFRACTION_ARCMIN = 5.0, 34.0
# Of a circle cut by a level line: the height above it of what shows (its centroid), and of the circle's centre.
SHOWING_RADII, CENTRE_RADII = (0.0, 0.205, 0.424, 0.671, 1.0), (-1.0, -0.5, 0.0, 0.5, 1.0)
ON_THE_SEA_SHARE = 0.07  # of its radius: 1σ of the lift that a bloom gets from lying partly on the darker sea
LIMB_COVER, LIGHT_COVER = 0.55, 0.85  # a circle with so much of its rim showing follows the limb, or all the light


@dataclass(frozen=True)
class Phase:
    lit_share: float
    sunward_up: float  # the cosine of the angle from the zenith to the Sun, about the Moon
    offset_rad: float  # of the lit part's centre from the disc's


def moon_phase(instant: Instant, zenith: Direction) -> Phase:
    moon, sun = place_of(instant, "Moon"), place_of(instant, "Sun")
    cosine = float(moon.direction @ sun.direction)
    sunward, up = (upward(moon.direction, each) for each in (sun.direction, zenith @ instant.date_to_earth))
    return Phase(
        lit_share=(1 - cosine) / 2,
        sunward_up=float(sunward @ up),
        offset_rad=float(light_offset_rad(moon.semi_diameter_rad, cosine)),
    )


@dataclass(frozen=True)
class DiscPhoto:
    seen: SeenDisc
    body: str
    near: Direction | None  # roughly where the observer was; the Moon's parallax and phase need it
    doubts: tuple[str, ...] = ()  # of its naming

    @property
    def time(self) -> datetime:
        return self.seen.taken.time

    @cached_property
    def _pull_rad(self) -> tuple[float, float]:
        """How far the circle found is above the body's centre, and the σ of that. Bloom centres on what shines."""
        disc, height = self.seen.disc, self.seen.height_radii
        if self.body == "Moon" and self.near is not None:
            phase = moon_phase(Instant(self.time), self.near)
            share = PHASE_SHARE * float(np.interp(disc.cover, [LIMB_COVER, LIGHT_COVER], [0, 1]))
            upward_rad = phase.offset_rad * phase.sunward_up
            return share * upward_rad, PHASE_SHARE_SIGMA * abs(upward_rad)
        set_radii = max(height, 0) - float(np.interp(height, SHOWING_RADII, CENTRE_RADII)) if height < 1 else 0.0
        pull_rad = float(np.clip(disc.bloom - 1, 0, 1)) * set_radii * RADIUS_RAD
        return pull_rad, float(
            np.hypot(pull_rad / 2, ON_THE_SEA_SHARE * disc.bloom * RADIUS_RAD * (height < disc.bloom))
        )

    @cached_property
    def corrected(self) -> Corrected:
        """As a sextant would have read the centre: from the sea horizon, or with a tilt from the horizontal."""
        taken, from_the_sea = self.seen.taken, self.seen.horizon_px is not None
        sextant = Sextant(
            height_of_eye_m=taken.height_of_eye_m if from_the_sea else None,
            temperature_c=taken.air.temperature_c,
            pressure_hpa=taken.air.pressure_hpa,
        )
        reading_rad = self.seen.altitude.apparent_rad - self._pull_rad[0] + taken.dip_rad * from_the_sea
        return correct(Sight(body=self.body, time=self.time, altitude_deg=np.degrees(reading_rad), sextant=sextant))

    @property
    def _own_errors(self) -> Errors:
        centre_rad = np.hypot(self.seen.disc.sigma_rad, self._pull_rad[1])
        layers_nm = LAYERS_ARCMIN * (self.corrected.refraction_arcmin / HORIZON_REFRACTION_ARCMIN) ** 2
        return {"disc": np.array([[NM_PER_RAD * centre_rad]]), "refraction": np.array([[layers_nm]])}

    @cached_property
    def measurement(self) -> Measurement:
        taken, altitude, corrected = self.seen.taken, self.seen.altitude, self.corrected
        line = rough_line(corrected)
        if self.near is not None:
            line = Line(line.centre, float(np.radians(reduce(corrected, self.near).ho_deg)))
        refraction_nm = REFRACTION_SHARE[taken.air_known] * corrected.refraction_arcmin
        return Measurement(
            name=taken.name,
            time=self.time,
            loci=(line,),
            errors=altitude.errors | self._own_errors,
            shared=altitude.shared | {("refraction", "discs"): np.array([[refraction_nm]])},
            time_errors_s=time_errors_s(taken, corrected.instant),
        )

    def _forward(self, zenith: Direction) -> Direction:
        """Where the camera pointed, Earth-fixed, if the observer was here."""
        up = self.seen.altitude.up
        in_camera = np.array([up, upward(up, self.seen.ray)])
        on_earth = np.array([zenith, upward(zenith, self.corrected.overhead_at)])
        return np.asarray(best_rotation(in_camera, on_earth) @ FORWARD)

    @cached_property
    def clues(self) -> Clues:
        return Clues(
            measurement=self.measurement,
            instant=self.corrected.instant,
            moving_body=self.body,
            taken=self.seen.taken,
            forward=None if self.near is None else self._forward(self.near),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        seen = self.seen
        said = {
            f"refraction is unsure below {LOW_DEG:g}°": self.corrected.airless_deg < LOW_DEG,
            "part of the Sun is hidden, so its centre is less sure": self.body == "Sun" and not seen.disc.whole,
        }
        return (*seen.taken.warnings, *self.doubts, *(text for text, holds in said.items() if holds))

    def refined(self, estimate: Estimate) -> "DiscPhoto":
        return replace(self, near=estimate.zenith_at(self.time))

    def _photo_result(self, zenith: Direction) -> PhotoResult:
        seen, taken, heading = self.seen, self.seen.taken, self.seen.taken.heading
        azimuth_deg, altitude_deg = azimuth_altitude_deg(local_axes(zenith) @ self._forward(zenith))
        x, y = seen.disc.centre_px.tolist()
        return PhotoResult(
            photo=taken.name,
            time=taken.time,
            time_source=taken.time_source,
            vertical_source=tilt_source(taken) if seen.horizon_px is None else SOURCE,
            azimuth_deg=azimuth_deg,
            altitude_deg=altitude_deg,
            roll_deg=tilt_from_up(seen.altitude.up)[1],
            star_field=None,
            steps=None,
            horizon_px=seen.horizon_px,
            compass=check_compass(heading, azimuth_deg, altitude_deg, zenith, taken.time) if heading else None,
            gps=gps_comparison(taken, zenith),
            disc=DiscFound(
                body=self.body,
                x=x,
                y=y,
                radius_px=seen.disc.radius_px,
                rim_share=seen.disc.cover,
                lens=seen.lens,
            ),
        )

    def entries(self, estimate: Estimate, dr: Direction | None) -> Sequence[Entry]:
        sight = sight_result(self.corrected, estimate, dr, used=estimate.uses(self.measurement))
        if sight.used:
            return [sight, self._photo_result(estimate.zenith_at(self.time))]
        reason = (
            f"it is {abs(sight.residual_nm):.0f} nm from where the others agree. Check that it shows the {self.body}."
        )
        return [sight, SetAside(self.seen.taken.name, reason)]
