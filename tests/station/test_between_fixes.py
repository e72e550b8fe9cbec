"""The position between fixes, when the water moves or an instrument lies. The truth is plain sailing and ERFA."""

import random
from datetime import timedelta

import numpy as np
import pytest
from helpers import NIGHT, PLACE, altitude_deg, miles

import astronav
from astronav.outputs.nmea_link import NmeaLink

STARS = "Sirius", "Regulus", "Capella"
MORNING = -12  # hours from NIGHT


def place_after(*runs):
    """Each run is a true direction and a distance in miles."""
    north_nm, east_nm = sum(
        distance * np.array([np.cos(np.radians(to)), np.sin(np.radians(to))]) for to, distance in runs
    )
    latitude_deg = PLACE[0] + north_nm / 60
    return latitude_deg, PLACE[1] + east_nm / 60 / np.cos(np.radians((latitude_deg + PLACE[0]) / 2))


def sun(boat, hours, place):
    altitude = altitude_deg("Sun", place, NIGHT + timedelta(hours=hours))
    return boat.post("sights", body="Sun", limb="centre", time=boat.at(hours), altitude=altitude, height_of_eye_m=0)


def stars(boat, hours, place, names=STARS):
    return [boat.sight(name, hours + n / 3600, place) for n, name in enumerate(names)]


def steer(boat, start_h, end_h, **run):
    for hours in np.arange(start_h, end_h, 4):
        boat.post("runs", time=boat.at(float(hours)), **run)


def within_nm(position):
    return position["ellipse_95"]["semi_major_nm"]


def urgent(boat):
    return " ".join(alarm["text"] for alarm in boat.alarms().values() if alarm["urgent"])


def test_two_sun_sights_in_a_three_knot_current_give_the_position_and_the_current(open_station, tmp_path):
    boat = open_station(hours=MORNING + 6, link=NmeaLink(str(tmp_path / "out.nmea")))
    boat.known(MORNING)
    steer(boat, MORNING, MORNING + 6, course_deg=90, speed_kn=5)
    for hours in (2.5, 6):
        truth = place_after((90, 5 * hours), (20, 3 * hours))
        sun(boat, MORNING + hours, truth)
    position = boat.position(MORNING + 6)
    assert miles(position, truth) < min(6, within_nm(position))
    assert position["current"]["drift_kn"] == pytest.approx(3, abs=position["current"]["within_kn"])
    assert position["current"]["set_deg"] == pytest.approx(20, abs=25)
    boat.station.send_position()
    assert "RMC" in (tmp_path / "out.nmea").read_text()


def test_a_mistyped_course_is_blamed_on_the_run_and_not_the_sextant(open_station, tmp_path):
    boat, rows = open_station(hours=MORNING + 8), ["body,limb,time,altitude"]
    boat.known(MORNING)
    steer(boat, MORNING, MORNING + 8, course_deg=206, speed_kn=6)
    for hours in (0.5, 2, 4, 6, 8):
        fields = sun(boat, MORNING + hours, truth := place_after((260, 6 * hours)))["fields"]
        rows.append(f"Sun,centre,{fields['time']},{fields['altitude']}")
    position = boat.position(MORNING + 8)
    assert miles(position, truth) < min(5, within_nm(position))
    assert set(boat.states()) == {"used", "logged"}
    assert "not 206°T" in boat.alarms()["wrong-run"]["text"]
    (tmp_path / "sun.csv").write_text("\n".join(rows))
    fix = astronav.sights(tmp_path / "sun.csv", course_deg=206, speed_kn=6, height_of_eye_m=0, dr=truth)
    assert miles(fix, truth) < fix.ellipse_95.semi_major_nm
    assert not any("index correction" in warning for warning in fix.warnings)


def test_a_fix_far_from_the_reckoning_is_an_alarm_and_teaches_the_current(open_station):
    boat = open_station(hours=0.1)
    boat.known(-12)
    steer(boat, -12, 10, course_deg=270, speed_kn=5)
    last = stars(boat, 0, place_after((270, 60), (45, 33)))[-1]
    assert "33 nm from the reckoning, bearing 045°T. The likeliest cause" in urgent(boat)
    assert last["from_reckoning"]["distance_nm"] == pytest.approx(33, abs=1)
    assert "Set, drift" in dict(boat.get("state")["position"]["learnt"])
    dawn, truth = boat.position(9), place_after((270, 105), (45, 33 * 21 / 12))
    assert miles(dawn, truth) < min(15, within_nm(dawn))  # plain reckoning from the fix would be 25 nm out


