"""Listening to a UDP port without taking it from another program, which may be the plotter.

A broadcast reaches every listener, but a datagram addressed to this computer reaches only one: on Linux, the newest.
"""

import errno
import ipaddress
import select
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any

import ifaddr

BUFFER_BYTES = 2**22
EVERYONE = "255.255.255.255"
SHARING = [getattr(socket, name) for name in ("SO_REUSEADDR", "SO_REUSEPORT") if hasattr(socket, name)]


def _broadcast_addresses(host: str) -> Iterator[str]:
    """Those of the networks that `host` listens to. If it is a broadcast address itself, that."""
    if host in ("0.0.0.0", EVERYONE):
        yield EVERYONE
    for address in (ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if ip.is_IPv4):
        broadcast = str(ipaddress.ip_interface(f"{address.ip}/{address.network_prefix}").network.broadcast_address)
        if host in ("0.0.0.0", address.ip, broadcast) and broadcast != address.ip:
            yield broadcast


def _share(link: socket.socket) -> None:
    """macOS needs SO_REUSEPORT. Linux lets a later program in with SO_REUSEADDR, and it then comes first."""
    for option in SHARING[:1] if sys.platform == "linux" else SHARING:
        link.setsockopt(socket.SOL_SOCKET, option, 1)


class Listener:
    """It has the port if that is free. If another program has it, it hears only the broadcasts."""

    def __init__(self, host: str, port: int, opened: ExitStack) -> None:
        self._opened, self._links, self.shared = opened, list[socket.socket](), False
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM))  # IPv4 first
        try:
            self._bind(family, address, beside_another=False)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
            self.shared = True
            for broadcast in set(_broadcast_addresses(str(address[0]))):
                with suppress(OSError):
                    self._bind(socket.AF_INET, (broadcast, port), beside_another=True)
            if not self._links:
                raise OSError(
                    errno.EADDRINUSE, f"another program has UDP port {port}: have it sent on to another"
                ) from None

    def _bind(self, family: int, address: tuple[Any, ...], beside_another: bool) -> None:
        link = self._opened.enter_context(socket.socket(family, socket.SOCK_DGRAM))
        link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, BUFFER_BYTES)
        if beside_another:
            _share(link)
        link.bind(address)
        _share(link)  # for a plotter that starts after us
        self._links.append(link)

    def receive(self, wait_s: float) -> list[bytes]:
        """The datagrams that have come, or none after that long."""
        return [link.recv(65536) for link in select.select(self._links, [], [], wait_s)[0]]
