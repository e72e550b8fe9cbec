"""How well a supposed position suits what else a photo records. Each figure is a likelihood, against 1 for no news.

Any witness may be wrong, so none can rule a place out alone. A stored GPS position is never one of them.
"""

from datetime import datetime, timedelta

import numpy as np

from astronav.core.frames import NM_PER_RAD, azimuth_altitude_deg, local_axes, position_deg
from astronav.core.records import Heading
from astronav.navigation.compass import check_compass
from ephemeris.instant import Instant
from ephemeris.places import sun_altitude_deg
from ephemeris.vectors import Direction

ZONE_AHEAD_H, ZONE_SIGMA_H = 0.5, 1.1  # civil time against the Sun's, summer time included
HOME_ZONE, KEEPS_UTC = 0.15, 0.6  # the shares of clocks that keep another place's time
WRONG_CLOCK = 0.03
DARK_DEG, BRIGHT_DEG = -9.0, 0.0  # the Sun's altitudes between which stars fade from a photo
DR_REACH_NM, WILD_DR = 250.0, 0.05
COMPASS_SIGMA_DEG, WILD_COMPASS = 25.0, 0.2


def _bell_on_a_floor(miss: float, sigma: float, circle: float, floor: float) -> float:
    """A normal error, or with probability `floor` any value round the circle."""
    wrapped = (miss + circle / 2) % circle - circle / 2
    return float(floor + (1 - floor) * circle * np.exp(-((wrapped / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi)))


def zone_ahead_h(zone: timedelta, zenith: Direction) -> float:
    """How far a zone's time is ahead of the mean Sun's at this longitude, within 12 hours."""
    return (zone / timedelta(hours=1) - position_deg(zenith)[1] / 15 + 12) % 24 - 12


def compass_error_deg(heading: Heading | None, forward: Direction, zenith: Direction, when: datetime) -> float | None:
    """What variation does not explain, for a camera that points along the Earth-fixed `forward`, if it can say."""
    azimuth_deg, altitude_deg = azimuth_altitude_deg(local_axes(zenith) @ forward)
    found = check_compass(heading, azimuth_deg, altitude_deg, zenith, when) if heading else None
    return None if found is None else found.deviation_deg


def by_clock(zenith: Direction, instant: Instant, zone: timedelta | None) -> float:
    """The Sun must be down, and the zone suit the longitude. They are one witness, as both rest on the clock."""
    likelihood = float(np.interp(sun_altitude_deg(instant, zenith), [DARK_DEG, BRIGHT_DEG], [1, 0]))
    if zone is not None:
        ahead_h = zone_ahead_h(zone, zenith)
        likelihood *= _bell_on_a_floor(ahead_h - ZONE_AHEAD_H, ZONE_SIGMA_H, 24, HOME_ZONE if zone else KEEPS_UTC)
    return WRONG_CLOCK + (1 - WRONG_CLOCK) * likelihood


def by_dr(zenith: Direction, dr: Direction | None) -> float:
    """A DR is either within a day's run and a bad tilt of the truth, or tells nothing."""
    if dr is None:
        return 1.0
    sigma_rad = DR_REACH_NM / NM_PER_RAD
    return float(WILD_DR + (1 - WILD_DR) * 2 / sigma_rad**2 * np.exp((zenith @ dr - 1) / sigma_rad**2))


def by_compass(zenith: Direction, instant: Instant, forward: Direction, heading: Heading | None) -> float:
    miss_deg = compass_error_deg(heading, forward, zenith, instant.utc)
    return 1.0 if miss_deg is None else _bell_on_a_floor(miss_deg, COMPASS_SIGMA_DEG, 360, WILD_COMPASS)
