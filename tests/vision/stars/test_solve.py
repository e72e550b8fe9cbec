"""Plate solving: lenses, clutter, refusals and outputs."""

import cv2
import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from helpers import LENS, exposure, miles, save
from PIL.ExifTags import Base

import astronav
from astronav.core.lens import Lens
from astronav.simulation import paint
from astronav.simulation.render import render_field
from astronav.simulation.scene import Look, lens_for
from astronav.vision.stars import pattern_table
from astronav.vision.stars.confirm import catalogue_stars, confirm
from astronav.vision.stars.detect import detect
from astronav.vision.stars.impostors import flashes
from astronav.vision.stars.patterns import Hypothesis
from astronav.vision.stars.verify import LEAST_LOG_ODDS

ORION = (84.0, -1.0)
SIRIUS = (101.2833, -16.7247)  # J2000, with 25 years of proper motion


def field(lens=LENS, centre=ORION, rotation_deg=0, seed=0, **look):
    return render_field(np.random.default_rng(seed), lens, *centre, rotation_deg, Look(**look))


def arcmin(sky, expected):
    return miles({"longitude_deg": sky[0], "latitude_deg": sky[1]}, expected[::-1])


def centre_error(pixels, expected=ORION):
    solution = astronav.solve(pixels)
    return arcmin((solution.ra_deg, solution.dec_deg), expected)


@pytest.mark.parametrize(("field_deg", "magnitude"), [(10, 7.8), (25, 6.5), (68, 5), (105, 5), (140, 5), (180, 5)])
def test_any_lens_is_solved_with_nothing_known_of_it(field_deg, magnitude):
    assert centre_error(field(lens_for(1024, 768, field_deg, -0.03), limiting_magnitude=magnitude)) < field_deg / 150


def test_stars_in_a_fisheyes_far_corners_do_not_spoil_the_fix():
    shot = exposure(lens=lens_for(1200, 900, 200), altitude_deg=25)
    fix = astronav.fix(shot.pixels, shot.imu)
    assert miles(fix) < fix.ellipse_95.semi_major_nm < 1


def test_a_wrong_focal_length_in_the_photo_is_only_a_hint(tmp_path):
    assert centre_error(save(tmp_path / "a.png", field(), tags={Base.FocalLengthIn35mmFilm: 85})) < 0.3


def test_north_is_up_and_east_is_left_in_a_simulated_field():
    sirius = astronav.solve(field()).star_field.stars[0]
    assert sirius.name == "Sirius"
    assert sirius.x < 300 < 600 < sirius.y


def test_simulate_takes_a_telescopes_figures_right_across_the_pole(cli, tmp_path):
    optics = [
        "--focal-length",
        "25",
        "--pixel-size",
        "3.8",
        "--binning",
        "2",
        "--size",
        "1024x768",
        "--magnitude",
        "7.5",
    ]
    assert cli("simulate", "-o", tmp_path / "a.png", "--ra", 30, "--dec", 89, "--rotation", 70, *optics).code == 0
    result = cli("solve", tmp_path / "a.png", "--json").json
    assert arcmin((result["ra_deg"], result["dec_deg"]), (30, 89)) < 0.1
    assert result["lens"]["focal_px"] == pytest.approx(25000 / 7.6, rel=0.001)
    assert result["rotation_deg"] == pytest.approx(70, abs=0.1)


def foliage(pixels, rng):
    leaves = cv2.GaussianBlur(rng.normal(90, 260, (768, 380)), (0, 0), 1.6)
    pixels[:, :380] = np.clip(leaves, 0, 255)


def windows(pixels, rng):
    pixels[480:] = 70
    for x, y in rng.uniform([0, 490], [1024, 768], (150, 2)).astype(int):
        pixels[y : y + 4, x : x + 4] = 255


def overlay(pixels, _):
    for y in (30, 70, 750):
        cv2.putText(pixels, "2025-03-14 00:10:05 CAM.1 . : .", (10, y), cv2.FONT_HERSHEY_SIMPLEX, 1, 255, 2)


def moon(pixels, _):
    y, x = np.mgrid[:768, :1024]
    pixels[:] = np.clip(pixels + 4e5 / ((x - 700) ** 2 + (y - 250) ** 2 + 1000), 0, 255)


def aurora(pixels, rng):
    rays = cv2.resize(rng.uniform(20, 120, (3, 40)), (1024, 768), interpolation=cv2.INTER_CUBIC)
    pixels[:] = np.clip(pixels + rays, 0, 255)


def hot_pixels(pixels, rng):
    pixels.flat[rng.integers(pixels.size, size=500)] = 255


@pytest.mark.parametrize("spoil", [foliage, windows, overlay, moon, aurora, hot_pixels])
def test_clutter_does_not_stop_a_solve(spoil):
    spoil(pixels := field(), np.random.default_rng(0))
    assert centre_error(pixels) < 1


