"""Photos that were turned, cropped, padded, straightened or saved again. ASTRONAV_EDITS sets how many at random."""

import os
import re
from functools import cache

import numpy as np
import pillow_heif
import pytest
from helpers import PLACE, apple_note, down_in_camera, ellipses_away, exposure, miles, save
from phones import HOLDS, TIME
from PIL import Image
from PIL.ExifTags import GPS, Base

import astronav
from astronav.simulation.scene import lens_for

EDITS = int(os.environ.get("ASTRONAV_EDITS", 12))
CAUSE = re.compile("crop|straighten|turned|which way up")
PHONE_LENS = lens_for(1024, 768, 67.3, -0.01)  # 26 mm
AIMS = [(240, 40, 1), (100, 62, 6), (10, 30, 3), (170, 80, 1), (300, 55, 8)]  # azimuth, altitude, orientation
SUBJECT_AREA = 0x9214


@cache
def shot(azimuth_deg, altitude_deg, orientation, **more):
    lens = PHONE_LENS.turned(orientation > 4)
    return exposure(lens=lens, azimuth_deg=azimuth_deg, altitude_deg=altitude_deg, roll_deg=3, **more)


def iphone_tags(taken, orientation):
    (x, y, z), (axes, _) = down_in_camera(taken.imu), HOLDS[orientation]
    frame = {SUBJECT_AREA: (511, 383, 570, 338), Base.ExifImageWidth: 1024, Base.ExifImageHeight: 768}
    return TIME | frame | {Base.MakerNote: apple_note([*axes(x, y), -z]), Base.FocalLengthIn35mmFilm: 26}


def export(path, pixels, tags, gps=None, imu=None):
    """As a careful editor does: the pixels upright, the orientation reset, and the size tags rewritten."""
    size = {Base.ExifImageWidth: pixels.shape[1], Base.ExifImageHeight: pixels.shape[0]}
    main = {Base.Orientation: 1, Base.Model: "iPhone 12", Base.Software: "16.2"}
    pillow_heif.register_heif_opener()
    return save(path, np.dstack([pixels] * 3), imu, main, tags | size, gps, quality=92)


def turn(pixels, rng):
    return np.rot90(pixels, rng.integers(1, 4))


def crop(pixels, rng):
    height, width = (pixels.shape * rng.choice([1, 0.97, 0.9, 0.75, 0.65], 2)).astype(int)
    top, left = (rng.choice([0, 0.5, 1, rng.random()], 2) * np.subtract(pixels.shape, (height, width))).astype(int)
    return pixels[top : top + height, left : left + width]


def pad(pixels, rng):
    return np.pad(pixels, rng.choice([0, 0, 30, 150], (2, 2)), constant_values=rng.choice([0, 255]))


def straighten(pixels, rng):
    """Most editors cut away the blank corners; some leave them, and some enlarge the canvas."""
    angle_deg, way = rng.choice([-1, 1]) * rng.uniform(0.5, 10), rng.integers(4)
    turned = np.asarray(Image.fromarray(pixels).rotate(angle_deg, Image.Resampling.BICUBIC, expand=way == 0))
    zoom = np.cos(np.radians(angle_deg)) + max(pixels.shape) / min(pixels.shape) * np.sin(np.radians(abs(angle_deg)))
    top, left = np.ceil(np.multiply(pixels.shape, 1 - 1 / zoom) / 2).astype(int)
    return turned[top:-top, left:-left] if way > 1 else turned


def resize(pixels, rng):
    size = np.round(np.multiply(pixels.shape[::-1], rng.uniform(0.75, 0.95))).astype(int)
    return np.asarray(Image.fromarray(np.ascontiguousarray(pixels)).resize(size.tolist(), Image.Resampling.LANCZOS))


def edited_at_random(pixels, rng, edits):
    for number in sorted(rng.choice(len(edits), rng.integers(1, 3), replace=False)):
        pixels = edits[number](pixels, rng)
    return pixels


def assert_the_one_rule(path, **options):
    try:
        fix = astronav.fix(path, **options)
    except astronav.NoFixError as refusal:
        assert CAUSE.search(str(refusal)) or "no match" in str(refusal)
    else:
        assert ellipses_away(fix) < 2 or CAUSE.search(" ".join(fix.warnings))


@pytest.mark.parametrize("seed", range(EDITS))
def test_an_edited_phone_photo_is_never_confidently_wrong(tmp_path, seed):
    rng, aim = np.random.default_rng(seed), AIMS[seed % len(AIMS)]
    pixels = edited_at_random(shot(*aim).pixels, rng, [straighten, crop, pad, turn, resize])
    name = rng.choice(["a.jpg", "a.png", "a.webp", "a.heic"], p=[0.6, 0.2, 0.15, 0.05])
    assert_the_one_rule(export(tmp_path / name, pixels, iphone_tags(shot(*aim), aim[2])), steady=True)


