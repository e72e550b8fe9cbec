"""Lines from the instruments, by UDP, TCP, a serial port or a Signal K server, for as long as the station runs."""

import re
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from astronav.core.errors import InputError
from astronav.core.kinds.instruments import BAUD_WITHOUT_PORT, NOT_A_SOURCE
from astronav.inputs.instruments.signalk import SUBSCRIPTION
from astronav.outputs.nmea_link import STANDARD_BAUD, is_serial, open_serial
from astronav.station.instruments.udp import Listener

if TYPE_CHECKING:
    import serial

POLL_S = 0.5
RETRY_S = 1.0
SILENT_POLLS = 60  # a TCP peer that lost its power never says goodbye
LONGEST_LINE = 65536
USUAL_PORTS = {"udp": None, "tcp": None, "signalk": 8375}
SIGNALK_CURE = "the server needs Signal K over TCP turned on, usually on port 8375, and read-only access allowed"


def _address(source: str) -> tuple[str, str, int]:
    with suppress(ValueError, KeyError):
        parts = urlsplit(source)
        usual_port = USUAL_PORTS[parts.scheme]
        if parts.hostname and (port := parts.port or usual_port):
            return parts.scheme, parts.hostname, port
    raise InputError(NOT_A_SOURCE(source=source))


def _received(link: socket.socket) -> bytes | None:
    try:
        return link.recv(65536)
    except TimeoutError:
        return None


def _from_tcp(host: str, port: int, request: bytes = b"") -> Iterator[bytes]:
    with socket.create_connection((host, port), timeout=5) as link:
        link.sendall(request)
        link.settimeout(POLL_S)
        silent_polls = 0
        while (data := _received(link)) != b"" and silent_polls < SILENT_POLLS:
            silent_polls = 0 if data else silent_polls + 1
            yield data or b""
    raise ConnectionError("the other end closed, or fell silent")


def _from_signalk(host: str, port: int) -> Iterator[bytes]:
    try:
        yield from _from_tcp(host, port, f"{SUBSCRIPTION}\r\n".encode())
    except ConnectionError as error:
        raise ConnectionError(f"{error.strerror or error}: {SIGNALK_CURE}") from None


class Source:
    def __init__(self, name: str, baud: int | None = None) -> None:
        self.name, self._baud = name, baud or STANDARD_BAUD
        self._address = None if is_serial(name) else _address(name)
        self._port: serial.Serial | None = None
        self.trouble = "not open yet"
        if baud is not None and self._address:
            raise InputError(BAUD_WITHOUT_PORT(flag="--track-baud", name=name))

    def write(self, data: bytes) -> None:
        """Out by the serial port that is being read: Windows lets it be opened only once."""
        if (port := self._port) is None:
            raise OSError(self.trouble)
        port.write(data)

    def _from_serial(self) -> Iterator[bytes]:
        with open_serial(self.name, self._baud, POLL_S) as port:
            try:
                self._port = port
                while True:
                    yield port.read(port.in_waiting or 1)
            finally:
                self._port = None

    def _from_udp(self, host: str, port: int) -> Iterator[bytes]:
        """When it only shares the port and hears nothing, it ends, so that the port is asked for again."""
        with ExitStack() as opened:
            listener, silent_polls = Listener(host, port, opened), 0
            shared = f"another program has UDP port {port}, so only broadcasts are heard: have it sent on to another"
            self.trouble = shared if listener.shared else ""
            while not listener.shared or silent_polls < SILENT_POLLS:
                datagrams = listener.receive(POLL_S)
                silent_polls = 0 if datagrams else silent_polls + 1
                if datagrams or not listener.shared:
                    self.trouble = ""
                # Some senders leave the line's end out.
                yield b"".join(
                    each + b"\n" * bool(re.search(rb"(\*[0-9A-Fa-f]{2}|\]\s*})$", each)) for each in datagrams
                )

    def _chunks(self) -> Iterator[bytes]:
        if self._address and self._address[0] == "udp":
            yield from self._from_udp(*self._address[1:])
            return
        if self._address is None:
            chunks = self._from_serial()
        else:
            scheme, host, port = self._address
            chunks = _from_signalk(host, port) if scheme == "signalk" else _from_tcp(host, port)
        for chunk in chunks:
            self.trouble = ""
            yield chunk

    def lines(self, stop: threading.Event) -> Iterator[str]:
        """After any failure it opens the source again."""
        while not stop.is_set():
            rest = b""
            try:
                for chunk in self._chunks():
                    if stop.is_set():
                        return
                    *whole, rest = re.split(rb"[\r\n]+", rest[-LONGEST_LINE:] + chunk)
                    yield from (line.decode("latin-1") for line in whole if line)
            except (OSError, ValueError) as error:  # pyserial's errors are of these kinds
                self.trouble = str(getattr(error, "strerror", None) or error)
            stop.wait(RETRY_S)
