"""NMEA in and out. Every socket here is our own, on loopback."""

import json
import os
import socket
import subprocess
import threading
import time
from datetime import timedelta
from functools import reduce
from urllib.parse import quote

import pynmea2
import pytest
from helpers import NIGHT, PLACE, ROOT, miles, needs_program

import astronav
from astronav.outputs.nmea_link import NmeaLink
from astronav.station.instruments.clock import Clock
from astronav.station.instruments.listen import Source

SEA = ROOT.parent / "shared" / "sea"
DUE_NORTH = "IIHDT,0.0,T", "IIVHW,,T,,M,6.0,N,,K"


def sentence(body):
    return f"${body}*{reduce(int.__xor__, body.encode()):02X}\r\n"


def gps_at(north_nm):
    return sentence(f"GPGLL,36{7.404 + north_nm:07.4f},N,04134.0680,W,001005,A,A")


def free_port(kind):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def sail(boat, start_h, end_h, *bodies):
    """Live: the station's clock moves on, and a few sentences come each time."""
    for step in range(round(start_h * 180), round(end_h * 180) + 1):
        boat.station.clock.set(NIGHT.timestamp() + 20 * step)
        boat.station.instruments.hear(map(sentence, bodies))
        boat.station.instruments.sample()


def test_live_instruments_carry_the_position_whatever_time_the_gps_gives(boat, open_station):
    boat.known(0)
    sail(boat, 0, 1, *DUE_NORTH, "GPZDA,120000,29,07,2005,00,00")
    assert miles(boat.position(1), (PLACE[0] + 0.1, PLACE[1])) < 0.02
    assert "their clock" in boat.alarms()
    assert miles(open_station().position(1), (PLACE[0] + 0.1, PLACE[1])) < 0.02


def test_when_instruments_fall_silent_the_ellipse_grows_until_a_run_is_stated(open_station):
    boat = open_station(source=Source("udp://127.0.0.1:1"))  # never opened
    boat.known(0)
    sail(boat, 0, 0.2, *DUE_NORTH)
    boat.set_clock(2)
    silent = boat.position()
    assert miles(silent, (PLACE[0] + 0.2, PLACE[1])) < 0.05
    assert silent["ellipse_95"]["semi_major_nm"] == pytest.approx(2 * 6 * 1.8, rel=0.05)  # had she turned round
    assert boat.alarms()["silent"]["urgent"]
    boat.post("runs", time=boat.at(0.2), course_deg=180, speed_kn=6)
    assert miles(boat.position(), (PLACE[0] - 0.16, PLACE[1])) < 0.05
    assert boat.position()["ellipse_95"]["semi_major_nm"] < 3 * 2  # two hours of an unknown current


def test_a_fouled_log_is_noticed_and_can_be_overruled(boat):
    boat.known(0)
    sail(boat, 0, 0.6, "IIHDT,0.0,T", "IIVHW,,T,,M,0.0,N,,K")
    assert "stuck" in boat.alarms()
    boat.post("runs", time=boat.at(0), course_deg=0, speed_kn=6, overrule="true")
    assert miles(boat.position(), (PLACE[0] + 0.06, PLACE[1])) < 0.02


def test_gps_never_moves_the_position_but_raises_an_alarm_and_can_be_adopted(boat):
    boat.post("runs", time=boat.at(-1), speed_kn=0)
    boat.known(0, within_nm=1)
    boat.station.instruments.hear([gps_at(0.8)])
    assert not boat.alarms()
    boat.station.instruments.hear([gps_at(40)])
    assert "40 nm away, bearing 000°T" in boat.alarms()["gps"]["text"]
    assert miles(boat.position()) < 0.001
    boat.post("gps")
    assert miles(boat.position(), (PLACE[0] + 40 / 60, PLACE[1])) < 0.01
    assert not boat.alarms()


@pytest.fixture
def plotter(open_station, tmp_path):
    """A station that streams, and a function that gives its next burst."""
    boat, target = open_station(link=NmeaLink(str(tmp_path / "out.nmea"))), tmp_path / "out.nmea"

    def burst():
        target.write_text("")
        boat.station.send_position()
        return target.read_text().split()

    return boat, burst


