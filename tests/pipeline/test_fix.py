"""One photo and its IMU file, through the command and the API."""

import json
import shutil
import socket
from datetime import UTC, datetime

import numpy as np
import pytest
from helpers import PLACE, SAMPLES, down_in_camera, exposure, miles, save

import astronav

SIGMAS_95 = 2.4477


@pytest.mark.parametrize("pattern", ["night.jpg", "horizon.jpg", "turn-?.jpg"])
def test_the_samples_truths_lie_near_their_fixes(cli, pattern):
    photos = sorted(SAMPLES.glob(pattern))
    truth, fix = json.loads(photos[-1].with_suffix(".truth.json").read_text()), cli("fix", *photos, "--json").json
    assert miles(fix, (truth["latitude_deg"], truth["longitude_deg"])) < fix["ellipse_95"]["semi_major_nm"] < 3
    assert fix["photos"][-1]["azimuth_deg"] == pytest.approx(truth["azimuth_deg"], abs=0.05)


def test_the_terminal_shows_what_a_navigator_needs_with_no_colour_in_a_pipe(cli, night_photo):
    out = cli("fix", night_photo, "--explain").out
    assert out.startswith("36°07.4'N 041°34.1'W   (36.12")
    for phrase in ("2025-03-14 00:10:05 UTC", "95% ellipse", "bearing 240.0°T", "Sirius", "equation of time"):
        assert phrase in out
    assert "\x1b" not in out


def test_released_json_keys_stay(night_fix):
    result = astronav.to_dict(night_fix)
    assert result["time"] == "2025-03-14T00:10:05.000Z"
    assert {"latitude_deg", "longitude_deg", "warnings", "advice", "budget", "set_aside"} <= result.keys()
    assert {"semi_major_nm", "semi_minor_nm", "bearing_deg"} <= result["ellipse_95"].keys()
    assert {"azimuth_deg", "altitude_deg", "roll_deg", "vertical_source", "time_source"} <= result["photos"][0].keys()
    assert {"hip", "name", "x", "y", "residual_arcsec"} <= result["photos"][0]["stars"][0].keys()
    assert {"focal_px", "field_deg", "radial", "mirrored"} <= result["photos"][0]["lens"].keys()


def test_an_array_and_a_gravity_vector_in_any_unit_give_the_same_fix(night, night_fix):
    imu = {"time": night.imu["time"], "gravity": 981 * down_in_camera(night.imu)}
    fix = astronav.fix(np.dstack([night.pixels] * 3), imu)
    assert miles(fix, (night_fix.latitude_deg, night_fix.longitude_deg)) < 0.001


def test_the_default_ellipse_carries_tilt_and_bias(night):
    fix = astronav.fix(night.pixels, {key: night.imu[key] for key in ("time", "altitude_deg", "roll_deg")})
    assert fix.ellipse_95.semi_minor_nm == pytest.approx(SIGMAS_95 * 60 * np.hypot(0.1, 0.5), rel=0.001)
    assert [line.source for line in fix.budget[:2]] == ["tilt bias", "tilt"]


def test_four_seconds_are_a_minute_of_longitude_in_the_fix_and_in_its_ellipse(night, night_fix):
    late = astronav.fix(night.pixels, night.imu | {"time_sigma_s": 40}, time="2025-03-14T00:10:09Z")
    assert (late.longitude_deg - night_fix.longitude_deg) * 60 == pytest.approx(-1.0027, abs=0.001)
    assert late.ellipse_95.semi_major_nm == pytest.approx(SIGMAS_95 * 10.027 * np.cos(np.radians(PLACE[0])), rel=0.002)
    assert late.ellipse_95.bearing_deg == pytest.approx(90, abs=0.1)


def test_a_time_given_without_seconds_is_worth_a_minute(night):
    fix = astronav.fix(night.pixels, night.imu, time="2025-03-14T00:11Z")
    assert 10 < miles(fix) < fix.ellipse_95.semi_major_nm
    assert "without seconds" in fix.warnings[0]


