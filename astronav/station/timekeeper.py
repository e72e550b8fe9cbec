"""The station keeps the time: it checks its own clock, and measures each phone against that."""

import math
import threading
from collections import deque
from dataclasses import dataclass, field

from astronav.core.clocks import CLOCK_SIGMA_S, UNCHECKED_SIGMA_S, ClockError
from astronav.core.errors import InputError
from astronav.core.notation import iso_text, span_text
from astronav.station.instruments.clock import AGREES_S, Clock, moment
from astronav.station.instruments.rating import LEAP_SIGMAS
from astronav.station.instruments.recorder import Recorder
from astronav.station.logbook import forms
from astronav.station.logbook.database import Entry, Fields
from astronav.station.logbook.desk import Desk
from astronav.station.navigator import Navigator
from ephemeris.instant import DAY_S, HOUR_S

BY_GPS, BY_SIGNAL = "GPS", "time signal"
CHECK_EVERY_S = 6 * HOUR_S
WORTH_A_CHECK_S = 2.0
WILD_S = 600.0  # a clock farther from all others than this is plainly wrong, and is no witness
LATEST_READINGS = 8
PHONE_SIGMA_S = 0.3  # of a phone against the station, over the boat's Wi-Fi
AGREEING_SIGMA_S = 3.0  # two clocks that agree were set by the same network lately, or have both kept well
MOST_PHONES = 50


@dataclass
class Phone:
    """Its clock against the computer's own. A message takes time to come, so the greatest lead is the truest."""

    leads_s: deque[float] = field(default_factory=lambda: deque(maxlen=LATEST_READINGS))
    stepped_s: float = 0.0  # by how much its clock was last set, and when
    stepped_at_s: float = -math.inf
    timebase: str = ""

    def read(self, phone_s: float, clock: Clock) -> None:
        lead_s = phone_s - clock.own_s()
        if self.timebase != clock.timebase:
            self.leads_s.clear()
        elif self.leads_s and abs(step_s := lead_s - max(self.leads_s)) > WORTH_A_CHECK_S and self._is_set(lead_s):
            self.stepped_s, self.stepped_at_s = step_s, clock.now_s()
            self.leads_s.clear()
        self.timebase = clock.timebase
        self.leads_s.append(lead_s)

    def _is_set(self, lead_s: float) -> bool:
        """A delay can only make it seem slow, and not by the same amount twice running."""
        return lead_s > max(self.leads_s) or abs(lead_s - self.leads_s[-1]) < PHONE_SIGMA_S


