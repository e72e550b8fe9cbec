"""Courses, logs and allowances in the columns of a CSV of legs. A sights file reads them in the same way."""

from datetime import timedelta

import pytest
from helpers import NIGHT

import astronav
from astronav.core.track import Allowances, Leg
from astronav.inputs.allowances import parse_deviation, parse_east_west, parse_leeway, parse_set, question_speed
from astronav.inputs.track import read_track


@pytest.fixture
def read(tmp_path):
    def run(header, *rows, above=""):
        """A row every two hours."""
        lines = [f"{(NIGHT + timedelta(hours=2 * n)).isoformat()},{row}" for n, row in enumerate(rows)]
        (tmp_path / "a.csv").write_text("\n".join([f"{above}\nTime,{header}", *lines]), encoding="utf-8")
        return read_track(tmp_path / "a.csv")

    return run


def codes(track):
    return [each.code for each in track.warnings]


@pytest.mark.parametrize(
    ("header", "row", "course_deg", "magnetic", "warned"),
    [
        ("Course (M),Variation", "100,12W", 88, False, []),
        ("Course,Var (E)", "355M,12", 7, False, []),
        ("Compass course,Dev,Var", "100,3E,12W", 91, False, []),
        ("Course (°C),Deviation", "100,3W", 97, True, []),
        ("Compass,Compass error", "100,9W", 91, False, []),
        ("Compass heading,Notes", "100,", 100, True, []),
        ("True course,Variation,Deviation", "100,12W,3E", 100, False, []),
        ("Course,Leeway", "100,5P", 95, False, []),
        ("Compass,Dev,Magnetic,Var,True", "100,3E,103,12W,091", 91, False, []),
        ("Course,Compass,Var", "088,100,12W", 88, False, []),
        ("Compass,Dev,Magnetic,Var,True", "100,3E,103,12W,115", 115, False, ["said-twice"] * 2),
        ("Course,Heading", "100,140", 100, False, ["said-twice"]),
        ("Course,Variation", "100,12W", 88, False, ["course-taken-as"]),
        ("Course,Variation,Deviation", "100,12W,3E", 91, False, ["course-taken-as"]),
        ("COG,Leeway", "100,5S", 100, False, ["column-not-used"]),
        ("Heading,COG", "100,120", 100, False, ["column-not-used"]),
        ("Course,Tide", "100,235/3.0", 100, False, ["unknown-column"]),
        ("Course,Wind,Baro,Depth", "100,SW 5,29.8,40", 100, False, []),
    ],
)
def test_a_course_is_corrected_from_the_north_that_it_is_given_in(read, header, row, course_deg, magnetic, warned):
    (leg,) = (track := read(f"Speed,{header}", f"6,{row}")).legs
    assert (leg.course_deg, leg.magnetic, codes(track)) == (course_deg, magnetic, warned)


def test_corrections_hold_below_their_row_and_may_stand_above_the_header(read):
    track = read("Compass,Speed,Dev,Leeway", "100,6,3E,5S", "200,,,", ",,1W,0", above="Variation: 12W")
    assert ([leg.course_deg for leg in track.legs], track.warnings) == ([96, 196, 187], ())


def test_a_current_stands_beside_the_run_through_the_water(read, tmp_path):
    track = read("Course,Speed,Set,Drift", "000,6,090,2", ",0,,", ",,S,1", ",,,0")
    assert [(leg.course_deg, leg.speed_kn, leg.set_deg, leg.drift_kn, leg.afloat) for leg in track.legs] == [
        (0, 6, 90, 2, True),
        (0, 0, 90, 2, True),
        (0, 0, 180, 1, True),
        (0, 0, 0, 0, False),
    ]
    fix = astronav.reckon((0, 0), tmp_path / "a.csv")
    assert (60 * fix.latitude_deg, 60 * fix.longitude_deg) == pytest.approx((10, 8), abs=0.05)


