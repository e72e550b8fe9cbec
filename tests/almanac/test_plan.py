"""The plan of the day, against astropy."""

from datetime import UTC, datetime, timedelta
from itertools import combinations

import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, HADec, get_body
from astropy.time import Time
from helpers import erfa_sky

from astronav.almanac.page import almanac_page
from astronav.core.frames import zenith_at
from ephemeris.catalogue import row_of
from ephemeris.instant import Instant
from ephemeris.places import PLANETS

DAWN = datetime(2025, 1, 20, 8, 1, 7, tzinfo=UTC)


def seen(body, when, place, frame=AltAz):
    site = EarthLocation.from_geodetic(*place[::-1])
    return get_body(body, Time(when), site).transform_to(frame(obstime=Time(when), location=site))


@pytest.mark.parametrize("place", [(36.1, -41.6), (-20.0, -30.0), (-80.0, 179.9)])
def test_the_sun_is_where_the_plan_says_and_its_lines_cut(place):
    page = almanac_page(Instant(DAWN), zenith_at(*place))
    assert DAWN < page.meridian_passage.time < DAWN + timedelta(days=1)
    assert seen("sun", page.meridian_passage.time, place, HADec).ha.arcmin == pytest.approx(0, abs=0.25)  # a second
    suns = [seen("sun", sight.time, place) for sight in page.sun_sights]
    assert suns and [sight.azimuth_deg for sight in page.sun_sights] == pytest.approx([s.az.deg for s in suns], abs=0.2)
    assert all(4.8 < sun.alt.deg < 85 for sun in suns)
    assert all(abs(np.sin(first.az - second.az)) > 0.499 for first, second in combinations(suns, 2))
    assert len(suns) >= 2 or place[0] == -20  # where the Sun passes overhead, its bearing hardly changes


def test_a_twilight_has_three_spread_bearings_that_hold_what_they_name():
    place = 36.1, -41.6
    page = almanac_page(Instant(DAWN), zenith_at(*place))
    assert {name for aim in page.twilights[1].aims for name in aim.stars} & set(PLANETS)  # four were up that evening
    for twilight in page.twilights:
        assert len(twilight.aims) == 3
        assert all(60 <= b.azimuth_deg - a.azimuth_deg <= 300 for a, b in combinations(twilight.aims, 2))
        for aim in twilight.aims:
            assert twilight.start < aim.time < twilight.end
            if (name := aim.stars[0]) in PLANETS:
                planet = seen(name, aim.time, place)
                azimuth, altitude = planet.az.deg, planet.alt.deg
            else:
                azimuth, altitude = np.degrees(erfa_sky(row_of(name), place, aim.time))
            assert abs((azimuth - aim.azimuth_deg + 180) % 360 - 180) < 35 and 4.9 < altitude < 47


def test_the_polar_night_and_the_last_day_of_the_ephemeris_are_planned_too(cli):
    assert "too low to take" in cli("almanac", "--time", "2025-12-21T00:00Z", "--at=85,0").out
    assert cli("almanac", "--time", "2025-12-21T00:00Z", "--at=85,0", "--json").json["meridian_passage"] is None
    assert cli("almanac", "--time", "2053-09-30T23:59Z", "--at=10,0", "--json").json["sun_sights"] == []