def test_our_own_output_is_not_taken_for_gps_even_when_a_plotter_relabels_it(plotter):
    boat, burst = plotter
    boat.known(0.5)
    boat.station.instruments.hear([*burst(), sentence("ECRMC,004005,A,3607.40,N,04134.07,W,,,140325,,,A")])
    assert boat.get("state")["gps"] == ""
    boat.station.instruments.hear([gps_at(0.1)])
    assert "36°07.5'N" in boat.get("state")["gps"]


def test_the_stream_stops_when_the_position_is_not_worth_steering_by(plotter):
    boat, burst = plotter
    assert burst() == []
    boat.known(0)
    assert len(burst()) == 3
    boat.set_clock(5)  # with no run known
    assert burst() == []
    assert "the limit is 30" in boat.alarms()["stream"]["text"]
    boat.post("settings", steer_within_nm=50)
    assert len(burst()) == 3
    boat.set_clock(-1)
    assert burst() == []


def test_a_clock_that_woke_up_wrong_stops_the_stream_and_setting_it_mends_the_track(plotter):
    boat, burst = plotter
    boat.known(0, within_nm=0.1)
    boat.station.clock.doubt = Clock(last_written_s=4e9).doubt
    assert burst() == []
    assert "earlier than the logbook" in boat.get("state")["clock_doubt"]
    sail(boat, -30, -29.5, *DUE_NORTH)  # in truth from 0 to 0.5
    boat.post("clock", time=boat.at(0.5))
    assert miles(boat.position(), (PLACE[0] + 0.05, PLACE[1])) < 0.02
    assert len(burst()) == 3


def test_a_phone_casts_doubt_on_a_clock_that_nothing_has_confirmed():
    clock = Clock(0)
    clock.compare(clock.now_s() + 3600, may_object=False)
    assert not clock.doubt
    clock.compare(clock.now_s() + 3600, may_object=True)
    assert clock.doubt
    clock.compare(clock.now_s() + 2, may_object=False)
    assert not clock.doubt


def test_tcp_reconnects_and_half_a_sentence_does_not_spoil_the_next(monkeypatch):
    monkeypatch.setattr("astronav.station.instruments.listen.RETRY_S", 0.01)
    with socket.create_server(("127.0.0.1", 0)) as instruments:

        def talk():
            for data in (b"$one\r\n$cut sh", b"$two\n\xff$three\r"):
                with instruments.accept()[0] as link:
                    link.sendall(data)

        threading.Thread(target=talk, daemon=True).start()
        lines = Source(f"tcp://127.0.0.1:{instruments.getsockname()[1]}").lines(threading.Event())
        assert [next(lines) for _ in range(3)] == ["$one", "$two", "\xff$three"]
        lines.close()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="it needs a pseudo-terminal")
def test_a_serial_port_is_read(boat):
    ours, theirs = os.openpty()
    source, stop, heard = Source(os.ttyname(theirs), 38400), threading.Event(), []
    (reader := threading.Thread(target=lambda: heard.extend(source.lines(stop)), daemon=True)).start()
    boat.until(lambda: not source.trouble)
    os.write(ours, b"$one\r\n")
    boat.until(lambda: heard)
    stop.set()
    reader.join()
    os.close(ours), os.close(theirs)
    assert heard == ["$one"]


