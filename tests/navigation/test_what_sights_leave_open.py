"""A zone, a limb, a chronometer's dial and an unknown star, each put to the sky. Altitudes are by ERFA."""

from datetime import timedelta

import numpy as np
import pytest
from helpers import NIGHT, PLACE, altitude_deg, ellipses_away, miles, seen_from

import astronav
from astronav.core.frames import zenith_at
from astronav.navigation.checks.sextant import unlit_arcmin
from ephemeris.instant import Instant

DUSK = NIGHT - timedelta(hours=2, minutes=40)  # 18:30 in zone +3
DR = (PLACE[0] + 0.2, PLACE[1] - 0.2)
STARS = ("Procyon", "Regulus", "Dubhe", "Hamal")


@pytest.fixture
def book(tmp_path):
    def write(header, row, stars=STARS, names=None, start=DUSK):
        """`row` has what stands between the body and its altitude. It may use `ut`, and `zt` for zone +3."""
        lines = [f"Body,{header},Hs"]
        for n, (star, name) in enumerate(zip(stars, names or stars, strict=True)):
            ut = start + timedelta(minutes=2 * n)
            lines.append(f"{name},{row.format(ut=ut, zt=ut - timedelta(hours=3))},{altitude_deg(star, PLACE, ut):.5f}")
        (tmp_path / "a.csv").write_text("\n".join(lines))
        return tmp_path / "a.csv"

    return write


def codes(fix):
    return [code for each in fix.warnings if (code := getattr(each, "code", None))]


def worked(path, **options):
    return astronav.sights(path, height_of_eye_m=0, speed_kn=0, **options)


def test_a_missing_pm_puts_the_fix_far_from_its_zone(book):
    assert "watch-zone-far" not in codes(worked(book("Time", "{zt:%F %T}"), zone_description="+3"))
    assert "watch-zone-far" in codes(worked(book("Time", "{zt:%F %I:%M:%S}"), zone_description="+3"))


def test_the_ellipse_holds_both_of_two_times_that_differ(book):
    path = book("Zone time,ZD,UT", "{zt:%F %H:%M}:05,+3,{ut:%H:%M}:50")
    assert "times-differ" in codes(fix := worked(path))
    assert miles(fix) > 8
    assert ellipses_away(fix) < 1


@pytest.mark.parametrize("start", [DUSK, NIGHT + timedelta(minutes=30)])
def test_the_dr_or_the_zone_chooses_a_chronometers_half_of_the_day(book, start):
    path = book("UT date,Chronometer", "{ut:%F,%I:%M:%S}", STARS[:3], start=start)
    assert miles(worked(path, dr=DR)) < 0.1
    assert miles(worked(path, zone_description="+3")) < 0.1
    with pytest.raises(astronav.InputError, match="AM or PM"):
        worked(path)


@pytest.mark.parametrize("dial", ["%I:%M:%S", "%H:%M:%S"])
def test_a_running_fix_by_chronometer_and_log(tmp_path, dial):
    """Due north at 6 knots, from before noon at Greenwich until after."""
    lines, noon = ["Body,UT date,Chronometer,Hs,Limb,Course,Log"], NIGHT + timedelta(hours=12)
    for hours in (-1, 3):
        when, place = noon + timedelta(hours=hours), (PLACE[0] + (hours - 3) / 10, PLACE[1])
        lines.append(f"Sun,{when:%F},{when:{dial}},{altitude_deg('Sun', place, when)},centre,000,{100 + 6 * hours}")
    (tmp_path / "a.csv").write_text("\n".join(lines))
    assert miles(astronav.sights(tmp_path / "a.csv", height_of_eye_m=0, dr=DR)) < 0.1


def test_a_dr_in_the_file_chooses_the_crossing_and_is_compared_with_the_flag(book):
    path = book("UT,DR lat,DR long", "{ut:%F %T},36 20N,41 45W", STARS[:2])
    assert miles(worked(path)) < 0.1
    assert "dr-differs" not in codes(worked(path, dr=DR))
    path = book("UT,DR lat,DR long", "{ut:%F %T},36 20N,41 45E", STARS[:2])
    assert "dr-differs" in codes(fix := worked(path, dr=DR))
    assert miles(fix) < 0.1


