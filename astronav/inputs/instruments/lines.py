"""A line from the instruments to its readings. Each line shows its own format, since a recorder may mix them."""

import re
from datetime import timezone

from astronav.inputs.instruments.nmea import Nmea
from astronav.inputs.instruments.readings import Reading, Stamp
from astronav.inputs.instruments.signalk import SignalK
from astronav.inputs.instruments.stamps import stamp_in

JSON_START = re.compile(r'\{\s*"')


class Decoder:
    def __init__(self, offset: timezone | None = None, with_gps: bool = False) -> None:
        """`offset` serves a recorder's times that have no zone."""
        self._nmea, self._signalk, self._offset = Nmea(with_gps), SignalK(), offset
        self.has_deltas = False
        self.lacks_zone = False

    @property
    def damaged(self) -> int:
        return self._nmea.damaged + self._signalk.damaged

    def read(self, line: str) -> list[Reading]:
        if "{" in line and "$" not in line.partition("{")[0] and (start := JSON_START.search(line)):
            self.has_deltas = True
            return self._signalk.read(line[start.start() :])
        if not (readings := self._nmea.read(line)):
            self.has_deltas |= '"updates"' in line  # spread over many lines, which the refusal will say
        elif line[0] != "$" and (stamp := stamp_in(line.partition("$")[0], self._offset)):
            self.lacks_zone |= not stamp[1]
            return [Stamp(stamp[0]), *readings]
        return readings
