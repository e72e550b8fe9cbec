"""The habits of particular cameras and programs."""

import struct
from datetime import UTC, datetime

import numpy as np
import pillow_heif
import pytest
from astropy.io import fits
from helpers import miles, save, write_dng
from PIL import Image
from PIL.ExifTags import GPS, Base

import astronav
from astronav.inputs import raw
from astronav.inputs.photo import read_photo

RAMP = np.add.outer(np.arange(64), 2 * np.arange(96)).astype(np.uint8)
STAMP = {Base.DateTimeOriginal: "2026:03:14 02:10:20"}


def metadata(tmp_path, make, tags, gps=None):
    return read_photo(save(tmp_path / "a.jpg", RAMP, main={Base.Make: make}, tags=tags, gps=gps)).metadata


@pytest.mark.parametrize(("make", "second"), [("Raspberry Pi", 5), ("RaspberryPi", 35), ("Canon", 35)])
def test_a_raspberry_pi_stamps_the_end_of_the_exposure_unless_it_ran_raspistill(tmp_path, make, second):
    assert metadata(tmp_path, make, STAMP | {Base.ExposureTime: 30.0}).time == datetime(2026, 3, 14, 2, 10, second)


@pytest.mark.parametrize("order", "><")
def test_night_mode_is_timed_by_its_whole_stack(tmp_path, order):
    times = struct.pack(f"{order}14IH", 0, 1, 30000, 1000, 0, 1, 10, 1, 0, 1, 10, 1, 0, 1, 0)
    tags = STAMP | {Base.ExposureTime: 10.0, Base.CompositeImage: 3, Base.CompositeImageExposureTimes: times}
    found = metadata(tmp_path, "Apple", tags)
    assert (found.exposure_s, found.time.second) == (30, 35)
    assert found.time_sigma_s == pytest.approx(15, abs=0.1)


@pytest.mark.parametrize(("make", "focal_mm"), [("Apple", 48), ("Google", 24)])
def test_digital_zoom_is_counted_once(tmp_path, make, focal_mm):
    found = metadata(tmp_path, make, {Base.FocalLengthIn35mmFilm: focal_mm, Base.DigitalZoomRatio: 2.0})
    assert found.focal_px == pytest.approx(48 / 36 * 96, rel=0.001)  # the picture has 35 mm film's shape


def test_the_android_apps_gps_stamp_is_local_time_and_is_left_out(tmp_path):
    gps = {GPS.GPSDateStamp: "2026:03:14", GPS.GPSTimeStamp: (2, 10, 20)}
    assert metadata(tmp_path, "samsung", {Base.UserComment: b"yaw=1, pitch=40, roll=3"}, gps).gps_time is None


@pytest.mark.parametrize(("orientation", "turns"), [(6, 1), (3, 2), (8, 3)])
def test_a_heic_turned_only_by_its_exif_tag_comes_upright(tmp_path, orientation, turns):
    pillow_heif.register_heif_opener()
    path = save(tmp_path / "a.heic", np.dstack([RAMP] * 3), main={Base.Orientation: orientation})
    data = bytearray(path.read_bytes())
    data[data.index(b"irot") + 4] = 0
    path.write_bytes(data)
    photo = read_photo(path)
    assert np.abs(photo.pixels.astype(int) - np.rot90(RAMP, -turns)).max() < 8
    assert photo.metadata.camera.quarter_turns == turns


@pytest.mark.parametrize(
    "header",
    [
        {"DATE-OBS": "2025-03-14 06:00:00", "EXPTIME": 10},
        {"DATE-OBS": "2025-03-14", "TIME-OBS": "06:00:00", "EXPOSURE": 10},
        {"DATE-OBS": "2025-03-14", "MJD-OBS": 60748.25, "XPOSURE": 10},
        {"DATE-OBS": "2025-03-14", "DATE-BEG": "2025-03-14T05:59:55", "DATE-END": "2025-03-14T06:00:15", "EXPTIME": 1},
        {"DATE-END": "2025-03-14T06:00:10", "XPOSURE": 10},
        {"DATE-AVG": "2025-03-14T06:00:05Z", "DATE-OBS": "2025-03-14T05:00:00"},
        {"DATE-OBS": "2025-03-14T06:00:18", "EXPTIME": 10, "TIMESYS": "GPS"},
        {"DATE-OBS": "2025-03-14T06:00:37", "EXPTIME": 10, "TIMESYS": "TAI"},
    ],
)
def test_fits_times_as_programs_write_them(tmp_path, header):
    fits.writeto(tmp_path / "a.fits", RAMP, fits.Header(header))
    assert read_photo(tmp_path / "a.fits").metadata.time == datetime(2025, 3, 14, 6, 0, 5, tzinfo=UTC)


