"""A photo with a few named stars as evidence. Two or more give a point, by the method; one gives a line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from astronav.core.frames import NM_PER_RAD, best_rotation, rotation_vector_rad
from astronav.core.lens import Lens
from astronav.core.records import Circumstances, Vertical
from astronav.core.results import Planet, SetAside, Star, StarField
from astronav.navigation.checks.clues import Clues, Lights
from astronav.navigation.estimate import Estimate
from astronav.navigation.measurement import Line, Measurement
from astronav.navigation.method import Working, locate
from astronav.pipeline.evidence import Entry
from astronav.pipeline.photos.look_for_horizon import verticals_of
from astronav.pipeline.photos.look_for_points import Glimpse
from astronav.pipeline.photos.measure import photo_result, star_name
from astronav.pipeline.photos.measure_point import DISAGREES, REFRACTION_SHARE, by_the_verticals, to_miles
from astronav.pipeline.photos.sky import GLARE_SHARE, PLANET_SIGMA_RAD, TRAIL_SHARE
from astronav.vertical.bias import quarter_turns
from astronav.vision.horizon.finder import Horizon, fit_horizon
from astronav.vision.stars.few.bodies import UNNAMED, planet_name
from astronav.vision.stars.few.plate import OWN_COLUMNS, FewPlate, fit_few, term_errors_of
from astronav.vision.stars.few.view import ray_errors, slopes
from astronav.vision.stars.points import Points
from astronav.vision.stars.scale import Scale, scale_from_pairs
from ephemeris.atmosphere import refract, unrefract
from ephemeris.catalogue import catalogue, name_of
from ephemeris.instant import Instant
from ephemeris.places import from_surface, place_of, star_directions
from ephemeris.vectors import Array, Direction, Pixels, Rays, separation_rad, unit

SHORTEST_BASE_RAD = np.radians(3.0)  # stars closer together than this give only a line
RIPPLE_RAD = 0.3 / NM_PER_RAD  # what no model of the lens or the air explains, in each star
GUIDE_SIGMA_RAD = 0.1
SHARP_LIGHT_RAD = 5 / NM_PER_RAD  # a light placed worse than this would fit some planet on some date
AMPLE_LOG_ODDS = 6.0
THIN = "these are few stars to be sure of. Another photo, on another bearing, would check their names"


def point_sigma_rad(points: Points, lens: Lens) -> Array:
    return np.asarray(np.hypot(points.sigma_px / lens.focal_px, RIPPLE_RAD))


def horizon_lens_errors(horizon: Horizon | None, lens: Lens, term_errors: Array) -> Array:
    """How up moves with each column of errors in the lens's terms. A tilt does not."""
    if horizon is None:
        return np.zeros((3, term_errors.shape[1]))
    return np.asarray(horizon.gain @ (horizon.up @ ray_errors(lens, term_errors, horizon.edge.measured_px)))


def without_the_lens(vertical: Vertical, lens_part: Array) -> Vertical:
    """The lens moves the stars and the horizon together, so its part must come out of the horizon's own error."""
    if (errors := vertical.errors.get("horizon")) is None:
        return vertical
    variances, axes = np.linalg.eigh(errors @ errors.T - lens_part @ lens_part.T)
    return replace(vertical, errors=vertical.errors | {"horizon": axes * np.sqrt(np.maximum(variances, 0))})


def _as_line(measurement: Measurement, centre: Direction) -> Measurement:
    """What is left of the last point when only the altitude of the body at `centre` is known."""
    zenith = measurement.points[-1].zenith
    line = Line(centre, float(np.pi / 2 - separation_rad(centre, zenith)))
    toward, shared = line.compare(zenith, {}).design, measurement.compare(zenith, {}).shared
    return replace(
        measurement,
        loci=(line,),
        errors={name: toward @ columns[-2:] for name, columns in measurement.errors.items()},
        shared={key: toward @ columns[-2:] for key, columns in shared.items()},
    )


