import wave

from astronav.station import bell
from astronav.station.web import ringing


def rings(boat, monkeypatch):
    """How often, in three of its pauses, with no page open."""
    rung, stops = [], iter([False, False, False, True])
    with monkeypatch.context() as patch:
        patch.setattr(bell, "ring", lambda: rung.append(1) or True)
        patch.setattr(boat.station, "in_background", lambda job, *given: job(*given))
        patch.setattr(boat.station.stopping, "wait", lambda seconds: next(stops))
        ringing.start(boat.station)
    return len(rung)


def test_it_rings_for_each_urgent_alarm_until_that_is_acknowledged(boat, monkeypatch):
    boat.known(0)
    assert rings(boat, monkeypatch) == 0  # that no run is logged is only a notice
    boat.post("runs", time=boat.at(0), course_deg="090", speed_kn="55")
    assert rings(boat, monkeypatch) == 3
    [subject] = boat.post("alarms/acknowledge", subject="another")["ringing"]
    assert boat.post("alarms/acknowledge") == {"ringing": [], "acknowledged": [subject]}
    assert rings(boat, monkeypatch) == 0
    boat.known(0.4, (10, 10))
    assert rings(boat, monkeypatch) == 3


def test_an_alarm_that_comes_again_much_later_rings_again(monkeypatch):
    it = bell.Bell()
    for now_s, subjects, expected in (
        (0, ["land"], 1),
        (5, [], 0),
        (10, ["land"], 0),
        (900, [], 0),
        (905, ["land"], 1),
    ):
        monkeypatch.setattr(bell.time, "monotonic", lambda now_s=now_s: now_s)
        it.hear_of(subjects)
        assert len(it.state()["ringing"]) == expected
        it.acknowledge()


def test_the_sound_is_a_second_of_wav(monkeypatch):
    def play(path):
        with wave.open(str(path)) as file:
            return round(file.getnframes() / file.getframerate()) == 1

    monkeypatch.setattr(bell, "_play", play)
    assert bell.ring()
