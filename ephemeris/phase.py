"""The Moon's phase as an observer sees it."""

from dataclasses import dataclass

import numpy as np

from ephemeris.instant import Instant
from ephemeris.places import place_of
from ephemeris.vectors import Array, Direction, upward

# Bloom pulls the centre of a burnt-out phase from its light's centre towards the disc's. How far is unsure.
PHASE_SHARE, PHASE_SHARE_SIGMA = 0.8, 0.25


def light_offset_rad(radius_rad: Array | float, sun_cosine: Array | float) -> Array:
    """A disc of radius R, of which a share k is lit, has the centre of that part 8R(1 - k)/3π towards the Sun."""
    return np.asarray(8 * radius_rad * (1 + sun_cosine) / 2 / (3 * np.pi))


@dataclass(frozen=True)
class Face:
    """What the time alone says of how the Moon looks."""

    lit_share: float
    radius_rad: float  # from the Earth's centre; an observer sees it up to 1.7% larger


def moon_face(instant: Instant) -> Face:
    moon = place_of(instant, "Moon")
    return Face((1 - float(moon.direction @ place_of(instant, "Sun").direction)) / 2, moon.semi_diameter_rad)


@dataclass(frozen=True)
class Phase:
    lit_share: float
    sunward_up: float  # the cosine of the angle from the zenith to the Sun, about the Moon
    offset_rad: float  # of the lit part's centre from the disc's


def moon_phase(instant: Instant, zenith: Direction) -> Phase:
    moon, sun = place_of(instant, "Moon"), place_of(instant, "Sun")
    cosine = float(moon.direction @ sun.direction)
    sunward, up = (upward(moon.direction, each) for each in (sun.direction, zenith @ instant.date_to_earth))
    return Phase(
        lit_share=(1 - cosine) / 2,
        sunward_up=float(sunward @ up),
        offset_rad=float(light_offset_rad(moon.semi_diameter_rad, cosine)),
    )