@dataclass(frozen=True)
class FewStarPhoto:
    glimpse: Glimpse
    named: Array  # which of its points
    numbers: Array  # and the body that each is
    directions: Rays  # of date, and airless
    plate: FewPlate
    horizon: Horizon | None  # through the plate's lens
    zenith: Direction  # roughly, and Earth-fixed. A lone star takes its bearing from this
    log_odds: float

    @property
    def taken(self) -> Circumstances:
        return self.glimpse.taken

    @property
    def time(self) -> datetime:
        return self.taken.time

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.taken.warnings + (THIN,) * (self.log_odds < AMPLE_LOG_ODDS)

    @cached_property
    def instant(self) -> Instant:
        return Instant(self.time)

    @cached_property
    def verticals(self) -> list[Vertical]:
        return verticals_of(self.taken, self.horizon)

    @property
    def pixels(self) -> Pixels:
        return np.asarray(self.glimpse.points.pixels[self.named])

    def _airless_rays(self, pixels: Pixels) -> Rays:
        return unrefract(self.plate.lens.unproject(pixels), self.verticals[-1].up, self.taken.air)

    def _work(self, up: Direction, zenith: Direction) -> Working:
        """The method needs three directions to start. The zenith stands in for a second, and their pole for a third."""
        rays, directions = self._airless_rays(self.pixels), self.directions
        sigma_rad = point_sigma_rad(self.glimpse.points[self.named], self.plate.lens)
        if len(rays) == 1:
            rays, directions = np.vstack([rays, up]), np.vstack([directions, zenith @ self.instant.date_to_earth])
        far = np.argmin(rays @ rays[0])
        rays, directions = (np.vstack([each, unit(np.cross(each[0], each[far]))]) for each in (rays, directions))
        sigma_rad = np.append(sigma_rad, np.full(len(rays) - len(sigma_rad), GUIDE_SIGMA_RAD))
        return locate(rays, up, directions, sigma_rad, self.instant)

    @cached_property
    def workings(self) -> list[Working]:
        return [self._work(vertical.up, self.zenith) for vertical in self.verticals]

    @property
    def _refraction_turn_rad(self) -> Array:
        seen = self.plate.lens.unproject(self.pixels)
        if len(seen) == 1:
            return np.asarray(np.cross(self._airless_rays(self.pixels), seen).T)
        return rotation_vector_rad(best_rotation(self._airless_rays(self.pixels), seen))[:, None]

    @cached_property
    def measurement(self) -> Measurement:
        plate, camera, (*others, best) = self.plate, self.taken.metadata.camera, self.verticals
        best_by_lens = horizon_lens_errors(self.horizon, plate.lens, plate.term_errors)
        by_lens = [*(np.zeros_like(best_by_lens) for _ in others), best_by_lens]
        verticals = [*others, without_the_lens(best, best_by_lens @ plate.errors[3:])]
        measurement = by_the_verticals(self.taken, verticals, self.workings, self.instant)
        parts = zip(verticals, self.workings, by_lens, strict=True)
        effect = np.vstack([to_miles(working) @ slopes(vertical.up, moves) for vertical, working, moves in parts])
        (own, alike), turned = np.hsplit(effect @ plate.lens_errors, [OWN_COLUMNS]), effect[:, :3]
        trails = turned * TRAIL_SHARE * self.glimpse.points.trail_px / plate.lens.focal_px
        refraction = turned @ self._refraction_turn_rad * REFRACTION_SHARE[self.taken.air_known]
        which = f"{camera.model}, {camera.lens_name}, {quarter_turns(self.taken)}, {self.glimpse.calibrated}, few stars"
        measurement = replace(
            measurement,
            errors=measurement.errors | {"stars": effect @ plate.star_errors, "focus": own, "trails": trails},
            shared=measurement.shared | {("lens", which): alike, ("refraction", ""): refraction},
        )
        if len(self.named) > 1:
            return measurement
        return _as_line(measurement, self.instant.date_to_earth @ self.directions[0])

    def _places_and_doubts(self, pixels: Pixels) -> tuple[Rays, Array]:
        """Airless directions of date, and how far the plate leaves each in doubt, in radians."""
        rays, plate = self._airless_rays(pixels), self.plate
        moves = zip(rays, ray_errors(plate.lens, plate.term_errors, pixels), strict=True)
        doubts_rad = np.array([np.linalg.norm(slopes(ray, move) @ plate.errors) for ray, move in moves])
        return rays @ self.workings[-1].camera_to_earth.T @ self.instant.date_to_earth, doubts_rad

    @property
    def _lights(self) -> Lights:
        points, focal_px = self.glimpse.points, self.plate.lens.focal_px
        stars = self.named[[planet_name(number) is None for number in self.numbers]]
        places, doubts_rad = self._places_and_doubts(points.pixels[np.setdiff1d(np.flatnonzero(points.clear), stars)])
        glares = [
            each
            for each in self.glimpse.glares
            if np.linalg.norm(self.pixels - each.centre_px, axis=1).min() > each.radius_px / 2
        ]
        centres, glare_rad = self._places_and_doubts(np.reshape([each.centre_px for each in glares], (-1, 2)))
        own_px = np.array([np.hypot(GLARE_SHARE * each.radius_px, each.lopsided_px) for each in glares])
        zenith = self.workings[-1].zenith @ self.instant.date_to_earth
        risen, sharp = centres @ zenith > 0, doubts_rad < SHARP_LIGHT_RAD
        return Lights(
            zenith=zenith,
            glares=centres[risen],
            glare_sigma_rad=np.hypot(glare_rad, own_px / focal_px)[risen],
            glare_oblong_rad=np.array([each.oblong_px / focal_px for each in glares])[risen],
            points=places[sharp],
            point_sigma_rad=np.hypot(PLANET_SIGMA_RAD, doubts_rad[sharp]),
        )

    @cached_property
    def clues(self) -> Clues:
        """The Moon and planets are a clock only against stars: a planet that set the attitude would prove itself."""
        star_count = sum(planet_name(number) is None for number in self.numbers)
        forward, lights = self.workings[-1].camera_to_earth[:, 2], self._lights if star_count > 1 else None
        return Clues(self.measurement, self.instant, taken=self.taken, forward=forward, lights=lights)

    def refined(self, estimate: Estimate) -> "FewStarPhoto":
        return self

    def _star_field(self, working: Working) -> StarField:
        lens, pixels = self.plate.lens, self.pixels
        rays = self.directions @ self.instant.date_to_earth.T @ working.camera_to_earth
        rays = refract(rays, self.verticals[-1].up, self.taken.air)
        residuals_px, apart_rad = pixels - lens.project(rays), separation_rad(lens.unproject(pixels), rays)
        stars, planets = [], []
        for n, (number, (x, y)) in enumerate(zip(self.numbers.tolist(), pixels.tolist(), strict=True)):
            if name := planet_name(number):
                planets.append(Planet(name, x, y))
                continue
            star = Star(
                hip=int(catalogue().hip[number]),
                name=name_of(number),
                magnitude=float(catalogue().magnitude[number]),
                x=x,
                y=y,
                residual_px=tuple(residuals_px[n].tolist()),
                residual_arcsec=float(np.degrees(apart_rad[n]) * 3600),
            )
            stars.append(star)
        scale = scale_from_pairs(lens, pixels, rays) if len(pixels) > 1 else Scale(lens.focal_px, 0)
        return StarField(
            lens=lens,
            stars=tuple(stars),
            planets=tuple(planets),
            rejected_px=np.delete(self.glimpse.points.pixels, self.named, axis=0),
            pair_focal_px=scale.focal_px,
            pair_count=scale.pair_count,
            log10_odds=self.log_odds,
            few=True,
        )

    def entries(self, estimate: Estimate, dr: Direction | None) -> Sequence[Entry]:
        if not estimate.uses(self.measurement):
            return [SetAside(self.taken.name, DISAGREES)]
        zenith, first = estimate.zenith_at(self.time), int(self.numbers[0])
        working = self._work(self.verticals[-1].up, zenith)
        name = planet_name(first) or star_name(first)
        return [photo_result(self.taken, self._star_field(working), name, self.horizon, working, zenith)]


