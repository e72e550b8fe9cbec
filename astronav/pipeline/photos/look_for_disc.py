"""Look for lights that may each be one body (the Sun, the Moon, a planet or a star), and for the horizon below.

Nothing here asks the DR. The time gives the Moon's size and phase, and naming weighs where each light stands.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from astronav.core.errors import InputError, NoFixError
from astronav.core.kinds import photos as say
from astronav.core.lens import LOG_FOCAL, Lens
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import NO_CLOCK, UNKNOWN_BODY, Calibration, Circumstances, Photo
from astronav.pipeline.photos.look_for_horizon import look_for_horizon, reconciled, verticals_of
from astronav.pipeline.photos.look_for_points import LOWEST_RAD
from astronav.pipeline.photos.no_disc import why_not_there, with_article
from astronav.pipeline.photos.orientation import with_orientation_presumed, with_word_of_turning
from astronav.vertical.bias import sigma_rad
from astronav.vertical.starless import lens_without_stars
from astronav.vision.discs.disc import Disc
from astronav.vision.discs.finder import disc_in
from astronav.vision.discs.lone_points import find_points
from astronav.vision.discs.looks import A_POINT, NEW_SHARE, Looks, planet_log_likelihood
from astronav.vision.discs.patches import RADIUS_RAD, Patch
from astronav.vision.discs.search import Search, among_rivals
from astronav.vision.horizon.finder import Horizon
from ephemeris.atmosphere import Air, altitude_rad, refraction_of_apparent_rad
from ephemeris.instant import Instant
from ephemeris.phase import moon_face
from ephemeris.places import RADIUS_KM
from ephemeris.vectors import Array, Direction, Pixels, unit, upward

# Log odds by looks alone.
WORTH_KEEPING_IF_TOLD, WORTH_KEEPING, WORTH_A_WORD, PLAIN = -1.5, -0.5, 0.3, 2.0
TAP_SHARE = 0.03  # of the picture's longer side: how far from a light's edge the user may point
ANY_HEIGHT_DEG = 5.0  # an altitude that counts against no body, for use until the true one is known
Weighed = tuple[Looks, dict[str, float]]  # a light, and its log odds of being each body


@dataclass(frozen=True)
class SeenDisc:
    """One light that may be a body."""

    taken: Circumstances
    optics: LensEstimate
    horizon: Horizon | None
    looks: Looks
    log_odds: Mapping[str, float]  # by its looks, that it is the Sun, the Moon or A_POINT
    rivalled: bool = False  # other lights look as good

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


def _pointed_pixel(photo: Photo, taken: Circumstances) -> Array | None:
    if taken.pointed is not None and taken.pointed.body == UNKNOWN_BODY:
        raise InputError(say.POINTED_UNNAMED())
    if taken.pointed is None or taken.pointed.pixel is None:
        return None
    (height, width), pixel = photo.pixels.shape, np.array(taken.pointed.pixel)
    if not ((pixel >= -0.5) & (pixel <= (width, height))).all():
        raise InputError(say.POINTED_OUTSIDE(name=photo.name, width=width, height=height))
    return pixel


class _Lights:
    """The candidates in one photo. If the user points at a pixel, only those near it count."""

    def __init__(self, photo: Photo, taken: Circumstances, optics: LensEstimate) -> None:
        self.taken, self.lens, self.face = taken, optics.lens, moon_face(Instant(taken.time))
        self.near_px, self.reach_px = _pointed_pixel(photo, taken), TAP_SHARE * max(photo.pixels.shape)
        picture = photo.pixels if photo.colour is None else photo.colour
        self.search = Search.of(
            picture, self.lens, self.face if self.face.lit_share > NEW_SHARE else None, self.near_px
        )
        self.points = list[Disc]()
        if self._wants_points():
            self.points = find_points(photo.pixels, self.lens, self.search.sky, self.near_px, self.reach_px)

    def _wants_points(self) -> bool:
        if self.taken.pointed:
            return self.taken.pointed.body not in RADIUS_KM
        return any(planet_log_likelihood(self.taken.metadata, self.search.sky * share) > 0 for share in (0.5, 1))

    def _is_pointed_at(self, disc: Disc) -> bool:
        if self.near_px is None:
            return True
        return bool(np.linalg.norm(disc.centre_px - self.near_px) < disc.radius_px + self.reach_px)

    def _looks(self, disc: Disc, up: Direction | None) -> Looks:
        seen_rad = (
            np.radians(ANY_HEIGHT_DEG) if up is None else float(altitude_rad(_ray(self.lens, disc.centre_px), up))
        )
        height_radii = (seen_rad + self.taken.dip_rad) / (RADIUS_RAD * flattening(seen_rad, self.taken.air))
        return Looks(disc, self.taken.metadata, float(np.degrees(seen_rad)), 0.0 if up is None else float(height_radii))

    def _discs(self, up: Direction | None, slack_rad: float) -> list[Disc]:
        def is_above(place_px: Array, least_rad: float = -self.taken.dip_rad - RADIUS_RAD / 2) -> bool:
            return up is None or bool(altitude_rad(_ray(self.lens, place_px), up) > least_rad - slack_rad)

        refit = None if up is None or slack_rad else lambda patch: _upright_disc(patch, self.lens, up, self.taken.air)
        lowest_rad = 0.0 if self.taken.pointed else LOWEST_RAD
        points = [point for point in self.points if is_above(point.centre_px, lowest_rad)]
        return list(filter(self._is_pointed_at, [*self.search.discs(is_above, refit), *points]))

    def weighed(self, up: Direction | None, slack_rad: float = 0.0) -> list[Weighed]:
        """Those above the horizon, or less than `slack_rad` below it, with their log odds. The likeliest first."""
        each_looks = [self._looks(disc, up) for disc in self._discs(up, slack_rad)]
        weighed = [(looks, looks.log_odds(self.face.lit_share)) for looks in each_looks]
        for looks, log_odds in weighed:
            if A_POINT in log_odds and not self.taken.pointed:
                log_odds[A_POINT] += planet_log_likelihood(self.taken.metadata, looks.disc.sky)
        return sorted(weighed, key=lambda pair: -max(pair[1].values()))


def _best(weighed: Sequence[Weighed]) -> float:
    return max(weighed[0][1].values()) if weighed else -np.inf


def _guide(weighed: Sequence[Weighed], lens: Lens, up: Direction | None) -> Direction:
    """The highest of the likeliest lights, which is the one that cannot be a reflection. The horizon lies below it."""
    rays = [_ray(lens, looks.disc.centre_px) for looks, each in weighed if max(each.values()) > _best(weighed) - 1]
    return max(rays, key=lambda ray: -ray[1] if up is None else float(ray @ up))


def _with_crop_allowed_for(seen: SeenDisc) -> SeenDisc:
    """A Moon that is too large shows that the focal length is wrong. Its doubt then reaches to what the Moon says."""
    times, covariance = seen.looks.disc.enlarged, seen.optics.covariance.copy()
    if (variance := (np.log(times) / 1.5) ** 2) <= covariance[3 + LOG_FOCAL, 3 + LOG_FOCAL]:
        return seen
    covariance[3 + LOG_FOCAL, 3 + LOG_FOCAL] = variance
    taken = seen.taken.warned(say.MOON_TOO_LARGE())
    return replace(seen, taken=taken, optics=replace(seen.optics, covariance=covariance))


def _seen(
    weighed: Sequence[Weighed], taken: Circumstances, optics: LensEstimate, horizon: Horizon | None
) -> tuple[SeenDisc, ...]:
    """Those that are worth naming, once each has been set against the others."""
    lowered: list[dict[str, float]] = [{} for _ in weighed]
    for body in ("Sun", "Moon", A_POINT):
        places = [n for n, (_, log_odds) in enumerate(weighed) if body in log_odds]
        among = among_rivals([weighed[n][0].disc for n in places], [weighed[n][1][body] for n in places])
        for n, log_odds in zip(places, among, strict=True):
            lowered[n][body] = log_odds
    seen = [
        SeenDisc(taken, optics, horizon, looks, after, max(after.values()) < WORTH_A_WORD < max(before.values()))
        for (looks, before), after in zip(weighed, lowered, strict=True)
        if max(before.values()) > _least_log_odds(taken)
    ]
    return tuple(map(_with_crop_allowed_for, seen))


def _least_log_odds(taken: Circumstances) -> float:
    return WORTH_KEEPING_IF_TOLD if taken.pointed else WORTH_KEEPING


def look_for_discs(photo: Photo, taken: Circumstances, calibration: Calibration | None) -> tuple[SeenDisc, ...]:
    """The likeliest first. Raises NoFixError if one cannot be used, or there is none where the user points."""
    taken, optics, lens_known = lens_without_stars(photo, with_orientation_presumed(photo, taken), calibration)
    lights, pointed = _Lights(photo, taken, optics), taken.pointed
    tilt = next(iter(verticals_of(taken, None)), None)
    anywhere = lights.weighed(None)
    likely = lights.weighed(tilt.up, slack_rad=3 * sigma_rad(taken, tilt) + 1e-6) if tilt else anywhere
    worth_a_word = bool(pointed) or _best(likely) > WORTH_A_WORD
    if worth_a_word and (taken.time_source == NO_CLOCK or not lens_known):
        kind = say.DISC_NEEDS_CLOCK if taken.time_source == NO_CLOCK else say.DISC_NEEDS_LENS
        raise NoFixError(kind(seen=f"it is a photo of {with_article(pointed.body)}" if pointed else say.A_DISC_SHOWS))
    seen: tuple[SeenDisc, ...] = ()
    if _best(likely) > _least_log_odds(taken) and lens_known and taken.time_source != NO_CLOCK:
        try:
            guide = _guide(likely, optics.lens, tilt.up if tilt else None)
            taken, horizon = reconciled(*look_for_horizon(photo, taken, optics, guide))
        except NoFixError:
            if worth_a_word:
                raise
            return ()
        weighed = lights.weighed(verticals_of(taken, horizon)[-1].up)
        seen = _seen(weighed, with_word_of_turning(taken, horizon), optics, horizon)
    if not seen and pointed:
        sunken = pointed.pixel is not None and _best(anywhere) > WORTH_A_WORD
        raise NoFixError(say.POINTED_SUNKEN(body=with_article(pointed.body)) if sunken else why_not_there(pointed))
    if not seen and _best(anywhere) > PLAIN and tilt and not tilt.from_phone:  # only a typed tilt can have a wrong sign
        raise NoFixError(say.DISC_SUNKEN())
    return seen
