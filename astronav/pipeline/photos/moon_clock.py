"""With no clock, the Moon among the stars can give the time, and so a longitude."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from astronav.core.records import MOON_CLOCK
from astronav.navigation.checks.moon import time_by_moon
from astronav.pipeline.photos.measure_point import StarPhoto
from ephemeris.instant import DAY_S, Instant

REACH_S = 3 * DAY_S  # how rough the date may be
BY_MOON = "the time, and so the longitude, is found from a glare that is taken for the Moon. See that it is the Moon"
UNTIMED = "these photos have no times of their own, so they are taken as from one place"


def timed_by_the_moon(photos: Sequence[StarPhoto]) -> list[StarPhoto]:
    """A camera's wrong clock still gives the intervals, so photos that have one all gain a time together."""
    times = [(found, each) for each in photos if (found := time_by_moon(each.sky.instant, each.sky.lights, REACH_S))]
    span = max(each.time for each in photos) - min(each.time for each in photos)
    in_step = len({each.time for each in photos}) == len(photos) and span < timedelta(hours=12)
    if not in_step:
        photos = [replace(each, taken=each.taken.warned(UNTIMED)) for each in photos]
    if not times:
        return list(photos)
    found, moonlit = min(times, key=lambda pair: pair[0].sigma_s)

    def timed(photo: StarPhoto) -> StarPhoto:
        taken = replace(photo.taken, time=(photo if in_step else moonlit).time + timedelta(seconds=found.shift_s))
        if in_step or photo.sky is moonlit.sky:
            taken = replace(taken, time_source=MOON_CLOCK, clock_sigma_s=found.sigma_s).warned(BY_MOON)
        return replace(photo, taken=taken, sky=replace(photo.sky, instant=Instant(taken.time)))

    return [timed(each) for each in photos]
