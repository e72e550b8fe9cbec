"""Sights as navigators write them. Each file must read as the plain one does."""

from datetime import timedelta

import numpy as np
import pytest
from helpers import NIGHT, PLACE, altitude_deg, miles, sights_file

import astronav
from astronav.inputs.quantities import parse_quantity
from astronav.inputs.sights_csv import read_sights
from astronav.inputs.times import parse_time, parse_watch_error, parse_zone_description, rounding_s
from ephemeris.atmosphere import dip_short_rad


@pytest.fixture
def read(tmp_path):
    def run(text, **flags):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return read_sights(tmp_path / "a.csv", flags)

    return run


@pytest.mark.parametrize(
    "text",
    [
        "Body,UT,Hs\nSun LL,2025-03-14 00:10:05,47-22.5",
        "Object,Date,GMT,Sextant altitude,Limb\nSun,14 Mar 2025,0h10m05s,47°22'.5,L",
        "Body,Date,Time (UTC),Hs (deg),Hs (min)\nSun (lower limb),14/03/2025,00-10-05,47,22.5",
        'Body,Date,Zone time,ZD,Hs,Ho\nsun_ll,"March 13, 2025",8:10:05 PM,+4,47 22.5,47 33.1',
        "Body,Date,WT,WE,ZD,Hs\nLL Sun,14-Mar-25,011110,1m05s fast,1E,47.375",
        "Body,UT date,Watch time,Watch error,UT,Hs\nSun LL,2025-03-14,20:10:52,47 fast,00:10:05,47*22.5",
        "body,time,altitude,limb,date,watch correction\nSun,2025-03-14T00:10:00Z,47.375,lower,Friday,+5",
    ],
)
def test_headers_dates_angles_and_limbs(read, text):
    (sight,) = (file := read(text)).sights
    assert (sight.body, sight.limb, sight.time, sight.altitude_deg, sight.stage) == (
        "Sun",
        "lower",
        NIGHT,
        47.375,
        "hs",
    )
    assert not file.warnings


def test_a_rows_own_corrections_hold_below_it_unless_a_flag_is_given(read):
    text = "Body,Date,UT,Hs,IE,Height of eye (ft),Temp °F\n"
    text += "Vega,2025-03-14,01:00:00,40,2 on,10,50\nVega,,01:01:00,40,1 off,,"
    first, second = (each.sextant for each in read(text).sights)
    assert (first.index_correction_arcmin, first.height_of_eye_m, first.temperature_c) == (-2, 3.048, 10)
    assert (second.index_correction_arcmin, second.height_of_eye_m) == (1, 3.048)
    flagged = read(text, height_of_eye_m=5)
    assert [each.sextant.height_of_eye_m for each in flagged.sights] == [3.048, 5]
    assert "differs from the flag" in flagged.warnings[0]


def test_ditto_marks_repeat_the_row_above(read):
    sights = read('Body,Date,UT,Hs\nSun LL,2025-03-14,12:00:00,40\n"""",ditto,12:01:00,40.1').sights
    assert [(each.body, each.limb, each.time.day) for each in sights] == [("Sun", "lower", 14)] * 2


