"""What the almanac and convert commands answer."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Entry:
    body: str
    gha_deg: float
    sha_deg: float | None = None
    dec_deg: float | None = None
    sd_arcmin: float | None = None
    hp_arcmin: float | None = None
    altitude_deg: float | None = None  # as seen: with parallax and refraction
    azimuth_deg: float | None = None


@dataclass(frozen=True)
class Aim:
    time: datetime
    azimuth_deg: float
    altitude_deg: float
    stars: tuple[str, ...]  # brightest first; at twilight, planets too


@dataclass(frozen=True)
class Twilight:
    start: datetime
    end: datetime
    aims: tuple[Aim, ...]  # three bearings for a round of photos


@dataclass(frozen=True)
class SunTime:
    time: datetime
    altitude_deg: float  # as seen
    azimuth_deg: float
    cut_deg: float | None = None  # of its line with the one planned before it


@dataclass(frozen=True)
class Page:
    time: datetime
    ut1_minus_utc_s: float
    equation_of_time_min: float
    bodies: tuple[Entry, ...]
    position_deg: tuple[float, float] | None = None
    twilights: tuple[Twilight, ...] = ()
    aim: Aim | None = None
    meridian_passage: SunTime | None = None
    sun_sights: tuple[SunTime, ...] = ()


@dataclass(frozen=True)
class Conversion:
    time: datetime
    altitude_deg: float  # as seen, if `refraction`
    airless_altitude_deg: float
    azimuth_deg: float
    refraction: bool
    ra_j2000_deg: float
    dec_j2000_deg: float
    ra_of_date_deg: float
    dec_of_date_deg: float
    hour_angle_deg: float  # local, westward
