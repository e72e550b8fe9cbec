"""The benchmark command and the simulator's files."""

import json
from dataclasses import replace

import cv2
import pytest
from helpers import PLACE, miles, save

from astronav.cli.bench import SWEEP_NAMES
from astronav.outputs.bench import AXES
from astronav.simulation.sweeps import SWEEPS, Case, Setup, run_case

AT = f"--at={PLACE[0]},{PLACE[1]}"


def test_a_sweep_is_seeded_follows_theory_and_is_plotted(cli, tmp_path):
    words = ["bench", "--sweep", "tilt", "--cases", "3", "--size", "800x600", "--json"]
    first, again = cli(*words, "-o", tmp_path).json, cli(*words, "--jobs", 1).json
    assert [row["median_nm"] for row in first["rows"]] == pytest.approx([row["median_nm"] for row in again["rows"]])
    assert first["rows"][-1]["median_ellipse_nm"] == pytest.approx(2.4477 * 30, rel=0.01)
    assert first["rows"][1]["median_nm"] < 0.5 < 5 < first["rows"][-1]["median_nm"]
    assert "share an ephemeris" in json.loads((tmp_path / "bench.json").read_text())["note"]
    assert cv2.imread(str(tmp_path / "bench.png")).std() > 5


def test_every_sweep_is_offered_and_labelled():
    assert tuple(SWEEPS) == tuple(AXES) == SWEEP_NAMES


def test_a_folder_is_scored_and_a_bad_file_does_not_stop_it(cli, night, tmp_path):
    for name in ("right.png", "wrong.png"):
        save(tmp_path / name, night.pixels, night.imu)
    (tmp_path / "broken.jpg").write_bytes(b"\xff\xd8\xff")
    (tmp_path / "truth.csv").write_text("Photo;Lat;Lon\nRIGHT.png;36,1234;-41,5678\nwrong.png;37 07.4N;41 34.1W")
    outcome = cli("bench", tmp_path, "--json", "-o", tmp_path / "out")
    (row,) = outcome.json["rows"]
    assert (row["cases"], row["solve_rate"], row["coverage"], row["wrong"]) == (3, pytest.approx(2 / 3), 0.5, 1)
    assert "broken.jpg" in outcome.err
    assert (tmp_path / "out" / "bench.png").exists()


@pytest.mark.parametrize("scene", [["--swell", "--trail", 4], ["--height-of-eye", 3], ["--turn", 3, "--tilt-bias", 1]])
def test_each_simulated_scene_can_be_fixed(cli, tmp_path, scene):
    cli("simulate", "-o", tmp_path / "a.jpg", AT, "--time", "2025-03-14T00:10Z", "--size", "1024x768", *scene)
    assert miles(cli("fix", *sorted(tmp_path.glob("*.jpg")), "--json").json) < 2


def test_simulate_will_not_put_stars_in_a_day_sky(cli, tmp_path):
    assert cli("simulate", "-o", tmp_path / "a.jpg", AT, "--time", "2025-03-14T15:00Z").refused(2, "Sun")


def test_a_twilight_case_is_fixed_through_its_few_stars():
    camera = Setup(1024, 768, 68, 2.5, 0, tilt_sigma_deg=0.7, tilt_bias_deg=0.3, time_sigma_s=0.1)
    result = run_case(Case(replace(camera, twilight_lens="calibrated"), seed=(1, 0)))
    assert result.error_nm < result.semi_major_nm < 10