@needs_program("gpsd")
def test_udp_comes_in_and_gpsd_reads_the_stream_once_a_second_as_estimated(serve):
    port, track, feed = free_port(socket.SOCK_STREAM), free_port(socket.SOCK_DGRAM), free_port(socket.SOCK_DGRAM)
    with subprocess.Popen(["gpsd", "-N", "-n", "-S", str(port), f"udp://127.0.0.1:{feed}"]) as daemon:
        try:
            boat = serve("--track", f"udp://127.0.0.1:{track}", "--nmea", f"udp://127.0.0.1:{feed}")

            def heard():
                with socket.socket(type=socket.SOCK_DGRAM) as instruments:
                    for body in ("IIHDT,0.0,T", "IIVHW,,T,,M,36.0,N,,K"):
                        instruments.sendto(sentence(body).strip().encode(), ("127.0.0.1", track))
                return boat.get("state")["run"] == "000°T at 36.0 kn, by the instruments"

            boat.until(heard)
            boat.post("positions", position=f"{PLACE[0]},{PLACE[1]}")
            # The track has no leg until the instruments have been sampled twice; the position then catches up.
            boat.until(lambda: boat.request("GET", "/api/position")[0] == 200)
            boat.until(lambda: boat.get("position")["latitude_deg"] > PLACE[0] + 0.02 / 60)
            with socket.create_connection(("127.0.0.1", port), timeout=60) as client, client.makefile() as lines:
                client.sendall(b'?WATCH={"enable":true,"json":true}\n')
                by_time = {}
                while len(by_time) < 4:
                    if (report := json.loads(next(lines)))["class"] == "TPV" and "lat" in report and "time" in report:
                        by_time[report["time"]] = report
        finally:
            daemon.terminate()
    *_, (earlier_time, earlier), (later_time, later) = by_time.items()
    seconds = (float(later_time[17:-1]) - float(earlier_time[17:-1])) % 60
    assert later["status"] == 5  # dead reckoning
    assert miles({"latitude_deg": later["lat"], "longitude_deg": later["lon"]}) < 0.5
    assert 60 * (later["lat"] - earlier["lat"]) == pytest.approx(0.01 * seconds, abs=0.001)


def replay(serve, data, start, end):
    """Over TCP, as fast as it will go. Returns the station once it has filed the log up to `end`."""
    with socket.create_server(("127.0.0.1", 0)) as instruments:
        boat = serve("--track", f"tcp://127.0.0.1:{instruments.getsockname()[1]}")
        boat.post("positions", time=start[0].isoformat(), position=start[1])
        with instruments.accept()[0] as link:
            link.sendall(data)
            link.shutdown(socket.SHUT_WR)
            link.recv(1)  # until the station has read it all, and hangs up

    def asked():
        return boat.get(f"position?time={quote(end.isoformat())}")

    def filed():
        """It files once a second, and a log that is a few minutes short gives no warning."""
        earlier = asked()
        time.sleep(1.5)
        return earlier if earlier == asked() and len(earlier["track"]) > 2 and not earlier["warnings"] else None

    return boat, boat.until(filed)


@pytest.mark.skipif(not SEA.is_dir(), reason="the real logs are not beside this checkout")
def test_a_real_yacht_s_log_replayed_leads_to_where_her_gps_said(serve):
    case = next(each for each in json.loads((SEA / "cases.json").read_text()) if "logs/lake.nmea" in each["run"])
    start = case["run"][3].removeprefix("--from=")
    whole = astronav.reckon(start, SEA / "logs" / "lake.nmea")
    end = whole.time - timedelta(minutes=2)
    _, position = replay(serve, (SEA / "logs" / "lake.nmea").read_bytes(), (whole.track[0].time, start), end)
    by_command = astronav.reckon(start, SEA / "logs" / "lake.nmea", time=end)
    assert miles(position, (by_command.latitude_deg, by_command.longitude_deg)) < 0.1
    assert miles(position, case["expect_deg"]) < min(case["within_nm"], position["ellipse_95"]["semi_major_nm"])


@pytest.mark.skipif(not SEA.is_dir(), reason="the real logs are not beside this checkout")
def test_a_real_log_s_gps_is_heard_and_moves_nothing(boat):
    lines = (SEA / "logs" / "with-gps-and-ais.nmea").read_text(encoding="latin-1").splitlines()[:3000]
    boat.known(0.5)
    boat.station.instruments.hear(lines)
    last = pynmea2.parse(next(line for line in reversed(lines) if line.startswith("$GPRMC")))
    assert boat.station.instruments.gps.latitude_deg == pytest.approx(last.latitude, abs=1e-3)
    assert "gps" in boat.alarms()
    assert miles(boat.position(0.5)) < 0.001
