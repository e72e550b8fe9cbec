"""Photos that need help to be named, sent in the wrong order, as they will be."""

import shutil
from datetime import timedelta

import pytest
from helpers import NIGHT, miles

from astronav.simulation import passage
from astronav.simulation.scene import Look, lens_for

DAWN = passage.START + timedelta(hours=16, minutes=20)
LENS = lens_for(1024, 768, 68)


@pytest.fixture
def boat(open_station, short_search):
    return open_station(hours=(DAWN - NIGHT) / timedelta(hours=1) + 0.1)


def send(boat, minutes, azimuth_deg, more=b""):
    jpeg, imu = passage.photo_files(DAWN + timedelta(minutes=minutes), azimuth_deg, Look(limiting_magnitude=2.1), LENS)
    boat.post("photos", photo=(f"{azimuth_deg}.jpg", jpeg + more), imu=("imu.json", imu))
    return boat.solved()[-1]


def test_few_stars_that_were_refused_are_named_by_the_next_photo(boat, open_station, tmp_path):
    first = send(boat, 0, 320)
    assert (first["state"], "a rough known position" in first["reason"]) == ("refused", True)
    send(boat, 1, 190)
    assert boat.states() == ["used", "used"]
    position = boat.position()
    assert miles(position, passage.place_deg(DAWN)) < position["ellipse_95"]["semi_major_nm"] < 25
    assert "same exposure" in send(boat, 1, 190, more=b"converted")["reason"]

    shutil.rmtree(tmp_path / "logbook" / "cache")
    again = open_station(hours=(DAWN - NIGHT) / timedelta(hours=1) + 0.1)
    again.solved()
    assert miles(again.position(), (position["latitude_deg"], position["longitude_deg"])) < 0.1


def test_a_disc_is_named_again_once_there_is_a_position(boat):
    assert send(boat, -800, None)["state"] in ("logged", "refused")
    assert boat.get("entries/1/markings")["labels"] == []
    when = DAWN - timedelta(minutes=800)
    boat.post("positions", time=when.isoformat(), position="{},{}".format(*passage.place_deg(when)), within_nm=50)
    assert [each["state"] for each in boat.solved()] == ["used", "used"]
    assert boat.get("entries/1/markings")["labels"][0][0] == "Sun"


def test_a_tapped_body_is_checked_against_the_stations_own_position(boat):
    when = DAWN - timedelta(minutes=800)
    boat.post("positions", time=when.isoformat(), position="{},{}".format(*passage.place_deg(when)), within_nm=50)
    jpeg, imu = passage.photo_files(when, None, Look(limiting_magnitude=2.1), LENS)
    boat.post("photos", photo=("a.jpg", jpeg), imu=("imu.json", imu), body="Moon")
    wrong = boat.solved()[-1]
    assert (wrong["state"], "looks like the Moon" in wrong["reason"], "--" in wrong["reason"]) == (
        "refused",
        True,
        False,
    )
    jpeg, imu = passage.photo_files(when + timedelta(minutes=1), None, Look(limiting_magnitude=2.1), LENS)
    boat.post("photos", photo=("b.jpg", jpeg), imu=("imu.json", imu), body="Sun")
    assert boat.solved()[-1]["state"] == "used"
