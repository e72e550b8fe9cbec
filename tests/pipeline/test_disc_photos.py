"""Photos of the Sun and the Moon, as a navigator would use them and as a tired one would."""

import pickle
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, get_body
from astropy.time import Time
from helpers import PLACE, ROOT, SAMPLES, miles, save
from PIL import Image
from PIL.ExifTags import IFD, Base

import astronav
from astronav.core.lens import Lens
from astronav.core.records import Calibration, Camera
from astronav.core.track import Track
from astronav.outputs.calibration import calibration_text
from astronav.pipeline.fix import fix_from
from astronav.pipeline.fix_options import FixOptions, fix_request
from astronav.pipeline.photos.gather import gather_photos
from astronav.simulation.discs import aimed_at
from astronav.simulation.scene import Body, Instruments, Look, Scene
from astronav.simulation.shoot import shoot

SEA = ROOT.parent / "shared" / "sea"
DR = f"--dr={PLACE[0]},{PLACE[1]}"
LENS = Lens(640, 480, 100 / 43.27 * 800)  # 100 mm
MORNING = datetime(2026, 1, 20, 10, 30, tzinfo=UTC)  # the Sun is 6° up
CRESCENT = datetime(2026, 1, 23, 23, 40, tzinfo=UTC)
GIBBOUS_BY_DAY = datetime(2026, 1, 28, 17, 30, tzinfo=UTC)
DAY = {Base.ExposureTime: 1 / 4000, Base.FNumber: 1.8, Base.ISOSpeedRatings: 50}
NIGHT = {Base.ExposureTime: 1 / 4, Base.FNumber: 1.8, Base.ISOSpeedRatings: 1600}

pytestmark = pytest.mark.usefixtures("short_search")


@cache
def rendered(name, glare, when, height_of_eye_m):
    scene = Scene(*PLACE, when, LENS, roll_deg=3, look=Look(-5), instruments=Instruments(tilt_sigma_deg=0.005))
    return next(shoot(aimed_at(replace(scene, height_of_eye_m=height_of_eye_m), Body(name, glare)), seed=1))


@pytest.fixture
def photo(tmp_path):
    def take(name="Sun", glare=300, when=MORNING, height_of_eye_m=3, tags=DAY, out_by_h=0, focal_mm=100, **imu):
        exposure, told = rendered(name, glare, when, height_of_eye_m), when + timedelta(hours=out_by_h)
        imu = {key: value for key, value in (exposure.imu | imu).items() if value is not None}
        tags = tags | ({Base.FocalLengthIn35mmFilm: focal_mm} if focal_mm else {})
        path = tmp_path / f"{name}-{when:%d%H%M}.png"
        return save(path, exposure.pixels, imu | {"time": told.isoformat()}, tags=tags)

    return take


def test_a_sun_photo_is_listed_as_a_sight_and_as_a_photo(cli, photo, night_fix, tmp_path):
    result = cli("fix", photo(), DR, "--json", "--report", tmp_path / "a.html").json
    (sight,), (seen,), site = result["sights"], result["photos"], EarthLocation.from_geodetic(*PLACE[::-1])
    sun = get_body("sun", Time(MORNING), site).transform_to(AltAz(obstime=Time(MORNING), location=site))
    assert (sight["body"], seen["disc"]["body"], result["line_only"]) == ("Sun", "Sun", True)
    assert sight["ho_deg"] == pytest.approx(sun.alt.deg, abs=1 / 60)
    assert (sight["zn_deg"], seen["azimuth_deg"], seen["roll_deg"]) == pytest.approx(
        (sun.az.deg, sun.az.deg, 3), abs=0.1
    )
    assert seen.keys() == astronav.to_dict(night_fix)["photos"][0].keys() and seen["horizon_px"] and not seen["stars"]
    # 2% of the 6° from the horizon to the Sun, at 95%
    assert next(line["semi_major_nm"] for line in result["budget"] if line["source"] == "lens") == pytest.approx(
        17, abs=2
    )
    assert "The Sun is ringed" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_samples_give_a_fix_and_their_evidence_can_be_stored():
    request = fix_request(sorted(SAMPLES.glob("sun-*.jpg")), None, FixOptions(dr="36,-41", speed_kn=0))
    stored = pickle.dumps(gather_photos(request, track := Track((request.run,))))
    fix = fix_from(pickle.loads(stored), track, dr=request.dr)
    assert len(stored) < 100_000 and miles(fix, (36.12333, -41.56833)) < fix.ellipse_95.semi_major_nm < 40
    assert not fix.line_only


def test_a_wide_line_from_a_hand_held_tilt_still_runs_across_the_bearing(cli, photo):
    result = cli("fix", photo(height_of_eye_m=None, tilt_sigma_deg=1.5), DR, "--json").json
    assert (result["ellipse_95"]["bearing_deg"] - result["sights"][0]["zn_deg"]) % 180 == pytest.approx(90, abs=1)
    assert result["ellipse_95"]["semi_minor_nm"] == pytest.approx(2.4477 * 90, rel=0.05)


@pytest.mark.parametrize(
    ("glare", "when", "tags"),
    [(0.7, CRESCENT, NIGHT), (3000, CRESCENT, NIGHT), (0.4, GIBBOUS_BY_DAY, DAY)],
    ids=["sharp", "bloomed", "by day"],
)
def test_the_moon_in_its_phase_gives_a_line(cli, photo, glare, when, tags):
    result = cli("fix", photo("Moon", glare, when, None, tags), DR, "--json").json
    assert result["sights"][0]["body"] == "Moon" and abs(result["sights"][0]["intercept_nm"]) < 2.5


