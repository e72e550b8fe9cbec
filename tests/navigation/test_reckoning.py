"""The track: sailing along it, and the error that grows."""

from datetime import timedelta

import numpy as np
import pytest
from helpers import NIGHT, miles

import astronav
from astronav.core.frames import position_deg, zenith_at
from astronav.core.track import ALWAYS, Leg, Track
from astronav.navigation.drift import drift_sigma_nm
from astronav.navigation.reckoning import reckon, sailed


def after(hours):
    return NIGHT + timedelta(hours=hours)


def steady(course_deg, speed_kn, **more):
    return Track((Leg.stated(ALWAYS, course_deg, speed_kn, **more),))


def legs_file(folder, *legs):
    rows = [f"{after(hours).isoformat()},{course},{speed}" for hours, course, speed in legs]
    (folder / "legs.csv").write_text("\n".join(["time,course,speed", *rows]))
    return folder / "legs.csv"


def test_sailing_east_at_sixty_north_makes_two_minutes_a_mile_across_the_date_line():
    assert position_deg(sailed(steady(90, 6), zenith_at(60, 179.5), NIGHT, after(5))) == pytest.approx((60, -179.5))


def test_a_dog_leg_makes_its_easting_in_the_latitude_where_it_is_sailed():
    track = Track((Leg.stated(NIGHT.timestamp(), 0, 10), Leg.stated(after(60).timestamp(), 90, 10)))
    assert position_deg(sailed(track, zenith_at(50, 0), NIGHT, after(66))) == pytest.approx((60, 2))


@pytest.mark.parametrize("seed", range(10))
def test_any_track_sailed_backward_returns_to_its_start(seed):
    rng = np.random.default_rng(seed)
    starts_s = np.sort(NIGHT.timestamp() + rng.uniform(-3600, 30 * 3600, 12))
    track = Track(tuple(Leg.stated(start_s, *rng.uniform(0, [360, 15])) for start_s in starts_s))
    start = zenith_at(*rng.uniform([-80, -180], [80, 180]))
    assert sailed(track, sailed(track, start, NIGHT, after(30)), after(30), NIGHT) == pytest.approx(start)


def test_a_magnetic_course_takes_the_models_variation():
    """Off Cape Town the variation in 2025 is about 26°W."""
    latitude_deg, longitude_deg = position_deg(sailed(steady(0, 6, magnetic=True), zenith_at(-34, 18), NIGHT, after(1)))
    bearing_deg = np.degrees(np.arctan2((longitude_deg - 18) * np.cos(np.radians(34)), latitude_deg + 34))
    assert bearing_deg == pytest.approx(-26, abs=1)


def test_a_current_sets_steadily_for_hours_and_wanders_over_weeks():
    times = [after(hours) for hours in (0, 1, 2, 1000, 4000)]
    sigmas_nm = [drift_sigma_nm(reckon(steady(0, 0.001), zenith_at(0, 0), NIGHT, [time])) for time in times]
    assert sigmas_nm[0] == 0
    assert 0.77 < np.sqrt(2) * sigmas_nm[1] < 1.6  # four real ships drifted at 0.77 to 1.06 knots, rms
    assert sigmas_nm[2] / sigmas_nm[1] == pytest.approx(2, rel=0.05)
    assert sigmas_nm[4] / sigmas_nm[3] == pytest.approx(2, rel=0.02)


def test_reckon_carries_a_position_with_a_growing_ellipse_and_every_output(cli, tmp_path):
    track, start = legs_file(tmp_path, (0, 0, 6), (2, 90, 6), (7, 0, 0)), "--from=59.8,10"
    early = astronav.reckon((59.8, 10), track, time=after(2))
    outputs = "--gpx", tmp_path / "a.gpx", "--nmea", tmp_path / "a.nmea", "--report", tmp_path / "a.html"
    late = cli("reckon", start, "--track", track, "--json", *outputs).json
    assert miles(early, (60, 10)) + miles(late, (60, 11)) < 0.001
    assert 1 < early.ellipse_95.semi_major_nm < late["ellipse_95"]["semi_minor_nm"] / 2
    assert [each["longitude_deg"] for each in late["track"]] == pytest.approx([10, 10, 11])
    assert "reckon" in (tmp_path / "a.gpx").read_text(encoding="utf-8")
    assert "6000.0000,N,01100.0000,E" in (tmp_path / "a.nmea").read_text()
    assert 'class="track" d="M' in (tmp_path / "a.html").read_text(encoding="utf-8")
    at_anchor = astronav.reckon((59.8, 10), track, time=after(50))
    assert at_anchor.ellipse_95.semi_major_nm == pytest.approx(late["ellipse_95"]["semi_major_nm"])


def test_reckon_keeps_the_doubt_of_its_start_and_will_not_go_before_it(cli, tmp_path):
    track = legs_file(tmp_path, (0, 0, 0))
    assert astronav.reckon((0, 0), track, time=after(1), within_nm=2).ellipse_95.semi_major_nm == pytest.approx(2)
    assert cli("reckon", "--from=0,0", "--track", track).refused(2, "legs.csv", "--time")
    assert cli("reckon", "--from=0,0", "--track", track, "--time", after(-1).isoformat()).refused(2, "before the track")


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("time,course\n2025-03-14T00:00:00Z,10", "time, course and speed"),
        ("time,course,speed\n2025-03-14T00:00:00Z,10,", "line 2: the first leg"),
        ("time,course,speed\n2025-03-14T00:00:00Z,400,5", "line 2: course: 400° is out of range"),
        ("time,course,speed\n2025-03-14 00:00:00,40,5", "no time zone"),
        ("$GPRMC,120000,A,5000.0,N,00500.0,W,6.0,90.0,140325,,\n", "no heading"),
    ],
)
def test_a_bad_track_is_named_with_its_cause(cli, tmp_path, text, phrase):
    (tmp_path / "a.csv").write_text(text)
    assert cli("reckon", "--from=0,0", "--track", tmp_path / "a.csv").refused(2, "a.csv", phrase)


def test_set_drift_leeway_and_deviation_are_flags_too(cli, tmp_path):
    track = legs_file(tmp_path, (0, 80, 6), (1, 80, 6))
    told = "--set", "N", "--drift", 2, "--leeway", "4S", "--deviation", "000=2W,080=6E,180=0"
    result = cli("reckon", "--from=0,0", "--track", track, "--json", *told).json
    assert miles(result, (2 / 60, 6 / 60)) < 0.001
    assert "000°T at 2.0 kn" in cli("reckon", "--from=0,0", "--track", track, *told).out
    assert cli("reckon", "--from=0,0", "--track", track, "--set", 40).refused(2, "both its set and its drift")


def test_the_ellipse_allows_for_a_lost_decimal_point(cli, tmp_path):
    result = cli("reckon", "--from=0,0", "--track", legs_file(tmp_path, (0, 90, 65), (2, 90, 65)), "--json").json
    assert miles(result, (0, 13 / 60)) < result["ellipse_95"]["semi_minor_nm"]
    assert [each["code"] for each in result["notices"]] == ["absurd-speed"]
