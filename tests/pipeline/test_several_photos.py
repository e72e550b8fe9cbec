"""Turning on the spot, the running fix, and calibration."""

import json
from datetime import timedelta

import numpy as np
import pytest
from helpers import LENS, NIGHT, PLACE, ROOT, SAMPLES, down_in_camera, exposure, exposures, miles, save
from PIL.ExifTags import Base
from scipy.spatial.transform import Rotation

import astronav
from astronav.inputs.calibration import read_calibration
from astronav.simulation.scene import Instruments

AT = f"--at={PLACE[0]},{PLACE[1]}"


@pytest.fixture(scope="module")
def turn():
    return exposures(photo_count=6, instruments=Instruments(0.01, 0.7))


def fix_of(shots, **options):
    return astronav.fix([shot.pixels for shot in shots], [shot.imu for shot in shots], **options)


def mounted(path, bias_deg, portrait=False, model="A", **scene):
    """A photo from a device whose IMU is turned against its sensor."""
    shot = exposure(lens=LENS.turned(portrait), **scene)
    x, y, z = np.radians(bias_deg)
    down = Rotation.from_rotvec([-y, x, z] if portrait else [x, y, z]).apply(down_in_camera(shot.imu))
    imu = {"time": shot.imu["time"], "gravity": down.tolist(), "tilt_sigma_deg": 0.005, "tilt_bias_deg": 1}
    main = {Base.Orientation: 6 if portrait else 1, Base.Model: model}
    return save(path, np.rot90(shot.pixels, int(portrait)), imu, main)


def test_turning_cancels_the_bias(turn):
    fix = fix_of(turn)
    assert miles(fix) < fix.ellipse_95.semi_major_nm < 1.5 < 20 < miles(fix_of(turn[:1]))
    assert (fix.time, fix.warnings) == (NIGHT, ())


def test_the_bias_follows_the_phone_between_portrait_and_landscape(tmp_path):
    photos = [mounted(tmp_path / f"{n}.png", [0.9, -0.6, 0.4], n % 2 == 1, azimuth_deg=80 * n) for n in range(4)]
    fix = astronav.fix(photos)
    assert miles(fix) < fix.ellipse_95.semi_major_nm < 3
    assert not fix.warnings


def test_like_headings_cannot_cancel_it_and_the_advice_says_so(tmp_path):
    fix = astronav.fix([mounted(tmp_path / f"{n}.png", [0.9, 0, 0], azimuth_deg=240 + 0.2 * n) for n in range(3)])
    assert miles(fix) < fix.ellipse_95.semi_major_nm > 50
    assert "headings" in fix.advice


@pytest.mark.usefixtures("short_search")
@pytest.mark.parametrize("fault", [{"time": "2025-03-14T01:08:35Z"}, {"altitude_deg": 44}])
def test_a_photo_that_disagrees_and_one_that_is_blank_are_set_aside_by_name(turn, fault):
    pixels, imus = [shot.pixels for shot in turn], [shot.imu for shot in turn]
    pixels[0], imus[2] = np.zeros_like(pixels[0]), imus[2] | fault
    fix = astronav.fix(pixels, imus)
    assert [each.name for each in fix.set_aside] == ["array 1", "array 3"]
    assert fix.time == NIGHT
    assert miles(fix) < 2


def test_two_photos_far_apart_give_no_fix(turn):
    with pytest.raises(astronav.NoFixError, match="disagree"):
        astronav.fix([turn[0].pixels, turn[3].pixels], [turn[0].imu, turn[3].imu | {"time": "2025-03-14T01:09:05Z"}])


def test_a_running_fix_holds_at_the_last_photo_or_at_the_time_asked():
    earlier = exposure(time=NIGHT - timedelta(hours=1), latitude_deg=PLACE[0] - 0.2, azimuth_deg=100)
    shots, run = [exposure(), earlier], {"course_deg": 0, "speed_kn": 12}
    assert miles(fix_of(shots, **run)) < 0.3
    assert miles(fix_of(shots, **run, time=NIGHT + timedelta(minutes=30)), (PLACE[0] + 0.1, PLACE[1])) < 0.4


