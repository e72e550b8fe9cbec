"""Sextant sights."""

import csv
from datetime import timedelta

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, get_body
from astropy.time import Time
from helpers import FIELD, NIGHT, PLACE, SAMPLES, miles, needs_field, sights_file

import astronav
from astronav.core.frames import zenith_at
from astronav.core.records import Sextant, Sight
from astronav.inputs.sights_csv import read_sights
from astronav.navigation.reduction import correct, reduce
from ephemeris.places import kernel

STARS = ["Sirius", "Capella", "Dubhe", "Regulus", "Aldebaran", "Polaris"]


def test_three_stars_need_no_starting_position(tmp_path):
    fix = astronav.sights(sights_file(tmp_path, ["Sirius", "Arcturus", "Capella"]), height_of_eye_m=0, speed_kn=0)
    assert miles(fix) < 0.02
    assert not fix.warnings


def test_dip_index_correction_and_the_artificial_horizon(tmp_path):
    path = sights_file(tmp_path, STARS[:3], errors_arcmin=5.28 + 2)
    assert miles(astronav.sights(path, height_of_eye_m=9, index_correction_arcmin=-2)) < 0.02
    assert miles(astronav.sights(sights_file(tmp_path, STARS[:3], scale=2), artificial_horizon=True)) < 0.02


def test_a_running_fix(tmp_path):
    assert miles(astronav.sights(sights_file(tmp_path, STARS[:4], north_kn=20), course_deg=0, speed_kn=20)) < 0.02


@pytest.mark.parametrize(("body", "hours", "radius_km"), [("Moon", 0, 1737.4), ("Sun", -8, 696000), ("Jupiter", 0, 0)])
def test_parallax_and_semi_diameter_agree_with_astropy(body, hours, radius_km):
    when, site = NIGHT + timedelta(hours=hours), EarthLocation.from_geodetic(*PLACE[::-1])
    seen = get_body(body, Time(when), site, kernel().path).transform_to(AltAz(obstime=when, location=site))
    lower_limb_deg = seen.alt.deg - np.degrees(radius_km / seen.distance.to_value(u.km))
    sight = correct(Sight(body, when, lower_limb_deg, "lower", sextant=Sextant(pressure_hpa=1e-6)))
    assert abs(reduce(sight, zenith_at(*PLACE)).intercept_nm) < 0.02


def test_two_sights_give_both_crossings_unless_the_dr_chooses(cli, tmp_path):
    path = sights_file(tmp_path, STARS[:2])
    assert cli("sights", path).refused(3, "36°07.4'N 041°34.1'W", " and at ", "--dr")
    assert miles(cli("sights", path, "--dr", "35,-40", "--json").json) < 0.05


def test_one_sight_is_a_line_and_sends_no_nmea(cli, tmp_path):
    path = sights_file(tmp_path, ["Polaris"])
    assert cli("sights", path).refused(3, "--dr")
    result = cli("sights", path, "--dr=36,-41.57", "--json", "--nmea", tmp_path / "a.txt").json
    assert result["line_only"]
    assert result["sights"][0]["intercept_nm"] == pytest.approx(7.4, abs=0.1)
    assert result["ellipse_95"]["bearing_deg"] == pytest.approx(90, abs=1.5)
    assert not (tmp_path / "a.txt").exists()


@pytest.mark.parametrize("blunder_arcmin", [12, -60, 600])
def test_a_blunder_is_named_and_left_out(tmp_path, blunder_arcmin):
    fix = astronav.sights(sights_file(tmp_path, STARS, [0.3, -0.4, blunder_arcmin, 0.2, 0, -0.3]))
    assert fix.warnings[0].startswith("Dubhe")
    assert miles(fix) < 0.6


def test_a_blunder_among_three_cannot_be_named_and_so_is_covered(tmp_path):
    fix = astronav.sights(sights_file(tmp_path, ["Sirius", "Regulus", "Capella"], [30, 0, 0]))
    assert 5 < miles(fix) < fix.ellipse_95.semi_major_nm
    assert "widened" in fix.warnings[0]


