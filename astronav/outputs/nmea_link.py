"""Where NMEA sentences go: standard output, a UDP address, a serial port or a file."""

import os
import re
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Self
from urllib.parse import urlsplit

from astronav.core.errors import InputError
from astronav.core.kinds.instruments import BAUD_WITHOUT_PORT, NOT_A_TARGET
from astronav.outputs.atomic import write_file

if TYPE_CHECKING:
    import serial

STANDARD_BAUD = 4800  # NMEA 0183, with 8 data bits, no parity and one stop bit
WRITE_TIMEOUT_S = 5.0
SERIAL_NAME = re.compile(r"(\\\\\.\\)?COM\d+:?|/dev/(tty|cu\.|serial|rfcomm|pts/).+", re.IGNORECASE)


def _udp_address(target: str) -> tuple[str, int] | None:
    if "://" not in target:
        return None
    with suppress(ValueError):
        parts = urlsplit(target)
        if parts.scheme == "udp" and parts.hostname and parts.port:
            return parts.hostname, parts.port
    raise InputError(NOT_A_TARGET(target=target))


def is_serial(target: str) -> bool:
    """By its name, so that a port that is unplugged is not made into a file."""
    if target.startswith(("/dev/std", "/dev/fd/")):  # these may lead to the user's terminal
        return False
    return any(SERIAL_NAME.fullmatch(name) for name in (target, os.path.realpath(target)))


def is_same_port(one: str, other: str) -> bool:
    """Whether two names are of one serial port."""

    def plain(name: str) -> str:
        windows = re.fullmatch(r"(?:\\\\\.\\)?(COM\d+):?", name, re.IGNORECASE)
        return windows[1].upper() if windows else os.path.realpath(name).replace("/dev/cu.", "/dev/tty.")

    return is_serial(one) and is_serial(other) and plain(one) == plain(other)


def open_serial(name: str, baud: int, read_timeout_s: float | None = None) -> "serial.Serial":
    """pyserial sets the speed and 8N1, and stops the terminal driver from turning LF into CR LF."""
    import serial

    return serial.Serial(name.removesuffix(":"), baud, timeout=read_timeout_s, write_timeout=WRITE_TIMEOUT_S)


class NmeaLink:
    """It opens at the first `send` and stays open. After a failure, the next `send` opens it afresh."""

    def __init__(self, target: str, baud: int | None = None, through: Callable[[bytes], object] | None = None) -> None:
        """`through` writes to the target, if that is a serial port that is open already for reading."""
        self.target, self.baud, self._through = target, baud or STANDARD_BAUD, through
        self._address = _udp_address(target)
        self._serial = self._address is None and is_serial(target)
        self.file = None if self._address or self._serial or target == "-" else Path(target)
        self._write: Callable[[bytes], object] | None = None
        self._opened = ExitStack()
        if baud is not None and not self._serial:
            raise InputError(BAUD_WITHOUT_PORT(flag="--baud", name=target))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, sentences: str) -> None:
        """A file is replaced each time, and so holds the latest burst."""
        if self.file is not None:
            write_file(self.file, sentences)
        elif self.target == "-":
            sys.stdout.buffer.write(sentences.encode())
            sys.stdout.buffer.flush()
        else:
            self._transmit(sentences.encode())

    def close(self) -> None:
        self._write = None
        with suppress(OSError):
            self._opened.close()

    def _transmit(self, data: bytes) -> None:
        try:
            if self._write is None:
                self._write = self._open_udp(self._address) if self._address else self._open_serial()
            self._write(data)
        except (OSError, ValueError) as error:  # pyserial's errors, and a host name that cannot be encoded
            self.close()
            cure = "the address" if self._address else "the cable, the port's name and your permission to use it"
            number = getattr(error, "errno", None) if self._serial else None  # pyserial's own text is long
            cause = os.strerror(number) if number else error
            raise InputError(f"NMEA was not sent to {self.target} ({cause}). Check {cure}.") from None

    def _open_udp(self, address: tuple[str, int]) -> Callable[[bytes], object]:
        family, kind, _, _, resolved = min(socket.getaddrinfo(*address, type=socket.SOCK_DGRAM))  # IPv4 first
        link = self._opened.enter_context(socket.socket(family, kind))
        link.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)  # boats' networks often listen that way
        return lambda data: link.sendto(data, resolved)

    def _open_serial(self) -> Callable[[bytes], object]:
        if self._through is not None:
            return self._through
        port = self._opened.enter_context(open_serial(self.target, self.baud))
        self._opened.callback(_drain, port)
        return port.write


def _drain(port: "serial.Serial") -> None:
    """A burst takes half a second at 4800 baud, and some drivers drop what is unsent when the port closes."""
    with suppress(Exception):  # termios has an error of its own for a port that has gone
        port.flush()
