"""The disc finder, on shapes that OpenCV draws."""

import cv2
import numpy as np
import pytest

from astronav.core.errors import NoFixError
from astronav.core.lens import Lens
from astronav.core.records import Metadata, Photo
from astronav.vision.daylight import is_daylight
from astronav.vision.discs.arcs import fit_arc
from astronav.vision.discs.choice import the_disc
from astronav.vision.discs.finder import disc_in
from astronav.vision.discs.patches import find_patches

LENS = Lens(400, 300, 2150.0)  # a disc of 16′ has a radius of 10 px
CENTRE = np.array([210.3, 120.6])
X, Y = (np.mgrid[:300, :400][::-1] - CENTRE[:, None, None]) / 10  # in true radii
SKY = 140.0


def ball(x=0.0, y=0.0, radius=1.0, flattening=1.0):
    return np.clip(10 * (radius - np.hypot(X - x, (Y - y) / flattening)) + 0.5, 0, 1)


def bloom(radius, x=0.0):
    return (255 - SKY) * (radius / np.hypot(X - x, Y)) ** 2


def found(light):
    noise = np.random.default_rng(1).normal(0, 1.5, X.shape)
    pixels = np.clip(cv2.GaussianBlur(np.minimum(SKY + light, 260), (0, 0), 0.7) + noise, 0, 255).astype(np.uint8)
    return the_disc([(patch, disc_in(patch, LENS)) for patch in find_patches(Photo("p", pixels), LENS)])


DISCS = {
    "sharp": 120 * ball(),
    "pale": 30 * ball(),
    "bloomed": bloom(3),
    "flattened": 120 * ball(flattening=0.84),
    "half set": 120 * ball(flattening=0.84) * (Y < 0.1) - 60 * (Y >= 0.1),
    "a crescent": 80 * ball() * (1 - ball(0.4, 0.3)),
    "behind a mast": np.where(abs(X - 0.4) < 0.25, -100, bloom(2)),
    "barred by cloud": 120 * ball() * (abs(Y + 0.1) > 0.2),
    "with a ghost": bloom(2) + 60 * ball(-12, 9),
    "over glitter": bloom(1.6) + 200 * ((Y > 3) & (abs(X) < 2.5 + 0.5 * np.sin(9 * Y))),
}


@pytest.mark.parametrize("name", DISCS)
def test_the_centre_is_found_within_its_stated_error(name):
    disc = found(DISCS[name])
    miss_px = np.linalg.norm(disc.centre_px - CENTRE)
    assert miss_px < min(1.2, 3 * disc.sigma_rad * LENS.focal_px)


RAGGED = 200 * (np.hypot(X / 2.5, Y) < 2 + 0.6 * np.sin(5 * np.arctan2(Y, X)))
NO_DISCS = {
    "plain sky": 0 * X,
    "lit cloud": RAGGED,
    "a ghost of a hidden Sun": RAGGED + 60 * ball(-12, 9),
    "a white ball, too large and with no halo": 120 * ball(radius=3),
    "a round puff of cloud": 45 * 0.5 ** ((X**2 + Y**2) / 1.2**2),
    "a broad glow": 45 * 0.5 ** ((X**2 + Y**2) / 3**2),
    "a star": 120 * ball(radius=0.4),
    "a streak": 120 * ((abs(X) < 5) & (abs(Y) < 0.8)),
    "a bloom at the picture's edge": bloom(3, x=18.5),
}


@pytest.mark.parametrize("name", NO_DISCS)
def test_what_is_no_disc_is_not_found(name):
    assert found(NO_DISCS[name]) is None


def test_two_lamps_are_refused():
    with pytest.raises(NoFixError, match="several"):
        found(np.maximum(bloom(1.6, x=-9), bloom(1.5, x=9)))


@pytest.mark.parametrize("seed", range(12))
def test_any_half_of_any_circle_gives_that_circle(seed):
    rng = np.random.default_rng(seed)
    centre, radius, turn = complex(*rng.normal(0, 3, 2)), rng.uniform(1.1, 8), np.exp(2j * np.pi * rng.random())
    outline = np.append(np.exp(1j * np.linspace(0, np.pi, 80)), np.linspace(-1, 1, 50))
    arc = fit_arc(centre + radius * turn * outline, pixel=0.1)
    assert abs(arc.centre - centre) < 0.05 * radius and arc.radius == pytest.approx(radius, rel=0.05)
    assert arc.cover == pytest.approx(0.5, abs=0.1) and abs(arc.rim - 1j * turn) < 0.2


def test_only_the_exposure_makes_a_bright_picture_daylight():
    def day(**tags):
        return is_daylight(Photo("p", np.full((64, 64), 150, np.uint8), Metadata(**tags)))

    assert day(exposure_s=0.001) and day(exposure_s=0.001, white_cd_m2=8000)
    assert not (day() or day(exposure_s=3) or day(exposure_s=0.01, white_cd_m2=20))