@pytest.mark.parametrize("shift_px", [0.0, 0.3], ids=["on the grid", "resampled"])
def test_smoothed_hot_pixels_that_outshine_soft_stars_are_passed_over(shift_px):
    rng, hot = np.random.default_rng(0), np.zeros((768, 1024), np.float32)
    hot.flat[rng.integers(hot.size, size=200)] = rng.uniform(600, 1200, 200)
    hot = cv2.warpAffine(cv2.GaussianBlur(hot, (0, 0), 0.9), np.array([[1, 0, shift_px], [0, 1, 0]]), (1024, 768))
    pixels = np.clip(field(blur_px=1.8, limiting_magnitude=5) * 0.4 + hot, 0, 255).astype(np.uint8)
    assert centre_error(pixels) < 1


@pytest.mark.parametrize("part", [np.s_[:, :700], np.s_[:520], np.s_[150:, 250:]])
def test_a_sparse_sky_cropped_off_centre_is_solved(part):
    whole = field(centre=(170, 50), limiting_magnitude=4.3)
    y, x = (grid[part].mean() for grid in np.mgrid[:768, :1024])
    assert centre_error(whole[part], astronav.solve(whole).sky_at(x, y)) < 3


def test_a_crowded_milky_way_is_solved():
    assert centre_error(field(centre=(280, -10), limiting_magnitude=8.5), (280, -10)) < 0.5


def test_bloated_stars_are_solved():
    assert centre_error(field(Lens.spanning(1600, 1200, 50), blur_px=8, limiting_magnitude=5)) < 1.5


def test_a_large_photo_is_solved_at_a_glance():
    assert centre_error(field(Lens.spanning(3400, 2550, 68))) < 0.1


@pytest.mark.parametrize("seed", range(4))
def test_trails_cloud_and_rigging_give_a_fix_inside_its_ellipse(seed):
    shot = exposure(seed, lens=lens_for(1400, 1050, 68, -0.02), look=Look(6, 1.2, 6 + 4 * seed, 0.3, clutter=True))
    fix = astronav.fix(shot.pixels, shot.imu)
    assert miles(fix) < fix.ellipse_95.semi_major_nm < 6


def test_a_few_stars_on_one_side_widen_the_ellipse_and_do_not_overfit(night_fix):
    shot = exposure(lens=lens_for(1024, 768, 68, -0.03), look=Look(4.5))
    shot.pixels[:, 400:] = shot.pixels[:, 399:400].mean()
    fix = astronav.fix(shot.pixels, shot.imu)
    assert miles(fix) < fix.ellipse_95.semi_major_nm
    assert fix.ellipse_95.semi_major_nm > 2 * night_fix.ellipse_95.semi_major_nm


def test_an_aircrafts_strobe_is_known_by_its_beat():
    canvas = np.full((400, 600), 0.012, np.float32)
    for point in [*([50 + 45 * n, 80 + 20 * n] for n in range(7)), [500, 60], [90, 330]]:
        paint.add_light(canvas, np.array([point], float), 0.3, 1.3)
    assert flashes(detect(paint.develop(np.random.default_rng(0), canvas))).sum() == 7


def test_a_planet_is_named_and_is_no_star(night_fix):
    found = night_fix.photos[0].star_field
    jupiter = next(planet for planet in found.planets if planet.name == "Jupiter")
    assert all(np.hypot(star.x - jupiter.x, star.y - jupiter.y) > 1 for star in found.stars)


def test_a_mirrored_picture_is_reported_and_gives_no_fix(night):
    solution = astronav.solve(np.fliplr(field()))
    sirius = solution.star_field.stars[0]
    assert solution.mirrored
    assert arcmin(solution.sky_at(sirius.x, sirius.y), SIRIUS) < 1
    with pytest.raises(astronav.NoFixError, match="mirrored"):
        astronav.fix(np.fliplr(night.pixels), night.imu)


@pytest.mark.parametrize("seed", range(6))
def test_our_own_check_throws_out_a_false_pattern(seed):
    """The true stars of five points in one picture, offered with every other point moved."""
    rng, stars, spots = np.random.default_rng(seed), catalogue_stars(2025), detect(field())[:100]
    rays = LENS.unproject(spots.pixels[:5]) @ astronav.solve(field()).icrs_to_camera
    rows = np.argmax(rays @ stars.directions[:300].T, axis=1)
    spots.pixels[5:] = rng.uniform(0, [1024, 768], (95, 2))
    found = confirm(Hypothesis(np.arange(5), rows, False), LENS, spots, stars, None)
    assert found is None or found.log_odds < LEAST_LOG_ODDS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(12))
