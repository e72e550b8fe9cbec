"""A few named stars, and the lens as they correct it. It answers as a pattern's `RefractedSky` does."""

from dataclasses import dataclass

import numpy as np

from astronav.core.frames import NM_PER_RAD
from astronav.core.lens import Lens
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import Circumstances, Lights
from astronav.core.results import Planet, Star, StarField
from astronav.vision.glare import Glare
from astronav.vision.horizon.finder import Horizon
from astronav.vision.stars.few.bodies import planet_name
from astronav.vision.stars.few.plate import OWN_COLUMNS, FewPlate
from astronav.vision.stars.few.view import ray_errors, slopes
from astronav.vision.stars.named import (
    TRAIL_SHARE,
    SkyErrors,
    lights_of,
    refraction_turn_rad,
    star_name,
    unnamed_glares,
)
from astronav.vision.stars.points import Points
from astronav.vision.stars.scale import Scale, scale_from_pairs
from ephemeris.atmosphere import Air, refract, unrefract
from ephemeris.catalogue import catalogue, name_of
from ephemeris.instant import Instant
from ephemeris.vectors import Array, Direction, Pixels, Rays, Rotation, separation_rad, unit

RIPPLE_RAD = 0.3 / NM_PER_RAD  # what no model of the lens or the air explains, in each star
GUIDE_SIGMA_RAD = 0.1
SHARP_LIGHT_RAD = 5 / NM_PER_RAD  # a light placed worse than this would fit some planet on some date


def point_sigma_rad(points: Points, lens: Lens) -> Array:
    return np.asarray(np.hypot(points.sigma_px / lens.focal_px, RIPPLE_RAD))


def horizon_lens_errors(horizon: Horizon | None, lens: Lens, term_errors: Array) -> Array:
    """How up moves with each column of errors in the lens's terms. A tilt does not."""
    if horizon is None:
        return np.zeros((3, term_errors.shape[1]))
    return np.asarray(horizon.gain @ (horizon.up @ ray_errors(lens, term_errors, horizon.edge.measured_px)))


@dataclass(frozen=True)
class FewSky:
    instant: Instant
    points: Points  # all that are in the sky
    named: Array  # which of them
    numbers: Array  # and the body that each is
    places: Rays  # of date, and airless
    plate: FewPlate
    lens_name: str  # photos through lenses of one name share most of its errors
    glares: list[Glare]
    up: Direction  # by the best vertical
    air: Air
    zenith: Direction  # roughly, and of date. A lone star takes its bearing from this
    log_odds: float

    @property
    def optics(self) -> LensEstimate:
        return self.plate.optics

    @property
    def pixels(self) -> Pixels:
        return np.asarray(self.points.pixels[self.named])

    @property
    def aim(self) -> Direction:
        return np.asarray(self.places[0])

    @property
    def lone_place(self) -> Direction | None:
        return self.places[0] if len(self.places) == 1 else None

    @property
    def first_name(self) -> str:
        return planet_name(int(self.numbers[0])) or star_name(int(self.numbers[0]))

    def _airless_rays(self, pixels: Pixels) -> Rays:
        return unrefract(self.plate.lens.unproject(pixels), self.up, self.air)

    def sightings(self, up: Direction, zenith: Direction | None) -> tuple[Rays, Rays, Array]:
        """For the method, which needs three directions to start.

        So the zenith stands in for a second star, and the pole of the first two for a third, both with little weight.
        """
        rays, places = self._airless_rays(self.pixels), self.places
        sigma_rad = point_sigma_rad(self.points[self.named], self.plate.lens)
        if len(rays) == 1:
            rays, places = np.vstack([rays, up]), np.vstack([places, self.zenith if zenith is None else zenith])
        far = np.argmin(rays @ rays[0])
        rays, places = (np.vstack([each, unit(np.cross(each[0], each[far]))]) for each in (rays, places))
        return rays, places, np.append(sigma_rad, np.full(len(rays) - len(sigma_rad), GUIDE_SIGMA_RAD))

    def errors(self, taken: Circumstances, horizon: Horizon | None) -> SkyErrors:
        """The plate's errors have a row for each turn of the camera and each change of the lens, as `SkyErrors` do."""
        plate = self.plate
        own_lens, alike = np.hsplit(plate.lens_errors, [OWN_COLUMNS])
        trails = np.eye(3) * TRAIL_SHARE * self.points.trail_px / plate.lens.focal_px
        by_air_rad = refraction_turn_rad(self._airless_rays(self.pixels), plate.lens.unproject(self.pixels))
        by_lens = horizon_lens_errors(horizon, plate.lens, plate.term_errors)
        return SkyErrors(
            own={"stars": plate.star_errors, "focus": own_lens, "trails": trails},
            shared={("lens", self.lens_name): alike, ("refraction", ""): taken.refraction_share * by_air_rad},
            horizon_by_lens=by_lens,
            lens_in_horizon=by_lens @ plate.errors[3:],
        )

    def lights(self, camera_to_date: Rotation) -> Lights | None:
        """The Moon and planets are a clock only against two stars: one that set the attitude would prove itself."""
        plate, stars = self.plate, self.named[[planet_name(number) is None for number in self.numbers]]
        if len(stars) < 2:
            return None

        def places_and_doubts(pixels: Pixels) -> tuple[Rays, Array]:
            rays = self._airless_rays(pixels)
            moves = zip(rays, ray_errors(plate.lens, plate.term_errors, pixels), strict=True)
            return rays @ camera_to_date.T, np.array(
                [np.linalg.norm(slopes(ray, move) @ plate.errors) for ray, move in moves]
            )

        others_px = self.points.pixels[np.setdiff1d(np.flatnonzero(self.points.clear), stars)]
        glares, zenith = unnamed_glares(self.glares, self.pixels), camera_to_date @ self.up
        return lights_of(places_and_doubts, others_px, glares, zenith, plate.lens.focal_px, SHARP_LIGHT_RAD)

    def star_field(self, camera_to_date: Rotation) -> StarField:
        lens, pixels = self.plate.lens, self.pixels
        rays = self.places @ camera_to_date
        rays = refract(rays, self.up, self.air)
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
            rejected_px=np.delete(self.points.pixels, self.named, axis=0),
            pair_focal_px=scale.focal_px,
            pair_count=scale.pair_count,
            log10_odds=self.log_odds,
            few=True,
        )
