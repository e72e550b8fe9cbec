"""Whatever tags, an IMU file, a calibration, a phone's log or a sight book hold, the answer is sound or an InputError.

Set ASTRONAV_FUZZ_EXAMPLES to a few thousand for a long run.
"""

import json
import os
import struct
import zipfile
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import reduce
from operator import getitem

import numpy as np
import pytest
from helpers import ROOT, apple_note, save
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL.ExifTags import GPS, Base
from PIL.TiffImagePlugin import IFDRational

from astronav.core.errors import InputError
from astronav.inputs import fits
from astronav.inputs.boxes import find_box
from astronav.inputs.calibration import read_calibration
from astronav.inputs.columns import BY_HEADING
from astronav.inputs.exif import read_metadata
from astronav.inputs.imu import read_imu
from astronav.inputs.photo import read_photo
from astronav.inputs.provenance import Container
from astronav.inputs.sights_csv import read_sights
from astronav.inputs.track import read_track

fuzz = settings(
    max_examples=int(os.environ.get("ASTRONAV_FUZZ_EXAMPLES", 60)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
WORDS = st.text(max_size=12) | st.sampled_from(
    ["nan", "-inf", "1e999", "1e300", "²", "٣", "0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", "gps", "tt"]
)
NUMBERS = st.floats() | st.integers() | st.sampled_from([0, -1, 1e-320, 1e308, 10**400])
JSON = st.recursive(
    st.none() | st.booleans() | NUMBERS | WORDS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from("xyzt") | WORDS, inner, max_size=3),
    max_leaves=6,
)
RATIONALS = st.builds(IFDRational, st.integers(-(2**31), 2**32), st.integers(0, 2**32))
TAG_NUMBERS = st.integers(-(2**31), 2**32) | st.floats() | RATIONALS
TAG_VALUES = TAG_NUMBERS | WORDS | st.binary(max_size=70) | st.lists(TAG_NUMBERS, max_size=5).map(tuple)

MAIN = {Base.Make: "Apple", Base.Model: "iPhone 12", Base.Orientation: 6, Base.Software: "16.2"}
TAGS = {
    Base.DateTimeOriginal: "2025:03:13 21:10:03",
    Base.SubsecTimeOriginal: "500",
    Base.OffsetTimeOriginal: "-03:00",
    Base.ExposureTime: 3.0,
    Base.CompositeImage: 3,
    Base.CompositeImageExposureTimes: struct.pack(">4I", 0, 1, 9, 1),
    Base.MakerNote: apple_note([0, -0.6, 0.8]),
    Base.UserComment: b"yaw=1, pitch=40, roll=3",
    Base.FocalLengthIn35mmFilm: 26,
    Base.FocalLength: 4.2,
    Base.FocalPlaneXResolution: 400.0,
    Base.FocalPlaneResolutionUnit: 3,
    Base.DigitalZoomRatio: 2.0,
    Base.ExifImageWidth: 64,
    Base.ExifImageHeight: 48,
    0x9214: (32, 24, 36, 22),
}
GPS_TAGS = {
    GPS.GPSLatitudeRef: "N",
    GPS.GPSLatitude: (37.0, 7.0, 24.0),
    GPS.GPSLongitudeRef: "W",
    GPS.GPSLongitude: (41.0, 34.0, 4.0),
    GPS.GPSImgDirectionRef: "T",
    GPS.GPSImgDirection: 235.0,
    GPS.GPSDateStamp: "2025:03:14",
    GPS.GPSTimeStamp: (0.0, 10.0, 3.0),
}
FITS_HEADER = {"DATE-OBS": "2025-03-14T06:00:00", "DATE-END": "2025-03-14T06:00:10", "MJD-OBS": 60748.25}
FITS_HEADER |= {"EXPTIME": 10, "TIMESYS": "UTC", "FOCALLEN": 25, "XPIXSZ": 3.8}
TIME = "2026-03-14T02:10:05Z"
ROWS = [{"time": str(1773454205 * 10**9 + n * 10**8), "x": "0.1", "y": "6.9", "z": "-6.9"} for n in range(3)]
IMU_FILES = [
    {"version": 1, "time": TIME, "altitude_deg": 35, "roll_deg": 1, "tilt_sigma_deg": 0.1, "pressure_hpa": 1000},
    {"time": TIME, "gravity": [0, 7, -7], "compass_deg": 10, "height_of_eye_m": 3},
    {"samples": [{"t": n, "accel": [0, -7, 7], "gyro": [0, 0, 0]} for n in range(2)]},
    [{"sensor": "Metadata", "platform": "ios"}]
    + [{"sensor": name} | row for name in ("Gravity", "Accelerometer", "Gyroscope") for row in ROWS],
]
LOGGER_CSV = "time,x,y,z\n" + "".join(",".join(row.values()) + "\n" for row in ROWS)
EXPORTS = [
    {"Metadata.csv": "platform,standardisation\nios,false\n", "Gravity.csv": LOGGER_CSV, "Gyroscope.csv": LOGGER_CSV},
    {
        "Accelerometer.csv": "Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)\n0,0,7,7\n0.1,0,7,7\n",
        "Gyroscope.csv": "Time (s),X (rad/s),Y (rad/s),Z (rad/s)\n0,0,0,0\n0.1,0,0,0\n",
        "meta/time.csv": "event,experiment time,system time\nSTART,0,1773454205.1\nPAUSE,0.2,1773454205.3\n",
    },
]
CALIBRATION = json.loads((ROOT / "tests" / "data" / "calibration-v1.json").read_text())


def places(document, path=()):
    keys = document if isinstance(document, dict) else range(len(document)) if isinstance(document, list) else ()
    for key in keys:
        yield (*path, key)
        yield from places(document[key], (*path, key))


@st.composite
def altered(draw, document):
    """A good JSON document with a few values replaced or removed, so that the fuzz gets past the first check."""
    document = json.loads(json.dumps(document))
    for _ in range(draw(st.integers(1, 2))):
        *path, key = draw(st.sampled_from(list(places(document))))
        parent = reduce(getitem, path, document)
        if draw(st.integers(0, 4)) or not path:
            parent[key] = draw(NUMBERS | JSON)
        else:
            del parent[key]
    return document


def retagged(tags, values=TAG_VALUES):
    changes = st.dictionaries(st.sampled_from(list(tags)), st.none() | values, max_size=5)
    return changes.map(lambda changed: {tag: value for tag, value in (tags | changed).items() if value is not None})


def damaged(draw, data):
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data) - 1))
        patch = draw(st.binary(min_size=1, max_size=4))
        data[at : at + len(patch)] = patch
    return bytes(data)


