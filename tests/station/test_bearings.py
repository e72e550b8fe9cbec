"""Marks are laid off from the true place by the sphere's own formula, and variation is pygeomag's."""

from math import asin, atan2, cos, degrees, radians, sin

import numpy as np
import pytest
from helpers import PLACE, ellipses_away, miles
from pygeomag import GeoMag


def mark_at(bearing_deg, range_nm, place=PLACE):
    latitude, bearing, arc = radians(place[0]), radians(bearing_deg), radians(range_nm / 60)
    there = asin(sin(latitude) * cos(arc) + cos(latitude) * sin(arc) * cos(bearing))
    east = atan2(sin(bearing) * sin(arc) * cos(latitude), cos(arc) - sin(latitude) * sin(there))
    return f"{degrees(there):.6f},{(place[1] + degrees(east) + 180) % 360 - 180:.6f}"


def take(boat, bearing_deg, range_nm, out_deg=0.0, place=PLACE, hours=0.5, **more):
    fields = {"mark": mark_at(bearing_deg, range_nm, place), "bearing": f"{(bearing_deg + out_deg) % 360:.2f}T"}
    return boat.post("bearings", **fields | {"time": boat.at(hours)} | more)


@pytest.mark.parametrize("place", [PLACE, (-16.5, 179.99), (70, 20), (0, 0)])
@pytest.mark.parametrize("marks", [((40, 3), (130, 2)), ((350, 25), (100, 12), (230, 18))])
def test_bearings_alone_give_a_fix(boat, place, marks):
    for mark in marks:
        take(boat, *mark, place=place)
    fix = boat.position()
    assert miles(fix, place) < 0.01
    assert not fix["line_only"]
    assert 0.03 < fix["ellipse_95"]["semi_major_nm"] / marks[0][1] < 0.15  # it grows with the distance off
    assert set(boat.states()) == {"used"}
    assert "DR" not in str(fix["checks"])


def test_a_bearing_is_magnetic_unless_it_says_true(boat):
    variation_deg = GeoMag(base_year=2025).calculate(*PLACE, 0, 2025.2).d
    take(boat, 40, 3, bearing=f"{40 - variation_deg:.1f}")
    take(boat, 130, 3, bearing=f"{130 - variation_deg:.1f}°M", north="true", name="Light")
    take(boat, 250, 3, bearing="250", north="true")
    assert miles(boat.position()) < 0.01
    assert [each["name"] for each in boat.get("marks")["marks"]] == ["", "Light", ""]


def test_one_bearing_is_a_line_on_the_right_side_of_its_mark(boat):
    take(boat, 0, 4)
    fix = boat.position()
    assert fix["line_only"]
    assert miles(fix) < 2
    assert boat.position(1)["line_only"]


def test_a_running_fix_on_one_mark(boat):
    boat.post("runs", time=boat.at(-1), course_deg="000", speed_kn="6")
    for hours, bearing in ((0, "045T"), (0.5, "090T")):  # four points: the run is the distance off when abeam
        boat.post("bearings", mark=mark_at(90, 3), bearing=bearing, time=boat.at(hours))
    assert miles(boat.position()) < 0.05
    for line in boat.get("chart/data")["lines"]:
        start, end = (complex(*each) - complex(*PLACE) for each in (line["points"][0], line["points"][-1]))
        assert abs((start.conjugate() * end).imag) / abs(end - start) < 0.001  # it passes through the boat


@pytest.mark.parametrize("known", [False, True])
def test_a_reciprocal_is_set_aside_and_named(boat, known):
    if known:
        boat.known(0.45, within_nm="0.5")
    take(boat, 40, 3)
    take(boat, 130, 2, out_deg=180)
    take(boat, 250, 4)
    [odd] = [each for each in boat.get("entries") if each["state"] != "used"]
    assert (odd["state"], odd["code"]) == ("set aside", "mark-astern")
    assert "130°T" in odd["reason"]
    assert miles(boat.position()) < 0.05


def test_a_reciprocal_that_the_reckoning_cannot_rule_out_is_warned_of(boat):
    boat.known(0.5, within_nm="10")
    take(boat, 130, 2, out_deg=180)
    assert "wrong side of the mark" in str(boat.position()["warnings"])


def test_bearings_that_do_not_meet_give_no_fix(boat):
    take(boat, 40, 3, out_deg=180)
    take(boat, 130, 2, out_deg=180)
    assert boat.position(expect=404)["code"] == "bearings-do-not-meet"


@pytest.mark.parametrize("slip", [{"out_deg": 100}, {"out_deg": 30}, {"mark": "36.1,41.5"}, {"mark": "37.1,-41.5"}])
def test_a_blunder_among_four_is_set_aside(boat, slip):
    for mark in ((40, 3), (160, 2), (280, 4)):
        take(boat, *mark)
    take(boat, 110, 3, **slip)
    assert boat.states() == ["used", "used", "used", "set aside"]
    assert ellipses_away(boat.station.navigator.position()) < 1


def test_a_bearing_crosses_a_sight(boat):
    boat.sight("Polaris", 0.5)
    take(boat, 10, 6)
    assert miles(boat.position()) < 0.3


def test_the_ellipse_holds_though_the_compass_is_out_and_many_bearings_do_not_hide_that(boat):
    for turn in range(3):
        take(boat, 20, 5, out_deg=3 + turn / 100)
        take(boat, 110, 5, out_deg=3 + turn / 100)
    assert miles(boat.position()) == pytest.approx(np.hypot(5, 5) * radians(3), rel=0.05)
    assert ellipses_away(boat.station.navigator.position()) < 1


def test_a_tapped_mark_widens_the_ellipse(boat):
    take(boat, 40, 1, mark_within_nm="0.8")
    take(boat, 130, 1)
    assert boat.position()["ellipse_95"]["semi_major_nm"] == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize("bad", [{"bearing": "400"}, {"bearing": ""}, {"mark": "light"}, {"north": "up"}])
def test_a_bad_field_is_named(boat, bad):
    assert take(boat, 40, 3, expect=400, **bad)["error"].lower().startswith(next(iter(bad)))


def test_bearings_dispute_a_position_that_was_mistyped(boat):
    boat.known(0, (PLACE[0], -PLACE[1]))
    for mark in ((40, 3), (160, 2), (280, 4)):
        take(boat, *mark)
    assert boat.states() == ["set aside", "used", "used", "used"]
    assert boat.alarms()["dissent 1"]["urgent"]
    boat.station.lookout.look()  # the ellipse reaches another ocean until the navigator judges
    assert np.isfinite(boat.get("chart/data")["position"]["ellipse"]).all()
    boat.post("entries/1", struck="1")
    assert miles(boat.position()) < 0.01
