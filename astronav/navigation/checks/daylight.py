"""Was it dark enough for stars, and light enough for a horizon? A wrong hour keeps the local time; a month does not."""

from collections.abc import Iterator

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.kinds.sights import STARS_BY_DAY, TOO_DARK
from astronav.core.results import Check
from astronav.navigation.checks.clues import Clues, doubtful
from ephemeris.places import place_of, sun_altitude_deg
from ephemeris.vectors import Direction

TOO_BRIGHT_DEG = 1.0
TOO_DARK_DEG = -20.0


def check_daylight(clues: Clues, zenith: Direction, slack_nm: float) -> Iterator[Check]:
    sun_deg, slack_deg = sun_altitude_deg(clues.instant, zenith), slack_nm / 60
    if clues.moving_body is None and sun_deg > TOO_BRIGHT_DEG + slack_deg:
        tilted = clues.taken is not None and clues.taken.tilt is not None
        more = ", and the tilt's sign and axes" if tilted else ""
        raise NoFixError(STARS_BY_DAY(name=clues.measurement.name, sun_deg=sun_deg, more=more))
    if clues.by_eye_on_sea and sun_deg < TOO_DARK_DEG - slack_deg:
        moon = clues.instant.date_to_earth @ place_of(clues.instant, "Moon").direction
        if np.dot(moon, zenith) < 0:
            yield doubtful("date", TOO_DARK())
