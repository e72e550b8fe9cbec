"""One photo to where it points among the stars."""

from datetime import UTC

import numpy as np

from astronav.core.frames import local_axes
from astronav.core.kinds.photos import MIRRORED
from astronav.core.records import Photo
from astronav.core.results import Solution
from astronav.vision.stars.planets import find_planets
from astronav.vision.stars.recognise import recognise
from astronav.vision.stars.sky import star_field
from ephemeris.instant import FIRST_TIME, LAST_TIME, Instant
from ephemeris.places import rough_planets
from ephemeris.vectors import to_angles

UNDATED_YEAR = 2025  # for proper motion, which moves few stars an arcsecond a year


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
        warnings=(MIRRORED(),) if lens.mirrored else (),
        star_field=star_field(found, planets),
        icrs_to_camera=icrs_to_camera,
    )
