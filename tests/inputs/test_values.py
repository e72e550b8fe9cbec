"""Times, angles and positions as people type them, and the IMU file as they save it."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest

from astronav import InputError
from astronav.core import notation
from astronav.inputs.angles import parse_angle, parse_position, parse_right_ascension
from astronav.inputs.imu import read_imu
from astronav.inputs.times import parse_time
from astronav.inputs.values import parse_number

WHEN = datetime(2026, 3, 14, 2, 10, 5, tzinfo=UTC)
IMU = {"time": "2026-03-14T02:10:05Z", "altitude_deg": 35.25, "roll_deg": -1.5}


@pytest.mark.parametrize(
    "value",
    [
        "2026-03-14 02:10:05Z",
        "2026-03-14t04:10:05+02:00",
        "2026-03-13 21:10:05 -0500",
        "2026/03/14 2:10:05 UTC",
        "2026-03-14 04:10:05.000 UTC+02:00",
        "20260314T021005Z",
        1773454205,
        "1773454205.0",
        1773454205000,
    ],
)
def test_times(value):
    assert parse_time(value) == WHEN


@pytest.mark.parametrize("value", ["03/04/2026 02:10Z", "2026-03-14", "20260314021005", 20260314, "soon", True, 1e300])
def test_ambiguous_times_are_refused(value):
    with pytest.raises(InputError):
        parse_time(value)


@pytest.mark.parametrize("text", ["47.375", "47,375", "47°22.5'", "47 22.5", "47° 22,5′", "47:22:30", "47°22'30\""])
def test_angles(text):
    assert parse_angle(text) == 47.375


@pytest.mark.parametrize(
    "text", ["-33.5,-70.25", "33 30S, 70 15W", "33°30.0'S 070°15.0'W", "S33 30 W70 15", "-33,5; -70,25", "33.5s 70.25w"]
)
def test_positions(text):
    assert parse_position(text) == (-33.5, -70.25)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [("-33.5S, 70W", "both a sign"), ("70W, 33S", "Latitude comes"), ("95,0", "range"), ("33 61N, 0E", "under 60")],
)
def test_doubtful_positions_are_refused(text, phrase):
    with pytest.raises(InputError, match=phrase):
        parse_position(text)


def test_a_comma_that_may_mark_thousands_is_refused():
    with pytest.raises(InputError, match="thousands"):
        parse_number("1,013")


def test_right_ascension_in_hours_or_degrees():
    assert [parse_right_ascension(text) for text in ("6h45m", "06:45:00", "101.25", "6.75h")] == [101.25] * 4


def test_what_is_printed_can_be_typed_back():
    for place in np.random.default_rng(0).uniform([-90, -180], [90, 180], (200, 2)):
        assert parse_position(notation.position_text(*place)) == pytest.approx(place, abs=0.051 / 60)


def test_minutes_that_round_to_sixty_carry():
    assert notation.position_text(35.99999, -0.00001) == "36°00.0'N 000°00.0'E"
    assert notation.circle_text(359.99999) == "000°00.0'"


def test_scraps_of_text_raise_only_input_errors():
    rng, letters, refusals = np.random.default_rng(1), list("0123456789 .,:;-+°'\"NSEWTZhd/"), 0
    for _ in range(1500):
        text = "".join(rng.choice(letters, rng.integers(14)))
        for parse in (parse_angle, parse_position, parse_time, parse_number, parse_right_ascension):
            try:
                parse(text)
            except InputError:
                refusals += 1
    assert refusals > 5000


@pytest.mark.parametrize(
    "data",
    [
        json.dumps(IMU).encode("utf-8-sig"),
        json.dumps(IMU).encode("utf-16"),
        json.dumps(IMU).encode("utf-16-be"),
        json.dumps(IMU, indent=1).replace("\n", "\r\n").encode(),
        json.dumps({key.upper(): str(value) for key, value in IMU.items()}).encode(),
        json.dumps(IMU | {"version": 1, "time": 1773454205, "compass_deg": None}).encode(),
    ],
)
def test_the_imu_file_as_people_save_it(tmp_path, data):
    (tmp_path / "a.json").write_bytes(data)
    reading = read_imu(tmp_path / "a.json")
    assert reading.time == WHEN
    assert reading.up == pytest.approx([0.021377, -0.816362, 0.577145], abs=1e-6)