def test_a_stream_is_forgotten_once_she_has_left_it(boat):
    boat.set_clock(60)
    steer(boat, 0, 60, course_deg=270, speed_kn=5)
    for hours in (0, 6, 12, 18):
        boat.known(hours, place_after((270, 5 * hours), (0, 3 * hours)), within_nm=2)
    assert boat.position(18)["current"]["drift_kn"] == pytest.approx(3, abs=0.7)
    assert boat.position(54)["current"]["drift_kn"] < 1
    assert miles(boat.position(24), place_after((270, 120), (0, 54))) < 2 * within_nm(boat.position(24))
    for hours in (24, 30):
        boat.known(hours, place_after((270, 5 * hours), (0, 54)), within_nm=2)
    assert miles(boat.position(36), place_after((270, 180), (0, 54))) < 4


def test_good_stars_are_followed_though_she_was_said_to_be_at_rest(boat):
    boat.post("runs", time=boat.at(-10), speed_kn=0)
    boat.known(-10)
    assert within_nm(boat.position(0)) < 0.1
    stars(boat, 0, truth := place_after((160, 10)))
    assert boat.states()[2:] == ["used"] * 3
    assert miles(boat.position(0), truth) < 1.5
    assert "not at rest" in urgent(boat)


def test_drifting_widens_the_ellipse_and_anchored_does_not(boat):
    boat.known(-10)
    boat.post("runs", time=boat.at(-10), state="drifting")
    assert within_nm(boat.position(0)) > 10
    boat.post("runs", time=boat.at(-9.99), state="anchored")
    assert within_nm(boat.position(0)) < 0.2
    assert "anchored or drifting" in boat.post("runs", expect=400, state="moored")["error"]


def test_set_drift_leeway_and_deviation_can_be_told(boat):
    boat.known(-2)
    boat.post("runs", time=boat.at(-2), course_deg=80, speed_kn=6)
    boat.post("allowances", time=boat.at(-1), set_deg="S", drift_kn=2, leeway="4S", deviation="6E")
    position = boat.position(0)
    assert miles(position, place_after((80, 6), (90, 6), (180, 2))) < 0.05
    assert (position["current"]["set_deg"], position["current"]["drift_kn"]) == pytest.approx((180, 2))
    boat.set_clock(4)
    assert [action["label"] for action in boat.alarms()["stale current"]["actions"]] == ["Yes, still so", "No current"]
    assert "which way" in boat.post("allowances", expect=400, leeway="5")["error"]


def test_an_absurd_speed_is_questioned(boat):
    boat.post("runs", time=boat.at(0), course_deg=80, speed_kn=65)
    assert "65" in urgent(boat)


@pytest.mark.parametrize("seed", range(2))
def test_neither_the_order_of_entries_nor_a_strike_and_a_restore_matters(open_station, tmp_path, seed):
    def log(boat, order):
        acts = [
            lambda: boat.known(-12),
            lambda: boat.known(-12, place_after((0, 20))),
            lambda: steer(boat, -12, 1, course_deg=270, speed_kn=5),
            lambda: sun(boat, -8, place_after((270, 20), (0, 25))),
            lambda: boat.sight("Sirius", 0, place_after((270, 60), (0, 9))),
            lambda: boat.sight("Regulus", 0, place_after((270, 60), (0, 9)), error_arcmin=20),
            lambda: boat.sight("Capella", 0.02, place_after((270, 60), (0, 9))),
        ]
        for number in order:
            acts[number]()
        return boat

    first = log(open_station(tmp_path / "a"), range(7)).position(0.4)
    boat = log(open_station(tmp_path / "b"), random.Random(seed).sample(range(7), 7))
    boat.post(f"entries/{seed + 2}", struck="true")
    boat.post(f"entries/{seed + 2}", struck="false")
    for key in ("latitude_deg", "longitude_deg", "ellipse_95"):
        assert boat.position(0.4)[key] == pytest.approx(first[key])


@pytest.mark.parametrize("seed", range(4))
def test_no_entry_takes_the_position_away(boat, seed):
    rng = np.random.default_rng(seed)
    boat.post("runs", time=boat.at(-3), course_deg=0, speed_kn=0.1)
    boat.known(-3) if seed % 2 else stars(boat, -1, PLACE)
    for _ in range(5):
        hours = float(rng.choice([-30, -2, 0, 0.2]) + rng.uniform(0, 0.1))
        if rng.random() < 0.3:
            boat.known(hours, rng.uniform([-80, -180], [80, 180]))
        else:
            body, altitude = str(rng.choice([*STARS, "Vega", "Acrux", "Jupiter"])), rng.uniform(5, 85)
            boat.post("sights", body=body, time=boat.at(hours), altitude=altitude, height_of_eye_m=2)
        position = boat.position()
        assert miles(position) < 2 * within_nm(position) or urgent(boat)


def test_when_the_stream_to_the_plotter_stops_that_is_an_alarm(open_station, tmp_path):
    boat = open_station(link=NmeaLink(str(tmp_path / "out.nmea")))
    boat.known(0)
    boat.station.send_position()
    assert "stream" not in boat.alarms()
    boat.post("entries/1", struck="true")
    boat.station.send_position()
    assert boat.alarms()["stream"]["urgent"]