@pytest.mark.usefixtures("short_search")
def test_under_way_the_fix_is_carried_to_a_last_photo_that_is_lost(night):
    later = NIGHT + timedelta(hours=1)
    imus = [night.imu, night.imu | {"time": later.isoformat()}]
    fix = astronav.fix([night.pixels, np.zeros_like(night.pixels)], imus, course_deg=0, speed_kn=12)
    assert fix.time == later
    assert miles(fix, (PLACE[0] + 0.2, PLACE[1])) < 0.3


def test_with_no_run_two_fixes_do_not_promise_where_the_boat_goes_next(night):
    earlier = exposure(time=NIGHT - timedelta(hours=1))
    assert fix_of([earlier, night], time=NIGHT + timedelta(hours=1)).ellipse_95.semi_minor_nm > 6


def test_the_same_photo_twice_or_too_few_imu_files_is_refused(cli, night_photo):
    imu = ["--imu", night_photo.with_suffix(".json")]
    assert cli("fix", night_photo, night_photo).refused(2, "same exposure")
    assert cli("fix", night_photo, night_photo, *imu).refused(2, "one time")
    assert cli("fix", *[night_photo] * 3, *imu, *imu).refused(2, "2 IMU files for 3 photos")


def test_calibration_learns_a_rotation_of_degrees_and_carries_it_to_another_hold(cli, tmp_path):
    bias_deg, saved = [3, -2, 4], tmp_path / "camera.json"
    photos = [mounted(tmp_path / f"{n}.png", bias_deg, altitude_deg=n, azimuth_deg=3 * n) for n in (30, 80)]
    assert cli("calibrate", *photos, AT, "-o", saved).code == 0
    assert json.loads(saved.read_text())["imu_to_camera_deg"] == pytest.approx([-3, 2, -4], abs=0.02)
    fix = astronav.fix(mounted(tmp_path / "sea.png", bias_deg, portrait=True, latitude_deg=20), calibration=saved)
    assert miles(fix, (20, PLACE[1])) < fix.ellipse_95.semi_major_nm < 4
    other = astronav.fix(mounted(tmp_path / "other.png", bias_deg, model="B"), calibration=saved)
    assert "another camera" in other.warnings[0]
    assert miles(other) < other.ellipse_95.semi_major_nm


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_fixed_camera_needs_only_a_nominal_tilt(cli, tmp_path, mirrored):
    for hours in (0, 2):
        shot = exposure(time=NIGHT + timedelta(hours=hours), altitude_deg=52, roll_deg=5)
        imu = {"time": shot.imu["time"], "altitude_deg": 45, "roll_deg": 0}
        save(tmp_path / f"{hours}.png", shot.pixels[:, :: -1 if mirrored else 1], imu)
    assert cli("calibrate", tmp_path / "0.png", AT, "-o", tmp_path / "camera.json").code == 0
    assert miles(astronav.fix(tmp_path / "2.png", calibration=tmp_path / "camera.json")) < 0.5


def test_calibrating_at_the_wrong_place_writes_nothing(cli, night_photo, tmp_path):
    assert cli("calibrate", night_photo, "--at=66,-41", "-o", tmp_path / "c.json").refused(3, "--at")
    assert not (tmp_path / "c.json").exists()


def test_a_version_1_calibration_still_opens_and_works():
    """The file was made from turn-1 to turn-3, and must never be made again."""
    path = ROOT / "tests" / "data" / "calibration-v1.json"
    assert read_calibration(path).lens.focal_px == pytest.approx(759, abs=2)
    assert miles(astronav.fix(SAMPLES / "turn-4.jpg", calibration=path), (36.12333, -41.56833)) < 2


@pytest.mark.parametrize(
    ("change", "phrase"),
    [({"version": 9}, "version 9"), ({"format": "x"}, "not a calibration"), ({"lens": {}}, "lens: width_px: missing")],
)
def test_a_bad_calibration_is_named(cli, night_photo, tmp_path, change, phrase):
    fields = json.loads((ROOT / "tests" / "data" / "calibration-v1.json").read_text())
    (tmp_path / "c.json").write_text(json.dumps(fields | change))
    assert cli("fix", night_photo, "--calibration", tmp_path / "c.json").refused(2, "c.json", phrase)
