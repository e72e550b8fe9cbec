"""The focal length from the Sun over the horizon."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest
from helpers import PLACE, ROOT, save
from PIL.ExifTags import Base

import astronav
from astronav.core.lens import Lens
from astronav.inputs.calibration import read_calibration
from astronav.outputs.calibration import calibration_text
from astronav.simulation.discs import aimed_at
from astronav.simulation.scene import Body, Look, Scene, Sea
from astronav.simulation.shoot import shoot

TRUE_LENS = Lens(1024, 768, 1.035 * 50 / 43.27 * 1280)  # 3.5% longer than its tag says
TAGS = {Base.FocalLengthIn35mmFilm: 50, Base.ExposureTime: 1 / 4000, Base.FNumber: 1.8, Base.ISOSpeedRatings: 50}
LOW, MORNING, AFTERNOON = (datetime(2026, 1, 20, *time, tzinfo=UTC) for time in ((10, 7), (12, 10), (17, 50)))
AT, EYE = f"--at={PLACE[0]},{PLACE[1]}", "--height-of-eye=3"

pytestmark = pytest.mark.usefixtures("short_search")


@cache
def rendered(when):
    scene = Scene(*PLACE, when, TRUE_LENS, roll_deg=2, look=Look(-5), height_of_eye_m=3, sea=Sea(glitter=True))
    return next(shoot(aimed_at(scene, Body("Sun", 30)), seed=1))


def sun_photo(folder, when, fast_min=0, tilt=False):
    shot, told = rendered(when), {"time": (when + timedelta(minutes=fast_min)).isoformat()}
    imu = {key: shot.imu[key] for key in ("altitude_deg", "roll_deg") if tilt}
    return save(folder / f"sun-{when:%H%M}.png", shot.pixels, imu | told, tags=TAGS)


def test_the_sun_gives_the_focal_length_and_a_later_line_is_the_better_for_it(cli, tmp_path):
    cli("calibrate", sun_photo(tmp_path, MORNING), AT, EYE, "-o", path := tmp_path / "lens.json")
    learnt = read_calibration(path)
    assert abs(np.log(learnt.lens.focal_px / TRUE_LENS.focal_px)) < learnt.scale_sigma < 0.01
    assert json.loads(path.read_text()).keys().isdisjoint({"imu_to_camera_deg", "covariance_deg2"})
    later = sun_photo(tmp_path, AFTERNOON)
    by_tag, by_sun = (astronav.fix(later, height_of_eye_m=3, dr=PLACE, calibration=each) for each in (None, path))
    assert abs(by_sun.sights[0].intercept_nm) < 5 and abs(by_tag.sights[0].intercept_nm) > 35
    assert by_sun.ellipse_95.semi_minor_nm < by_tag.ellipse_95.semi_minor_nm / 2


def test_it_claims_nothing_of_the_tilt(tmp_path):
    sample = read_calibration(ROOT / "tests" / "data" / "calibration-v2.json")
    (path := tmp_path / "lens.json").write_text(calibration_text(replace(sample, lens=TRUE_LENS)))
    fix = astronav.fix(sun_photo(tmp_path, MORNING, tilt=True), dr=PLACE, calibration=path)
    assert "calibrated" not in fix.photos[0].vertical_source
    assert {line.source: line.semi_major_nm for line in fix.budget}["tilt bias"] == pytest.approx(73, rel=0.1)  # 0.5°


def test_version_2_still_opens_and_is_written_as_it_was():
    path = ROOT / "tests" / "data" / "calibration-v2.json"
    assert json.loads(calibration_text(read_calibration(path))) == json.loads(path.read_text())


@pytest.mark.parametrize(
    ("photos", "flags", "code"),
    [
        ([(MORNING, 0)], [], "calibration-needs-height"),
        ([(LOW, 0)], [EYE], "calibration-no-better"),
        ([(MORNING, -8)], [EYE], "calibration-far-from-tag"),
        ([(MORNING, 3), (AFTERNOON, 3)], [EYE], "calibration-disagrees"),
    ],
)
def test_what_cannot_measure_the_lens_is_refused(cli, tmp_path, photos, flags, code):
    paths = [sun_photo(tmp_path, *each) for each in photos]
    result = cli("calibrate", *paths, AT, *flags, "-o", tmp_path / "lens.json", "--json")
    assert result.code == 3 and code in result.err and not (tmp_path / "lens.json").exists()
