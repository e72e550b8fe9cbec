"""A standing fix at another time, and a GPS position against it."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from astronav.core.frames import offset_nm, position_deg, zenith_at
from astronav.core.kinds import fit as say
from astronav.core.results import Fix, SetAside, Waypoint
from astronav.core.track import Track
from astronav.navigation import findings
from astronav.navigation.fit import carried
from astronav.navigation.uncertainty import advice_for, summarise
from astronav.pipeline.describe import each_point_alone, waypoints
from astronav.pipeline.passage.standing import Standing

GUESSED_SHARE = 0.2
RECEIVER_NM = 0.05


def _left_out(standing: Standing) -> list[SetAside]:
    """Those that the fit never saw, and so has not told of."""
    seen = {each.name for each in standing.estimate.problem.measurements}
    named = (SetAside(each.evidence.measurement.name, reason) for each, reason in standing.set_aside.items())
    return [each for each in named if each.name not in seen]


def carried_to(standing: Standing, track: Track, time: datetime) -> Fix:
    """Raises NoFixError when the reckoning has run so long that it says nothing."""
    fix, estimate, left_out = standing.fix, carried(standing.estimate, track, time), _left_out(standing)
    ellipse, budget = summarise(estimate.budget, estimate.latitude_only)
    guessed = time > fix.time and any(line.source == "run" and line.share > GUESSED_SHARE for line in budget)
    latitude_deg, longitude_deg = position_deg(estimate.zenith)
    return replace(
        fix,
        time=time,
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        ellipse_95=ellipse,
        budget=budget,
        advice=fix.advice if budget[0].source == fix.budget[0].source else advice_for(budget[0].source),
        warnings=(*(each.warning for each in left_out), *[say.RUN_GUESSED()] * guessed, *fix.warnings),
        set_aside=(*left_out, *fix.set_aside),
        other_crossings=tuple(Waypoint(time, *position_deg(each)) for each in estimate.other_crossings),
        track=waypoints(estimate),
        carried=tuple(each_point_alone(estimate)),
        current=findings.current_of(estimate),
        instruments=findings.instrument_errors_of(estimate),
    )


@dataclass(frozen=True)
class Gap:
    distance_nm: float
    bearing_deg: float
    ellipses: float  # the distance, as a multiple of the ellipse's reach that way


def gap_to(fix: Fix, latitude_deg: float, longitude_deg: float) -> Gap:
    """From the fix to a GPS position."""
    east_nm, north_nm = offset_nm(
        zenith_at(fix.latitude_deg, fix.longitude_deg), zenith_at(latitude_deg, longitude_deg)
    )
    gap_nm, ellipse = complex(north_nm, east_nm), fix.ellipse_95
    on_axes_nm = gap_nm * np.exp(-1j * np.radians(ellipse.bearing_deg))
    along, across = (
        on_axes_nm.real / (ellipse.semi_major_nm + RECEIVER_NM),
        on_axes_nm.imag / (ellipse.semi_minor_nm + RECEIVER_NM),
    )
    return Gap(abs(gap_nm), float(np.degrees(np.angle(gap_nm)) % 360), float(np.hypot(along, across)))