def assert_finite(record):
    for part in fields(record):
        value = getattr(record, part.name)
        if is_dataclass(value):
            assert_finite(value)
        elif isinstance(value, float | np.ndarray):  # a gyro's gaps are NaN by design
            assert (~np.isinf(value) if part.name == "gyro" else np.isfinite(value)).all(), part.name


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@fuzz
@given(retagged(MAIN | TAGS), retagged(GPS_TAGS), st.integers(0, 9))
def test_tags_of_any_type_count_as_missing_at_worst(tags, gps, orientation):
    assert_finite(read_metadata(tags, gps, Container("JPEG", 64, 48, orientation)))


@fuzz
@given(st.data())
def test_a_photo_whose_tags_are_damaged_is_still_read(scratch, data):
    whole = save(scratch / "a.jpg", np.zeros((48, 64), np.uint8), None, MAIN, TAGS, GPS_TAGS).read_bytes()
    start = whole.index(b"Exif\0\0") + 6
    end = start - 8 + int.from_bytes(whole[start - 8 : start - 6])
    (scratch / "a.jpg").write_bytes(whole[:start] + damaged(data.draw, whole[start:end])[: end - start] + whole[end:])
    assert_finite(read_photo(scratch / "a.jpg").metadata)


@fuzz
@given(st.data())
def test_damaged_boxes_give_a_part_of_the_file_or_nothing(data):
    boxes = damaged(data.draw, b"\0\0\0\x1dmeta\0\0\0\0\0\0\0\x11iprp\0\0\0\x09irot\3")
    assert (find_box(boxes, b"meta", b"iprp", b"irot") or b"") in boxes


@pytest.mark.filterwarnings("ignore:ERFA", "ignore::astropy.utils.exceptions.AstropyWarning")
@fuzz
@given(retagged(FITS_HEADER, st.floats() | st.integers(-(2**63), 2**63) | st.booleans() | WORDS))
def test_fits_headers(header):
    assert_finite(fits._metadata(header))


