"""Boats' logs, with what real ones suffer from. Each is an hour due north at 6 knots, unless it says otherwise."""

from datetime import UTC, datetime, timedelta

import pytest
from helpers import ROOT, miles, sentence
from hypothesis import given, settings
from hypothesis import strategies as st

import astronav
from astronav.inputs.instruments import tally
from astronav.inputs.instruments.log import read_log
from astronav.inputs.track import read_track

START = datetime(2025, 3, 13, 23, 30, tzinfo=UTC)  # so that each log passes midnight
FROM, TO = (-34.0, 18.0), (-33.9, 18.0)
ZDA, RMC = "IIZDA,{0:%H%M%S}.00,{0:%d,%m,%Y},00,00", "IIRMC,{0:%H%M%S},V,,,,,,,{0:%d%m%y},,,N"
HDT, VHW = "IIHDT,0.0,T", "IIVHW,,T,,M,6.0,N,,K"
LOGS = ROOT.parent / "shared" / "sea" / "logs"


def log(*bodies, seconds=range(0, 3601, 10)):
    return [sentence(body.format(START + timedelta(seconds=second))) for second in seconds for body in bodies]


@pytest.fixture
def reckoned(tmp_path):
    def run(lines, encoding="utf-8", **options):
        (tmp_path / "boat.nmea").write_bytes("".join(lines).encode(encoding))
        return astronav.reckon(FROM, tmp_path / "boat.nmea", **options)

    return run


@pytest.mark.parametrize(
    "bodies",
    [
        (ZDA, HDT, VHW),
        (RMC, "IIHDG,22.0,2.0,W,20.0,W", "IIVHW,,T,,M,,N,11.112,K"),
        (ZDA, "IIHDM,26.0,M", VHW),  # the variation there is 26°W
        (ZDA, "IIHDG,26.0,0,E,0.0,E", VHW),
        (ZDA, "IIVHW,,,26,M,6.0,N,,"),
        (ZDA, "IIHDM,30.0,M", HDT, "HCHDT,3.0,T", "IIHDT,,T", VHW, "IIVHW,,T,,M,,N,,K", "AIVDM,1,1,,A,13o<4H0,0"),
        (ZDA, "GPRMC,120000,V,,,,,,,010100,,,N", HDT, VHW),
    ],
)
def test_each_way_of_logging_gives_the_same_run(reckoned, bodies):
    fix = reckoned(log(*bodies))
    assert miles(fix, TO) < 0.1
    assert (fix.time, fix.warnings) == (START + timedelta(hours=1), ())


def test_a_clock_with_no_date_follows_the_last_date_past_midnight(reckoned):
    fix = reckoned(log(ZDA, seconds=[0]) + log("IIRMC,{0:%H%M%S},V,,,,,,,,,,N", HDT, VHW))
    assert miles(fix, TO) < 0.05


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_log_as_windows_and_loggers_save_it(reckoned, encoding):
    assert miles(reckoned([f"1741908600;N;{line}" for line in log(ZDA, HDT, VHW)], encoding), TO) < 0.001


def test_gps_positions_and_ground_tracks_never_move_the_result(reckoned):
    gps = "GPRMC,{0:%H%M%S},A,1000.0,N,02000.0,E,25.0,270.0,{0:%d%m%y},40.0,E,A"
    others = "GPVTG,270.0,T,230.0,M,25.0,N,46.3,K", "GPGGA,{0:%H%M%S},1000.0,N,02000.0,E,1,9,1,0,M,,M,,"
    assert reckoned(log(gps, *others, "IIHDM,26.0,M", VHW)) == reckoned(log(RMC, "IIHDM,26.0,M", VHW))


def test_damage_is_dropped_and_counted(reckoned):
    lines = log(ZDA, HDT, VHW)
    lines[100], lines[203] = "$IIHDT,180.0,T*00\r\n", "$IIVHW,,T,,M,60\r\n"
    lines[300] = sentence("IIZDA,120000.00,01,01,2031,00,00")
    fix = reckoned(["\0\xff noise", *lines])
    assert miles(fix, TO) < 0.001
    assert "2 damaged sentences and 1 stray times" in fix.warnings[0]


@pytest.mark.parametrize("silent", [(ZDA, HDT, VHW), (VHW,)])
def test_a_gap_is_bridged_and_the_ellipse_holds_a_boat_that_turned_back_in_it(reckoned, silent):
    gap = log(*(body for body in (ZDA, HDT, VHW) if body not in silent), seconds=range(900, 2700, 10))
    fix = reckoned(
        [*log(ZDA, HDT, VHW, seconds=range(0, 900, 10)), *gap, *log(ZDA, HDT, VHW, seconds=range(2700, 3601, 10))]
    )
    assert miles(fix, TO) < 0.001
    assert fix.ellipse_95.semi_minor_nm > 5.5
    assert "1 gaps" in fix.warnings[0]


def test_time_that_jumps_back_is_not_sailed_twice_and_files_may_be_joined_in_any_order(reckoned):
    lines = log(ZDA, HDT, VHW)
    for fix in (reckoned(lines[:600] + lines[300:]), reckoned(lines[600:] + lines[:600])):
        assert miles(fix, TO) < 0.03
        assert "jumps back" in fix.warnings[0]


def test_past_the_logs_end_the_run_is_unknown(reckoned):
    fix = reckoned(log(ZDA, HDT, VHW), time=START + timedelta(hours=3))
    assert fix.ellipse_95.semi_minor_nm > 12
    assert "unknown for 120 minutes" in fix.warnings[0]


def test_a_longer_log_has_no_more_legs(reckoned, monkeypatch):
    monkeypatch.setattr(tally, "MOST_LEGS", 20)
    lines = log(ZDA, HDT, VHW)
    assert len(read_log(lines, "").legs) <= 21
    assert miles(reckoned(lines), TO) < 0.001


FIELDS = st.sampled_from(
    ["", "0", "359.9", "-1", "nan", "1e400", "E", "W", "235960", "000000.5", "290223", "13", "9999"]
)
SENTENCES = st.builds(
    lambda kind, fields: sentence(",".join([kind, *fields])),
    st.sampled_from(["IIZDA", "GPRMC", "IIHDG", "IIHDT", "IIVHW", "PXHDM"]),
    st.lists(FIELDS, max_size=12),
)


@settings(derandomize=True, deadline=None)
@given(st.lists(SENTENCES | st.text(max_size=20) | st.sampled_from(log(ZDA, HDT, VHW, seconds=[0, 5, 900]))))
def test_any_scraps_give_ordered_legs_or_a_clear_error(lines):
    try:
        legs = read_log(lines, "").legs
    except astronav.InputError as error:
        assert "this NMEA log has no" in str(error)
    else:
        assert [leg.start_s for leg in legs] == sorted(leg.start_s for leg in legs)
        assert all(0 <= leg.speed_kn <= 70.01 and leg.doubt_kn >= 0 for leg in legs)


@pytest.mark.skipif(not LOGS.is_dir(), reason="the real logs are not beside this checkout")
def test_a_real_log_with_two_gps_talkers_and_ais_is_read():
    track = read_track(LOGS / "with-gps-and-ais.nmea")
    assert "jumps back" in track.warnings[0]
    assert 4 < sorted(leg.speed_kn for leg in track.legs)[len(track.legs) // 2] < 7
