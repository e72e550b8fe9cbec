"""Help, completion and bad flags."""

import os
import shutil
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        (["--course", "90"], "both --course and --speed"),
        (["--height-of-eye", "-3"], "out of range"),
        (["--utc-offset", "CET"], "+02:00"),
        (["--nmea", "-", "--json"], "standard output"),
        (["--nmea", "tcp://127.0.0.1:1"], "udp://HOST:PORT"),
        (["--baud", "4800"], "goes with --nmea"),
        (["--nmea", "-", "--baud", "4800"], "is for a serial port"),
    ],
)
def test_bad_flags_are_refused(cli, night_photo, words, phrase):
    assert cli("fix", night_photo, *words).refused(2, phrase)


@pytest.mark.parametrize(
    "command", ["fix", "solve", "calibrate", "sights", "serve", "almanac", "convert", "simulate", "bench"]
)
def test_help_has_an_example_and_loads_no_numerical_library(command):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "astronav", command, "--help"], capture_output=True, text=True
    )
    assert f"  astronav {command} " in run.stdout
    assert "numpy" not in run.stderr


def test_completion_knows_the_flags(cli):
    assert "--height-of-eye" in cli("completion", "bash").out


def test_an_unforeseen_error_is_one_line_and_says_how_to_get_the_details(cli, monkeypatch):
    monkeypatch.setattr("astronav.cli.completion.run", lambda _: 1 / 0)
    outcome = cli("completion", "bash")
    assert outcome.refused(1, "ZeroDivisionError", "ASTRONAV_DEBUG=1")
    assert outcome.err.count("\n") == 1
    monkeypatch.setenv("ASTRONAV_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        cli("completion", "bash")


@pytest.mark.parametrize(("encoding", "expected"), [("cp1252", "1'.sigma°é"), ("ascii", "1'.sigmadeg e")])
def test_signs_that_the_console_lacks_are_spelled_out(encoding, expected):
    command, environment = [sys.executable, "-m", "astronav", "1′.σ°é"], os.environ | {"PYTHONIOENCODING": encoding}
    assert expected in subprocess.run(command, capture_output=True, env=environment).stderr.decode(encoding)


def test_wildcards_that_the_shell_left_are_expanded(cli, night_photo, tmp_path):
    (folder := tmp_path / "night [1]").mkdir()
    for source in night_photo.parent.iterdir():
        shutil.copy(source, folder)
    assert cli("fix", folder / "*.png", "--json").json["photos"][0]["photo"] == str(folder / "night.png")
    assert cli("fix", folder / "*.jpg").refused(2, "no file matches")
    assert cli("solve", folder / "night.*").refused(2, "2 files match")
