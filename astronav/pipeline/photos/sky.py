"""A photo's named stars: first with no air, then as the air shows them once it is known which way is up."""

from dataclasses import dataclass, replace

import numpy as np

from astronav.core.frames import NM_PER_RAD, best_rotation, rotation_vector_rad
from astronav.core.records import Errors
from astronav.navigation.checks.clues import Lights
from astronav.vision.glare import Glare, find_glares
from astronav.vision.stars.confirm import Identified, catalogue_stars
from astronav.vision.stars.match import Stars, grow, in_view
from astronav.vision.stars.planets import find_planets
from astronav.vision.stars.plate import fit_plate
from ephemeris.atmosphere import Air, refract, unrefract
from ephemeris.catalogue import catalogue
from ephemeris.instant import Instant
from ephemeris.places import rough_planets, star_directions, with_diurnal_aberration
from ephemeris.vectors import Array, Direction, Picture, Pixels, Rays

LOW_RAD = np.radians(15)
TRAIL_SHARE = 0.012  # of a trail's length: its light's centre against the camera's attitude, in every star alike
UNMODELLED_SHARE = 0.2  # of the stars' scatter, which may be the lens's own and so not average out
LEAST_MOON_RAD = np.radians(0.15)
GLARE_SHARE = 0.06  # of a glare's radius: how far flare and thin cloud move its centre
PLANET_SIGMA_RAD = 1.5 / NM_PER_RAD
BRIGHTEST_POINTS = 15
LIKE_A_PLANET_MAGNITUDE, LIKE_THE_MOON_MAGNITUDE = 4.0, 0.5  # stars brighter than these explain a point, or a glare


@dataclass(frozen=True)
class Sky:
    """All that is kept of the picture. The plate's sky frame is that of date."""

    instant: Instant
    found: Identified
    stars: Stars  # all in view, airless
    planets: dict[str, int]  # the number of each one's spot
    glares: list[Glare]

    def through_the_air(self, up: Direction, air: Air) -> "RefractedSky":
        """Fit the lens again, to the stars as the air shows them when this way is up."""
        found, plate, planets = self.found, self.found.plate, list(self.planets.values())
        zenith = up @ plate.sky_to_camera
        seen = Stars(self.stars.rows, refract(with_diurnal_aberration(self.stars.directions, zenith), zenith, air))
        matches = replace(
            plate.matches, directions=seen.directions[np.searchsorted(seen.rows, plate.matches.star_rows)]
        )
        shift = best_rotation(matches.directions, plate.matches.directions)
        plate = fit_plate(replace(plate, sky_to_camera=plate.sky_to_camera @ shift), matches, found.priors)
        # Refraction is uneven enough to have cost matches only low in the sky.
        if np.min(seen.directions @ zenith) < np.sin(LOW_RAD) or np.isin(matches.spots, planets).any():
            plate = grow(plate, found.spots.hiding(planets), seen, found.priors) or plate
        return RefractedSky(
            instant=self.instant,
            found=replace(found, plate=plate),
            stars=self.stars,
            planets=self.planets,
            glares=self.glares,
            zenith=zenith,
            air=air,
        )


