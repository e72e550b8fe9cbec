from types import SimpleNamespace

import pytest

from astronav.station.web import server

WINDOWS = {
    "Microsoft Wi-Fi Direct Virtual Adapter": "169.254.7.1",
    "VirtualBox Host-Only Ethernet Adapter": "192.168.56.1",
    "Realtek PCIe GbE Family Controller": "10.0.0.5",
    "Software Loopback Interface 1": "127.0.0.1",
}


@pytest.mark.parametrize(
    ("adapters", "offered"),
    [
        (WINDOWS, ["10.0.0.5", "192.168.56.1"]),
        (WINDOWS | {"Intel(R) Wi-Fi 6 AX201": "172.20.10.2"}, ["172.20.10.2", "10.0.0.5", "192.168.56.1"]),
        ({"eth0": "169.254.7.1", "lo": "127.0.0.1"}, ["169.254.7.1"]),  # a cable with no router
    ],
)
def test_the_phone_is_offered_an_adapter_that_is_connected(monkeypatch, adapters, offered):
    found = [SimpleNamespace(nice_name=name, ips=[SimpleNamespace(ip=ip)]) for name, ip in adapters.items()]
    monkeypatch.setattr(server.ifaddr, "get_adapters", lambda: found)
    assert server._own_addresses() == offered


def test_a_browser_without_the_scanners_cookie_is_told_what_to_do(open_station):
    boat = open_station(token="sesame")
    status, page = boat.request("GET", "/", headers={"Accept": "text/html,*/*;q=0.8"})
    assert status == 401
    assert b'<input name="token"' in page
    assert b"sesame" not in page
