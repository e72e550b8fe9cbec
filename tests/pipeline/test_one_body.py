"""The Sun, the Moon and planets as phones take them; and a user who points, rightly or wrongly."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import cv2
import numpy as np
import pytest
from helpers import PLACE, ROOT, save
from PIL.ExifTags import Base

from astronav.core.lens import Lens
from astronav.simulation.discs import aimed_at
from astronav.simulation.scene import Body, Instruments, Look, Scene
from astronav.simulation.shoot import shoot

REAL = ROOT.parent / "shared" / "day"
DR = f"--dr={PLACE[0]},{PLACE[1]}"
LENS = Lens(640, 480, 100 / 43.27 * 800)  # 100 mm
MIDDLE = "325,235"  # a little off the centre, where the camera is aimed if there is no horizon
DAY = {Base.ExposureTime: 1 / 4000, Base.FNumber: 1.8, Base.ISOSpeedRatings: 50}
DUSK = {Base.ExposureTime: 1 / 100, Base.FNumber: 1.8, Base.ISOSpeedRatings: 100}
NIGHT = {Base.ExposureTime: 1 / 4, Base.FNumber: 1.8, Base.ISOSpeedRatings: 1600}
SMEARED_SUN = Body("Sun", 1000, smear=2.2, ghost=True), datetime(2026, 1, 20, 10, 40, tzinfo=UTC), DAY
PALE_MOON = Body("Moon", 0.12, seas=True), datetime(2026, 1, 26, 16, 30, tzinfo=UTC), DAY
CRESCENT = Body("Moon", 0.6), datetime(2026, 1, 21, 21, 40, tzinfo=UTC), DUSK
BLOOMED_MOON = Body("Moon", 3000), datetime(2026, 1, 31, 21, 30, tzinfo=UTC), NIGHT
VENUS = Body("Venus", 0.5), datetime(2026, 5, 14, 22, 0, tzinfo=UTC), DUSK
SIRIUS = Body("Sirius", 0.5), datetime(2026, 1, 20, 1, 0, tzinfo=UTC), NIGHT

pytestmark = pytest.mark.usefixtures("short_search")


@cache
def rendered(body, when, height_of_eye_m, cloud):
    look, instruments = Look(-5, cloud=cloud), Instruments(tilt_sigma_deg=0.005)
    scene = Scene(*PLACE, when, LENS, roll_deg=3, look=look, instruments=instruments, height_of_eye_m=height_of_eye_m)
    return next(shoot(aimed_at(scene, body), seed=1))


@pytest.fixture
def photo(tmp_path):
    def take(body, when, tags, height_of_eye_m=None, out_by_h=0, cloud=0.0, edit=np.asarray, focal_mm=100):
        exposure, told = rendered(body, when, height_of_eye_m, cloud), when + timedelta(hours=out_by_h)
        imu, tags = exposure.imu | {"time": told.isoformat()}, tags | {Base.FocalLengthIn35mmFilm: focal_mm}
        return save(tmp_path / "a.png", edit(exposure.pixels), imu, tags=tags)

    return take


@pytest.mark.parametrize("scene", [SMEARED_SUN, PALE_MOON, CRESCENT, VENUS], ids=["sun", "pale", "crescent", "venus"])
def test_each_is_found_unaided_and_its_line_holds_the_place(cli, photo, scene):
    result = cli("fix", photo(*scene), DR, "--json").json
    (sight,) = result["sights"]
    assert sight["body"] == scene[0].name
    assert abs(sight["intercept_nm"]) < result["ellipse_95"]["semi_minor_nm"] < 30


@pytest.mark.parametrize("scene", [SMEARED_SUN, PALE_MOON, VENUS], ids=["sun", "moon", "venus"])
def test_a_wrong_hour_gives_no_line_even_to_one_who_points(cli, photo, scene):
    path = photo(*scene, out_by_h=-1)
    assert cli("fix", path, DR).refused(3)
    assert cli("fix", path, DR, "--body", f"{scene[0].name}@{MIDDLE}").refused(3, "one hour slow")


def test_only_a_name_that_looks_cannot_prove_has_a_warning(cli, photo):
    def doubts(scene):
        return [each for each in cli("fix", photo(*scene), DR, "--json").json["warnings"] if "prove" in each]

    assert not doubts(PALE_MOON) and "lamp" in doubts(BLOOMED_MOON)[0] and "Venus" in doubts(VENUS)[0]


@pytest.mark.parametrize("pixel", ["", f"@{MIDDLE}"])
@pytest.mark.parametrize("scene", [CRESCENT, SIRIUS], ids=["moon", "star"])
def test_a_body_that_is_pointed_at_is_measured_as_usual(cli, photo, scene, pixel):
    (sight,) = cli("fix", photo(*scene), DR, "--body", scene[0].name.lower() + pixel, "--json").json["sights"]
    assert sight["body"] == scene[0].name and abs(sight["intercept_nm"]) < 5  # a thin arc fixes its centre to 2.5′


def test_the_body_and_the_horizon_can_both_be_pointed_at(cli, photo):
    path = photo(*SMEARED_SUN, height_of_eye_m=3)
    (unaided,) = cli("fix", path, DR, "--json").json["photos"]
    (left, *_, right), (x, y) = unaided["horizon_px"], (unaided["disc"]["x"], unaided["disc"]["y"])
    words = "--horizon", f"{left[0]},{left[1] + 3},{right[0]},{right[1] - 3}", "--body", f"Sun@{x + 20},{y - 20}"
    result = cli("fix", path, DR, *words, "--json").json
    assert abs(result["sights"][0]["intercept_nm"]) < 10 and result["photos"][0]["horizon_px"]


def test_a_tap_chooses_between_the_moon_and_a_lamp(cli, photo):
    path = photo(*BLOOMED_MOON, edit=lambda pixels: np.maximum(pixels, np.roll(pixels, 180, axis=1)))
    assert cli("fix", path, DR).refused(3, "several lights", "--body Moon@X,Y")
    assert abs(cli("fix", path, DR, "--body", f"Moon@{MIDDLE}", "--json").json["sights"][0]["intercept_nm"]) < 3


@pytest.mark.parametrize(
    ("scene", "body", "code", "words"),
    [
        (CRESCENT, f"Sun@{MIDDLE}", 3, "likely to be the Moon"),
        (SMEARED_SUN, f"Moon@{MIDDLE}", 3, "likely to be the Sun"),
        (VENUS, f"Saturn@{MIDDLE}", 3, "It could be Venus"),
        (VENUS, f"Moon@{MIDDLE}", 3, "looks like the Moon"),
        (CRESCENT, "Moon@100,240", 3, "nothing near 100, 240"),
        (VENUS, "Venus@100,240", 3, "nothing near 100, 240"),
        (CRESCENT, "Moon@240,600", 2, "640 × 480"),
    ],
)
def test_a_wrong_name_or_pixel_is_refused(cli, photo, scene, body, code, words):
    assert cli("fix", photo(*scene), DR, "--body", body).refused(code, words)


def test_a_cloudy_sky_with_no_body_says_where_the_body_is(cli, photo):
    path = photo(replace(SMEARED_SUN[0], glare=0.001), *SMEARED_SUN[1:], cloud=0.3)
    assert cli("fix", path, DR).refused(3, "the Sun is 7° up", "--body Sun@X,Y")


def test_a_moon_that_fills_the_frame(cli, photo):
    def zoomed(pixels):
        return cv2.warpAffine(pixels, cv2.getRotationMatrix2D(LENS.centre.tolist(), 0, 16), (640, 480))

    (sight,) = cli("fix", photo(*PALE_MOON, edit=zoomed, focal_mm=1600), DR, "--json").json["sights"]
    assert sight["body"] == "Moon" and abs(sight["intercept_nm"]) < 3


def test_a_moon_too_large_for_its_tag_shows_a_crop_and_widens_its_line(cli, photo):
    def cropped(pixels):
        return cv2.warpAffine(pixels, cv2.getRotationMatrix2D((319.5, 330), 0, 1.4), (640, 480))

    result = cli("fix", photo(*PALE_MOON, edit=cropped), DR, "--json").json
    assert any("cropped" in each for each in result["warnings"])
    assert next(line["semi_major_nm"] for line in result["budget"] if line["source"] == "lens") > 30


@pytest.mark.skipif(not REAL.is_dir(), reason="the real photos are not beside this checkout")
@pytest.mark.parametrize(
    ("name", "dr", "body", "within_nm"),
    [("moon-cape-cod-rise.heic", "41.75,-70.45", "Moon", 100), ("sun-malibu-low.jpg", "34.05,-118.96", "Sun", 30)],
)
def test_a_real_moon_rising_at_sunset_and_a_real_skewed_bloom(cli, name, dr, body, within_nm):
    (sight,) = cli("fix", REAL / name, f"--dr={dr}", "--height-of-eye", 5, "--json").json["sights"]
    assert sight["body"] == body and abs(sight["intercept_nm"]) < within_nm


def test_simulate_renders_these_looks(cli, tmp_path):
    words = "simulate", "-o", tmp_path / "a.jpg", f"--at={PLACE[0]},{PLACE[1]}", "--size", "640x480", "--field", 20
    assert cli(*words, "--time", VENUS[1].isoformat(), "--body", "venus").code == 0
    assert cli("fix", tmp_path / "a.jpg", DR, "--json").json["sights"][0]["body"] == "Venus"
    assert cli(*words, "--smear", 2).refused(2, "need --body")


def test_a_starry_photo_with_no_focal_length_is_solved_by_its_pattern(cli, tmp_path):
    words = "simulate", "-o", tmp_path / "a.jpg", f"--at={PLACE[0]},{PLACE[1]}", "--size", "1024x768"
    assert cli(*words, "--time", SIRIUS[1].isoformat()).code == 0
    result = cli("fix", tmp_path / "a.jpg", "--body", "Sirius", "--json").json
    assert not result["line_only"] and any("not --body" in each for each in result["warnings"])
