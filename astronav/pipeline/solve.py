"""One photo to named stars: detect, identify, and describe what was found."""

from collections.abc import Callable
from datetime import UTC
from functools import cache

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import local_axes
from astronav.core.lens import Lens
from astronav.core.records import Photo
from astronav.core.results import Planet, Solution, Star, StarField
from astronav.vision.daylight import is_daylight, may_be_daylight
from astronav.vision.stars.confirm import Identified
from astronav.vision.stars.detect import Spots
from astronav.vision.stars.diagnose import DAYLIGHT, why_unsolved
from astronav.vision.stars.identify import identify
from astronav.vision.stars.planets import find_planets
from astronav.vision.stars.points import Points, bright_points
from ephemeris.catalogue import catalogue
from ephemeris.instant import FIRST_TIME, LAST_TIME, Instant
from ephemeris.names import NAME_BY_HIP
from ephemeris.places import rough_planets
from ephemeris.vectors import separation_rad, to_angles

UNDATED_YEAR = 2025  # for proper motion, which moves few stars an arcsecond a year
STRAY_SIGMAS = 5.0
MIRRORED = "the picture is mirrored, as by a front camera, a diagonal or an editor"
FewWillDo = Callable[[Spots, Points], bool]


class UnsolvedError(NoFixError):
    """Carries what was detected, so that it can be drawn."""

    def __init__(self, message: str, spots: Spots, points: Points | None = None) -> None:
        super().__init__(message)
        self.spots, self.points = spots, points

    def __reduce__(self) -> tuple[type, tuple[str, Spots, Points | None]]:
        return type(self), (str(self), self.spots, self.points)


def recognise(
    photo: Photo, year: int, calibrated: Lens | None = None, few_will_do: FewWillDo | None = None
) -> Identified:
    """`few_will_do` is asked whether to spare a photo the long search through unknown lenses."""
    if is_daylight(photo):
        raise UnsolvedError(f"{photo.name}: {DAYLIGHT}", Spots.none())
    points = cache(lambda: bright_points(photo.pixels))

    def give_up(spots: Spots) -> bool:
        return few_will_do is not None and bool(calibrated or photo.metadata.focal_px) and few_will_do(spots, points())

    found = identify(photo.pixels, year, photo.metadata.focal_px, calibrated, give_up, brief=may_be_daylight(photo))
    if isinstance(found, Spots):
        reason = why_unsolved(photo.pixels, found, points(), photo.metadata.exposure_s)
        raise UnsolvedError(f"{photo.name}: {reason}", found, points())
    return found


def star_field(found: Identified, planets: dict[str, int]) -> StarField:
    plate, matches = found.plate, found.plate.matches
    apart_rad = separation_rad(plate.lens.unproject(matches.pixels), matches.directions @ plate.sky_to_camera.T)
    good = np.linalg.norm(plate.residuals_px, axis=1) < STRAY_SIGMAS * plate.sigma_px(matches.sigma_px)
    good &= ~np.isin(matches.spots, list(planets.values()))
    hip, magnitude = (catalogue().hip[matches.star_rows].tolist(), catalogue().magnitude[matches.star_rows].tolist())
    pixels, residuals, arcsec = (
        matches.pixels.tolist(),
        plate.residuals_px.tolist(),
        (np.degrees(apart_rad) * 3600).tolist(),
    )
    stars = [
        Star(
            hip[n],
            NAME_BY_HIP.get(hip[n]),
            magnitude[n],
            pixels[n][0],
            pixels[n][1],
            tuple(residuals[n]),
            arcsec[n],
        )
        for n in np.flatnonzero(good)
    ]
    return StarField(
        lens=plate.lens,
        stars=tuple(stars),
        planets=tuple(Planet(name, *found.spots.pixels[spot].tolist()) for name, spot in planets.items()),
        rejected_px=np.delete(found.spots.pixels, [*matches.spots[good], *planets.values()], axis=0),
        pair_focal_px=found.scale.focal_px,
        pair_count=found.scale.pair_count,
        log10_odds=found.log_odds,
    )


def _dated(photo: Photo) -> Instant | None:
    """A time without a zone will do for naming planets: few move 0.2° in the hours that it may be out."""
    time = photo.metadata.time
    time = time and time.replace(tzinfo=time.tzinfo or UTC)
    return Instant(time) if time and FIRST_TIME <= time < LAST_TIME else None


def solve_photo(photo: Photo) -> Solution:
    instant = _dated(photo)
    found = recognise(photo, instant.utc.year if instant else UNDATED_YEAR)
    planets = find_planets(found.plate, found.spots, rough_planets(instant)) if instant else {}
    lens, icrs_to_camera = found.plate.lens, found.plate.sky_to_camera
    ra_deg, dec_deg = np.degrees(to_angles(icrs_to_camera[2]))
    east, north, _ = local_axes(icrs_to_camera[2]) @ -icrs_to_camera[1]
    return Solution(
        photo=photo.name,
        ra_deg=float(ra_deg % 360),
        dec_deg=float(dec_deg),
        rotation_deg=float(np.degrees(np.arctan2(east, north)) % 360),
        field_deg=lens.field_deg(),
        mirrored=lens.mirrored,
        warnings=(MIRRORED,) if lens.mirrored else (),
        star_field=star_field(found, planets),
        icrs_to_camera=icrs_to_camera,
    )