def test_a_missing_roll_is_paid_for_across_the_line_of_sight(night):
    fix = astronav.fix(night.pixels, {key: value for key, value in night.imu.items() if key != "roll_deg"})
    assert 100 < miles(fix) < fix.ellipse_95.semi_major_nm
    assert fix.ellipse_95.bearing_deg == pytest.approx(150, abs=5)
    assert "no roll" in fix.warnings[0]


def test_a_date_past_the_rotation_table_is_fixed_with_a_wider_ellipse(night_fix):
    future = exposure(time=datetime(2045, 3, 14, 0, 10, tzinfo=UTC))
    fix = astronav.fix(future.pixels, future.imu)
    assert miles(fix) < 0.3
    assert fix.ellipse_95.semi_major_nm > 3 * night_fix.ellipse_95.semi_major_nm
    assert "Earth-rotation table" in fix.warnings[0]


def test_the_compass_error_splits_into_variation_and_deviation(night):
    compass = astronav.fix(night.pixels, night.imu | {"compass_deg": 250}).photos[0].compass
    assert compass.error_deg == pytest.approx(-10, abs=0.01)
    assert -14 < compass.variation_deg < -10  # the North Atlantic's westerly variation
    assert compass.deviation_deg == pytest.approx(compass.error_deg - compass.variation_deg)


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        ({"altitude_deg": -45}, "below the horizon"),
        ({"time": "2025-06-14T00:10:05Z"}, "the Sun would be"),
        ({"tilt_bias_deg": 25}, "unsure by over"),
    ],
)
def test_an_impossible_tilt_or_date_gives_no_fix(cli, night, tmp_path, change, phrase):
    assert cli("fix", save(tmp_path / "a.png", night.pixels, night.imu | change)).refused(3, phrase)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ('{"time": "2025-03-14T00:10:05Z", "altitude_deg": 45,}', "line 1"),
        ('{"time": "2025-03-14T00:10:05", "altitude_deg": 45}', "no time zone"),
        ('{"time": "2095-03-14T00:10:05Z", "altitude_deg": 45}', "outside the ephemeris"),
        ('{"time": "2025-03-14T00:10:05Z", "altitude_deg": NaN}', "altitude_deg: nan is not a finite"),
        ('{"time": "2025-03-14T00:10:05Z", "altitude_deg": 200}', "altitude_deg: 200° is out of range"),
        ('{"time": "2025-03-14T00:10:05Z", "gravity": [0, 0, 0]}', "gravity: a zero vector"),
        ('{"time": "2025-03-14T00:10:05Z", "altitude": 45}', "Did you mean 'altitude_deg'?"),
        ('{"altitude_deg": 45, "gravity": [0, 1, 0]}', "Keep one"),
        ('{"altitude_deg": 45, "Altitude_Deg": 46}', "given twice"),
        ('{"version": 2, "altitude_deg": 45}', "newer"),
        ('{"samples": [{"t": 0, "accel": [0, 1]}]}', "sample 1"),
        ("[1, 2]", "expected an object"),
        ("", "empty"),
    ],
)
def test_a_bad_imu_file_is_named_with_its_cause(cli, night_photo, tmp_path, text, phrase):
    (tmp_path / "bad.json").write_text(text)
    assert cli("fix", night_photo, "--imu", tmp_path / "bad.json").refused(2, "bad.json", phrase)


def test_a_photo_with_no_time_or_no_tilt_says_what_to_give(cli, night_photo, tmp_path):
    bare = shutil.copy(night_photo, tmp_path / "bare.png")
    assert cli("fix", bare).refused(2, "--time")
    assert cli("fix", bare, "--time", "2025-03-14T00:10:05Z").refused(2, "--imu")


def test_a_fix_opens_no_socket(night_photo, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    assert miles(astronav.fix(night_photo)) < 0.3