@pytest.mark.parametrize("names", [("Procyon", "Regulus", "Dubhe", "?"), ("unknown", "Star 2", "Dubhe", ""), "????"])
def test_unknown_stars_are_named_from_the_dr_and_each_other(book, names):
    fix = worked(path := book("UT", "{ut:%F %T}", names=names), dr=DR)
    assert tuple(each.body for each in fix.sights) == STARS
    assert miles(fix) < 0.1
    assert "star-named" in codes(fix)
    with pytest.raises(astronav.InputError, match="--dr"):
        worked(path)


def test_a_lone_star_that_could_be_several_needs_its_bearing(book):
    with pytest.raises(astronav.NoFixError, match=r"could be .*Regulus \(bearing 09"):
        worked(book("UT", "{ut:%F %T}", ["Regulus"], "?"), dr=DR)
    assert worked(book("UT,Bearing", "{ut:%F %T},E", ["Regulus"], "?"), dr=DR).sights[0].body == "Regulus"


def test_a_reading_that_is_of_no_star_is_set_aside(book):
    path = book("UT", "{ut:%F %T}")
    path.write_text(path.read_text() + f"\n?,{DUSK:%F %T},88 00")
    fix = worked(path, dr=DR)
    assert [each.reason.code for each in fix.set_aside] == ["no-such-star"]
    assert miles(fix) < 0.1


def test_a_bearing_and_a_worked_ho_are_compared(book):
    assert "bearing-differs" in codes(worked(book("UT,Zn", "{ut:%F %T},095")))
    airless_deg = altitude_deg("Sirius", PLACE, DUSK) - 1.3 / 60
    for ho_deg, warned in ((airless_deg, False), (airless_deg + 0.1, True)):
        fix = worked(book("UT,Refraction,Ho", f"{{ut:%F %T}},-1.3,{ho_deg}", ["Sirius"]), dr=DR)
        assert ("working-differs" in codes(fix), "own-correction" in codes(fix)) == (warned, False)


def drawn_defect_arcmin(when, limb):
    """Light a sphere from the Sun's side, and find its lowest or highest lit point."""
    moon, sun = (seen_from(body, PLACE, when) for body in ("Moon", "Sun"))
    turn, apart = moon.position_angle(sun).rad, moon.separation(sun).rad
    across, up = np.meshgrid(*[np.linspace(-1, 1, 601)] * 2)
    near = np.sqrt(np.maximum(1 - across**2 - up**2, 0))
    lit = (near > 0) & (np.sin(apart) * (across * np.sin(turn) + up * np.cos(turn)) - np.cos(apart) * near > 0)
    return np.degrees(1737.4 / moon.distance.km) * 60 * (1 - (up[lit].max() if limb == "upper" else -up[lit].min()))


@pytest.mark.parametrize(("days", "hours"), [(-10, 18), (-7, 16), (-7, 24), (-4, 19), (0, 2), (7, 7), (9, 13)])
def test_how_much_of_a_limb_is_unlit(days, hours):
    when = NIGHT + timedelta(days=days, hours=hours)
    for limb in ("lower", "upper"):
        found = unlit_arcmin(Instant(when), zenith_at(*PLACE), limb)
        assert found == pytest.approx(drawn_defect_arcmin(when, limb), abs=0.6)


@pytest.mark.parametrize(("limb", "sign"), [("LL", -1), ("UL", 1)])
def test_the_lower_limb_of_a_half_moon_rising_by_day_is_questioned(tmp_path, limb, sign):
    when = NIGHT + timedelta(days=-7, hours=16)
    reading_deg = altitude_deg("Moon", PLACE, when) + sign * 0.26
    (tmp_path / "a.csv").write_text(f"Body,UT,Hs\nMoon {limb},{when:%F %T},{reading_deg}")
    assert ("unlit-limb" in codes(worked(tmp_path / "a.csv", dr=DR))) == (limb == "LL")
