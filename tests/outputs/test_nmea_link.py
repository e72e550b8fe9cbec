"""NMEA on a wire, through a pseudo-terminal, and over UDP on loopback."""

import os
import socket

import pytest

from astronav.core.errors import InputError
from astronav.outputs.nmea_link import NmeaLink

SENTENCE = "$INGST,001005.00,,1.0,1.0,0.0,1.0,1.0,*00\r\n"


@pytest.fixture
def wire():
    """The plotter's end, and ours."""
    pytest.importorskip("termios", reason="there are no pseudo-terminals here")
    ends = os.openpty()
    yield ends
    for end in ends:
        os.close(end)


def read_lines(end, count):
    data = b""
    while data.count(b"\n") < count:
        data += os.read(end, 4096)
    return data


@pytest.mark.parametrize(("flags", "speed"), [((), "B4800"), (("--baud", 38400), "B38400")])
def test_a_serial_port_is_set_to_its_speed_and_8n1_and_lines_end_in_one_cr_lf(cli, night_photo, wire, flags, speed):
    import termios

    assert cli("fix", night_photo, "--nmea", os.ttyname(wire[1]), *flags).code == 0
    heard, settings = read_lines(wire[0], 3), termios.tcgetattr(wire[1])
    assert heard.startswith(b"$INRMC")
    assert heard.count(b"\r") == heard.count(b"\r\n") == 3
    assert settings[5] == getattr(termios, speed)
    assert settings[2] & (termios.CSIZE | termios.PARENB | termios.CSTOPB) == termios.CS8


def test_a_port_that_is_unplugged_is_reported_and_works_once_it_is_back(wire, tmp_path):
    (name := tmp_path / "plotter").symlink_to("/dev/pts/unplugged")
    with NmeaLink(str(name)) as link:
        with pytest.raises(InputError, match="Check the cable"):
            link.send(SENTENCE)
        name.unlink()
        name.symlink_to(os.ttyname(wire[1]))
        link.send(SENTENCE)
        link.send(SENTENCE)
    assert read_lines(wire[0], 2).decode() == 2 * SENTENCE


def test_a_udp_link_stays_open_between_bursts():
    with socket.socket(type=socket.SOCK_DGRAM) as plotter:
        plotter.bind(("127.0.0.1", 0))
        plotter.settimeout(10)
        with NmeaLink(f"udp://127.0.0.1:{plotter.getsockname()[1]}") as link:
            link.send(SENTENCE)
            link.send(SENTENCE)
        first, second = plotter.recvfrom(999), plotter.recvfrom(999)
    assert first == second  # the same text from the same port
    assert first[0].decode() == SENTENCE


@pytest.mark.parametrize("target", ["COM3", "com12:", r"\\.\COM10", "/dev/cu.usbserial-1", "/dev/serial/by-id/a"])
def test_ports_are_known_by_name_and_never_become_files(target):
    assert NmeaLink(target, baud=38400).file is None
