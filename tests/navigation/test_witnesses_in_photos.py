"""What a photo holds that can check its clock, or stand in for one. The Moon is placed by astropy."""

from datetime import timedelta

import cv2
import numpy as np
import pytest
from helpers import LENS, NIGHT, PLACE, camera_rays, ellipses_away, exposure, miles, save, seen_from, sights_file
from PIL.ExifTags import GPS, Base

import astronav
from astronav.simulation.paint import develop
from astronav.vision.light import linear

CRESCENT = NIGHT + timedelta(days=20, hours=-1)  # five days old


def ray(body, when, aim_deg):
    seen = seen_from(body, PLACE, when)
    return camera_rays(seen.az.rad, seen.alt.rad, aim_deg)


def moonlit(when):
    """A sphere lit by the Sun, burnt out and bloomed."""
    seen = seen_from("Moon", PLACE, when)
    aim_deg = seen.az.deg - 12, seen.alt.deg + 5, 0
    shot, moon = exposure(time=when, azimuth_deg=aim_deg[0], altitude_deg=aim_deg[1]), ray("Moon", when, aim_deg)
    corner = LENS.project(moon[None])[0].astype(int) - 20
    grid = np.stack(np.meshgrid(*[np.arange(160) / 4 - 0.375] * 2), axis=-1).reshape(-1, 2) + corner
    across = (LENS.unproject(grid) - moon) / (1737.4 / seen.distance.km)
    depth = np.sqrt(np.maximum(1 - np.sum(across**2, axis=1, keepdims=True), 0))
    lit = (depth[:, 0] > 0) & ((across - depth * moon) @ ray("Sun", when, aim_deg) > 0)
    light = np.zeros(shot.pixels.shape, np.float32)
    light[corner[1] : corner[1] + 40, corner[0] : corner[0] + 40] = lit.reshape(40, 4, 40, 4).mean(axis=(1, 3))
    glow = 60 * cv2.GaussianBlur(light, (0, 0), 1.2) + 8 * cv2.GaussianBlur(light, (0, 0), 4)
    return develop(np.random.default_rng(0), linear(shot.pixels) + glow), shot.imu, when


@pytest.fixture(scope="module", params=[NIGHT, CRESCENT], ids=["full", "crescent"])
def moon_photo(request):
    return moonlit(request.param)


def said(fix, subject):
    return "; ".join(check.text for check in fix.checks if check.subject == subject)


def test_the_moon_confirms_a_right_clock(moon_photo):
    fix = astronav.fix(*moon_photo[:2])
    assert said(fix, "clock").startswith("confirmed by the Moon to ±")
    assert miles(fix) < 0.3


@pytest.mark.parametrize(
    ("hours", "phrase"), [(1, "clock is one hour fast"), (-12, "12 hours slow"), (24 * 7, "date is 7 days too late")]
)
def test_the_moon_names_a_wrong_one(moon_photo, hours, phrase):
    pixels, imu, when = moon_photo
    with pytest.raises(astronav.NoFixError, match=f"{phrase}.*{when:%Y-%m-%dT%H:%M:%S}"):
        astronav.fix(pixels, imu, time=when + timedelta(hours=hours))


def test_with_no_clock_the_moon_gives_the_time_and_a_longitude(moon_photo):
    pixels, imu, when = moon_photo
    fix = astronav.fix(pixels, imu | {"time": None}, no_clock=True, time=f"{when + timedelta(days=1):%Y-%m-%d}")
    assert not fix.line_only
    assert abs(fix.time - when) < timedelta(minutes=12)
    assert miles(fix) < fix.ellipse_95.semi_major_nm < 350
    assert fix.latitude_deg == pytest.approx(PLACE[0], abs=0.01)


def test_with_no_clock_and_no_moon_there_is_a_latitude(cli, night_photo, tmp_path):
    words = "fix", night_photo, "--no-clock", "--time", "2025-03-20"
    line = cli(*words, "--json", "--gpx", tmp_path / "a.gpx", "--report", tmp_path / "a.html").json
    assert line["line_only"] and line["latitude_only"]
    assert abs(line["latitude_deg"] - PLACE[0]) * 60 < line["ellipse_95"]["semi_minor_nm"] < 1
    assert (line["ellipse_95"]["bearing_deg"], line["ellipse_95"]["semi_major_nm"]) == pytest.approx(
        (90, 8724), rel=0.01
    )
    assert not (tmp_path / "a.gpx").exists()
    assert cli(*words, "--dr=30,-40").out.startswith("Latitude 36°07.")


