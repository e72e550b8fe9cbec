"""The page's urgent alarms, rung on the station's computer whether or not a page is open."""

import logging

from astronav.station import bell
from astronav.station.station import Station
from astronav.station.web.alarms import alarms
from astronav.station.web.listing import Listing

log = logging.getLogger(__name__)
PAUSE_S = 3.0
MUTE = "An alarm is ringing, but this computer played no sound. On Linux, install aplay (alsa-utils) or paplay."


def urgent_subjects(station: Station) -> list[str]:
    listing = Listing.now(station)
    return [each.subject for each in alarms(listing, station.navigator.dr(listing.now_s)) if each.urgent]


def _ring_for_alarms(station: Station) -> None:
    told = False
    while not station.stopping.wait(PAUSE_S):
        station.bell.hear_of(urgent_subjects(station))
        if station.bell.state()["ringing"] and not bell.ring() and not told:
            log.warning(MUTE)
            told = True


def start(station: Station) -> None:
    station.in_background(_ring_for_alarms, station)
