"""What a week at sea brings. The boat lies at PLACE or sails north from it, so the truth needs none of our code."""

import json
from datetime import timedelta

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, get_body
from astropy.time import Time
from helpers import NIGHT, PLACE, miles, save
from PIL import Image
from PIL.ExifTags import Base

import astronav

STARS = "Sirius", "Regulus", "Capella"


def north(distance_nm):
    return PLACE[0] + distance_nm / 60, PLACE[1]


def take_round(boat, hours=0.0, place=PLACE):
    for n, star in enumerate(STARS):
        boat.sight(star, hours + n / 3600, place)


def within_nm(position):
    return position["ellipse_95"]["semi_major_nm"]


def test_there_is_no_position_until_there_is_evidence(boat):
    assert "no position yet" in boat.position(expect=404)["error"]
    assert boat.get("entries") == []
    assert boat.get("state")["position"] is None


def test_the_position_is_that_of_the_command_at_any_time(boat, tmp_path):
    boat.post("runs", time=boat.at(-1), course_deg="000", speed_kn=6)
    rows = [boat.sight(star, n / 10, north(0.6 * n))["fields"] for n, star in enumerate(STARS)]
    lines = ["body,time,altitude", *(f"{row['body']},{row['time']},{row['altitude']}" for row in rows)]
    (tmp_path / "sights.csv").write_text("\n".join(lines))
    for hours in (-0.5, 0.2, 4):
        run = {"course_deg": 0, "speed_kn": 6, "height_of_eye_m": 0, "time": boat.at(hours)}
        ours, theirs = boat.position(hours), astronav.to_dict(astronav.sights(tmp_path / "sights.csv", **run))
        assert miles(ours, north(6 * hours)) < 0.05
        assert (ours.keys(), ours["time"]) == (theirs.keys(), theirs["time"])
        assert within_nm(ours) == pytest.approx(within_nm(theirs), rel=0.01)


def test_a_lone_line_is_crossed_with_the_last_position_even_days_later(boat):
    boat.sight("Polaris", 72, north(5))
    boat.set_clock(72)
    assert "rough known position" in boat.position(expect=404)["error"]
    boat.known(0)
    for day in range(12):
        boat.post("runs", time=boat.at(6 * day), course_deg=180 * (day % 2), speed_kn=2)
    position = boat.position()
    assert miles(position, north(5)) < 0.5
    assert position["ellipse_95"]["semi_minor_nm"] < 10  # with room for a small blunder, since nothing checks it
    assert within_nm(position) > 20


def test_a_misread_sight_is_set_aside_and_told(boat):
    take_round(boat)
    boat.sight("Procyon", 0.01)
    assert boat.sight("Dubhe", 0.02, error_arcmin=60)["state"] == "set aside"
    assert miles(boat.position(0)) < 0.1
    assert "60 nm" in boat.alarms()["entry 5"]["text"]


def test_a_mistyped_known_position_is_not_steered_by_until_it_is_trusted(boat):
    boat.post("runs", time=boat.at(-1), speed_kn=0)
    take_round(boat)
    wrong = boat.known(0.05, north(60))
    assert wrong["state"] == "set aside"
    assert miles(boat.position()) < 0.1
    assert boat.alarms()
    boat.post(f"entries/{wrong['id']}", departure="true")
    assert miles(boat.position(), north(60)) < 0.1
    boat.post(f"entries/{wrong['id']}", struck="true")
    assert miles(boat.position()) < 0.1


def test_one_word_against_another_widens_the_ellipse_until_a_third_decides(boat):
    boat.post("runs", time=boat.at(-1), speed_kn=0)
    boat.known(-1, (PLACE[0], PLACE[1] + 10))
    boat.known(0)
    assert within_nm(boat.position()) > 480
    assert [action["label"] for action in boat.alarms()["dissent 3"]["actions"]][1].startswith("Trust")
    take_round(boat, 0.2)
    assert miles(boat.position()) < 0.1
    assert within_nm(boat.position()) < 1
    assert boat.states()[1] == "set aside"


def test_two_positions_of_one_minute_that_contradict_each_other_are_a_dispute(boat):
    boat.known(0.48)
    boat.known(0.49, (PLACE[0], -PLACE[1]))
    assert miles(boat.position()) < 0.1
    assert within_nm(boat.position()) > 3800
    assert boat.alarms()["dissent 2"]["urgent"]
    assert "<svg" in boat.get("chart")["html"]


def test_after_a_tack_that_was_never_logged_the_new_fixes_win(boat):
    boat.set_clock(30)
    for hours in (-4, -2, 0):
        boat.known(hours, north(5 * hours))
    for hours in range(-4, 30, 4):
        boat.post("runs", time=boat.at(hours), course_deg=0, speed_kn=5)
    boat.known(24, north(60))
    first = boat.position(24)
    assert miles(first, north(60)) < 1
    assert within_nm(first) > 60 / 2  # the position may be the slip, and not the run
    assert "60 nm from the reckoning" in first["warnings"][1]
    boat.known(25, north(65))
    assert miles(boat.position(25), north(65)) < 0.1
    assert within_nm(boat.position(25)) < 1


def test_two_blunders_that_cross_do_not_outvote_the_reckoning(boat):
    boat.post("runs", time=boat.at(-3), speed_kn=0)
    take_round(boat, -2)
    boat.known(-1, within_nm=3)
    for n, (star, error_arcmin) in enumerate(zip(STARS, (-60, 0, 30), strict=True)):
        boat.sight(star, n / 60, error_arcmin=error_arcmin)
    assert boat.states()[-3:] == ["set aside", "used", "set aside"]
    assert miles(boat.position()) < 0.1


