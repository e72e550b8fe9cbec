"""Seeded properties of the frames, the lens and the sailings."""

from dataclasses import replace

import cv2
import erfa
import numpy as np
import pytest
from helpers import camera_rays

from astronav.core import frames
from astronav.core.lens import Lens
from astronav.vision.stars.scale import scale_from_pairs
from ephemeris.vectors import unit

SEEDS = range(12)


def random_lens(rng):
    ideal = Lens.spanning(1600, 1200, *[(rng.uniform(10, 110), 0), (rng.uniform(100, 160), 0.65)][rng.integers(2)])
    terms = ideal.terms + rng.normal(0, [0, 0, 0.005, 0.005, 0.02, 0.005, 0.001, 5e-4, 2e-4, *[0.001] * 4])
    return replace(ideal.with_terms(terms), mirrored=bool(rng.integers(2)))


@pytest.mark.parametrize("seed", SEEDS)
def test_unproject_undoes_project_and_z_is_the_pictures_centre(seed):
    rng = np.random.default_rng(seed)
    lens, pixels = random_lens(rng), rng.uniform(100, [1500, 1100], (50, 2))
    assert np.abs(lens.project(lens.unproject(pixels)) - pixels).max() < 0.002
    assert lens.project(np.array([[0, 0, 1.0]]))[0] == pytest.approx([799.5, 599.5])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_turned_lens_shows_the_turned_picture(seed):
    rng = np.random.default_rng(seed)
    lens, pixels = replace(random_lens(rng), mirrored=False), rng.uniform(100, [1500, 1100], (20, 2))
    turned = lens.turned(1).project(lens.unproject(pixels) @ frames.sensor_to_picture(1).T)
    assert np.abs(turned - np.column_stack([1199 - pixels[:, 1], pixels[:, 0]])).max() < 0.002


def test_the_pinhole_and_barrel_agree_with_opencv():
    rays = unit(np.random.default_rng(0).uniform([-0.5, -0.4, 1], [0.5, 0.4, 1], (30, 3)))
    matrix = np.array([[1250, 0, 799.5], [0, 1250, 599.5], [0, 0, 1]])
    expected = cv2.projectPoints(rays, np.zeros(3), np.zeros(3), matrix, np.array([-0.05, 0, 0, 0]))[0][:, 0]
    assert np.abs(Lens(1600, 1200, 1250, radial=(-0.05 * 0.8**2, 0, 0, 0, 0)).project(rays) - expected).max() < 1e-6


@pytest.mark.parametrize("guess_px", [800, 1500, 3000])
def test_star_pairs_give_the_focal_length_despite_a_false_star(guess_px):
    rays = unit(np.random.default_rng(1).uniform([-0.5, -0.4, 1], [0.5, 0.4, 1], (12, 3)))
    pixels = 1234 * rays[:, :2] / rays[:, 2:] + [799.5, 599.5]
    pixels[3] += 90
    assert scale_from_pairs(Lens(1600, 1200, guess_px), pixels, rays).focal_px == pytest.approx(1234, abs=0.3)


@pytest.mark.parametrize("seed", SEEDS)
def test_attitude_follows_the_conventions(seed):
    azimuth, altitude, roll = aim = np.random.default_rng(seed).uniform([0, -89, -179], [360, 89, 179])
    matrix = frames.local_to_camera(azimuth, altitude, roll)
    assert matrix @ frames.local_direction(50, 20) == pytest.approx(camera_rays(*np.radians([50, 20]), aim))
    assert matrix[:, 2] == pytest.approx(frames.up_from_tilt(altitude, roll))
    assert frames.tilt_from_up(matrix[:, 2]) == pytest.approx((altitude, roll))


@pytest.mark.parametrize("start", [(0, 179.99), (89.99, 10), (-90, 0), (40, -70)])
def test_offsets_agree_with_erfa_and_can_be_undone(start):
    origin, offset = frames.zenith_at(*start), np.array([300.0, -400.0])
    there = frames.displaced(origin, offset)
    assert np.degrees(erfa.sepp(origin, there)) * 60 == pytest.approx(500)
    assert frames.offset_nm(origin, there) == pytest.approx(offset)
