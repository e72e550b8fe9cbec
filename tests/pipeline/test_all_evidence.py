"""A photo, Sun sights and a tacking track in one fix. Every truth here is ERFA's."""

from datetime import timedelta

import numpy as np
import pytest
from helpers import LENS, NIGHT, PLACE, altitude_deg, camera_rays, erfa_sky, miles, save, sentence

import astronav
from astronav.simulation.paint import add_light
from ephemeris.catalogue import catalogue

HOURS = 12
CURRENT_KN = np.array([0.15, -0.1])


@pytest.fixture(scope="module")
def passage(tmp_path_factory):
    """Twelve hours to windward, ending at PLACE, with a compass 1° out and a log that reads 2% high."""
    folder, minutes = tmp_path_factory.mktemp("passage"), np.arange(-60 * HOURS, 1)
    headings = np.radians(np.where(minutes // 70 % 2, 250, 340))
    runs_nm = (5 * np.column_stack([np.sin(headings), np.cos(headings)]) + CURRENT_KN) / 60
    latitudes = PLACE[0] - np.cumsum(runs_nm[::-1, 1])[::-1] / 60 + runs_nm[-1, 1] / 60
    eastings = runs_nm[:, 0] / 60 / np.cos(np.radians(latitudes))
    longitudes = PLACE[1] - np.cumsum(eastings[::-1])[::-1] + eastings[-1]
    times = [NIGHT + timedelta(minutes=int(minute)) for minute in minutes]
    bodies = "IIZDA,{0:%H%M%S,%d,%m,%Y},,", "IIHDT,{1:.1f},T", "IIVHW,,T,,M,5.1,N,,K"
    lines = [
        sentence(body.format(*pair)) for pair in zip(times, np.degrees(headings) + 1, strict=True) for body in bodies
    ]
    (folder / "boat.nmea").write_text("".join(lines))
    sights = [
        f"Sun,{times[n].isoformat()},{altitude_deg('Sun', (latitudes[n], longitudes[n]), times[n])},c"
        for n in (170, 420)
    ]
    (folder / "sun.csv").write_text("\n".join(["body,time,altitude,limb", *sights]))
    rows = np.flatnonzero(catalogue().magnitude < 5.3)
    rays, canvas = (
        camera_rays(*erfa_sky(rows, PLACE, NIGHT, 1010), (240, 45, 0)),
        np.full((768, 1024), 0.02, np.float32),
    )
    seen = LENS.sees(rays)
    for pixel, magnitude in zip(LENS.project(rays[seen]), catalogue().magnitude[rows[seen]], strict=True):
        add_light(canvas, pixel[None], 0.8 * 10 ** (-0.25 * max(magnitude, 0)), 1.2)
    imu = {"time": NIGHT.isoformat(), "altitude_deg": 45.2, "roll_deg": 0.2, "tilt_sigma_deg": 0.2, "tilt_bias_deg": 0}
    save(folder / "night.png", (np.minimum(canvas, 1) * 65535).astype(np.uint16), imu)
    return folder


def test_a_photo_two_sun_sights_and_a_tacking_track_make_one_fix(cli, passage, monkeypatch):
    monkeypatch.chdir(passage)
    words = "--sights", "sun.csv", "--track", "boat.nmea", "--height-of-eye", 0, "--report", "fix.html", "--json"
    alone, joined = astronav.fix("night.png"), cli("fix", "night.png", *words).json
    assert miles(joined) < joined["ellipse_95"]["semi_minor_nm"] < alone.ellipse_95.semi_minor_nm / 2
    assert miles(joined) < 3 < 10 < miles(alone)
    assert [len(joined[key]) for key in ("photos", "sights", "carried", "set_aside")] == [1, 2, 1, 0]
    page = (passage / "fix.html").read_text(encoding="utf-8")
    assert (page.count('class="line"'), page.count('class="track" d="M')) == (2, 1)
    assert page.count('class="ink thin"') == 1


def test_without_the_track_the_ellipse_allows_for_the_run(passage):
    fix = astronav.sights(passage / "sun.csv", dr=PLACE, time=NIGHT)
    assert 10 < miles(fix) < fix.ellipse_95.semi_minor_nm
    assert any("run is unknown" in warning for warning in fix.warnings)


def test_the_wrong_days_log_or_two_runs_are_errors(cli, passage, tmp_path):
    (tmp_path / "old.nmea").write_text(
        (passage / "boat.nmea").read_text().replace(",03,2025", ",12,2025").replace("*", "\n")
    )
    words = "sights", passage / "sun.csv", "--dr=36,-41", "--track"
    assert cli(*words, tmp_path / "old.nmea").refused(2, "old.nmea", "right log")
    assert cli(*words, passage / "boat.nmea", "--speed", 0).refused(2, "Keep one")
    assert cli(*words[:3], "--course", 60, "--speed", 7, "--course", 130).refused(2, "--course is given twice")