@pytest.mark.parametrize("seed", range(EDITS // 2))
def test_nor_is_one_whose_tilt_comes_from_an_imu_file(tmp_path, seed):
    rng, taken = np.random.default_rng(seed), shot(*AIMS[seed % len(AIMS)])
    pixels = edited_at_random(taken.pixels, rng, [straighten, crop, pad, resize])
    tags = {Base.ExifImageWidth: 1024, Base.ExifImageHeight: 768, Base.FocalLengthIn35mmFilm: 26}
    assert_the_one_rule(save(tmp_path / "a.jpg", pixels, taken.imu, None, tags, quality=92))


@pytest.mark.parametrize("part", [np.s_[:580], np.s_[:, 200:]])
def test_a_crop_that_leaves_no_trace_in_the_tags_shows_in_the_stars(part):
    taken = shot(*AIMS[0])
    fix = astronav.fix(taken.pixels[part], taken.imu)
    assert miles(fix) > 200
    assert ellipses_away(fix) < 1
    assert "off centre" in fix.warnings[0]


@pytest.mark.parametrize(("angle_deg", "expand"), [(1.5, False), (-6, False), (4, True)])
def test_blank_corners_show_a_straightening(tmp_path, angle_deg, expand):
    taken = shot(*AIMS[0])
    pixels = np.asarray(Image.fromarray(taken.pixels).rotate(angle_deg, Image.Resampling.BICUBIC, expand=expand))
    fix = astronav.fix(save(tmp_path / "a.jpg", pixels, taken.imu, quality=90))
    assert 0.6 < ellipses_away(fix) < 1
    assert "blank corners" in fix.warnings[0]


@pytest.mark.parametrize("aim", AIMS[:3])
def test_a_plain_resize_gives_the_same_fix(tmp_path, aim):
    pixels = resize(shot(*aim).pixels, np.random.default_rng(0))
    fix = astronav.fix(export(tmp_path / "a.jpg", pixels, iphone_tags(shot(*aim), aim[2])), steady=True)
    assert miles(fix) < 1
    assert fix.ellipse_95.semi_major_nm < 60


@pytest.mark.parametrize("aim", [AIMS[0], AIMS[3], AIMS[4]])
def test_an_original_gets_no_word_of_edits_even_on_its_home_zone(tmp_path, aim):
    home = {Base.DateTimeOriginal: "2025:03:14 09:10:03", Base.OffsetTimeOriginal: "+09:00"}
    pixels, tags = np.rot90(shot(*aim).pixels, HOLDS[aim[2]][1]), iphone_tags(shot(*aim), aim[2]) | home
    fix = astronav.fix(save(tmp_path / "a.jpg", pixels, None, {Base.Orientation: aim[2]}, tags, quality=92))
    assert miles(fix) < 1
    assert not re.search(f"original|{CAUSE.pattern}", " ".join([*fix.warnings, fix.advice]))


def test_a_turn_that_the_clock_and_the_compass_or_the_dr_show_is_undone_and_gps_has_no_say(tmp_path):
    taken = shot(*AIMS[0])
    pixels, tags = np.rot90(taken.pixels, 2), iphone_tags(taken, 1)
    here = {
        GPS.GPSLatitudeRef: "N",
        GPS.GPSLatitude: (36, 7, 0),
        GPS.GPSLongitudeRef: "W",
        GPS.GPSLongitude: (41, 34, 0),
    }
    with pytest.raises(astronav.NoFixError, match="may have been turned"):
        astronav.fix(export(tmp_path / "a.jpg", pixels, tags, here))
    assert miles(astronav.fix(tmp_path / "a.jpg", dr=(35, -40))) < 1
    compass = {GPS.GPSImgDirectionRef: "T", GPS.GPSImgDirection: 235.0}
    fix = astronav.fix(export(tmp_path / "a.jpg", pixels, tags, compass))
    assert miles(fix) < 1
    assert "seems to have been turned" in fix.warnings[0]


@pytest.mark.parametrize("aim", AIMS[:3])
def test_a_clock_that_is_half_a_day_out_never_passes_for_a_turn(cli, tmp_path, aim):
    tags = iphone_tags(shot(*aim), aim[2]) | {Base.DateTimeOriginal: "2025:03:13 09:10:03"}
    said = cli("fix", export(tmp_path / "a.jpg", shot(*aim).pixels, tags)).err
    assert re.search("check the clock|12 hours", said)
    assert "seems to have been turned" not in said


def test_the_sea_horizon_settles_the_hold(tmp_path):
    taken = shot(240, 15, 1, height_of_eye_m=3)
    path = export(tmp_path / "a.png", np.rot90(taken.pixels, 2), iphone_tags(taken, 1))
    assert miles(astronav.fix(path, height_of_eye_m=3)) < 5


def test_a_turned_photo_calibrates_as_its_original_does(cli, tmp_path):
    taken = shot(*AIMS[0])
    path = export(tmp_path / "a.png", np.rot90(taken.pixels, 2), iphone_tags(taken, 1))
    assert cli("calibrate", path, "--at={},{}".format(*PLACE), "-o", tmp_path / "phone.json").code == 0
    upright = export(tmp_path / "b.png", taken.pixels, iphone_tags(taken, 1))
    assert miles(astronav.fix(upright, calibration=tmp_path / "phone.json", steady=True)) < 1
