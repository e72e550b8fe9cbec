"""The GPS dies, jumps or is dragged while the station listens. The boat sails north from PLACE at 6 knots."""

import pytest
from helpers import NIGHT, PLACE, miles, sentence


def north(distance_nm):
    return PLACE[0] + distance_nm / 60, PLACE[1]


def gps_at(place, status="A"):
    (north_deg, north_min), (west_deg, west_min) = (divmod(round(abs(each) * 60, 4), 60) for each in place)
    return f"GPGLL,{north_deg:02.0f}{north_min:07.4f},N,{west_deg:03.0f}{west_min:07.4f},W,,{status}"


def sail(boat, start_h, end_h, gps=None, compass_deg=0.0, step_s=20):
    """`gps` gives its sentence for each hour."""
    for second in range(round(start_h * 3600), round(end_h * 3600) + 1, step_s):
        boat.station.clock.set(NIGHT.timestamp() + second)
        bodies = [f"IIHDT,{compass_deg},T", "IIVHW,,T,,M,6.0,N,,K", *([gps(second / 3600)] if gps else [])]
        boat.station.instruments.hear(map(sentence, bodies))
        boat.station.read_instruments()


def honest(hours):
    return gps_at(north(6 * hours))


@pytest.fixture
def boat(open_station):
    return open_station(hours=0)


@pytest.mark.parametrize("afterwards", [None, lambda hours: gps_at(north(0), status="V")])
def test_when_the_gps_dies_there_is_an_alarm_and_a_position_within_seconds(boat, afterwards):
    sail(boat, 0, 0.1, honest)
    boat.position(expect=404)
    sail(boat, 0.1 + 1 / 3600, 0.1 + 13 / 3600, afterwards, step_s=1)
    assert boat.alarms()["gps-lost"]["urgent"]
    assert miles(boat.position(), north(0.62)) < 0.02
    boat.post("entries/1", struck="true")
    sail(boat, 0.11, 0.12)
    assert boat.states() == ["struck out"]
    boat.position(expect=404)


def test_the_gps_teaches_the_compass_but_moves_the_position_only_when_it_dies(boat, open_station):
    boat.known(0)
    sail(boat, 0, 1.5, honest, compass_deg=20.0)
    assert miles(boat.position(), north(9)) == pytest.approx(9 * 0.347, abs=0.1)
    assert " at 2.0 kn" in dict(boat.get("state")["gps_learnt"])["Set, drift"]
    sail(boat, 1.505, 2.5, compass_deg=20.0)
    assert miles(boat.position(2.5), north(15)) < 0.7  # where plain reckoning is 2.1 nm out
    assert miles(open_station(hours=2.5).position(2.5), north(15)) < 0.7


def test_a_gps_that_has_jumped_is_adopted_only_at_a_tap(boat):
    sail(boat, 0, 0.6, honest)
    sail(boat, 0.605, 0.9, lambda hours: gps_at(north(25 + 9 * hours)))
    assert "jumped by 27 nm" in boat.alarms()["gps-jumped"]["text"]
    sail(boat, 0.905, 1.2)
    assert miles(boat.position(1.2), north(7.2)) < 0.1
    assert len(boat.states()) == 1
    boat.post(boat.alarms()["gps-jumped"]["actions"][0]["route"])
    assert miles(boat.position(0.9), north(33.1)) < 0.1


def test_one_wild_position_is_no_jump(boat):
    sail(boat, 0, 0.3, lambda hours: gps_at(north(6 * hours + 40 * (0.149 < hours < 0.156))))
    assert (boat.alarms(), boat.states()) == ({}, [])


def test_a_slow_drag_that_the_stars_contradict_is_neither_learnt_nor_adopted(boat):
    def dragged(hours):
        return gps_at(north(10 * hours))

    sail(boat, -2, 0.1, lambda hours: dragged(hours + 2))
    for n, star in enumerate(("Sirius", "Regulus", "Capella")):
        boat.sight(star, n / 3600, north(12))
    sail(boat, 0.105, 0.2, lambda hours: dragged(hours + 2))
    assert "gps" in boat.alarms()
    assert not boat.get("state")["gps_learnt"]
    sail(boat, 0.205, 1)
    assert "from the fix by the sky" in boat.alarms()["gps-lost-in-doubt"]["text"]
    assert boat.states() == ["used"] * 3
    assert miles(boat.position(1), north(18)) < 0.2