def _direction(number: int, instant: Instant, zenith: Direction) -> Direction:
    if name := planet_name(number):
        return from_surface(instant, place_of(instant, name), zenith).direction
    return np.asarray(star_directions(instant, np.array([number]))[0])


def few_star_photo(
    glimpse: Glimpse, numbers: Array, zenith: Direction, log_odds: float, slack: float = 1.0
) -> FewStarPhoto:
    """`numbers` has the body that each point is, if it is known. `slack` scales the doubt of the lens's shape."""
    taken, instant, named = glimpse.taken, Instant(glimpse.time), np.flatnonzero(numbers != UNNAMED)
    directions = np.array([_direction(number, instant, zenith) for number in numbers[named].tolist()])
    if separation_rad(directions[:, None], directions).max() < SHORTEST_BASE_RAD:
        named, directions = named[:1], directions[:1]
    points, up, horizon = glimpse.points[named], verticals_of(taken, glimpse.horizon)[-1].up, glimpse.horizon
    sigma_rad = point_sigma_rad(points, glimpse.optics.lens)
    term_errors = term_errors_of(glimpse.optics, slack)
    plate = fit_few(glimpse.optics.lens, term_errors, points.pixels, sigma_rad, directions, up=up, air=taken.air)
    return FewStarPhoto(
        glimpse=glimpse,
        named=named,
        numbers=numbers[named],
        directions=directions,
        plate=plate,
        horizon=horizon and fit_horizon(plate.optics, horizon.edge, horizon.up, taken.dip_rad),
        zenith=zenith,
        log_odds=log_odds,
    )