def test_a_round_that_the_moon_shows_to_be_an_hour_out_is_refused_whole(boat):
    late = NIGHT + timedelta(hours=1)
    moon = get_body("moon", Time(late), (site := EarthLocation.from_geodetic(PLACE[1], PLACE[0])))
    air = {"pressure": 1010 * u.hPa, "temperature": 10 * u.deg_C, "obswl": 0.574 * u.um}
    altitude_deg = moon.transform_to(AltAz(obstime=Time(late), location=site, **air)).alt.deg
    for star in STARS:
        boat.sight(star, 1, time=boat.at(0))
    boat.post("sights", body="Moon", limb="centre", time=boat.at(0), altitude=altitude_deg, height_of_eye_m=0)
    assert "one hour slow" in boat.position(expect=404)["error"]
    boat.post("runs", time=boat.at(-3), speed_kn=0)
    boat.known(-2)
    assert boat.states()[:4] == ["set aside"] * 4
    assert miles(boat.position()) < 0.1


def test_two_fixes_with_no_run_do_not_teach_a_velocity(boat):
    boat.known(-12, north(-60))
    boat.known(0)
    later = boat.position(6)
    assert miles(later) < 0.1
    assert within_nm(later) > 6 * 6
    assert "no run" in boat.alarms()


def test_a_course_and_speed_go_stale_unless_renewed(boat):
    boat.known(0)
    boat.post("runs", time=boat.at(0), course_deg=0, speed_kn=6)
    boat.set_clock(5)
    renewal, stale = boat.alarms()["stale"]["actions"][0], boat.position(11)
    boat.post(renewal["route"], **renewal["fields"])
    assert "stale" not in boat.alarms()
    assert miles(stale, north(66)) < 0.01
    assert within_nm(stale) ** 2 - within_nm(boat.position(11)) ** 2 > 15**2  # five hours at a quarter of the speed
    assert "unsure by over" in boat.position(24 * 300, expect=404)["error"]
    boat.set_clock(24 * 300)
    assert "300 days old" in boat.get("state")["refusal"]
    assert "36°07.4'N" in boat.get("state")["last_fix"]


def test_a_watch_error_and_an_index_error_hold_for_the_sights_that_follow(boat):
    boat.post("settings", watch_error="40 fast", index_correction_arcmin="2 on")
    for star in STARS:
        boat.sight(star, 0, error_arcmin=2, time=boat.at(40 / 3600))
    boat.post("settings", watch_error="", index_correction_arcmin="")
    assert miles(boat.position(0)) < 0.05


def test_a_photo_gives_what_the_function_gives_and_its_run_is_kept(boat, good_photo):
    boat.post("photos", **good_photo, course_deg=0, speed_kn=5, temperature_c="20")
    assert boat.solved()[0]["state"] == "used"
    fix = astronav.fix(good_photo["photo"], temperature_c=20)
    assert miles(boat.position(0), (fix.latitude_deg, fix.longitude_deg)) < 0.001
    assert within_nm(boat.position(0)) == pytest.approx(fix.ellipse_95.semi_major_nm, rel=0.01)
    assert miles(boat.position(2), north(10)) < 1


@pytest.mark.parametrize(
    ("hours", "state", "phrase"),
    [
        (-1, "set aside", "nm from"),
        (24 * 17, "set aside", "ahead of the station's clock"),
        (-24 * 23, "older", "Check its date"),
        (24 * 120, "refused", "Sun would be"),
    ],
)
def test_a_photo_with_a_wrong_time_does_not_take_the_position_away(boat, good_photo, hours, state, phrase):
    boat.post("runs", time=boat.at(-2), speed_kn=0)
    take_round(boat)
    boat.post("photos", **good_photo, time=boat.at(hours))
    photo = boat.solved()[-1]
    assert (photo["state"], phrase in photo["reason"]) == (state, True), photo
    assert miles(boat.position()) < 0.1
    assert within_nm(boat.position()) < 4


def test_a_camera_s_known_error_is_taken_off_its_own_time(boat, good_photo, tmp_path):
    stamp = {
        Base.DateTimeOriginal: f"{NIGHT + timedelta(seconds=40):%Y:%m:%d %H:%M:%S}",
        Base.OffsetTimeOriginal: "+00:00",
    }
    tilt = {key: value for key, value in json.loads(good_photo["imu"].read_text()).items() if key != "time"}
    photo = save(tmp_path / "fast.png", np.asarray(Image.open(good_photo["photo"])), tilt, tags=stamp)
    boat.post("settings", camera_error="40 fast")
    boat.post("photos", photo=photo, imu=photo.with_suffix(".json"))
    boat.solved()
    assert miles(boat.position(0)) < 1
    assert not [check for check in boat.position(0)["checks"] if check["status"] == "doubtful"]


def test_a_calibration_is_made_from_the_latest_photos_and_goes_with_the_next(boat, good_photo):
    boat.post("photos", **good_photo)
    boat.solved()
    boat.post("calibration", position=f"{PLACE[0]},{PLACE[1]}")
    assert boat.get("state")["settings"]["calibration"] == "calibration.json"
    boat.post("entries/1")
    boat.solved()
    assert "calibrated" in boat.position(0)["photos"][0]["vertical_source"]
    assert miles(boat.position(0)) < 0.1


def test_one_exposure_in_two_files_counts_once(boat, good_photo):
    boat.post("photos", **good_photo)
    boat.post("photos", **good_photo | {"photo": ("converted.jpg", good_photo["photo"].read_bytes() + b"\0")})
    first, second = boat.solved()
    assert (first["state"], "same exposure" in second["reason"]) == ("used", True)
