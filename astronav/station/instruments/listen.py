"""Lines of NMEA 0183 from UDP, TCP or a serial port, for as long as the station runs."""

import re
import socket
import threading
from collections.abc import Iterator
from contextlib import suppress
from urllib.parse import urlsplit

from astronav.core.errors import InputError
from astronav.outputs.nmea_link import STANDARD_BAUD, is_serial

POLL_S = 0.5
RETRY_S = 1.0
SILENT_POLLS = 60  # a TCP peer that lost its power never says goodbye
LONGEST_LINE = 4096
BUFFER_BYTES = 2**22


def _address(source: str) -> tuple[str, str, int]:
    with suppress(ValueError):
        parts = urlsplit(source)
        if parts.scheme in ("udp", "tcp") and parts.hostname and parts.port:
            return parts.scheme, parts.hostname, parts.port
    raise InputError(
        f"--track: {source!r} is not a live source. Write udp://0.0.0.0:10110 to listen, tcp://HOST:PORT to connect, "
        "or a serial port such as /dev/ttyUSB0 or COM3."
    )


def _received(link: socket.socket) -> bytes | None:
    try:
        return link.recv(65536)
    except TimeoutError:
        return None


def _from_udp(host: str, port: int) -> Iterator[bytes]:
    family, kind, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM))  # IPv4 first
    with socket.socket(family, kind) as link:
        link.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # a plotter may hear the same broadcasts
        link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_BYTES)
        link.bind(address)
        link.settimeout(POLL_S)
        yield b""
        while True:
            data = _received(link) or b""
            yield data + b"\n" * bool(re.search(rb"\*[0-9A-Fa-f]{2}$", data))  # some senders leave the line's end out


def _from_tcp(host: str, port: int) -> Iterator[bytes]:
    with socket.create_connection((host, port), timeout=5) as link:
        link.settimeout(POLL_S)
        silent_polls = 0
        while (data := _received(link)) != b"" and silent_polls < SILENT_POLLS:
            silent_polls = 0 if data else silent_polls + 1
            yield data or b""
    raise ConnectionError("the other end closed, or fell silent")


def _from_serial(name: str, baud: int) -> Iterator[bytes]:
    import serial

    with serial.Serial(name.removesuffix(":"), baud, timeout=POLL_S) as port:
        while True:
            yield port.read(port.in_waiting or 1)


class Source:
    def __init__(self, name: str, baud: int | None = None) -> None:
        self.name, self._baud = name, baud or STANDARD_BAUD
        self._address = None if is_serial(name) else _address(name)
        self.trouble = "not open yet"
        if baud is not None and self._address:
            raise InputError(f"--track-baud is for a serial port, such as /dev/ttyUSB0 or COM3, and {name} is not one.")

    def _chunks(self) -> Iterator[bytes]:
        if self._address is None:
            return _from_serial(self.name, self._baud)
        scheme, host, port = self._address
        return _from_udp(host, port) if scheme == "udp" else _from_tcp(host, port)

    def lines(self, stop: threading.Event) -> Iterator[str]:
        """After any failure it opens the source again."""
        while not stop.is_set():
            rest = b""
            try:
                for chunk in self._chunks():
                    if stop.is_set():
                        return
                    self.trouble = ""
                    *whole, rest = re.split(rb"[\r\n]+", rest[-LONGEST_LINE:] + chunk)
                    yield from (line.decode("latin-1") for line in whole if line)
            except (OSError, ValueError) as error:  # pyserial's errors are of these kinds
                self.trouble = str(getattr(error, "strerror", None) or error)
            stop.wait(RETRY_S)
