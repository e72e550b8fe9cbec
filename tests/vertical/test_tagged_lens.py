"""A tagged focal length is the whole frame's, whatever has been cut from the picture."""

import numpy as np
import pytest
from helpers import apple_note, save
from PIL.ExifTags import Base

from astronav.core.lens import LOG_FOCAL
from astronav.inputs.photo import read_photo
from astronav.vertical.tagged_lens import tagged_lens

FOCAL_PX = 26 / 43.27 * 1280  # 26 mm, in a frame of 1024 × 768


def lens_of(tmp_path, size, recorded=None, make="Apple"):
    """The focal length, and its 1σ as a share. `recorded` is the size in the tags, which some editors rewrite."""
    width, height = recorded or size
    tags = {Base.FocalLengthIn35mmFilm: 26, Base.ExifImageWidth: width, Base.ExifImageHeight: height}
    tags |= {Base.MakerNote: apple_note([0, -1, 0])} if make == "Apple" else {}
    path = save(
        tmp_path / "a.jpg", np.zeros(size[::-1], np.uint8), main={Base.Make: make, Base.Model: "One"}, tags=tags
    )
    optics = tagged_lens(read_photo(path).metadata, *size)
    return optics.lens.focal_px, np.sqrt(optics.covariance[3 + LOG_FOCAL, 3 + LOG_FOCAL])


@pytest.mark.parametrize("size", [(1024, 768), (768, 768), (1024, 576), (576, 1024)])
def test_an_iphones_own_shapes_keep_the_whole_frames_focal_length(tmp_path, size):
    assert lens_of(tmp_path, size, recorded=(1024, 768)) == pytest.approx((FOCAL_PX, 0.02), rel=0.002)


@pytest.mark.parametrize("recorded", [(1024, 768), None])
@pytest.mark.parametrize("size", [(684, 684), (590, 590), (811, 540), (901, 507)])
def test_a_crop_is_noticed_and_its_error_holds_the_true_focal_length(tmp_path, size, recorded):
    focal_px, sigma = lens_of(tmp_path, size, recorded)
    assert abs(np.log(focal_px / FOCAL_PX)) < 2 * sigma < 0.4


def test_a_crop_of_the_frames_own_shape_is_told_from_a_smaller_copy_by_its_size(tmp_path):
    assert lens_of(tmp_path, (640, 480), recorded=(1024, 768)) == pytest.approx((FOCAL_PX * 0.625, 0.02), rel=0.002)
    focal_px, sigma = lens_of(tmp_path, (857, 643), recorded=(1024, 768))
    assert abs(np.log(focal_px / FOCAL_PX)) < sigma


@pytest.mark.parametrize("size", [(768, 768), (1024, 576)])
def test_another_phones_tag_may_be_the_frames_or_the_pictures(tmp_path, size):
    focal_px, sigma = lens_of(tmp_path, size, make="samsung")
    for possible_px in (FOCAL_PX, 26 / 43.27 * np.hypot(*size)):
        assert abs(np.log(focal_px / possible_px)) < sigma


def test_a_cameras_tag_is_trusted_less_than_a_phones(tmp_path):
    iphone, phone, camera = (lens_of(tmp_path, (1024, 768), make=make)[1] for make in ("Apple", "Google", "Canon"))
    assert iphone < phone < camera
