"""A phone's stored gravity on a deck, where it may be degrees out."""

import pytest
from helpers import NIGHT, apple_note, camera_rays, ellipses_away, exposure, miles, save
from numpy import pi
from PIL.ExifTags import Base

import astronav
from astronav.simulation.scene import Sea

pytestmark = pytest.mark.usefixtures("short_search")


def phone_photo(folder, out_deg, **scene):
    """Stars, with an iPhone's gravity that is so far out in altitude."""
    x, y, z = -camera_rays(0, pi / 2, (0, scene["altitude_deg"] + out_deg, 0))
    main, tags = {Base.Make: "Apple", Base.Orientation: 1}, {Base.MakerNote: apple_note([-y, -x, -z])}
    return save(folder / "deck.jpg", exposure(roll_deg=0, **scene).pixels, main=main, tags=tags, quality=95)


@pytest.fixture(scope="module")
def no_horizon(tmp_path_factory):
    return phone_photo(tmp_path_factory.mktemp("deck"), 5, altitude_deg=45)


@pytest.mark.parametrize("told", [{"height_of_eye_m": 3}, {"course_deg": 90, "speed_kn": 6}, {"afloat": True}])
def test_whatever_says_that_we_are_afloat_allows_for_the_deck(no_horizon, told):
    fix = astronav.fix(no_horizon, time=NIGHT, **told)
    assert miles(fix) == pytest.approx(300, abs=10) and ellipses_away(fix) < 1
    assert fix.budget[0].source == "deck movement"


@pytest.mark.parametrize(
    ("flags", "widest_nm"),
    [
        ([], 150),
        (["--height-of-eye=3", "--speed=0"], 150),
        (["--height-of-eye=3", "--ashore"], 150),
        (["--height-of-eye=3", "--steady"], 50),
    ],
)
def test_ashore_or_at_rest_the_deck_is_left_out(cli, no_horizon, flags, widest_nm):
    result = cli("fix", no_horizon, "--time", NIGHT.isoformat(), *flags, "--json").json
    assert result["ellipse_95"]["semi_major_nm"] < widest_nm


@pytest.mark.parametrize("out_deg", [-7, 5])
def test_a_decks_tilt_does_not_overrule_the_horizon(tmp_path, out_deg):
    photo = phone_photo(tmp_path, out_deg, altitude_deg=18, height_of_eye_m=3, sea=Sea(rail=True))
    fix = astronav.fix(photo, time=NIGHT, height_of_eye_m=3)
    assert miles(fix) < fix.ellipse_95.semi_major_nm < 6


def test_afloat_must_be_true_or_false(no_horizon):
    with pytest.raises(astronav.InputError, match="afloat"):
        astronav.fix(no_horizon, time=NIGHT, afloat="perhaps")