def test_a_lamp_is_not_the_moon(night):
    pixels = cv2.circle(night.pixels.copy(), (200, 600), 9, 255, -1)
    assert said(astronav.fix(pixels, night.imu), "clock") == "nothing here can check it"


def test_planets_check_the_date(night, night_fix):
    assert "Jupiter" in said(night_fix, "date")
    with pytest.raises(astronav.NoFixError, match="date is 28 days too early"):
        astronav.fix(night.pixels, night.imu, time=NIGHT.replace(month=2))


@pytest.fixture
def stamped(night, tmp_path):
    """A camera whose clock is out by `fast_s`, with a right GPS stamp, or a GPS position, or neither."""

    def run(fast_s=0, zone="-03:00", gps=None, make="Nikon", **options):
        local = NIGHT + timedelta(hours=-3, seconds=fast_s)
        tags = {Base.DateTimeOriginal: f"{local:%Y:%m:%d %H:%M:%S}", Base.OffsetTimeOriginal: zone}
        path = save(
            tmp_path / "a.png",
            night.pixels,
            night.imu | {"time": None, "time_sigma_s": None},
            {Base.Make: make},
            tags,
            gps,
        )
        return astronav.fix(path, **options)

    return run


STAMP = {GPS.GPSDateStamp: "2025:03:14", GPS.GPSTimeStamp: (0.0, 10.0, 5.0)}
TAG = {
    GPS.GPSLatitudeRef: "N",
    GPS.GPSLatitude: (36.0, 7.0, 24.0),
    GPS.GPSLongitudeRef: "W",
    GPS.GPSLongitude: (41.0, 34.0, 4.0),
}


def test_the_gps_stamp_confirms_widens_or_refuses(stamped):
    assert "confirmed by the photo's GPS time stamp" in said(stamped(gps=STAMP), "clock")
    fix = stamped(80, gps=STAMP)
    assert 15 < miles(fix) < fix.ellipse_95.semi_major_nm
    with pytest.raises(astronav.NoFixError, match="one hour fast: try --utc-offset -02:00"):
        stamped(3600, gps=STAMP)
    with pytest.raises(astronav.NoFixError, match=r"7 min slow.*--time 2025-03-14T00:10:0"):
        stamped(-420, gps=STAMP)
    assert "old fix" in stamped(420, gps=STAMP, make="Apple").warnings[0]


def test_soft_witnesses_warn_and_say_when_the_gap_is_whole_hours(stamped):
    assert "clock is one hour fast" in stamped(3600, gps=TAG).warnings[0]
    assert "the photo says -03:00" in stamped(utc_offset="-02:00").warnings[0]
    assert "zone +02:00 is 5 hours from" in stamped(5 * 3600, zone="+02:00").warnings[0]
    assert "compass is 180° from" in stamped(gps={GPS.GPSImgDirectionRef: "T", GPS.GPSImgDirection: 60.0}).warnings[0]


def test_a_phone_that_nobody_has_checked_may_be_half_a_minute_out(stamped):
    fix = stamped(30, make="Apple")
    assert miles(fix) > 5
    assert ellipses_away(fix) < 2
    assert "allows for ±20 s" in said(fix, "clock")
    assert miles(stamped(30, make="Apple", camera_error="30 fast")) < 0.5


def test_the_clock_s_doubt_grows_from_its_last_check(stamped, tmp_path):
    def east_west_nm(fix):
        return next(line.semi_major_nm for line in fix.budget if line.source == "clock")

    nm_per_s = 0.25 * np.cos(np.radians(PLACE[0])) * 2.448
    assert east_west_nm(stamped(clock_checked="today")) == pytest.approx(1.1 * nm_per_s, rel=0.1)
    assert east_west_nm(stamped(clock_checked="2025-02-22")) == pytest.approx(30 * nm_per_s, rel=0.05)
    fix = astronav.sights(sights_file(tmp_path, ["Sirius", "Arcturus", "Capella"]), clock_checked="20 days", speed_kn=0)
    assert east_west_nm(fix) == pytest.approx(30 * nm_per_s, rel=0.05)
    with pytest.raises(astronav.InputError, match="does not say when"):
        stamped(clock_checked="a while back")


def test_a_phone_s_gps_stamp_is_a_witness_only_if_it_came_from_satellites(stamped):
    assert "confirmed" not in said(stamped(gps=STAMP, make="Apple"), "clock")
    by_satellites = STAMP | {GPS.GPSProcessingMethod: b"ASCII\0\0\0GPS"}
    assert said(stamped(gps=by_satellites, make="Google"), "clock").endswith("GPS time stamp to ±3 s")
    assert ellipses_away(fix := stamped(60, gps=by_satellites, make="Google")) < 1
    assert "confirmed" not in said(fix, "clock")