@dataclass(frozen=True)
class RefractedSky(Sky):
    """Only such a sky can give altitudes."""

    zenith: Direction  # of date: the one about which the plate's stars were refracted
    air: Air

    def airless_rays(self, pixels: Pixels) -> Rays:
        plate = self.found.plate
        return unrefract(plate.lens.unproject(pixels), plate.sky_to_camera @ self.zenith, self.air)

    @property
    def star_places(self) -> Rays:
        """Of the matched stars: apparent, of date, and airless."""
        matched = np.searchsorted(self.stars.rows, self.found.plate.matches.star_rows)
        return with_diurnal_aberration(self.stars.directions[matched], self.zenith)

    @property
    def refraction_turn_rad(self) -> Array:
        """How far the air turns the whole field, as a column."""
        plate = self.found.plate
        return rotation_vector_rad(best_rotation(self.airless_rays(plate.matches.pixels), plate.star_rays))[:, None]

    @property
    def attitude_errors(self) -> Errors:
        """As small turns of the camera frame."""
        plate = self.found.plate
        unmodelled_rad = UNMODELLED_SHARE * plate.noise_floor_px / plate.lens.focal_px
        jackknife = plate.influence()[1][:, :3]  # it shows a fit that hangs on a few stars
        covariance = plate.covariance[:3, :3] + jackknife.T @ jackknife / 2 + unmodelled_rad**2 * np.eye(3)
        arms_px = np.array([plate.lens.focal_px, plate.lens.focal_px, plate.lens.corner_px / 2])
        return {"stars": np.linalg.cholesky(covariance), "trails": np.diag(TRAIL_SHARE * self.found.trail_px / arms_px)}

    def _places_and_doubts(self, pixels: Pixels) -> tuple[Rays, Array]:
        """Airless directions of date, and what the lens fit leaves in doubt there, in radians."""
        plate = self.found.plate
        directions = self.airless_rays(pixels) @ plate.sky_to_camera
        slopes = plate.linearised(directions)[1]
        doubt_px = np.sqrt(np.einsum("nij,nij->n", slopes @ plate.covariance, slopes) + plate.noise_floor_px**2)
        return directions, doubt_px / plate.lens.focal_px

    def _is_named(self, glare: Glare) -> bool:
        """Whether it is a planet or a very bright star, and too small to be the Moon in front of one."""
        plate = self.found.plate
        bright = plate.matches.spots[catalogue().magnitude[plate.matches.star_rows] < LIKE_THE_MOON_MAGNITUDE]
        named_px = self.found.spots.pixels[[*bright, *self.planets.values()]]
        return bool((np.linalg.norm(named_px - glare.centre_px, axis=1) < glare.radius_px / 2).any())

    @property
    def lights(self) -> Lights:
        plate, spots, focal_px = self.found.plate, self.found.spots, self.found.plate.lens.focal_px
        bright = plate.matches.spots[catalogue().magnitude[plate.matches.star_rows] < LIKE_A_PLANET_MAGNITUDE]
        unexplained = np.setdiff1d(np.arange(min(BRIGHTEST_POINTS, len(spots))), bright)
        points, point_doubts_rad = self._places_and_doubts(spots.pixels[unexplained])
        glares = [each for each in self.glares if not self._is_named(each)]
        centres, doubts_rad = self._places_and_doubts(np.reshape([each.centre_px for each in glares], (-1, 2)))
        own_px = np.array([np.hypot(GLARE_SHARE * each.radius_px, each.lopsided_px) for each in glares])
        risen = centres @ self.zenith > 0
        return Lights(
            zenith=self.zenith,
            glares=centres[risen],
            glare_sigma_rad=np.hypot(doubts_rad, own_px / focal_px)[risen],
            glare_oblong_rad=np.array([each.oblong_px / focal_px for each in glares])[risen],
            points=points,
            point_sigma_rad=np.hypot(PLANET_SIGMA_RAD, point_doubts_rad),
        )


def sky_of(found: Identified, pixels: Picture, instant: Instant) -> Sky:
    """From the catalogue's frame to that of date."""
    plate, to_date = found.plate, instant.icrs_to_date
    rows = in_view(plate, catalogue_stars(instant.utc.year), len(found.spots) + 100, 0.02 * plate.lens.corner_px).rows
    rows = np.union1d(rows, plate.matches.star_rows)
    matches = replace(plate.matches, directions=plate.matches.directions @ to_date.T)
    return Sky(
        instant=instant,
        found=replace(found, plate=replace(plate, sky_to_camera=plate.sky_to_camera @ to_date.T, matches=matches)),
        stars=Stars(rows, star_directions(instant, rows)),
        planets=find_planets(plate, found.spots, rough_planets(instant)),
        glares=find_glares(pixels, LEAST_MOON_RAD * plate.lens.focal_px),
    )
