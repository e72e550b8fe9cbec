"""A light that may be a body, however it was found."""

from dataclasses import dataclass
from enum import Enum, auto

from ephemeris.vectors import Array

BLOOMED = 1.4  # true radii
DARK_SKY = 60.0  # of 255
GAP_SHARE = 0.3  # of the open sky's level: what is darker than this round a light is land, foliage or rigging


class Shape(Enum):
    CIRCLE = auto()  # perhaps bloomed, or partly hidden
    OVAL = auto()  # a bloom that is drawn out
    PHASE = auto()  # the Moon's lit part, as the almanac gives it
    POINT = auto()  # a planet or a star


@dataclass(frozen=True)
class Disc:
    """Levels are as a viewer shows them, from 0 to 255."""

    shape: Shape
    centre_px: Array
    radius_px: float
    sigma_rad: float  # of its centre
    log_odds: float  # a photo with no body in it has one light so well shaped in 10 to this power
    peak: float
    sky: float  # the level round it
    burnt: bool = False
    bloom: float = 1.0  # its radius over the true one
    cover: float = 1.0  # the share of its rim that shows
    enlarged: float = 1.0  # of a sharp phase: its size over that which the lens gives, if it is clearly more
    sunward_px: Array | None = None  # of a phase: the unit step towards the middle of its bright limb

    @property
    def bloomed(self) -> bool:
        return self.bloom > BLOOMED
