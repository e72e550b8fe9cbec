"""Blank corners after a straightening, and skies that only look blank."""

import numpy as np
import pytest
from PIL import Image

from astronav.vision.margins import straightened_rad


def sky(seed, noise):
    return np.random.default_rng(seed).normal(30, noise, (1200, 1600)).round().astype(np.uint8)


@pytest.mark.parametrize("expand", [False, True])
@pytest.mark.parametrize("angle_deg", [-20, -1, 3, 35])
def test_the_angle_is_read_from_the_corners(angle_deg, expand):
    turned = np.asarray(Image.fromarray(sky(0, 3)).rotate(angle_deg, expand=expand))
    assert np.degrees(straightened_rad(turned)) == pytest.approx(abs(angle_deg), abs=0.3)


@pytest.mark.parametrize("noise", [0, 0.8, 1.2, 1.6, 2, 3])
def test_a_quiet_sky_has_no_wedges(noise):
    assert not any(straightened_rad(sky(seed, noise)) for seed in range(4))


def test_nor_has_a_fisheyes_circle_or_a_black_sea():
    y, x = np.mgrid[-600:600, -800:800]
    for lit in (np.hypot(x, y) < 700, np.hypot(x, y) < 900, y < 300 + x / 10):
        assert straightened_rad(sky(0, 3) * lit) == 0
