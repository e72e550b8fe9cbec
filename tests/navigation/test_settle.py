"""What measurements share, and for how long."""

import pickle
from datetime import timedelta

import numpy as np
import pytest
from helpers import NIGHT, PLACE

from astronav.core.frames import zenith_at
from astronav.core.track import ALWAYS, Leg, Track
from astronav.navigation.measurement import Measurement, Point
from astronav.navigation.problem import Problem, Supposition
from astronav.navigation.settle import settle
from ephemeris.instant import Instant


@pytest.mark.parametrize(("hours", "variance"), [(0.1, 1.0), (12, 0.5)])
def test_abnormal_dip_is_one_draw_within_a_twilight_and_another_by_the_next(hours, variance):
    here, dip = zenith_at(*PLACE), {("dip", ""): np.eye(2)}
    times = NIGHT, NIGHT + timedelta(hours=hours)
    both = tuple(Measurement("photo", time, (Point(here),), {}, dip) for time in times)
    settled = settle(Problem(both, Track((Leg.stated(ALWAYS, 0, 0),)), NIGHT), Supposition(here))
    assert settled.adjustment.budget["dip"] == pytest.approx(variance * np.eye(2), abs=1e-3)


def test_an_instant_that_has_been_used_can_pass_between_processes():
    instant = Instant(NIGHT)
    sidereal_rad = instant.sidereal_rad
    assert pickle.loads(pickle.dumps(instant)).sidereal_rad == sidereal_rad