@fuzz
@given(st.sampled_from(IMU_FILES).flatmap(altered))
def test_imu_files(scratch, document):
    (scratch / "imu.json").write_text(json.dumps(document))
    with suppress(InputError):
        assert_finite(read_imu(scratch / "imu.json"))


@fuzz
@given(altered(CALIBRATION))
def test_calibrations(scratch, document):
    (scratch / "camera.json").write_text(json.dumps(document))
    with suppress(InputError):
        assert_finite(read_calibration(scratch / "camera.json"))


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return path


@fuzz
@given(st.sampled_from(EXPORTS), st.data())
def test_phone_logs_with_odd_cells(scratch, files, data):
    name = data.draw(st.sampled_from(list(files)))
    rows = data.draw(altered([line.split(",") for line in files[name].splitlines()]))
    text = "\n".join(",".join(map(str, row)) if isinstance(row, list) else str(row) for row in rows)
    with suppress(InputError):
        assert_finite(read_imu(zipped(scratch / "log.zip", files | {name: text})))


@fuzz
@given(st.sampled_from(EXPORTS), st.data())
def test_phone_logs_in_a_damaged_zip(scratch, files, data):
    path = zipped(scratch / "log.zip", files)
    path.write_bytes(damaged(data.draw, path.read_bytes()))
    with suppress(InputError):
        assert_finite(read_imu(path))


def test_the_fuzz_starts_from_files_that_are_good(scratch):
    for document in IMU_FILES:
        (scratch / "imu.json").write_text(json.dumps(document))
        assert_finite(read_imu(scratch / "imu.json"))
    assert [read_imu(zipped(scratch / "log.zip", files)).log.source for files in EXPORTS] == [
        "Sensor Logger",
        "phyphox",
    ]


BOOKS = [
    "body;time;altitude;course;speed\nVega;2025-03-14T00:10:05Z;40;60;7\n?;2025-03-14T01:10:05Z;41;;",
    "Watch error;47 fast\nBody;Date;Watch;ZD;UT;Hs;Compass;Dev;Var;Log\n;;h m s;;;° ';;;;nm\n"
    "Sun LL;13 Mar 2025;8:10:52;+4;00:10:05;40 20;60;2E;9W;10\nVega;;9:10:52;;01:10:05;41;70;;;16\nDR;36N 41W",
    "Body;Local date;Chron;ZT;Hs;min;Course;Distance;Set;Drift;Lat;Lon\n"
    "Vega;13 Mar 2025;00:10:05 AM;2010;40;20;60;;90;1;36;-41\nVega;;01:10:05;2110;41;1;;6;;;;",
]
BOOK_CELLS = (
    st.sampled_from(sorted({cell for book in BOOKS for line in book.splitlines() for cell in line.split(";")}))
    | st.sampled_from(['"', "0", "UTC-10", "Time (+3)", "UT (-10)", "Friday", "5P", "072M", "1 Jan 0001", "#", "1e308"])
    | st.sampled_from(["0001-01-01 00:00", "9999-12-31T23:59-12:00", "31 Dec 9999", "23:59:59", "Date: 1 Jan 0001"])
    | st.sampled_from(sorted(BY_HEADING))
    | st.text("0123456789 .,:-+/°'()hmseEFZTAPJanM", max_size=14)
    | WORDS
)


@fuzz
@given(st.sampled_from(BOOKS), st.lists(st.tuples(st.integers(0, 5), st.integers(0, 12), BOOK_CELLS), max_size=4))
def test_sight_books_and_legs(scratch, book, changes):
    rows = [line.split(";") for line in book.splitlines()]
    for line, column, cell in changes:
        row = rows[line % len(rows)]
        row[column % len(row)] = cell
    (path := scratch / "book.csv").write_text("\n".join(map(";".join, rows)), "utf-8")
    for reader, is_sound in (
        (read_sights, lambda file: all(-1 <= each.altitude_deg <= 180 and each.time.tzinfo for each in file.sights)),
        (
            read_track,
            lambda track: all(0 <= leg.course_deg <= 360 and 0 <= leg.speed_kn < np.inf for leg in track.legs),
        ),
    ):
        try:
            assert is_sound(reader(path))
        except InputError as error:
            assert changes
            assert str(error).startswith(str(path))