@pytest.mark.parametrize("column", ["dip", "alt corr", "index error", "watch error", "course"])
def test_a_plain_file_still_opens_but_no_correction_is_dropped_in_silence(read, column):
    file = read(f"body,time,altitude,{column},notes\nVega,2025-03-14T00:10:05Z,40,-3,hazy")
    assert (file.sights[0].time, file.sights[0].sextant.index_correction_arcmin) == (NIGHT, 0)
    assert len(file.warnings) == 1
    assert "NOT applied" in file.warnings[0]


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("Body,Date,UT,Hs\nVega,03/04/2025,01:00:00,40", "either way round"),
        ("Body,Date,UT,Hs\nVega,14 Mar,01:00:00,40", "with a year"),
        ("Body,UT,Hs\nVega,01:00:00,40", "has no date"),
        ("Body,Date,UT,Hs\nVega,2025-03-14,23:59:00,40\nVega,,00:01:00,40", "line 3: time: 00:01:00 seems to be past"),
        ("Body,UT,Hs\nVega,2025-03-14 23:05.47,40", "seconds or hundredths"),
        ("Body,UT,Hs,WE\nVega,2025-03-14 23:05:47,40,+12", "which way the watch"),
        ("Body,UT,Hs,IE\nVega,2025-03-14 23:05:47,40,2.0", "which way the index"),
        ("Body,UT,Hs,Limb\nSun LL,2025-03-14 23:05:47,40,upper", "different limbs"),
        ("Body,UT,Hs,Baro\nVega,2025-03-14 23:05:47,40,29.8", "300 to 1100 hPa"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(read, text, phrase):
    with pytest.raises(astronav.InputError, match=phrase):
        read(text)


@pytest.mark.parametrize(
    ("key", "texts", "value"),
    [
        ("height_of_eye_m", ["2.8956", "2,8956 m", "9.5ft", "9.5 feet", "9'6\""], 2.8956),
        ("temperature_c", ["10", "10°C", "50F", "50 °F"], 10),
        ("pressure_hpa", ["1013.25 mb", "29.9213inHg", "760 mmHg", "101.325kPa"], 1013.25),
        ("index_correction_arcmin", ["-2.5", "2.5 on", "2.5' on the arc", "2'.5 on"], -2.5),
    ],
)
def test_units(key, texts, value):
    assert [parse_quantity(key, text) for text in texts] == pytest.approx([value] * len(texts), rel=1e-5)


def test_watch_errors_zone_descriptions_and_rounding():
    assert [parse_watch_error(text) for text in ("65 slow", "1:05 slow", "1m 5s Slow", "S 65", "65s slow")] == [-65] * 5
    assert [parse_watch_error(text) for text in ("fast 47", "47s fast", "47 F", "0")] == [47, 47, 47, 0]
    zones = [parse_zone_description(text).utcoffset(None) for text in ("+4", "4", "4W", "ZD -5:30", "-5.5")]
    assert zones == [timedelta(hours=hours) for hours in (-4, -4, -4, 5.5, 5.5)]
    assert parse_time("2025-03-14 00:10.1Z") == NIGHT + timedelta(seconds=1)
    times = "2025-03-14 00:10Z", "2025-03-14T00:10+02:00", "2025-03-14 00:10.1Z", "2025-03-14 00:10:00.5Z", "1741911005"
    assert [rounding_s(each) for each in times] == [60, 60, 6, 0, 0]


def test_the_flags_take_a_watchs_zone_and_error(cli, tmp_path):
    watch = NIGHT + timedelta(hours=-3, seconds=47)
    rows = [
        f"{star},{watch:%Y-%m-%d %H:%M:%S},{altitude_deg(star, PLACE, NIGHT)}"
        for star in ("Sirius", "Capella", "Arcturus")
    ]
    (tmp_path / "a.csv").write_text("\n".join(["body,time,altitude", *rows]))
    words = "sights", tmp_path / "a.csv", "--zone-description=+3", "--watch-error", "47 fast"
    assert miles(cli(*words, "--json").json) < 0.03
    assert cli(*words, "--utc-offset=+03:00").refused(2, "opposite")


def test_ho_is_not_corrected_twice(tmp_path):
    path = sights_file(tmp_path, ["Sirius", "Arcturus", "Capella"], errors_arcmin=5.28)
    plain = astronav.sights(path, height_of_eye_m=9)
    path.write_text("\n".join(["body,time,ho", *(f"{s.body},{s.time.isoformat()},{s.ho_deg}" for s in plain.sights)]))
    assert miles(astronav.sights(path, height_of_eye_m=9, index_correction_arcmin=3)) < 0.03


def test_dip_short_follows_bowditch_and_meets_the_horizons_dip(tmp_path):
    """Bowditch's table comes from 0.4156 d + 1.856 h / d, in minutes, with d in miles and h in metres."""
    assert 60 * np.degrees(dip_short_rad(3, 0.5)) == pytest.approx(0.4156 * 0.5 + 1.856 * 3 / 0.5, abs=0.02)
    assert 60 * np.degrees(dip_short_rad(9, 50)) == pytest.approx(5.28)
    fix = astronav.sights(
        sights_file(tmp_path, ["Sirius", "Capella"], 11.34), height_of_eye_m=3, shore_nm="926m", dr=PLACE
    )
    assert miles(fix) < 0.05
