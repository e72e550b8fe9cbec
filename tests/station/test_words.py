"""What the station says of an entry that does not count, of a doubt, and of a request that is too long."""

from astronav.station.web.stopwatch import Stopwatch


def reason_of(boat, entry):
    return boat.get(f"entries/{entry['id']}")["code"]


def test_an_entry_that_is_not_used_says_why(boat):
    sight = boat.sight("Capella", 0)
    assert (sight["state"], sight["code"]) == ("logged", "too-little-yet")
    assert "rough known position" in sight["reason"]
    first = boat.known(-9)
    boat.post("runs", time=boat.at(-9), state="anchored")
    for hours in (-8, -6, -4, -2):
        last = boat.known(hours)
    assert reason_of(boat, first) == "superseded"
    boat.post(f"entries/{last['id']}", departure="1")
    assert reason_of(boat, first) == "before-departure"
    assert boat.post("runs", time=boat.at(3), course_deg=90, speed_kn=5)["code"] == "not-yet-in-force"
    assert not [subject for subject in boat.alarms() if subject.startswith("entry")]


def test_a_warning_about_the_position_is_a_doubt_and_is_given_once(boat):
    boat.post("runs", time=boat.at(0), state="anchored")
    boat.sight("Capella", 0.1)
    boat.sight("Aldebaran", 0.12)
    boat.known(0, within_nm=50)
    state, warnings = boat.get("state"), boat.position()["warnings"]
    assert warnings
    assert len(state["position"]["doubts"]) == len(warnings)
    assert state["position"]["warnings"] == []


def test_a_text_that_is_too_long_is_not_called_100_mb(boat):
    error = boat.post("notes", expect=413, note="x" * 600_000)["error"]
    assert "too long" in error
    assert "MB" not in error


def test_the_stopwatch_takes_a_new_name_when_the_computer_has_slept(monkeypatch):
    stopwatch = Stopwatch()
    name = stopwatch.read()[0]
    assert stopwatch.read()[0] == name
    monkeypatch.setattr("time.time", lambda: 4e9)
    assert stopwatch.read()[0] != name
