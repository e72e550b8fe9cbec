"""Picture formats, orientations, and damaged files."""

import struct
import sys
import zlib
from datetime import UTC, datetime

import cv2
import numpy as np
import pillow_heif
import pytest
from astropy.io import fits
from helpers import miles, save, write_dng
from PIL.ExifTags import GPS, Base

import astronav
from astronav.inputs.photo import read_photo

# How each orientation stores an upright picture, from the EXIF standard's figure.
STORED = {
    1: lambda a: a,
    2: np.fliplr,
    3: lambda a: np.rot90(a, 2),
    4: np.flipud,
    5: lambda a: a.swapaxes(0, 1),
    6: np.rot90,
    7: lambda a: np.rot90(a, 2).swapaxes(0, 1),
    8: lambda a: np.rot90(a, -1),
}
RAMP = np.add.outer(np.arange(64), 2 * np.arange(96)).astype(np.uint8)


@pytest.mark.parametrize("orientation", STORED)
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "HEIF"])
def test_every_format_and_orientation_comes_upright_whatever_its_name(tmp_path, kind, orientation):
    pillow_heif.register_heif_opener()
    stored, main = np.dstack([STORED[orientation](RAMP)] * 3), {Base.Orientation: orientation}
    photo = read_photo(save(tmp_path / "photo.dat", stored, main=main, format=kind))
    assert np.abs(photo.pixels.astype(int) - RAMP).max() < 8
    assert orientation not in (1, 3) or photo.metadata.camera.quarter_turns == orientation - 1


@pytest.mark.parametrize("orientation", STORED)
def test_all_eight_orientations_give_the_same_fix(night, night_fix, tmp_path, orientation):
    path = save(tmp_path / "a.png", STORED[orientation](night.pixels), night.imu, {Base.Orientation: orientation})
    assert miles(astronav.fix(path), (night_fix.latitude_deg, night_fix.longitude_deg)) < 1e-6


@pytest.mark.parametrize("suffix", [".png", ".tiff"])
@pytest.mark.parametrize("channels", [1, 3])
def test_sixteen_bits_are_kept(tmp_path, suffix, channels):
    deep = RAMP.astype(np.uint16) + 1000
    cv2.imwrite(str(tmp_path / f"a{suffix}"), np.dstack([deep] * channels))
    assert np.abs(read_photo(tmp_path / f"a{suffix}").pixels.astype(int) - deep).max() <= 1


def test_fits_has_its_first_row_on_top_and_its_time_in_mid_exposure(night, tmp_path):
    header = fits.Header({"DATE-OBS": "2025-03-14T00:10:00", "EXPTIME": 10})
    data = night.pixels.astype(np.float32) ** 2.2
    data[:3] = np.nan
    fits.writeto(tmp_path / "a.fits", data, header)
    fix = astronav.fix(tmp_path / "a.fits", night.imu | {"time": None})
    assert fix.time == datetime(2025, 3, 14, 0, 10, 5, tzinfo=UTC)
    assert miles(fix) < 0.4


def test_a_raw_mosaic_is_fixed(night, tmp_path):
    path = write_dng(tmp_path / "a.dng", ((night.pixels / 255) ** 2.2 * 60000).astype(np.uint16))
    assert miles(astronav.fix(path, night.imu)) < 0.5


@pytest.mark.parametrize(("module", "extra"), [("rawpy", "raw"), ("astropy.io", "fits")])
def test_a_missing_extra_says_how_to_install_it(cli, tmp_path, monkeypatch, module, extra):
    write_dng(tmp_path / "raw", RAMP.astype(np.uint16))
    fits.writeto(tmp_path / "fits", RAMP)
    monkeypatch.setitem(sys.modules, module, None)
    assert cli("solve", tmp_path / extra).refused(2, f'pip install ".[{extra}]"')


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "HEIF"])
def test_a_truncated_photo_is_refused(cli, night, tmp_path, kind):
    pillow_heif.register_heif_opener()
    path = save(tmp_path / "cut.img", night.pixels[:200, :200], format=kind)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert cli("solve", path).refused(2, "cut.img", "truncated or damaged")


@pytest.mark.parametrize(("data", "phrase"), [(None, "no such file"), (b"", "empty"), (b"hello", "not a picture")])
def test_what_is_no_photo_is_refused(cli, tmp_path, data, phrase):
    if data is not None:
        (tmp_path / "a.jpg").write_bytes(data)
    assert cli("fix", tmp_path / "a.jpg").refused(2, "a.jpg", phrase)


def test_a_huge_photo_is_refused_from_its_header(cli, tmp_path):
    small = save(tmp_path / "a.png", RAMP).read_bytes()
    header = b"IHDR" + struct.pack(">II", 20000, 15000) + small[24:29]
    (tmp_path / "a.png").write_bytes(small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:])
    assert cli("solve", tmp_path / "a.png").refused(2, "250 megapixels")


@pytest.mark.parametrize(
    ("day", "clock", "expected"),
    [
        ("2023:03:17", (18, 45, 10.5), datetime(2023, 3, 17, 18, 45, 10, 500000, tzinfo=UTC)),
        ("1970:01:01", (0, 0, 0), None),
        ("2023:03:17", (25, 0, 0), None),
        ("", (18, 45, 10), None),
    ],
)
def test_the_gps_stamp_is_read_as_utc(tmp_path, day, clock, expected):
    path = save(tmp_path / "a.jpg", RAMP, gps={GPS.GPSDateStamp: day, GPS.GPSTimeStamp: clock})
    assert read_photo(path).metadata.gps_time == expected
