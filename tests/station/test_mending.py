import pytest
from helpers import PLACE, miles


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("00:10:05", "2025-03-14T00:10:05Z"),
        ("0:10", "2025-03-14T00:10Z"),
        (" 23:59:59.5 utc", "2025-03-13T23:59:59.5Z"),
        ("00:41:00", "2025-03-14T00:41:00Z"),  # by a watch that is a minute ahead
        ("01:00:00", "2025-03-13T01:00:00Z"),
    ],
)
def test_a_time_of_day_is_the_latest_such_and_is_stored_whole(boat, typed, stored):
    assert boat.sight("Sirius", 0, time=typed)["fields"]["time"] == stored


def test_a_time_of_day_that_is_none_is_refused(boat):
    assert "25:10" in boat.sight("Sirius", 0, time="25:10", expect=400)["error"]


def test_a_sight_is_mended_in_place(boat, open_station):
    boat.post("runs", time=boat.at(-1), speed_kn="0")
    right = boat.sight("Sirius", 0)["fields"]
    boat.post("entries/2", altitude="20 00.0", time="00:20:05")
    boat.sight("Regulus", 0)
    boat.sight("Capella", 0)
    assert "altitude" in boat.post("entries/2", 400, altitude="95", struck="1")["error"].lower()
    mended = boat.post("entries/2", altitude=right["altitude"], time="00:10:05")
    assert (mended["id"], mended["state"], mended["fields"]["body"]) == (2, "used", "Sirius")
    assert boat.post("sights", **mended["fields"])["id"] == 2  # and is not counted twice
    assert miles(open_station().position()) < 0.2


def test_mending_a_time_keeps_its_day_and_settings_that_came_later_stay_out(boat):
    boat.sight("Sirius", -48)
    boat.post("settings", index_correction_arcmin="5")
    fields = boat.post("entries/1", time="00:11:05")["fields"]
    assert fields["time"] == "2025-03-12T00:11:05Z"
    assert "index_correction_arcmin" not in fields


def test_a_mended_position_and_run_move_the_boat_and_leave_no_old_fix(boat):
    boat.known(-3, (10, 10), within_nm="5")
    boat.post("runs", time=boat.at(-3), course_deg="180", speed_kn="6")
    mended = boat.post("entries/1", position=f"{PLACE[0]},{PLACE[1]}", time=boat.at(-0.5), within_nm="")
    boat.post("entries/2", course_deg="000")
    assert "within_nm" not in mended["fields"]
    assert miles(boat.position(), (PLACE[0] + 0.1, PLACE[1])) < 0.05
    assert [each["at"] for each in boat.get("chart/data")["fixes"]] == [pytest.approx(PLACE)]


def test_settings_change_only_the_fields_that_are_sent(boat):
    boat.post("settings", height_of_eye_m="3")
    assert boat.post("settings", temperature_c="20") == {"height_of_eye_m": "3", "temperature_c": "20"}


@pytest.mark.parametrize(
    ("run", "own", "stamped"),
    [
        (None, {}, None),
        ({"state": "anchored"}, {}, "no"),
        ({"state": "drifting"}, {}, "yes"),
        ({"course_deg": "090", "speed_kn": "5"}, {}, "yes"),
        ({"state": "anchored"}, {"afloat": "yes"}, "yes"),
    ],
)
def test_a_photo_is_logged_as_afloat_or_not_if_the_station_knows(boat, good_photo, run, own, stamped):
    if run:
        boat.post("runs", time=boat.at(0), **run)
    assert boat.post("photos", **good_photo, **own)["fields"].get("afloat") == stamped
