"""GPX, NMEA and the report, against the programs that will read them."""

import json
import os
import re
import shutil
import socket
import subprocess
import time
from dataclasses import replace

import cv2
import gpxpy
import numpy as np
import pynmea2
import pytest
from helpers import PLACE, miles, needs_program

from astronav import Ellipse
from astronav.core.frames import zenith_at
from astronav.outputs import coast, nmea
from astronav.outputs.gpx import add_mark
from astronav.outputs.report import report_html

LOG = """<?xml version="1.0" encoding="ISO-8859-1"?>
<gpx version="1.1" creator="x" xmlns="http://www.topografix.com/GPX/1/1" xmlns:o="urn:other"><!-- mine -->
<wpt lat="1" lon="2"><name>Île</name><extensions><o:depth unit="m">4</o:depth></extensions></wpt>
<trk><trkseg><trkpt lat="3" lon="4"/></trkseg></trk></gpx>"""


def test_gpx_adds_to_a_log_in_schema_order_loses_nothing_and_repeats_nothing(night_fix, tmp_path):
    (path := tmp_path / "log.gpx").write_bytes(LOG.encode("latin-1"))
    add_mark(path, night_fix)
    add_mark(path, night_fix)
    text = path.read_text(encoding="utf-8")
    old, mark = gpxpy.parse(text).waypoints
    assert (old.name, mark.time) == ("Île", night_fix.time)
    assert (mark.latitude, mark.longitude) == pytest.approx(PLACE, abs=0.005)
    assert "95% ellipse" in mark.description
    assert "<!-- mine -->" in text
    assert text.index('<o:depth unit="m">') < text.index("<opencpn:waypoint_range_rings") < text.index("<trk>")


@pytest.mark.parametrize("namespace", ['xmlns="http://www.topografix.com/GPX/1/0"', ""])
def test_a_gpx_1_0_log_gets_each_fix_once_and_no_extensions(night_fix, tmp_path, namespace):
    (path := tmp_path / "log.gpx").write_text(f'<gpx version="1.0" creator="x" {namespace}></gpx>')
    for fix in (night_fix, night_fix, replace(night_fix, latitude_deg=10.0), night_fix):
        add_mark(path, fix)
    assert len(gpxpy.parse(text := path.read_text(encoding="utf-8")).waypoints) == 2
    assert "extensions" not in text


@pytest.mark.parametrize("text", ["<gpx><wpt></gpx>", "<kml/>"])
def test_outputs_that_fail_lose_neither_the_fix_nor_the_file(cli, night_photo, tmp_path, text):
    (tmp_path / "log.gpx").write_text(text)
    outcome = cli("fix", night_photo, "--gpx", tmp_path / "log.gpx", "--report", tmp_path / "no" / "a.html")
    assert outcome.out.startswith("36°07.4'N")
    assert "left untouched" in outcome.err
    assert "a.html was not written" in outcome.err
    assert [path.read_text() for path in tmp_path.iterdir()] == [text]


def test_an_output_never_replaces_an_input(cli, night_photo):
    assert cli("fix", night_photo, "--report", night_photo).refused(2, "another name")


def test_nmea_is_marked_estimated_carries_its_minutes_and_gives_one_sigma_in_metres(night_fix):
    fix = replace(
        night_fix, latitude_deg=-35.9999999, longitude_deg=179.9999999, ellipse_95=Ellipse(2.4477, 1.22385, 90)
    )
    lines = nmea.sentences(fix).split("\r\n")
    rmc, gga, gst = (pynmea2.parse(line, check=True) for line in lines[:-1])
    assert lines[0].startswith("$INRMC,001005.00,A,3600.0000,S,18000.0000,E,,,140325,")
    assert (rmc.mode_indicator, gga.gps_qual) == ("E", 6)
    assert (gst.std_dev_latitude, gst.std_dev_longitude) == pytest.approx((926, 1852), abs=0.2)
    assert max(map(len, lines)) <= 80


def test_nmea_alone_goes_to_standard_output_and_nothing_goes_without_a_fix(cli, night_photo, tmp_path):
    assert [line[:6] for line in cli("fix", night_photo, "--nmea", "-").out.split()] == ["$INRMC", "$INGGA", "$INGST"]
    assert cli("fix", night_photo, "--time", "2025-06-14T00:10Z", "--nmea", tmp_path / "a.txt").refused(3)
    assert not (tmp_path / "a.txt").exists()