@pytest.mark.parametrize(
    "header", [{"DATE-OBS": "2025-03-14"}, {"MJD-OBS": 60748}, {"MJD-OBS": 60748.2, "TIMESYS": "?"}]
)
def test_a_fits_date_alone_or_an_unknown_scale_is_no_time(tmp_path, header):
    fits.writeto(tmp_path / "a.fits", RAMP, fits.Header(header))
    assert read_photo(tmp_path / "a.fits").metadata.time is None


@pytest.mark.parametrize("roll_deg", [-4, 184], ids=["as the scene stood", "as the rows are stored"])
def test_a_fits_file_stored_bottom_up_keeps_its_rows_and_is_fixed(night, tmp_path, roll_deg):
    fits.writeto(tmp_path / "a.fits", night.pixels[::-1], fits.Header({"ROWORDER": "BOTTOM-UP"}))
    assert np.array_equal(read_photo(tmp_path / "a.fits").pixels, night.pixels[::-1])
    assert miles(astronav.fix(tmp_path / "a.fits", night.imu | {"roll_deg": roll_deg})) < 0.3


def test_a_dng_is_cut_to_its_default_crop(tmp_path):
    sensor = np.full((200, 300), 1000, np.uint16)
    sensor[99:102, 149:152] = 40000
    crop = {Base.DefaultCropOrigin: (16, 8), Base.DefaultCropSize: (280, 190)}
    pixels = read_photo(write_dng(tmp_path / "a.dng", sensor, crop)).pixels
    assert pixels.shape == (190, 280)
    assert np.argwhere(pixels > pixels.max() / 2).mean(axis=0) == pytest.approx((92, 134), abs=0.2)


def box(kind, *content):
    return struct.pack(">I4s", 8 + sum(map(len, content)), kind) + b"".join(content)


def tiff(tags):
    (exif := Image.Exif()).update(tags)
    return exif.tobytes().removeprefix(b"Exif\0\0")


def test_a_cr3s_tags_are_read_from_its_boxes():
    directories = {b"CMT1": {Base.Model: "EOS R6"}, b"CMT2": STAMP, b"CMT4": {GPS.GPSLatitudeRef: "N"}}
    canon = box(b"uuid", bytes(16), *(box(kind, tiff(tags)) for kind, tags in directories.items()))
    tags, gps = raw._tags(box(b"ftyp", b"crx \0\0\0\1") + box(b"moov", box(b"free"), canon), None)
    assert (tags, gps) == ({Base.Model: "EOS R6"} | STAMP, {GPS.GPSLatitudeRef: "N"})


def test_proraw_in_jpeg_xl_is_named_and_not_called_damaged(cli, tmp_path):
    below = struct.pack(">HHHIHH4x", 1, Base.Compression, 3, 1, 52546, 0)
    main = struct.pack(">HHHIIHHI4s4x", 2, Base.SubIFDs, 4, 1, 38, Base.DNGVersion, 1, 4, b"\1\7\0\0")
    (tmp_path / "a.dng").write_bytes(b"MM\0*\0\0\0\x08" + main + below)
    outcome = cli("solve", tmp_path / "a.dng")
    assert outcome.refused(2, "JPEG XL", "ProRAW")
    assert "damaged" not in outcome.err


@pytest.mark.parametrize(
    ("head", "name"),
    [(b"\0\0\0\x0cJXL \r\n", "JPEG XL"), (b"\0\0\0\x1cftypavif", "AVIF"), (b"\0\0\0\x14ftypqt  ", "video")],
)
def test_a_format_that_is_not_read_is_named(cli, tmp_path, head, name):
    (tmp_path / "a.jpg").write_bytes(head)
    assert cli("solve", tmp_path / "a.jpg").refused(2, name, "Use JPEG")


@pytest.mark.parametrize(("make", "microsecond"), [("samsung", 435_000), ("Canon", 43_500)])
def test_samsung_pads_its_milliseconds(tmp_path, make, microsecond):
    assert metadata(tmp_path, make, STAMP | {Base.SubsecTimeOriginal: "0435"}).time.microsecond == microsecond
