import pytest
from helpers import miles

from astronav.simulation import passage
from astronav.station import demo


def test_the_demonstration_does_what_its_captions_say_and_ends_near_the_truth(boat, cli, tmp_path, monkeypatch):
    station = boat.station
    monkeypatch.setattr(station, "in_background", lambda job: job())
    monkeypatch.setattr(station.solver.wake, "set", boat.solved)
    monkeypatch.setattr(station.stopping, "wait", lambda seconds: station.demo == demo.THE_END)
    demo.begin(station)
    entries = boat.get("entries")
    assert [each["fields"].get("automatic") for each in entries[:2]] == [None, "true"]  # it took over by itself
    assert entries[1]["time"] == "2026-03-13T17:00:00.000Z"
    assert entries[3]["from_reckoning"]["distance_nm"] > 1.5  # the sky corrects it
    assert boat.get("waypoint")["waypoint"]["arrival"]
    assert boat.get("chart/data")["heading_deg"] == pytest.approx(105, abs=4)
    odd = [(each["title"].split()[0], each["state"]) for each in boat.get("entries") if each["state"] != "used"]
    assert odd == [("IMG_0005.jpg", "refused"), ("Altair", "set aside")]
    position = boat.position()
    assert [each.helped for each in station.solver.outcomes.values() if not each.refusal] == [True, False, True]
    assert boat.get("entries/3/markings")["labels"][0][0] == "Sun"
    truth = passage.place_deg(passage.START.fromisoformat(position["time"]))
    assert miles(position, truth) < position["ellipse_95"]["semi_minor_nm"] < 4
    assert "<svg" in boat.get("chart?view=track")["html"]
    station.close()
    assert cli("serve", "--logbook", tmp_path / "logbook").refused(2, "holds the demonstration")
    assert cli("serve", "--logbook", tmp_path / "logbook", "--demo").refused(2, "needs an empty logbook")