class Timekeeper:
    def __init__(self, clock: Clock, desk: Desk, recorder: Recorder, navigator: Navigator) -> None:
        self._clock, self._desk, self._recorder, self._navigator = clock, desk, recorder, navigator
        self._phones: dict[str, Phone] = {}
        self._turn = threading.RLock()
        self.gps_lead_s: float | None = None  # over the station, if it is too far out to be believed

    def set(self, true_s: float) -> None:
        """What the instruments have logged since the station started moves with it."""
        self._recorder.shift(self._clock.set(true_s))
        self._navigator.refresh()

    def _log_check(self, true_s: float, station_s: float, source: str) -> Entry:
        """At `true_s` the station's time was `station_s`."""
        if abs(station_s - true_s) > AGREES_S and self._clock.rating is None:
            self.set(self._clock.now_s() + true_s - station_s)
            station_s = true_s
        fast_s = station_s - true_s + self._clock.own_s() - self._clock.now_s()
        form = {"time": iso_text(moment(true_s)), "fast_s": f"{fast_s:.2f}", "source": source}
        entry = self._desk.log("clock", form | {"timebase": self._clock.timebase})
        self._navigator.refresh()
        return entry

    def _is_credible(self, station_s: float, gps_s: float) -> bool:
        """A spoofed GPS may give any time. It must suit the checks so far; or, with none, the station or a phone."""
        if (sigma_s := self._clock.sigma_s) is not None:
            return abs(gps_s - station_s) < LEAP_SIGMAS * math.hypot(sigma_s, forms.CHECK_SIGMA_S)
        leads_s = [0.0, *filter(None, map(self.lead_s, self._phones))]
        return bool(self._clock.doubt and not self._phones) or any(
            abs(gps_s - station_s - each) < WILD_S for each in leads_s
        )

    def hear_gps(self, heard: tuple[float, float] | None, vouched: bool = False) -> Entry | None:
        """`heard` is the station's time and the GPS's, at one moment. `vouched` is the navigator's word for it."""
        with self._turn:
            self.gps_lead_s, rating = None, self._clock.rating
            if heard is None:
                return None
            station_s, gps_s = heard
            if not vouched and not self._is_credible(station_s, gps_s):
                self.gps_lead_s = gps_s - station_s
                return None
            age_s = math.inf if rating is None else gps_s - rating.last.time_s
            due = age_s > CHECK_EVERY_S or (abs(gps_s - station_s) > WORTH_A_CHECK_S and age_s > HOUR_S / 6)
            return self._log_check(gps_s, station_s, BY_GPS) if due or vouched else None

    def time_signal(self, true_s: float | None, phone: str, tapped_s: float | None) -> Entry:
        """The navigator tapped at `tapped_s` by the phone, or now. With no time given, it was the nearest minute."""
        with self._turn:
            lead_s = self.lead_s(phone)
            if tapped_s is not None and lead_s is None:
                raise InputError("this phone's clock has not been compared with the station's yet. Tap again.")
            station_s = self._clock.now_s() if tapped_s is None or lead_s is None else tapped_s - lead_s
            return self._log_check(60 * round(station_s / 60) if true_s is None else true_s, station_s, BY_SIGNAL)

    def read_phone(self, phone: str, phone_s: float) -> None:
        with self._turn:
            self._phones[phone] = self._phones.pop(phone, Phone())
            self._phones[phone].read(phone_s, self._clock)
            self._phones = dict([*self._phones.items()][-MOST_PHONES:])
            self._clock.compare(phone_s, may_object=True)

    def lead_s(self, phone: str) -> float | None:
        """Of a phone over the station's time."""
        known = self._phones.get(phone)
        if known is None or known.timebase != self._clock.timebase:
            return None
        return max(known.leads_s) + self._clock.own_s() - self._clock.now_s()

    def error_of(self, phone: str) -> ClockError:
        """A checked station corrects the phone. Otherwise its time stands, and its doubt reaches the station's."""
        lead_s, rating, station_sigma_s = self.lead_s(phone), self._clock.rating, self._clock.sigma_s
        now = moment(self._clock.now_s())
        if lead_s is not None and rating is not None and station_sigma_s is not None:
            sigma_s = math.hypot(station_sigma_s, PHONE_SIGMA_S)
            return ClockError(lead_s, sigma_s, now, f"the station since {rating.last.time_s:.0f}")
        if lead_s is None or abs(lead_s) > WILD_S:
            return ClockError(0.0, UNCHECKED_SIGMA_S, now, f"phone {phone}")
        return ClockError(
            0.0, math.hypot(min(AGREEING_SIGMA_S + abs(lead_s), UNCHECKED_SIGMA_S), lead_s / 2), now, f"phone {phone}"
        )

    def fields_for(self, phone: str, kind: str) -> Fields:
        """What an entry keeps of its phone's clock. A photo may be from before that clock was last set."""
        error, known = self.error_of(phone), self._phones.get(phone)
        lately_set = kind == "photo" and known is not None and self._clock.now_s() - known.stepped_at_s < DAY_S
        sigma_s = math.hypot(error.sigma_s, known.stepped_s / 2 if known and lately_set else 0.0)
        return forms.phone_clock_fields(ClockError(error.fast_s, sigma_s, error.checked, error.name))

    def station_text(self) -> str:
        if (rating := self._clock.rating) is None or (sigma_s := self._clock.sigma_s) is None:
            return "The station's clock has not been checked."
        age, gain = span_text(self._clock.now_s() - rating.last.time_s), rating.gain_s_per_day
        rate = f" It {'gains' if gain > 0 else 'loses'} {abs(gain):.1f} s a day." * (rating.gain_sigma_s_per_day < 1)
        return (
            f"The station's time is good to ±{span_text(2 * sigma_s)}: checked by {rating.last.source} {age} ago.{rate}"
        )

    def phone_text(self, phone: str) -> tuple[str, bool]:
        """What to say beside Mark, and whether it calls for a time signal."""
        lead_s, error = self.lead_s(phone) or 0.0, self.error_of(phone)
        gap, within = f"{span_text(lead_s)} {'fast' if lead_s > 0 else 'slow'}", f"±{span_text(2 * error.sigma_s)}"
        if self._clock.rating is not None:
            said = (
                f"This phone is {gap}, which is taken off." if abs(lead_s) > CLOCK_SIGMA_S else "This phone is right."
            )
            return f"{said} Times are good to {within}.", 2 * error.sigma_s > UNCHECKED_SIGMA_S
        if abs(lead_s) <= WORTH_A_CHECK_S:
            return (
                f"This phone and the station agree, but neither has been checked. The ellipse allows {within}.",
                False,
            )
        holds = f"The ellipse holds both: {within}" if abs(lead_s) <= WILD_S else "The phone's time is used"
        return f"This phone is {gap} on the station, and neither has been checked. {holds}. Tap to a time signal.", True
