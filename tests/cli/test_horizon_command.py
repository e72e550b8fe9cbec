"""astronav horizon: a photo with no stars and no time."""

import json

import cv2
import numpy as np
import pytest
from helpers import FIELD, apple_note, camera_rays, exposure, needs_field, save
from PIL.ExifTags import Base

from astronav.core.lens import Lens
from astronav.simulation.scene import Look, Sea

LENS = Lens(1024, 768, 30 * 1280 / 43.27)  # a "30 mm" lens
TAGS = {Base.FocalLengthIn35mmFilm: 30, Base.ExposureTime: 0.01}
SEA = FIELD.parent / "sea"


def sea_photo(path, tags=None, **features):
    look, sea = Look(limiting_magnitude=0), Sea(**features)
    shot = exposure(lens=LENS, altitude_deg=5, roll_deg=-3, height_of_eye_m=3, look=look, sea=sea)
    return save(path, shot.pixels, main={Base.Make: "Apple", Base.Orientation: 1}, tags=TAGS | (tags or {}), quality=95)


@pytest.fixture(scope="module")
def railed(tmp_path_factory):
    x, y, z = -camera_rays(0, np.pi / 2, (0, 5.5, -3))  # the phone's gravity is half a degree out
    return sea_photo(tmp_path_factory.mktemp("sea") / "rail.jpg", {Base.MakerNote: apple_note([-y, -x, -z])}, rail=True)


def test_it_gives_the_tilt_and_the_gap_to_the_phones_gravity(cli, railed):
    result = cli("horizon", railed, "--json").json
    assert (result["altitude_deg"], result["roll_deg"]) == pytest.approx((5, -3), abs=0.03)
    assert result["altitude_sigma_arcmin"] == pytest.approx(0.02 * 5 * 60, rel=0.3)  # the tag's focal length
    gravity = result["gravity"]
    assert (gravity["gap_arcmin"], gravity["altitude_arcmin"], gravity["roll_arcmin"]) == pytest.approx(
        (30, 30, 0), abs=2
    )
    assert np.interp(511.5, *np.transpose(result["horizon_px"])) == pytest.approx(462.0, abs=0.5)
    assert f"the phone's is {gravity['gap_arcmin']:.0f}' from the horizon's" in cli("horizon", railed).out


def test_the_drawing_shows_the_choice_in_green_and_the_rail_in_red(cli, railed, tmp_path):
    edges = cli("horizon", railed, "--json", "--annotate", tmp_path / "edges.png").json["edges"]
    assert [edge["objection"] for edge in edges].count(None) == 1
    assert any("rail" in (edge["objection"] or "") for edge in edges)
    _, green, red = cv2.split(cv2.imread(str(tmp_path / "edges.png")).astype(int)[:1350, 850:950])
    assert np.nonzero(green > red + 60)[0].mean() == pytest.approx(462.5 * 1800 / 1024, abs=3)
    assert (red > green + 60).any()


def test_with_no_horizon_it_says_why_and_still_draws(cli, tmp_path):
    photo = sea_photo(tmp_path / "haze.jpg", rail=True, fade=1)
    assert cli("horizon", photo, "--annotate", tmp_path / "edges.jpg").refused(3, "rail", "--horizon X,Y,X,Y")
    assert cv2.imread(str(tmp_path / "edges.jpg")).shape[1] == 1800


def test_stars_give_the_lens_when_there_are_some(cli, tmp_path):
    photo = save(tmp_path / "dusk.png", exposure(altitude_deg=15, height_of_eye_m=20).pixels)
    result = cli("horizon", photo, "--height-of-eye", 20, "--json").json
    assert (result["lens_source"], result["gravity"]) == ("the stars", None)
    assert result["altitude_deg"] == pytest.approx(15, abs=0.03)


@pytest.mark.parametrize(
    ("points", "code", "phrase"),
    [
        ("1,2,3", 2, "X,Y,X,Y"),
        ("10,400,2000,400", 2, "1024 × 768"),
        ("0.1,0.6,0.9,0.6", 2, "too close"),
        ("50,100,900,100", 3, "near the two points"),
    ],
)
def test_bad_points_are_refused(cli, railed, points, code, phrase):
    assert cli("horizon", railed, "--horizon", points).refused(code, phrase)


def test_the_drawing_never_lands_on_the_photo(cli, railed):
    assert cli("horizon", railed, "--annotate", railed).refused(2, "another name")


@needs_field
@pytest.mark.parametrize(
    "name", ["valencia-ship-iphone17pro.jpg", "ship-balcony-day.jpg", "okinawa-afterglow.jpg", "d700-dawn-beach.jpg"]
)
def test_real_horizons_lie_on_their_labels(cli, name):
    case = next(case for case in json.loads((SEA / "cases.json").read_text()) if case["run"][1].endswith(name))
    found, (x, y) = cli("horizon", SEA / case["run"][1], "--json").json["horizon_px"], np.transpose(case["horizon_px"])
    assert np.polyval(np.polyfit(*np.transpose(found), 4), x) == pytest.approx(y, abs=case["within_px"])


@needs_field
@pytest.mark.parametrize("name", ["savanna", "wellington-far-shore", "cloud-sea-maunakea", "sandbar-lagoon"])
def test_real_false_horizons_are_declined(cli, name):
    assert cli("horizon", SEA / "night" / f"false-{name}.jpg").refused(3, "no sea horizon")
