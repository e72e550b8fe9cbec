"""Look for the Sun or the Moon in a photo whose stars give nothing, and measure its altitude."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.lens import Lens
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import NO_CLOCK, Calibration, Circumstances, Photo
from astronav.navigation.thresholds import CONTRADICTION_SIGMAS
from astronav.pipeline.photos.disc_lens import lens_without_stars
from astronav.pipeline.photos.look_for_horizon import UNCONFIRMED, distrusting_both, look_for_horizon
from astronav.pipeline.photos.measure_line import Altitude, by_horizon, by_tilt, upward
from astronav.pipeline.photos.orientation import with_hold_presumed
from astronav.vertical.bias import corrected_up, sigma_rad
from astronav.vision.discs.choice import Light, NoDiscError, is_promising, the_disc
from astronav.vision.discs.finder import Disc, disc_in
from astronav.vision.discs.patches import RADIUS_RAD, Patch, find_patches
from astronav.vision.horizon.finder import Horizon
from ephemeris.atmosphere import Air, altitude_rad, refraction_of_apparent_rad
from ephemeris.vectors import Direction, Pixels, separation_rad, unit

GLITTER_RAD, GLITTER_SHARE = np.radians(9), 0.17  # either side of the body; at most this share of the picture
NEEDS_CLOCK = "a disc shows that may be the Sun or the Moon, but with --no-clock a disc gives nothing. Give the time."
SUNKEN = (
    "the only disc lies below the horizon. If it is the Sun or the Moon, check the tilt's sign and axes: "
    "altitude_deg is above the horizontal, and gravity points down."
)
NEEDS_LENS = (
    "a disc shows that may be the Sun or the Moon, but the photo does not give its focal length. "
    "Use the original photo, or give --calibration."
)


@dataclass(frozen=True)
class SeenDisc:
    """A disc that has been measured, but not yet named. It holds no pixels."""

    taken: Circumstances
    lens: Lens
    disc: Disc
    altitude: Altitude
    horizon_px: Pixels | None

    @property
    def ray(self) -> Direction:
        return _ray(self.lens, self.disc.centre_px)

    @property
    def height_radii(self) -> float:
        """Of its centre above the sea horizon. Below 1 it is partly set."""
        flattened_rad = RADIUS_RAD * flattening(self.altitude.apparent_rad, self.taken.air)
        return float((self.altitude.apparent_rad + self.taken.dip_rad) / flattened_rad)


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


def _vertical(
    photo: Photo, taken: Circumstances, optics: LensEstimate, body: Disc | None
) -> tuple[Circumstances, Horizon | None, Direction]:
    """The sea horizon if there is one and the tilt does not contradict it; otherwise the tilt."""
    taken, horizon = _horizon(photo, taken, optics, body)
    if (tilt := taken.tilt) is None:
        if horizon is None:
            raise NoFixError(f"{taken.name}: nothing says which way is up. Give --imu or --height-of-eye.")
        return taken.warned(UNCONFIRMED), horizon, horizon.up
    tilt_up = corrected_up(taken, tilt)
    if horizon is None:
        return taken, None, tilt_up
    apart_sigma_rad = np.hypot(sigma_rad(taken, tilt), np.linalg.norm(horizon.errors, 2))
    if separation_rad(horizon.up, tilt_up) > CONTRADICTION_SIGMAS * apart_sigma_rad:
        return distrusting_both(taken, tilt, horizon.up), None, tilt_up
    return taken, horizon, horizon.up


def _chosen(lights: Sequence[Light], taken: Circumstances, lens: Lens, up: Direction) -> Disc | None:
    def is_in_the_sky(patch: Patch) -> bool:
        return bool(altitude_rad(_ray(lens, patch.core_px), up) > -taken.dip_rad - RADIUS_RAD / 2)

    risen = [
        (patch, disc and _upright_disc(patch, lens, up, taken.air)) for patch, disc in lights if is_in_the_sky(patch)
    ]
    try:
        disc = the_disc(risen)
    except NoDiscError as reason:
        raise NoFixError(f"{taken.name}: {reason}") from None
    if disc is None and _plain_body(lights) and not is_in_the_sky(lights[0][0]):
        raise NoFixError(f"{taken.name}: {SUNKEN}")
    return disc


def _plain_body(lights: Sequence[Light]) -> Disc | None:
    """The strongest light, if it is round: that is surely in the sky, and not on the water."""
    disc = lights[0][1]
    return disc if disc and disc.whole else None


def look_for_disc(photo: Photo, taken: Circumstances, calibration: Calibration | None) -> SeenDisc | None:
    """None if nothing is round and bright. Raises NoFixError if something is, but it cannot be used."""
    taken, optics, lens_known = lens_without_stars(photo, with_hold_presumed(photo, taken), calibration)
    lens = optics.lens
    patches = find_patches(photo, lens)
    if not is_promising(patches, lens):
        return None
    if taken.time_source == NO_CLOCK or not lens_known:
        raise NoFixError(f"{taken.name}: {NEEDS_CLOCK if taken.time_source == NO_CLOCK else NEEDS_LENS}")
    lights = [(patch, disc_in(patch, lens)) for patch in patches]
    taken, horizon, up = _vertical(photo, taken, optics, _plain_body(lights))
    disc = _chosen(lights, taken, lens, up)
    if disc is not None and horizon is not None:
        altitude = by_horizon(taken, optics, horizon, _ray(lens, disc.centre_px))
        return SeenDisc(taken=taken, lens=lens, disc=disc, altitude=altitude, horizon_px=horizon.edge.pixels)
    if disc is not None and taken.tilt is not None:
        altitude = by_tilt(taken, optics, taken.tilt, _ray(lens, disc.centre_px))
        return SeenDisc(taken=taken, lens=lens, disc=disc, altitude=altitude, horizon_px=None)
    return None
