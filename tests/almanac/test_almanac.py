"""The almanac and conversions."""

import csv
from datetime import UTC, datetime, timedelta

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, SkyCoord, get_body
from astropy.time import Time
from helpers import FIELD, NIGHT, PLACE, erfa_sky, miles, needs_field

from astronav.almanac.page import almanac_page, entry_for
from astronav.core.frames import zenith_at
from ephemeris.catalogue import row_of
from ephemeris.instant import Instant

AT = f"--at={PLACE[0]},{PLACE[1]}"


def test_the_almanac_agrees_with_the_printed_one(cli):
    page = cli("almanac", "--time", "2025-01-04T05:00Z", "--ut1", "--json").json
    sun, moon = page["bodies"][:2]
    assert len(page["bodies"]) == 2 + 5 + 1 + 58
    assert (sun["gha_deg"], sun["dec_deg"]) == pytest.approx((253.765, -22.6933), abs=0.2 / 60)
    assert (moon["gha_deg"], moon["dec_deg"]) == pytest.approx((198.77, -10.41), abs=0.2 / 60)
    assert (sun["sd_arcmin"], moon["hp_arcmin"]) == pytest.approx((16.3, 58.7), abs=0.06)


def test_twilight_runs_from_six_to_twelve_degrees_and_the_pole_may_have_none(cli):
    page, site = almanac_page(Instant(NIGHT), zenith_at(*PLACE)), EarthLocation.from_geodetic(*PLACE[::-1])
    times = Time([page.twilights[0].start, page.twilights[0].end])
    sun = get_body("sun", times, site).transform_to(AltAz(obstime=times, location=site))
    assert sun.alt.deg == pytest.approx([-12, -6], abs=0.02)
    azimuth, altitude = np.degrees(erfa_sky(row_of(page.aim.stars[0]), PLACE, NIGHT))
    assert abs(azimuth - page.aim.azimuth_deg) < 40 and 5 < altitude < 47
    assert "none in the next two days" in cli("almanac", "--time", "2025-06-21T00:00Z", "--at=90,0").out


@pytest.mark.parametrize("place", [PLACE, (90, 20), (-89.5, -100), (0, 180)])
def test_convert_agrees_with_astropy_and_comes_back(cli, place):
    common = "convert", f"--at={place[0]},{place[1]}", "--time", NIGHT.isoformat(), "--json"
    frame = {"obstime": NIGHT, "location": EarthLocation.from_geodetic(*place[::-1])}
    frame |= {"pressure": 1010 * u.hPa, "temperature": 10 * u.deg_C, "obswl": 0.574 * u.um}
    for altitude, azimuth in ((35, 190), (90, 0)):
        there = cli(*common, "--altitude", altitude, "--azimuth", azimuth).json
        expected = astropy_icrs(altitude, azimuth, frame)
        assert miles({"latitude_deg": there["dec_j2000_deg"], "longitude_deg": there["ra_j2000_deg"]}, expected) < 0.005
        back = cli(*common, "--ra", there["ra_j2000_deg"], "--dec", there["dec_j2000_deg"]).json
        by_hour_angle = cli(*common, "--hour-angle", there["hour_angle_deg"], "--dec", there["dec_of_date_deg"]).json
        assert [back["altitude_deg"], by_hour_angle["altitude_deg"]] == pytest.approx([altitude] * 2, abs=1e-5)


def astropy_icrs(altitude, azimuth, frame):
    sky = SkyCoord(AltAz(alt=altitude * u.deg, az=azimuth * u.deg, **frame)).icrs
    return sky.dec.deg, sky.ra.deg


def test_convert_wants_one_whole_pair(cli):
    assert cli("convert", AT, "--altitude", 30, "--dec", 5).refused(2, "--azimuth")


@needs_field
def test_the_almanac_agrees_with_hundreds_of_published_values():
    misses = []
    for row in csv.DictReader((FIELD / "almanac.csv").open()):
        when = datetime.fromisoformat(row["ut"]).replace(tzinfo=UTC)
        entry = entry_for(Instant(when - timedelta(seconds=Instant(when).rotation.ut1_minus_utc_s)), row["body"], None)
        for key in filter(row.get, ("gha_deg", "sha_deg", "dec_deg")):
            on_the_sky = 1 if key == "dec_deg" else np.cos(np.radians(entry.dec_deg))
            misses.append(60 * on_the_sky * abs((getattr(entry, key) - float(row[key]) + 180) % 360 - 180))
    assert np.mean(np.array(misses) < 0.15) > 0.97
    assert max(misses) < 0.35
