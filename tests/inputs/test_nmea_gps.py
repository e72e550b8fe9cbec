from functools import reduce

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from astronav.inputs.instruments.lines import Decoder
from astronav.inputs.instruments.readings import Place

RMC = "GNRMC,123519,A,3351.000,S,01825.500,E,022.4,084.4,230394,003.1,W"
GGA = "GPGGA,123519,3351.000,S,01825.500,E,1,08,0.9,5.4,M,46.9,M,,"
GLL = "IIGLL,3351.000,S,01825.500,E,123519,A,D"


def sentence(body):
    return f"${body}*{reduce(int.__xor__, body.encode()):02X}"


def gps_position_deg(line):
    return next((each for each in Decoder(with_gps=True).read(line) if isinstance(each, Place)), None)


@pytest.mark.parametrize("body", [RMC, f"{RMC},A,V", GGA, GLL])
def test_a_measured_position_is_read(body):
    assert gps_position_deg(f"\\s:tag*00\\{sentence(body)}\r\n") == pytest.approx((-33.85, 18.425))


@pytest.mark.parametrize(
    "line",
    [
        *map(sentence, [f"{RMC},E", f"{RMC},S", RMC.replace(",A,", ",V,"), GLL.replace(",D", ",N")]),
        *(sentence(GGA.replace(",E,1,", f",E,{quality},")) for quality in "0678"),
        sentence("GPGLL,0000.000,N,00000.000,E,123519,A"),
        sentence(RMC).replace("3351", "3451"),
        f"${RMC}",
    ],
)
def test_a_position_that_is_estimated_void_or_damaged_is_not(line):
    assert gps_position_deg(line) is None


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.sampled_from([RMC, GGA, GLL]), st.integers(0, 60), st.integers(0, 9), st.text("0123456789.,-NSEWAe", max_size=6)
)
def test_any_garbling_gives_a_place_on_earth_or_nothing(body, at, cut, noise):
    place = gps_position_deg(sentence(body[:at] + noise + body[at + cut :]))
    assert place is None or (abs(place[0]) <= 90 and abs(place[1]) <= 180)