def test_sights_that_all_disagree_give_no_fix(cli, tmp_path):
    assert cli("sights", sights_file(tmp_path, STARS, [200, -150, 90, 260, -220, -60])).refused(3, "disagree")


def test_an_error_common_to_all_is_found(tmp_path):
    fix = astronav.sights(sights_file(tmp_path, STARS, -9))
    assert "9.0′ too low" in fix.warnings[0]
    assert miles(fix) < 0.1


def test_a_poor_cut_is_warned_of(tmp_path):
    fix = astronav.sights(sights_file(tmp_path, ["Sirius", "Adhara"]), dr=PLACE)
    assert "poor cut" in fix.warnings[0]
    assert fix.ellipse_95.semi_major_nm > 10


def test_the_sample_sights_are_plotted_in_the_report(cli, tmp_path):
    out = cli("sights", SAMPLES / "sights.csv", "--height-of-eye", 3, "--report", tmp_path / "a.html").out
    assert out.startswith("36°07.")
    assert (tmp_path / "a.html").read_text(encoding="utf-8").count('class="line"') == out.count(" 13 21:") == 4


@pytest.mark.parametrize(
    "data",
    [
        b"Log of the Wren;;;\r\n;;;\r\nBODY;Time;Altitude;Limb\r\nrigil kent.;2025-03-14 00:10:05Z;47,375;\r\n;;;",
        "body\ttime\taltitude\tnote\nRigil Kentaurus\t2025-03-14T00:10:05Z\t47°22.5'\tgood".encode("utf-16"),
        "time, body, altitude, limb\n2025-03-14T01:10:05+01:00, RIGIL KENT, 47°22.5’,".encode("cp1252"),
        'sep=,\nbody,time,altitude\n"Rigil Kent",2025-03-14T00:10:05Z,"47 22,5"'.encode("utf-8-sig"),
    ],
)
def test_the_file_as_spreadsheets_save_it(tmp_path, data):
    (tmp_path / "a.csv").write_bytes(data)
    (sight,) = read_sights(tmp_path / "a.csv").sights
    assert (sight.body, sight.time, sight.altitude_deg) == ("Rigil Kentaurus", NIGHT, 47.375)


@pytest.mark.parametrize(
    ("row", "phrase"),
    [
        ("Betelguese,2025-03-14T00:10Z,40,", "Did you mean 'Betelgeuse'?"),
        ("Sun,2025-03-14T00:10Z,40,", "limb"),
        ("Vega,2025-03-14T00:10Z,47,375", "limb"),
        ("Vega,2025-03-14T00:10,40,", "time zone"),
        ("Vega,2025-03-14T00:10Z,40 61,", "under 60"),
        ("Vega,2025-03-14T00:10Z,120,", "--artificial-horizon"),
    ],
)
def test_a_bad_row_is_named(cli, tmp_path, row, phrase):
    (tmp_path / "a.csv").write_text(f"body,time,altitude,limb\n{row}")
    assert cli("sights", tmp_path / "a.csv").refused(2, "a.csv: line 2", phrase)


@needs_field
def test_the_real_yacht_sights_have_the_known_intercepts():
    path, sextant = FIELD / "sights" / "yacht-2017.csv", vars(Sextant(2, -1.5, temperature_c=25, pressure_hpa=1020))
    places = [(float(row["gps_latitude"]), float(row["gps_longitude"])) for row in csv.DictReader(path.open())]
    pairs = zip(read_sights(path, sextant).sights, places, strict=True)
    intercepts = [reduce(correct(sight), zenith_at(*place)).intercept_nm for sight, place in pairs]
    assert (np.mean(intercepts), np.std(intercepts, ddof=1)) == pytest.approx((-0.7, 1.2), abs=0.1)
