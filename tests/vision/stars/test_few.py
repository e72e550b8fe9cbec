"""The few-star detector, and the sums that keep the odds honest."""

import itertools
from datetime import UTC, datetime

import cv2
import numpy as np
import pytest
from dusk import PHONE, lamps

from astronav.core.lens_estimate import from_metadata
from astronav.pipeline.photos.name_few_stars import view_of
from astronav.simulation import paint
from astronav.vision.stars.few import chances
from astronav.vision.stars.few.bodies import bodies_at, planet_name
from astronav.vision.stars.few.plate import term_errors_of
from astronav.vision.stars.few.view import SkyMap, ray_errors
from astronav.vision.stars.points import bright_points
from ephemeris.instant import Instant

PLACES_PX = np.array([[200.3, 150.7], [800.6, 220.2], [500.1, 400.9]])
NOWHERE = np.zeros((0, 3))


def dusk_picture(tracks_px, peaks):
    """With lit puffs of cloud, the Moon, a hot pixel and a JPEG's blocks."""
    rng, canvas = np.random.default_rng(0), np.full((768, 1024), 0.1, np.float32)
    for puff_px in rng.uniform((50, 550), (950, 700), (6, 1, 2)):
        paint.add_light(canvas, puff_px, 0.08, 7.0)
    canvas += cv2.GaussianBlur(cv2.circle(np.zeros_like(canvas), (900, 80), 8, 20.0, -1), (0, 0), 1.2)
    canvas[300, 100] = 0.6
    for track_px, peak in zip(tracks_px, peaks, strict=True):
        paint.add_light(canvas, track_px, peak, 1.3)
    return cv2.imdecode(cv2.imencode(".jpg", paint.develop(rng, canvas), [cv2.IMWRITE_JPEG_QUALITY, 88])[1], 0)


def test_only_the_stars_are_clear_points_and_the_brightest_comes_first():
    points = bright_points(dusk_picture(PLACES_PX[:, None], (5.0, 0.1, 0.03)))
    assert points.pixels[points.clear] == pytest.approx(PLACES_PX, abs=0.5)
    assert points.magnitude[2] - points.magnitude[1] == pytest.approx(2.5 * np.log10(0.1 / 0.03), abs=0.4)


def test_a_trail_gives_its_middle_once():
    along_px = np.linspace(-5, 5, 21)[:, None] * (1, 0.4)
    points = bright_points(dusk_picture(PLACES_PX[:, None] + along_px, (1.0, 0.5, 0.3)))
    assert points.pixels[points.clear] == pytest.approx(PLACES_PX, abs=0.7)
    assert 6 < points.trail_px < 14


@pytest.mark.parametrize("pixels", [np.zeros((32, 32), np.uint8), np.ones((40, 900)), np.ones((99, 99), np.uint16)])
def test_a_blank_picture_has_no_points(pixels):
    assert not len(bright_points(pixels))


def test_the_sky_map_has_the_solid_angle_of_the_picture():
    half_width, half_height = np.arctan(PHONE.centre / PHONE.focal_px)
    whole_sr = 4 * np.arcsin(np.sin(half_width) * np.sin(half_height))  # of a rectangular pyramid
    assert SkyMap.of(PHONE, np.array([0.0, 0.0, 1.0]), 0.0).area_sr == pytest.approx(whole_sr, rel=0.04)
    assert SkyMap.of(PHONE, np.array([0.0, -1.0, 0.0]), 0.0).area_sr == pytest.approx(whole_sr / 2, rel=0.04)


def test_a_longer_lens_brings_a_ray_nearer_the_centre():
    term_errors = term_errors_of(from_metadata(PHONE.width, PHONE.height, PHONE.focal_px))
    pixels = PHONE.centre + np.array([[PHONE.focal_px / 2, 0]])
    angle_rad = np.arctan(0.5)
    by_focus = ray_errors(PHONE, term_errors, pixels)[0, :, 0]
    expected = -0.001 * np.sin(angle_rad) * np.cos(angle_rad) * np.array([np.cos(angle_rad), 0, -np.sin(angle_rad)])
    assert by_focus == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_the_chances_of_all_namings_sum_to_one_at_most(seed):
    rng = np.random.default_rng(seed)
    view = view_of(lamps(rng, 6), NOWHERE)
    every = np.array(list(itertools.product([False, True], repeat=6)))
    assert np.exp(chances.log_chance_of_misses(view, every)).sum() == pytest.approx(1)
    assert 0.95 < chances.chance_of_rank(np.arange(100)).sum() <= 1
    first, *others = magnitudes = np.sort(rng.uniform(-1, 4, 25))
    named = np.tile([first, *[np.nan] * 5], (len(others), 1))
    counts = chances.magnitude_bins(magnitudes).sum(axis=0)
    assert 0.3 < chances.chance_of_magnitude(view, 1, np.array(others), named, counts).sum() <= 1


def test_the_compass_only_moves_chance_from_one_bearing_to_another():
    view = view_of(lamps(np.random.default_rng(0), 2, compass_deg=90), NOWHERE)
    bearings_rad = np.radians(np.arange(360))
    forward = np.column_stack([0 * bearings_rad, np.sin(bearings_rad), np.cos(bearings_rad)])  # at 0°N 0°E
    gains = np.exp(chances.log_gain_of_bearing(view, forward, np.tile([1.0, 0, 0], (360, 1))))
    assert (gains.mean(), gains.argmax()) == (pytest.approx(1), 90)


def test_of_two_planets_that_make_one_point_only_the_brighter_is_offered():
    def planets(day):
        numbers = bodies_at(Instant(datetime(2020, 12, day, 18, tzinfo=UTC)), 0.7).numbers
        return [name for number in numbers if (name := planet_name(number))]

    assert planets(10)[:2] == ["Venus", "Jupiter"]
    assert set(planets(10)) - set(planets(21)) == {"Saturn"}  # the great conjunction: 6′ apart
