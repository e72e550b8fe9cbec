"""The stages joined: observed photos in, a fix out. docs/method.md has the diagram."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import NM_PER_RAD
from astronav.core.records import Run
from astronav.core.results import SetAside
from astronav.navigation import screen
from astronav.navigation.combine import Combined, combine
from astronav.pipeline.star_photo import Observation, sighting_of, through_the_air, warned
from astronav.vertical.bias import bias_of, corrected_up
from ephemeris.vectors import Array, separation_rad

REFRACT_AGAIN_RAD = 2 / NM_PER_RAD
CONTRADICTION_CHANCE = 1e-5
HOPELESS_NM = 300.0


@dataclass(frozen=True)
class Outcome:
    observations: list[Observation]
    combined: Combined
    set_aside: list[SetAside]


def _combine(
    observations: Sequence[Observation], time: datetime, run: Run | None, known: Array | None = None
) -> Combined:
    shots = [each.shot for each in observations]
    return combine([sighting_of(each, bias_of(each.shot, shots)) for each in observations], time, run, known)


def first_look(observation: Observation) -> Observation:
    """Refract about the best vertical at hand, and see whether horizon and tilt agree."""
    shot, line = observation.shot, observation.line
    if line is not None:
        observation = through_the_air(observation, line.up)
        if shot.tilt is None:
            return warned(observation, "there is no tilt reading to confirm that the edge found is the sea horizon")
        both = _combine([observation], shot.time, None)
        if screen.chance(both.fit) > CONTRADICTION_CHANCE:
            return observation
        observation = _distrusting_both(observation, line.up)
        shot = observation.shot
    assert shot.tilt is not None
    return through_the_air(observation, corrected_up(shot, shot.tilt))


def _distrusting_both(observation: Observation, horizon_up: Array) -> Observation:
    """Fall back on the tilt; but either may be the wrong one, so the ellipse reaches to the horizon's answer."""
    shot = observation.shot
    assert shot.tilt is not None
    gap = horizon_up - corrected_up(shot, shot.tilt)
    tilt = replace(shot.tilt, errors=shot.tilt.errors | {"disagreement": gap[:, None] / 2})
    return warned(
        replace(observation, line=None, shot=replace(shot, tilt=tilt)),
        f"the horizon found contradicts the tilt by {np.degrees(np.linalg.norm(gap)):.1f}°, so the tilt is used "
        "instead. If the IMU can be that far out, say so with tilt_bias_deg",
    )


def settle(observations: Sequence[Observation], time: datetime, run: Run | None, known: Array | None = None) -> Outcome:
    """Refraction needs the zenith, and the zenith needs refraction: go round until neither moves."""
    settled = list(observations)
    for _ in range(3):
        combined, before = _combine(settled, time, run, known), list(settled)
        for number, each in enumerate(before):
            zenith = combined.zenith_at_time(each.shot.time) @ each.instant.date_to_earth
            if each.zenith is not None and REFRACT_AGAIN_RAD < separation_rad(zenith, each.zenith) < 0.5:
                settled[number] = through_the_air(each, each.found.plate.sky_to_camera @ zenith)
        if all(new is old for new, old in zip(settled, before, strict=True)):
            break
    return Outcome(before, combined, [])


def _odd_one_out(
    observations: Sequence[Observation], time: datetime, run: Run | None, known: Array | None
) -> int | None:
    combined = _combine(observations, time, run, known)
    suspects = screen.suspects(combined.measurements, combined.fit)
    suspects.pop(-1, None)  # the known position of a calibration
    if len(suspects) == 1 and len(observations) > 2:
        return next(iter(suspects))
    misses_nm = {each.owner: float(np.linalg.norm(each.residual)) for each in combined.measurements}
    apart_nm = [misses_nm[owner] for owner in range(len(observations))]
    if suspects and known is None and max(apart_nm) > HOPELESS_NM:
        return _farthest(observations, apart_nm)
    return None


def _farthest(observations: Sequence[Observation], apart_nm: Sequence[float]) -> int:
    if np.median(apart_nm) > HOPELESS_NM / 2:
        names = ", ".join(each.shot.name for each in observations)
        raise NoFixError(
            f"{names}: these photos disagree by hundreds of miles, and none can be singled out. "
            "Check their times and tilts, or fix each on its own."
        )
    return int(np.argmax(apart_nm))


def position(
    observations: Sequence[Observation], time: datetime | None, run: Run | None, known: Array | None = None
) -> Outcome:
    """Set aside each photo that disagrees with the rest, and settle the others: at `time`, or at the last of them."""
    kept, set_aside = list(observations), list[SetAside]()
    while True:
        when = time or max(each.shot.time for each in kept)
        if len(kept) == 1 or (odd := _odd_one_out(kept, when, run, known)) is None:
            return replace(settle(kept, when, run, known), set_aside=set_aside)
        name = kept.pop(odd).shot.name
        set_aside.append(SetAside(name, "it disagrees with the other photos. Check its time and tilt."))
        if len(set_aside) >= len(kept):
            raise NoFixError("too many of the photos disagree with each other. Check their times and tilts.")