def free_port(kind):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def connect(port):
    for _ in range(100):
        try:
            return socket.create_connection(("127.0.0.1", port), timeout=15)
        except ConnectionRefusedError:
            time.sleep(0.1)
    raise TimeoutError("gpsd did not start")


@needs_program("gpsd")
def test_gpsd_reports_the_position_as_estimated_with_its_errors(cli, night_photo):
    port, feed = free_port(socket.SOCK_STREAM), f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    with subprocess.Popen(["gpsd", "-N", "-n", "-S", str(port), feed]) as daemon:
        try:
            with connect(port) as client, client.makefile() as lines:
                client.sendall(b'?WATCH={"enable":true,"json":true}\n')
                reports = map(json.loads, lines)
                next(report for report in reports if report["class"] == "WATCH")
                assert cli("fix", night_photo, "--nmea", feed).code == 0
                heard = [next(reports)]
                while heard[-1]["class"] != "GST":
                    heard.append(next(reports))
        finally:
            daemon.terminate()
    position = [report for report in heard if report["class"] == "TPV"][-1]
    assert miles({"latitude_deg": position["lat"], "longitude_deg": position["lon"]}) < 0.3
    assert position["status"] == 5  # dead reckoning
    assert 150 < heard[-1]["major"] < 500


def test_users_text_stays_text_in_the_report_and_in_gpx(cli, night_photo, tmp_path):
    photo = shutil.copy(night_photo, tmp_path / "a&amp;'b.png")
    outputs = "--report", tmp_path / "a.html", "--gpx", tmp_path / "a.gpx"
    assert cli("fix", photo, "--imu", night_photo.with_suffix(".json"), *outputs).code == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "a&amp;amp;&#39;b.png" in page
    assert not re.search(r"https?:|<script|src=", page)
    assert photo.name in gpxpy.parse((tmp_path / "a.gpx").read_text(encoding="utf-8")).waypoints[0].description


@pytest.mark.parametrize(
    ("place", "land"),
    [((48.9, 2.3), True), (PLACE, False), ((-89.9, 10), True), ((89.9, 0), False), ((67, 179.99), True)],
)
def test_the_coast_knows_land_from_sea(place, land):
    assert coast.on_land(zenith_at(*place)) == land


def screenshot(page, folder, width):
    (folder / "page.html").write_text(page, encoding="utf-8")
    quiet = [
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    quiet += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    where = (
        f"--user-data-dir={folder / 'profile'}",
        f"--screenshot={folder / 'shot.png'}",
        f"--window-size={width},1400",
    )
    command = ["chromium", *quiet, "--hide-scrollbars", *where, (folder / "page.html").as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=90)
    return cv2.imread(str(folder / "shot.png"))


@needs_program("chromium")
@pytest.mark.parametrize(
    ("place", "land_share"),
    [
        ((67, 179.999), (0.9, 1)),
        ((-90, 0), (0.9, 1)),
        ((90, 0), (0, 0.01)),
        ((-42, 174.3), (0.1, 0.6)),
        ((-40, 177), (0.1, 0.6)),
    ],
)
def test_chromium_draws_land_where_it_is_at_the_date_line_and_the_poles(night_fix, tmp_path, place, land_share):
    fix = replace(night_fix, latitude_deg=place[0], longitude_deg=place[1], ellipse_95=Ellipse(15, 8, 30), photos=())
    chart = screenshot(report_html(fix, None), tmp_path, 500)[170:560, 30:470]
    land, sea = (np.all(chart == colour, axis=-1).sum() for colour in ([182, 226, 239], [248, 240, 227]))
    assert land_share[0] <= land / (land + sea) <= land_share[1]


@needs_program("chromium")
def test_night_mode_shows_nothing_but_red(night, night_fix, tmp_path):
    page = report_html(night_fix, lambda _: night.pixels).replace('id="night"', 'id="night" checked')
    blue, green, red = screenshot(page, tmp_path, 1000).max(axis=(0, 1))
    assert max(blue, green) == 0 < 200 < red
