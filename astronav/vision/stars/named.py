"""What named stars tell, whether they are a pattern or a few: their errors, and the other lights among them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from astronav.core.frames import NM_PER_RAD, best_rotation, rotation_vector_rad
from astronav.core.records import Errors, Lights, SharedErrors, Vertical
from astronav.vision.glare import Glare
from ephemeris.catalogue import catalogue, name_of
from ephemeris.vectors import Array, Direction, Pixels, Rays

TRAIL_SHARE = 0.012  # of a trail's length: its light's centre against the camera's attitude, in every star alike
LEAST_MOON_RAD = np.radians(0.15)
GLARE_SHARE = 0.06  # of a glare's radius: how far flare and thin cloud move its centre
PLANET_SIGMA_RAD = 1.5 / NM_PER_RAD


@dataclass(frozen=True)
class SkyErrors:
    """Each column is one error. Its first three rows are a small turn of the camera, and any more change the lens."""

    own: Errors
    shared: SharedErrors  # with other photos
    horizon_by_lens: Array = field(default_factory=lambda: np.zeros((3, 0)))  # how a horizon's up follows those rows
    lens_in_horizon: Array = field(default_factory=lambda: np.zeros((3, 0)))  # and so, columns of its own error

    def without_the_lens(self, vertical: Vertical) -> Vertical:
        return without_the_lens(vertical, self.lens_in_horizon) if self.lens_in_horizon.size else vertical


def without_the_lens(vertical: Vertical, lens_part: Array) -> Vertical:
    """The lens moves the stars and the horizon together, so its part must come out of the horizon's own error."""
    if (errors := vertical.errors.get("horizon")) is None:
        return vertical
    variances, axes = np.linalg.eigh(errors @ errors.T - lens_part @ lens_part.T)
    return replace(vertical, errors=vertical.errors | {"horizon": axes * np.sqrt(np.maximum(variances, 0))})


def refraction_turn_rad(airless: Rays, seen: Rays) -> Array:
    """How far the air turns the whole field, as a column."""
    return np.asarray(
        np.cross(airless, seen).T if len(seen) == 1 else rotation_vector_rad(best_rotation(airless, seen))[:, None]
    )


def star_name(row: int) -> str:
    return name_of(row) or f"HIP {catalogue().hip[row]}"


def unnamed_glares(glares: Sequence[Glare], named_px: Pixels) -> list[Glare]:
    """Less each that is a planet or a bright star, and too small to be the Moon in front of one."""
    return [
        each for each in glares if not (np.linalg.norm(named_px - each.centre_px, axis=1) < each.radius_px / 2).any()
    ]


def lights_of(
    places_and_doubts: Callable[[Pixels], tuple[Rays, Array]],
    points_px: Pixels,
    glares: Sequence[Glare],
    zenith: Direction,
    focal_px: float,
    sharper_rad: float = np.inf,
) -> Lights:
    """`places_and_doubts` gives pixels' airless directions of date, and their errors. Only sharper points are kept."""
    points, point_doubts_rad = places_and_doubts(points_px)
    centres, doubts_rad = places_and_doubts(np.reshape([each.centre_px for each in glares], (-1, 2)))
    own_px = np.array([np.hypot(GLARE_SHARE * each.radius_px, each.lopsided_px) for each in glares])
    risen, sharp = centres @ zenith > 0, point_doubts_rad < sharper_rad
    return Lights(
        zenith=zenith,
        glares=centres[risen],
        glare_sigma_rad=np.hypot(doubts_rad, own_px / focal_px)[risen],
        glare_oblong_rad=np.array([each.oblong_px / focal_px for each in glares])[risen],
        points=points[sharp],
        point_sigma_rad=np.hypot(PLANET_SIGMA_RAD, point_doubts_rad[sharp]),
    )
