"""A made-up yacht whose heading and speed waver as real ones do, as NMEA sentences or Signal K deltas."""

import cmath
import json
import math
import random
from dataclasses import dataclass
from datetime import datetime, timedelta

from helpers import NIGHT, PLACE, sentence

ZDA = "GPZDA,{time:%H%M%S,%d,%m,%Y},00,00"
HDT, VHW = "HEHDT,{heading:.1f},T", "VWVHW,,T,,M,{knots:.2f},N,,K"
OURS = "vessels.urn:mrn:imo:mmsi:200000001"


@dataclass(frozen=True)
class Moment:
    time: datetime
    hours: float
    heading: float
    knots: float
    miles: float  # by the log
    run_nm: complex  # north + i east

    @property
    def place(self):
        latitude = PLACE[0] + self.run_nm.real / 60
        return latitude, PLACE[1] + self.run_nm.imag / 60 / math.cos(math.radians((latitude + PLACE[0]) / 2))

    def lines(self, *bodies, **instead):
        return [sentence(body.format(**vars(self) | instead)) for body in bodies]


def passage(hours=2, step_s=10, start=NIGHT, knots=lambda hours: 6, turn_deg=90):
    """On 060° from PLACE, and after an hour she turns."""
    rng, miles, run_nm, moments = random.Random(1), 0.0, 0j, []
    for second in range(0, round(3600 * hours) + 1, step_s):
        heading, speed = 60 + turn_deg * (second >= 3600) + rng.gauss(0, 3), knots(second / 3600) * rng.gauss(1, 0.03)
        moments.append(Moment(start + timedelta(seconds=second), second / 3600, heading, speed, miles, run_nm))
        miles += speed * step_s / 3600
        run_nm += cmath.rect(speed * step_s / 3600, math.radians(heading))
    return moments


def delta(time, source="can0.36", context=OURS, **values):
    """Each keyword is a path under navigation, with _ for a dot."""
    pairs = [{"path": f"navigation.{path.replace('_', '.')}", "value": value} for path, value in values.items()]
    update = {"$source": source, "timestamp": f"{time:%Y-%m-%dT%H:%M:%S}.000Z", "values": pairs}
    return json.dumps({"context": context, "updates": [update]}) + "\n"


def deltas(moment, **options):
    return [
        delta(moment.time, headingTrue=math.radians(moment.heading), **options),
        delta(moment.time, speedThroughWater=moment.knots * 1852 / 3600, **options),
    ]


def greeting(time):
    return json.dumps({"name": "signalk-server", "self": OURS, "timestamp": f"{time:%Y-%m-%dT%H:%M:%S}Z"}) + "\n"