def test_a_degenerate_hypothesis_is_rejected_without_a_crash(seed):
    """Stars picked at random, for points that lie on one line or in one place, through any lens."""
    rng, spots = np.random.default_rng(seed), detect(field())[:100]
    spots.pixels[:8, : 1 + seed % 2] = 300
    guess = Lens.spanning(1024, 768, rng.uniform(20, 170), fisheye=0.65 * (seed % 3 == 0))
    found = confirm(
        Hypothesis(np.arange(8), rng.integers(900, size=8), False), guess, spots, catalogue_stars(2025), None
    )
    assert found is None or found.log_odds < LEAST_LOG_ODDS


@pytest.mark.usefixtures("short_search")
def test_a_fit_that_breaks_down_is_a_refusal(monkeypatch):
    pixels = field()
    monkeypatch.setattr("astronav.vision.stars.plate._posterior", lambda *_: np.linalg.cholesky(-np.eye(2)))
    with pytest.raises(astronav.NoFixError, match="no match"):
        astronav.solve(pixels)


def lamps(count, blur_px, level=0.012):
    rng, canvas = np.random.default_rng(0), np.full((768, 1024), level, np.float32)
    for point in rng.uniform(20, [1000, 750], (count, 1, 2)):
        paint.add_light(canvas, point, rng.uniform(0.03, 0.5), blur_px)
    return paint.develop(rng, canvas)


@pytest.mark.usefixtures("short_search")
@pytest.mark.parametrize(
    ("scene", "phrase"),
    [((0, 1), "daylight or overcast"), ((0, 1, 0.6), "daylight or overcast"), ((4, 1.3), "too few stars"),
     ((12, 9), "too blurred"), ((200, 1.3), "no match")],
)  # fmt: skip
def test_a_refusal_says_which_kind_it_is_and_still_draws(cli, tmp_path, scene, phrase):
    photo = save(tmp_path / "a.png", lamps(*scene))
    assert cli("solve", photo, "--annotate", tmp_path / "seen.png").refused(3, phrase)
    assert cv2.imread(str(tmp_path / "seen.png")).shape == (1350, 1800, 3)


@pytest.mark.parametrize(
    "pixels", [np.zeros((32, 32), np.uint8), np.full((40, 3000), 255, np.uint8), np.ones((99, 99))]
)
def test_a_blank_picture_is_refused(pixels):
    with pytest.raises(astronav.NoFixError, match="overcast"):
        astronav.solve(pixels)


@pytest.mark.filterwarnings("ignore:The WCS transformation has more axes")
@pytest.mark.parametrize(("centre", "flip"), [(ORION, False), (ORION, True), ((30, 89.9), False)])
def test_astropy_reads_the_wcs_back_to_a_tenth_of_a_pixel(cli, tmp_path, centre, flip):
    pixels = field(lens_for(1024, 768, 75, -0.04), centre, 33)
    photo, corners = save(tmp_path / "a.png", pixels[:, ::-1] if flip else pixels), ["0,0", "1023,767", "300,700"]
    result = cli("solve", photo, "--json", "--wcs", tmp_path / "a.wcs", *(f"--pixel={at}" for at in corners)).json
    wcs = WCS(fits.getheader(tmp_path / "a.wcs"))
    for pixel in result["pixels"]:
        assert arcmin(wcs.all_pix2world([[pixel["x"], pixel["y"]]], 0)[0], (pixel["ra_deg"], pixel["dec_deg"])) < 0.5


def test_a_fisheye_gets_no_wcs_and_is_told_so(cli, tmp_path):
    outcome = cli("solve", save(tmp_path / "a.png", field(lens_for(1024, 768, 170))), "--wcs", tmp_path / "a.wcs")
    assert (outcome.code, (tmp_path / "a.wcs").exists()) == (0, False)
    assert "cannot follow this lens" in outcome.err


def test_the_pattern_table_is_rebuilt_when_damaged_and_survives_an_unwritable_cache(tmp_path, monkeypatch):
    table, builds = pattern_table.pattern_table(), []
    monkeypatch.setattr(pattern_table, "_build", lambda: builds.append(1) or table)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("ASTRONAV_CACHE", str(tmp_path / "cache"))

    def builds_after_loading():
        assert pattern_table.pattern_table.__wrapped__().num_patterns == table.num_patterns
        return len(builds)

    assert [builds_after_loading(), builds_after_loading()] == [1, 1]
    (stored,) = (tmp_path / "cache").iterdir()
    stored.write_bytes(stored.read_bytes()[:-4] + b"oops")
    assert builds_after_loading() == 2
    monkeypatch.setattr(pattern_table, "RECIPE", "another")
    assert builds_after_loading() == 3
    (current,) = (tmp_path / "cache").iterdir()
    monkeypatch.setenv("ASTRONAV_CACHE", str(current / "under a file"))
    assert [builds_after_loading(), builds_after_loading()] == [4, 4]
