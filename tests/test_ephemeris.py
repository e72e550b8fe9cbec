"""The ephemeris against ERFA and the Nautical Almanac."""

from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers

from ephemeris import atmosphere, names, places
from ephemeris.catalogue import MAS_RAD, catalogue, row_of
from ephemeris.instant import Instant, OutsideEphemerisError
from ephemeris.vectors import from_angles, separation_rad, to_angles, wrap_rad

ARCSEC = np.radians(1 / 3600)
DAYS = np.random.default_rng(1).uniform(0, 16000, 6)
TIMES = [datetime(1980, 1, 1, tzinfo=UTC) + timedelta(days=days) for days in DAYS]


def erfa_times(when):
    time = Time(when)
    return (time.tt.jd1, time.tt.jd2), (time.ut1.jd1, time.ut1.jd2)


@pytest.mark.parametrize("when", TIMES)
def test_apparent_places_agree_with_erfa_to_a_twentieth_of_an_arcsecond(when):
    stars, rows = catalogue(), np.arange(300)
    ra_rate = stars.ra_mas_per_year[rows] * MAS_RAD / np.cos(stars.dec_rad[rows])
    motion = ra_rate, stars.dec_mas_per_year[rows] * MAS_RAD, stars.parallax_mas[rows] / 1e3, 0
    ra, dec = stars.ra_rad[rows] + 8.75 * motion[0], stars.dec_rad[rows] + 8.75 * motion[1]
    ra, dec, origins = erfa.atci13(ra, dec, *motion, *erfa_times(when)[0])
    found = places.star_directions(Instant(when), rows)
    assert separation_rad(found, from_angles(ra - origins, dec)).max() < 0.05 * ARCSEC


@pytest.mark.parametrize("when", TIMES)
def test_earth_attitude_agrees_with_erfa_to_a_metre(when):
    tt, ut1 = erfa_times(when)
    pole = [angle.to_value("rad") for angle in iers.IERS_Auto.open().pm_xy(Time(when))]
    instant = Instant(when)
    found = instant.date_to_earth @ instant.icrs_to_date
    assert np.abs(found - erfa.c2t06a(*tt, *ut1, *pole)).max() < 0.03 * ARCSEC


@pytest.mark.parametrize("when", TIMES)
def test_sun_and_equation_of_time_agree_with_erfa_to_ten_milliseconds(when):
    tt, ut1 = erfa_times(when)
    heliocentric, barycentric = erfa.epv00(*tt)
    distance, toward_sun = erfa.pn(-heliocentric["p"])
    velocity = barycentric["v"] / erfa.DC
    apparent = erfa.pnm06a(*tt) @ erfa.ab(toward_sun, velocity, distance, np.sqrt(1 - velocity @ velocity))
    sun_ra = erfa.c2s(apparent)[0]
    mean_hour_angle = 2 * np.pi * (ut1[0] % 1 + ut1[1])  # Julian days start at noon
    expected = erfa.gst06a(*ut1, *tt) - sun_ra - mean_hour_angle
    assert abs(wrap_rad(places.sun_ra_rad(Instant(when)) - sun_ra)) < 0.15 * ARCSEC
    assert abs(wrap_rad(places.equation_of_time_rad(Instant(when)) - expected)) < 0.15 * ARCSEC


@pytest.mark.parametrize("when", TIMES)
def test_moon_agrees_with_erfa_within_its_short_series(when):
    tt, _ = erfa_times(when)
    expected = erfa.pnm06a(*tt) @ erfa.moon98(*tt)["p"]
    assert separation_rad(places.place_of(Instant(when), "Moon").direction, expected) < 20 * ARCSEC


def test_a_leap_second_is_not_smeared_over_its_day():
    rotation = Instant(datetime(2016, 12, 31, 23, tzinfo=UTC)).rotation
    assert rotation.ut1_minus_utc_s == pytest.approx(-0.409, abs=0.002)


def test_past_the_rotation_table_ut1_is_less_sure():
    rotation = Instant(datetime(2045, 6, 1, tzinfo=UTC)).rotation
    assert not rotation.tabulated
    assert rotation.sigma_s > 1


@pytest.mark.parametrize("year", [1850, 2060])
def test_outside_the_ephemeris_is_an_error(year):
    with pytest.raises(OutsideEphemerisError, match="outside the ephemeris"):
        Instant(datetime(year, 1, 1, tzinfo=UTC))


@pytest.mark.parametrize(("temperature_c", "pressure_hpa"), [(10, 1010), (-20, 1040), (35, 980)])
def test_refraction_agrees_with_erfa_above_twenty_degrees(temperature_c, pressure_hpa):
    first, third = erfa.refco(pressure_hpa, temperature_c, 0, 0.574)
    altitude = np.radians(np.linspace(20, 90, 30))
    expected = first / np.tan(altitude) + third / np.tan(altitude) ** 3
    found = atmosphere.refraction_of_apparent_rad(altitude, atmosphere.Air(temperature_c, pressure_hpa))
    assert np.abs(found - expected).max() < 0.1 * ARCSEC


@pytest.mark.parametrize(("altitude_deg", "arcmin"), [(0, 33.8), (1, 24.1), (2, 18.2), (5, 9.8), (10, 5.3)])
def test_low_refraction_agrees_with_the_almanac(altitude_deg, arcmin):
    found = atmosphere.refraction_of_apparent_rad(np.radians(altitude_deg), atmosphere.Air())
    assert np.degrees(found) * 60 == pytest.approx(arcmin, rel=0.01)


def test_unrefract_undoes_refract():
    rng, zenith = np.random.default_rng(2), np.array([0.0, 0.0, 1.0])
    directions = np.vstack([from_angles(rng.uniform(0, 7, 99), rng.uniform(0, 1.57, 99)), zenith])
    seen = atmosphere.refract(directions, zenith, atmosphere.Air())
    assert separation_rad(atmosphere.unrefract(seen, zenith, atmosphere.Air()), directions).max() < 1e-9


def test_navigational_stars_are_bright_and_in_the_almanacs_order():
    rows = np.array([row_of(name) for name in names.NAVIGATIONAL])
    ra = to_angles(places.star_directions(Instant(datetime(1950, 1, 1, tzinfo=UTC)), rows))[0] % (2 * np.pi)
    assert len(rows) == 58
    assert catalogue().magnitude[rows].max() < 3.0
    assert (np.diff(ra[:57]) > 0).all()


def test_every_name_belongs_to_a_bright_star():
    rows = [row_of(name) for name in names.HIP_BY_NAME]
    assert catalogue().hip[rows].tolist() == list(names.HIP_BY_NAME.values())
    assert catalogue().magnitude[rows].max() < 4.1
