"""Look for the Sun or the Moon, and for the horizon below it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.kinds import photos as say
from astronav.core.lens import Lens
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import NO_CLOCK, Calibration, Circumstances, Photo
from astronav.pipeline.photos.look_for_horizon import look_for_horizon, reconciled, verticals_of
from astronav.pipeline.photos.orientation import with_orientation_presumed, with_word_of_turning
from astronav.vertical.starless import lens_without_stars
from astronav.vision.discs.choice import Light, is_promising, the_disc
from astronav.vision.discs.finder import Disc, disc_in
from astronav.vision.discs.looks import Looks, could_be
from astronav.vision.discs.patches import RADIUS_RAD, Patch, find_patches
from astronav.vision.horizon.finder import Horizon
from ephemeris.atmosphere import Air, altitude_rad, refraction_of_apparent_rad
from ephemeris.vectors import Direction, Pixels, unit, upward

GLITTER_RAD, GLITTER_SHARE = np.radians(9), 0.17  # either side of the body; at most this share of the picture


@dataclass(frozen=True)
class SeenDisc:
    taken: Circumstances
    optics: LensEstimate
    horizon: Horizon | None
    looks: Looks

    @property
    def ray(self) -> Direction:
        return _ray(self.optics.lens, self.looks.disc.centre_px)


def _ray(lens: Lens, place_px: Pixels) -> Direction:
    return np.asarray(lens.unproject(place_px[None])[0])


def flattening(apparent_rad: float, air: Air) -> float:
    """A disc's height over its width: refraction lifts its lower limb more than its upper."""
    lower_rad, upper_rad = refraction_of_apparent_rad([apparent_rad - RADIUS_RAD, apparent_rad + RADIUS_RAD], air)
    return float(1 / (1 + (lower_rad - upper_rad) / (2 * RADIUS_RAD)))


def _upright_disc(patch: Patch, lens: Lens, up: Direction, air: Air) -> Disc | None:
    """Measured again, now that it is known how the air has flattened it."""
    ray = _ray(lens, patch.core_px)
    higher_px, here_px = lens.project(np.array([unit(ray + 1e-3 * upward(ray, up)), ray]))
    return disc_in(patch, lens, unit(higher_px - here_px), (flattening(float(altitude_rad(ray, up)), air),))


def _without_glitter(photo: Photo, disc: Disc, lens: Lens) -> Photo:
    """With the columns round the body blacked out, as if a mast stood there."""
    reach_px = min(GLITTER_RAD * lens.focal_px, GLITTER_SHARE * lens.width)
    keep = (abs(np.arange(lens.width) - disc.centre_px[0]) > reach_px).astype(photo.pixels.dtype)
    colour = None if photo.colour is None else photo.colour * keep[:, None]
    return replace(photo, pixels=photo.pixels * keep, colour=colour)


def _horizon(
    photo: Photo, taken: Circumstances, optics: LensEstimate, body: Disc | None
) -> tuple[Circumstances, Horizon | None]:
    """A glitter path can be as bright as the sky, and so break the edge. If none is found, look to either side."""
    if body is None or taken.height_of_eye_m is None:
        return look_for_horizon(photo, taken, optics, sky_rays=None)
    ray = _ray(optics.lens, body.centre_px)
    with suppress(NoFixError):
        if (found := look_for_horizon(photo, taken, optics, ray))[1] is not None:
            return found
    return look_for_horizon(_without_glitter(photo, body, optics.lens), taken, optics, ray)


def _chosen(lights: Sequence[Light], taken: Circumstances, lens: Lens, up: Direction) -> Disc | None:
    def is_in_the_sky(patch: Patch) -> bool:
        return bool(altitude_rad(_ray(lens, patch.core_px), up) > -taken.dip_rad - RADIUS_RAD / 2)

    risen = [
        (patch, disc and _upright_disc(patch, lens, up, taken.air)) for patch, disc in lights if is_in_the_sky(patch)
    ]
    disc = the_disc(risen)
    if disc is None and _plain_body(lights) and not is_in_the_sky(lights[0][0]):
        raise NoFixError(say.DISC_SUNKEN())
    return disc


def _plain_body(lights: Sequence[Light]) -> Disc | None:
    """The strongest light, if it is round: that is surely in the sky, and not on the water."""
    disc = lights[0][1]
    return disc if disc and disc.whole else None


def _looks(disc: Disc, taken: Circumstances, lens: Lens, up: Direction) -> Looks:
    seen_rad = float(altitude_rad(_ray(lens, disc.centre_px), up))
    height_radii = (seen_rad + taken.dip_rad) / (RADIUS_RAD * flattening(seen_rad, taken.air))
    return Looks(disc, taken.metadata, float(np.degrees(seen_rad)), float(height_radii))


def look_for_disc(photo: Photo, taken: Circumstances, calibration: Calibration | None) -> SeenDisc | None:
    """None if nothing looks like the Sun or the Moon. Raises NoFixError if something may, but it cannot be used."""
    taken, optics, lens_known = lens_without_stars(photo, with_orientation_presumed(photo, taken), calibration)
    lens = optics.lens
    if not is_promising(patches := find_patches(photo, lens), lens):
        return None
    if taken.time_source == NO_CLOCK or not lens_known:
        raise NoFixError(say.DISC_NEEDS_CLOCK() if taken.time_source == NO_CLOCK else say.DISC_NEEDS_LENS())
    lights = [(patch, disc_in(patch, lens)) for patch in patches]
    taken, horizon = reconciled(*_horizon(photo, taken, optics, _plain_body(lights)))
    up = verticals_of(taken, horizon)[-1].up
    if (disc := _chosen(lights, taken, lens, up)) is None or not could_be(looks := _looks(disc, taken, lens, up)):
        return None
    return SeenDisc(with_word_of_turning(taken, horizon), optics, horizon, looks)
