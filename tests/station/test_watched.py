import io
import itertools

import numpy as np
import pillow_heif
import pytest
from PIL import Image

from astronav.core.errors import InputError
from astronav.station.photos.whole import picture_is_whole

SECONDS = itertools.count()


def picture(kind="JPEG", seed=0):
    image, file = Image.fromarray(np.random.default_rng(seed).integers(0, 255, (64, 64, 3), np.uint8)), io.BytesIO()
    if kind == "HEIF":
        pillow_heif.from_pillow(image).save(file)
    else:
        image.save(file, kind, comment=b"\xff\xd8 as in a thumbnail \xff\xd9")
    return file.getvalue()


def after_a_while(boat):
    for _ in range(15):
        boat.station.watched.look(boat.station.stopping, next(SECONDS))
    return [(each["name"], sorted(each["files"])) for each in boat.get("entries")]


@pytest.fixture
def folder(boat, tmp_path):
    (folder := tmp_path / "in").mkdir()
    boat.station.watch(folder)
    return folder


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "HEIF"])
def test_a_picture_is_whole_only_at_its_end(kind):
    data = picture(kind)
    assert picture_is_whole(data)
    assert picture_is_whole(data + b"a Motion Photo's video")
    assert not any(picture_is_whole(data[:count]) for count in (*range(0, len(data), 97), len(data) - 1))


def test_a_photo_is_logged_once_whole_and_gains_its_imu_file_later(boat, folder, good_photo):
    data, imu = good_photo["photo"].read_bytes(), good_photo["imu"].read_bytes()
    (folder / "IMG_1.JPG").write_bytes(data[:-5000])
    assert after_a_while(boat) == []
    assert "IMG_1.JPG has not all come" in boat.station.watched.text
    (folder / "IMG_1.JPG").write_bytes(data)
    assert after_a_while(boat) == [("IMG_1.JPG", ["photo"])]
    (folder / "IMG_1.json").write_bytes(imu)
    assert after_a_while(boat) == [("IMG_1.JPG", ["imu", "photo"])]
    assert boat.solved()[0]["state"] == "used"


def test_a_restart_logs_only_what_is_new_and_the_folder_is_never_touched(boat, folder, open_station):
    (folder / "a.jpg").write_bytes(picture())
    (folder / "a.jpg.json").write_text("{}")
    assert after_a_while(boat) == [("a.jpg", ["imu", "photo"])]
    boat.post("entries/1", struck="1")
    boat.post("settings", height_of_eye_m="3")
    (folder / "copy.jpg").write_bytes(picture())
    (folder / "DCIM").mkdir()
    (folder / "DCIM" / "b.tif").write_bytes(picture("TIFF", 1))
    first, before = boat.station.logbook.entries[1], {each: each.stat().st_mtime_ns for each in folder.rglob("*")}
    boat = open_station()
    boat.station.watch(folder)
    assert [name for name, _ in after_a_while(boat)] == ["a.jpg", "b.tif"]
    assert boat.station.logbook.entries[1] == first
    assert {each: each.stat().st_mtime_ns for each in folder.rglob("*")} == before


def test_drafts_hidden_files_and_second_formats_are_passed_over(boat, folder):
    (folder / ".stversions").mkdir()
    names = ["._a.jpg", "~a.jpg", "b.jpg.part", ".syncthing.c.jpg.tmp", ".stversions/d.jpg", "e.mov", "a.jpg", "a.png"]
    for seed, name in enumerate(names):
        (folder / name).write_bytes(picture(seed=seed))
    (folder / "words.jpg").write_text("this is no picture at all")
    assert after_a_while(boat) == [("a.jpg", ["photo"])]
    assert "Not logged: words.jpg" in boat.station.watched.text


def test_a_folder_that_is_missing_is_told(boat, folder):
    with pytest.raises(InputError, match="no such folder"):
        boat.station.watch(folder / "typo")
    folder.rmdir()
    after_a_while(boat)
    assert "plugged in" in boat.station.watched.text
    folder.mkdir()
    (folder / "a.jpg").write_bytes(picture())
    assert len(after_a_while(boat)) == 1
    assert "plugged in" not in boat.station.watched.text
