"""A photo that carries its own tilt and time."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import LENS, NIGHT, apple_note, down_in_camera, exposure, miles, save
from phones import HOLDS, TIME, iphone
from PIL.ExifTags import GPS, Base

import astronav


@pytest.fixture(scope="module")
def portrait():
    return exposure(lens=LENS.turned(1), roll_deg=3)


@pytest.mark.parametrize("exported", [False, True])
@pytest.mark.parametrize("orientation", HOLDS)
def test_an_iphone_photo_needs_nothing_else_however_held_or_exported(night, portrait, tmp_path, orientation, exported):
    fix = astronav.fix(iphone(tmp_path / "a.png", portrait if orientation > 4 else night, orientation, exported))
    assert (fix.time, fix.warnings) == (NIGHT, ())
    assert miles(fix) < 0.4


def test_a_hand_held_ellipse_holds_the_worst_real_photos_and_steady_narrows_it(night, tmp_path):
    path = iphone(tmp_path / "a.png", night)
    assert 135 < astronav.fix(path).ellipse_95.semi_minor_nm < 150
    assert 30 < astronav.fix(path, steady=True).ellipse_95.semi_major_nm < 50


def test_a_flat_export_that_may_be_either_way_up_covers_both(tmp_path):
    fix = astronav.fix(iphone(tmp_path / "a.png", exposure(altitude_deg=84), 3, exported=True))
    assert 600 < miles(fix) < fix.ellipse_95.semi_major_nm
    assert "which way up" in fix.warnings[0]


def test_a_gps_tag_is_compared_and_never_used(night, tmp_path):
    gps = {GPS.GPSLatitudeRef: "N", GPS.GPSLatitude: (37.0, 7.0, 24.0)}
    gps |= {GPS.GPSLongitudeRef: "W", GPS.GPSLongitude: (41.0, 34.0, 4.0)}
    gps |= {GPS.GPSImgDirectionRef: "T", GPS.GPSImgDirection: 235.0}
    plain, tagged = (astronav.fix(iphone(tmp_path / "a.png", night, gps=tags)) for tags in (None, gps))
    assert replace(tagged, photos=(), checks=()) == replace(plain, photos=(), checks=())
    assert tagged.photos[0].gps.distance_nm == pytest.approx(60, abs=0.3)
    assert tagged.photos[0].compass.error_deg == pytest.approx(5, abs=0.01)


def test_the_zone_is_asked_for_and_never_guessed(cli, night, tmp_path):
    path = iphone(tmp_path / "a.png", night, tags={Base.OffsetTimeOriginal: ""})
    assert cli("fix", path).refused(2, "--utc-offset")
    assert miles(cli("fix", path, "--utc-offset", "-03:00", "--json").json) < 0.4


def test_a_flag_overrides_the_imu_file_which_overrides_the_photo(night, tmp_path):
    path, imu = iphone(tmp_path / "a.png", night), {"time": "2025-03-14T00:10:06Z"}
    assert astronav.fix(path, imu).time.second == 6
    photo = astronav.fix(path, imu, time="2025-03-14T00:10:07Z").photos[0]
    assert (photo.time.second, photo.time_source, photo.vertical_source) == (7, "--time", "iPhone gravity vector")


def test_a_night_mode_stack_has_a_less_sure_time(night, tmp_path):
    def clock_nm(tags):
        fix = astronav.fix(iphone(tmp_path / "a.png", night, tags=tags), clock_checked="today")
        return next(line.semi_major_nm for line in fix.budget if line.source == "clock")

    assert clock_nm({Base.CompositeImage: 3}) > 2 * clock_nm({})


def test_a_crop_is_warned_of_and_allowed_for(night, tmp_path):
    fix = astronav.fix(iphone(tmp_path / "a.png", night, pixels=night.pixels[:600, 224:]))
    assert any("cropped" in warning for warning in fix.warnings)
    assert miles(fix) < 30 < fix.ellipse_95.semi_major_nm  # the centre has moved by 600 nm


def test_the_front_camera_is_warned_of(night, tmp_path):
    x, y, z = down_in_camera(night.imu)
    tags = {Base.LensModel: "iPhone 12 front camera", Base.MakerNote: apple_note([y, -x, z])}
    fix = astronav.fix(iphone(tmp_path / "a.png", night, tags=tags))
    assert "front camera" in fix.warnings[0]
    assert miles(fix) < 0.4


def test_the_android_apps_comment_gives_the_tilt(portrait, tmp_path):
    tags = TIME | {Base.UserComment: b"ASCII\0\0\0yaw=12.5, pitch=45.0, roll=3.0"}
    assert (
        miles(astronav.fix(save(tmp_path / "a.png", np.rot90(portrait.pixels), None, {Base.Orientation: 6}, tags)))
        < 0.4
    )


def test_a_damaged_maker_note_counts_as_none(cli, night, tmp_path):
    path = iphone(tmp_path / "a.png", night, tags={Base.MakerNote: apple_note([0, 1, 0])[:40]})
    assert cli("fix", path).refused(2, "which way is up")
