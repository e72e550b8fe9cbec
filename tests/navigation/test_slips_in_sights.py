"""Blunders and wrong times in sights: the truth is within twice the ellipse, or the cause is named."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest
from helpers import NIGHT, PLACE, altitude_deg, ellipses_away, miles

import astronav

STARS = ["Sirius", "Arcturus", "Capella", "Polaris", "Regulus", "Aldebaran", "Alphard"]
true_altitude_deg = cache(altitude_deg)


@pytest.fixture
def fix_of(tmp_path):
    """A minute apart. Each sight is a body, or a body with its error in minutes and the name that it is given."""

    def run(sights, slip=timedelta(0), start=NIGHT, place=PLACE, form="%Y-%m-%dT%H:%M:%SZ", step_min=1, **options):
        rows = ["body,time,altitude,limb"]
        for number, sight in enumerate(sights):
            body, error_arcmin, name = (sight, 0, sight) if isinstance(sight, str) else (*sight, sight[0])[:3]
            when = start + timedelta(minutes=step_min * number)
            rows.append(f"{name},{when + slip:{form}},{true_altitude_deg(body, place, when) + error_arcmin / 60},c")
        (tmp_path / "a.csv").write_text("\n".join(rows))
        return astronav.sights(tmp_path / "a.csv", **{"height_of_eye_m": 0, "speed_kn": 0} | options)

    return run


def said(fix, subject):
    return [(check.status, check.text) for check in fix.checks if check.subject == subject]


def test_a_run_of_one_body_is_one_line_and_a_stray_in_it_is_left_out(fix_of):
    fix = fix_of([("Sirius", 1), ("Sirius", 30), ("Sirius", -1)], dr=PLACE)
    assert fix.line_only
    assert miles(fix) < 0.1
    assert [each.used for each in fix.sights] == [True, False, True]
    with pytest.raises(astronav.NoFixError, match="one bearing"):
        fix_of(["Sirius"] * 3)


def test_a_blunder_shot_three_times_is_still_one_blunder(fix_of):
    three = fix_of(["Sirius"] * 3 + [("Arcturus", 25)] * 3 + ["Capella"] * 3)
    assert ellipses_away(three) < 1
    assert three.ellipse_95.semi_minor_nm > 25  # any of the three may be the one
    five = fix_of(["Sirius", "Capella", "Polaris", "Regulus", *[("Arcturus", 25)] * 5])
    assert miles(five) < 0.1
    assert len(five.set_aside) == 5


def test_a_sight_that_nothing_checks_is_named(fix_of):
    assert fix_of(["Alphard", ("Arcturus", 10), "Polaris"]).warnings[0].startswith("nothing checks Arcturus")


def test_close_crossings_are_both_shown_and_both_held(fix_of):
    noon, under = datetime(2025, 5, 10, 15, 31, 20, tzinfo=UTC), (18.15, -54.5)
    fix = fix_of(["Sun"] * 3, start=noon, place=under, step_min=3, dr=(17.7, -54.5))
    assert 30 < miles(fix, under) < fix.ellipse_95.semi_major_nm
    assert miles(fix.other_crossings[0], under) < 0.5
    assert "18°09" in fix.warnings[0]


def test_a_time_without_seconds_is_worth_a_minute(fix_of):
    fix = fix_of(STARS[:4], start=NIGHT + timedelta(seconds=50), form="%Y-%m-%d %H:%MZ")
    assert 10 < miles(fix) < fix.ellipse_95.semi_major_nm
    assert "without seconds" in fix.warnings[0]


def test_the_moon_confirms_the_clock_and_stars_alone_cannot(fix_of):
    (status, text), seconds = said(fix_of([*STARS[:3], "Moon"]), "clock")
    assert status == "confirmed"
    assert re.fullmatch(r"confirmed by the Moon to ±\d\d? min", text)
    assert seconds == ("unchecked", "nothing here checks the seconds, and the ellipse allows for ±2 s")
    assert said(fix_of(STARS[:3]), "clock") == [("unchecked", "nothing here can check it")]


@pytest.mark.parametrize(
    ("bodies", "hours", "phrase"),
    [
        ([*STARS[:4], "Moon"], 1, "clock is one hour fast"),
        ([*STARS[:2], "Moon"], -2, "clock is two hours slow"),
        ([*STARS[:3], "Jupiter"], 24 * 31, "date is 31 days too late"),
        (STARS[:3], 24 * 92, "the Sun would be"),
    ],
)
def test_hard_evidence_against_the_time_is_a_refusal_that_names_it(fix_of, bodies, hours, phrase):
    with pytest.raises(astronav.NoFixError, match=phrase):
        fix_of(bodies, slip=timedelta(hours=hours))


def test_a_dr_can_be_wrong_so_it_only_warns(fix_of):
    assert "clock is one hour slow" in fix_of(STARS[:3], slip=timedelta(hours=-1), dr=PLACE).warnings[0]
    assert "from the DR. One is wrong" in fix_of(STARS[:3], dr=(30, -41)).warnings[0]
    assert not fix_of(STARS[:3], dr=(36.6, -41)).warnings


@pytest.mark.parametrize("seed", range(40))
def test_slips_at_random_never_give_a_confident_wrong_position(fix_of, seed):
    rng = np.random.default_rng(seed)
    bodies = [str(body) for body in rng.choice([*STARS, "Moon"], rng.integers(2, 6), replace=False)]
    kind, victim = rng.choice(["misname", "misread", "mistime"]), bodies[0]
    wrong_name = str(rng.choice([star for star in STARS if star != victim])) if kind == "misname" else victim
    misread_arcmin = rng.choice([-60, -10, 10, 60, 600]) * (kind == "misread")
    slip = timedelta(hours=int(rng.choice([-1, 1, 12])) * (kind == "mistime"))
    sights = [(victim, misread_arcmin + error, wrong_name) for error in rng.normal(0, 0.7, rng.integers(1, 4))]
    sights += [(body, rng.normal(0, 0.7)) for body in bodies[1:]]
    try:
        fix = fix_of(sights, slip, dr=tuple(PLACE + rng.normal(0, 0.3, 2)))
    except astronav.NoFixError as refusal:
        assert re.search("disagree|cross|Sun would be", str(refusal))
        return
    cause = "hour|the DR" if kind == "mistime" else f"nothing checks.*{wrong_name}|from the DR"
    assert ellipses_away(fix) < 2 or any(re.search(cause, each) for each in fix.warnings)


def test_a_poor_moon_sight_does_not_refuse_good_stars_where_the_dr_rules_out_a_wrong_hour(fix_of):
    for error_arcmin in (-30, 30):
        fix = fix_of([*STARS[:5], ("Moon", error_arcmin)], dr=(36.2, -41.7))
        assert miles(fix) < 0.3
        assert [each.body for each in fix.sights if not each.used] == ["Moon"]


def test_a_dr_near_one_crossing_chooses_it(fix_of):
    """The crossings lie 128 nm apart, north and south of the Sun."""
    noon, under = datetime(2025, 5, 10, 15, 31, 20, tzinfo=UTC), (18.87, -54.5)
    fix = fix_of(["Sun"] * 3, start=noon, place=under, step_min=3, dr=(19.02, -54.5))
    assert (miles(fix, under) < 1, fix.other_crossings) == (True, ())


def test_an_honest_two_minutes_of_scatter_is_seldom_warned_of(fix_of):
    rng = np.random.default_rng(1)
    fixes = [fix_of(list(zip(STARS[:5], rng.normal(0, 2, 5), strict=True))) for _ in range(40)]
    assert sum(bool(fix.warnings) for fix in fixes) <= 4
    assert np.median([ellipses_away(fix) for fix in fixes]) < 1