def test_a_current_is_not_added_to_a_track_over_the_ground(read):
    track = read("COG,SOG,Set,Drift", "000,6,090,2")
    assert (track.legs[0].drift_kn, set(codes(track))) == (0, {"column-not-used"})


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Log", ["1204.3", "1216.3", "1226.3"]),
        ("Log", ['"1,204.3"', "1 216.3", '"1.226,3"']),
        ("Trip log (km)", ["0", "22.224", "40.744"]),
        ("Distance run", ["", "12", "10"]),
        ("Distance", ["12", "10", ""]),
    ],
)
def test_a_log_or_distances_in_place_of_a_speed(read, header, rows):
    track = read(f"Course,{header}", *(f"90,{row}" for row in rows))
    assert [(leg.speed_kn, leg.doubt_kn) for leg in track.legs[:2]] == [(pytest.approx(6), 0), (pytest.approx(5), 0)]
    assert not track.warnings


def test_a_turn_between_two_readings_shares_their_speed(read):
    legs = read("Course,Log", "90,100", "180,", ",120").legs
    assert [(leg.course_deg, leg.speed_kn) for leg in legs[:2]] == [(90, 5), (180, 5)]


@pytest.mark.parametrize("third", ["4.0", "112", "1240"], ids=["reset", "stuck", "misread"])
def test_a_log_that_cannot_be_right_leaves_a_guess_and_a_warning(read, third):
    track = read("Course,Log", "90,100", "90,112", f"90,{third}")
    assert (track.legs[1].speed_kn, track.legs[1].doubt_kn > 1, codes(track)) == (6, True, ["log-not-believed"])


def test_a_log_beside_a_speed_checks_it(read):
    assert not read("Course,Speed,Log", "90,6,100", "90,5,112.6", "90,5,3").warnings
    track = read("Course,Speed,Log", "90,6,100", "90,5,106")
    assert (track.legs[0].speed_kn, track.legs[0].doubt_kn, codes(track)) == (6, 1.5, ["log-differs"])


@pytest.mark.parametrize(
    ("header", "rows", "phrase"),
    [
        ("Course,Speed,Set", ["90,6,235"], "both its set and its drift"),
        ("Course,Speed,Set (M),Drift", ["90,6,235,1"], "as true"),
        ("Course,Speed,Leeway", ["90,6,5"], "line 3: leeway: .* which way"),
        ("Course,Speed,Variation", ["90,6,12"], "3E or 3W"),
        ("Course,Distance", ["90,0", "90,10", "90,22"], "totals"),
        ("Course,Log", ["90,100"], "two log readings"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(read, header, rows, phrase):
    with pytest.raises(astronav.InputError, match=phrase):
        read(header, *rows)


def test_an_absurd_speed_is_questioned(read):
    (warning,) = read("Course,Speed", "90,6.5", "90,65").warnings
    assert (warning.code, warning.facts["tenth_kn"], warning.subject[-6:]) == ("absurd-speed", 6.5, "line 4")
    assert (question_speed(24), len(question_speed(15, "drift"))) == ((), 1)


def test_a_zone_column_serves_legs_too(tmp_path):
    (tmp_path / "a.csv").write_text("Date,Time,ZD,Course,Speed\n13 Mar 2025,20:10:05,+4,90,6")
    assert read_track(tmp_path / "a.csv").span[0] == NIGHT


def test_allowances_as_they_are_written_and_applied():
    assert [parse_east_west(text) for text in ("3W", "W 3", "3° west", "-3", "0")] == [-3, -3, -3, -3, 0]
    assert [parse_leeway(text) for text in ("5S", "5° to port", "+5")] == [5, -5, 5]
    assert [parse_set(text) for text in ("235", "235T", "sw")] == [235, 235, 225]
    card = parse_deviation("000=2E, 090=4W, 270=4E")
    legs = [Allowances(leeway_deg=1, deviation=card).applied(Leg(0, course_deg)) for course_deg in (45, 315, 359)]
    assert [leg.course_deg for leg in legs] == pytest.approx([45, 319, 2.02], abs=0.01)