def test_a_calibration_narrows_the_line_unless_the_zoom_differs_and_may_mirror(cli, tmp_path):
    exposure, lens = rendered("Sun", 300, MORNING, None), replace(LENS, mirrored=True)
    known = Calibration(Camera(), lens, np.zeros(3), 1e-10 * np.eye(3), made=MORNING, photo_count=1)
    (tmp_path / "camera.json").write_text(calibration_text(known))

    def fixed(focal_mm):
        pixels = np.roll(exposure.pixels, 200, axis=1)[:, ::-1]  # the Sun is moved 6.2° to the right, then mirrored
        imu = exposure.imu | {
            "roll_deg": -3,
            "altitude_deg": exposure.imu["altitude_deg"] + 6.2 * np.sin(np.radians(3)),
        }
        path = save(tmp_path / "a.png", pixels, imu, tags=DAY | {Base.FocalLengthIn35mmFilm: focal_mm})
        return cli("fix", path, DR, "--calibration", tmp_path / "camera.json", "--json").json

    same, zoomed = fixed(102), fixed(120)
    assert abs(same["sights"][0]["intercept_nm"]) < 3 and same["photos"][0]["lens"]["focal_px"] == LENS.focal_px
    assert any("not applied" in warning for warning in zoomed["warnings"])
    assert same["ellipse_95"]["semi_minor_nm"] < zoomed["ellipse_95"]["semi_minor_nm"]


def test_a_wrong_zone_or_dr_is_named_and_gives_no_line(cli, photo):
    assert cli("fix", photo(out_by_h=1), DR).refused(3, "the clock is one hour fast")
    assert cli("fix", photo(), f"--dr={PLACE[0]},{-PLACE[1]}").refused(3, "wrong sign, E or W")


def test_the_sun_is_not_taken_for_a_moon_at_its_altitude(cli, photo):
    moonset = datetime(2026, 1, 24, 0, 32, tzinfo=UTC)
    almanac = cli("almanac", f"--at={PLACE[0]},{PLACE[1]}", "--time", moonset.isoformat(), "--json").json
    assert almanac["bodies"][1]["altitude_deg"] == pytest.approx(6, abs=1.5)
    path = photo(out_by_h=(moonset - MORNING) / timedelta(hours=1))
    assert cli("fix", path, DR).refused(3, "the Sun would be", "below the horizon")


def test_a_light_by_night_is_not_taken_for_the_sun_or_for_a_moon_that_is_elsewhere(cli, photo):
    assert cli("fix", photo(tags=NIGHT), DR).refused(3, "Moon", "no lamp")
    assert cli("fix", photo("Moon", 3000, CRESCENT, None, NIGHT)).refused(3, "Give --dr")


def test_a_moon_lifted_to_white_at_a_short_exposure_is_no_sure_sun(cli, photo):
    assert cli("fix", photo("Moon", 1.5, CRESCENT + timedelta(days=9), None, DAY)).refused(3, "Give --dr")


def test_what_a_disc_lacks_is_said(cli, photo):
    assert cli("fix", photo(), DR, "--no-clock").refused(3, "with --no-clock one body gives nothing")
    assert cli("fix", photo(focal_mm=None), DR).refused(3, "focal length", "--calibration")
    assert cli("fix", photo(height_of_eye_m=None, altitude_deg=-20), DR).refused(3, "below the horizon", "sign")
    assert cli("fix", photo(), photo(), DR).refused(2, "same exposure")


def test_a_day_with_no_disc_is_refused_without_a_search_for_stars(cli, photo, monkeypatch):
    monkeypatch.delattr("astronav.vision.stars.recognise.identify")
    assert cli("fix", photo(glare=0.001), DR).refused(3, "daylight or overcast")


def test_a_sun_line_crosses_with_a_sextant_sight(cli, photo, tmp_path):
    noon, site = Time(MORNING + timedelta(hours=4.5)), EarthLocation.from_geodetic(*PLACE[::-1])
    altitude_deg = get_body("sun", noon, site).transform_to(AltAz(obstime=noon, location=site)).alt.deg
    (tmp_path / "noon.csv").write_text(f"body,time,altitude,limb\nSun,{noon.isot}Z,{altitude_deg + 4.5 / 60},centre")
    words = "--sights", tmp_path / "noon.csv", "--height-of-eye", 3, "--speed", 0  # 4.5′ of dip and refraction
    result = cli("fix", photo(), "--dr=36.5,-41", *words, "--json").json
    assert len(result["sights"]) == 2 and miles(result) < 2


def test_simulate_aims_at_the_body_and_tags_the_photo(cli, tmp_path):
    words = "simulate", "-o", tmp_path / "a.jpg", f"--at={PLACE[0]},{PLACE[1]}", "--size", "320x240", "--time"
    assert cli(*words, MORNING.isoformat(), "--body", "sun").code == 0
    with Image.open(tmp_path / "a.jpg") as picture:
        assert np.asarray(picture)[120, 160] > 250 and Base.FocalLengthIn35mmFilm in picture.getexif().get_ifd(IFD.Exif)
    assert cli(*words, CRESCENT.isoformat(), "--body", "sun").refused(2, "below the horizon")


@pytest.mark.skipif(not SEA.is_dir(), reason="the real photos are not beside this checkout")
def test_a_real_sun_gives_a_line_through_its_place_and_a_hidden_one_gives_none(cli):
    words = "--height-of-eye", 25, "--dr=39.34,-0.02", "--json"
    assert abs(cli("fix", SEA / "day" / "valencia-ship-iphone17pro.jpg", *words).json["sights"][0]["intercept_nm"]) < 6
    assert cli("fix", SEA / "day" / "lake-michigan-cloud.heic", *words).refused(3, "daylight or overcast")
