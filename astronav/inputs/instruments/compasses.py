"""The boat's compasses, checked against each other: which to steer the reckoning by, and which have failed."""

import math
from collections.abc import Iterator

from astronav.core.frames import signed_deg
from astronav.core.kinds import instruments as kinds
from astronav.inputs.instruments.faults import Fault
from astronav.inputs.instruments.gauges import Compass
from ephemeris.instant import HOUR_S

APART_DEG = 10.0  # 2σ of the difference between two compasses, each with the errors that the reckoning allows
APART_FOR_S = 120.0  # longer than one lags another in a turn
FROZEN_AFTER_S = 900.0  # beside instruments that waver
FROZEN_ALONE_AFTER_S = HOUR_S  # a gateway that has lost them all may go on repeating their last readings
LIVELY_WAVERS = 10
LARGEST_VARIATION_DEG = 35.0  # except near the magnetic poles
VARIATION_LEARNT_S, VARIATION_LASTS_S = 300.0, 6 * HOUR_S


class Variation:
    """What a true and a magnetic compass should differ by. It is the model's if that is given, or else learnt."""

    def __init__(self) -> None:
        self._east_deg, self._compared_s = 0.0, 0.0

    def set(self, east_deg: float) -> None:
        self._east_deg, self._compared_s = east_deg, VARIATION_LASTS_S

    def apart_deg(self, used: Compass, other: Compass) -> float:
        """How much higher the other reads than variation explains."""
        apart_deg, sign = signed_deg(other.value - used.value), other.magnetic - used.magnetic
        if sign and self._compared_s < VARIATION_LEARNT_S:
            return math.copysign(max(abs(apart_deg) - LARGEST_VARIATION_DEG, 0), apart_deg)
        return signed_deg(apart_deg + sign * self._east_deg)

    def learn(self, used: Compass, other: Compass, step_s: float) -> None:
        """From two that agree: the mean of the last few hours, since it changes along a passage."""
        if (sign := other.magnetic - used.magnetic) and step_s and used.moved and other.moved:
            self._compared_s = min(self._compared_s + step_s, VARIATION_LASTS_S)
            self._east_deg += signed_deg(sign * (used.value - other.value) - self._east_deg) * step_s / self._compared_s


def has_frozen(compass: Compass, others: list[Compass], all_wavers: int, variation: Variation) -> bool:
    """A steady reading is not enough: something must show that the boat is not so steady."""
    if compass.held_s >= FROZEN_AFTER_S and all_wavers - compass.all_wavers >= LIVELY_WAVERS:
        return True
    if compass.held_s >= FROZEN_ALONE_AFTER_S and compass.wavers >= LIVELY_WAVERS:
        return True
    if not compass.always_zero and compass.held_s < APART_FOR_S:
        return False
    witnesses = (
        each
        for each in others
        if (not each.always_zero if compass.always_zero else each.wavers and each.held_s < compass.held_s / 2)
    )
    return any(abs(variation.apart_deg(compass, each)) > APART_DEG for each in witnesses)


def compare(used: Compass, other: Compass, variation: Variation, step_s: float) -> None:
    """They disagree once they have been mostly apart for a while, and until they have been mostly together."""
    apart_deg = abs(variation.apart_deg(used, other))
    if apart_deg > APART_DEG:
        other.apart_s = min(other.apart_s + step_s, APART_FOR_S)
        other.apart_deg += (apart_deg - other.apart_deg) * step_s / (other.apart_s or 1)
    else:
        other.apart_s = max(other.apart_s - step_s, 0)
        variation.learn(used, other, step_s)
    if other.apart_s == 0:
        other.disagrees_since_s = None
    elif other.apart_s == APART_FOR_S and other.disagrees_since_s is None:
        other.disagrees_since_s = other.heard_s - APART_FOR_S


def faults_of(used: Compass, compasses: list[Compass]) -> Iterator[Fault]:
    instead = "" if used.frozen else used.source
    for each in compasses:
        if each.frozen:
            kind = kinds.HEADING_ZERO if each.always_zero else kinds.HEADING_FROZEN
            yield Fault(kind, each.source, each.changed_s, each.value, instead)
        elif each is not used and each.disagrees_since_s is not None:
            yield Fault(kinds.COMPASSES_DISAGREE, each.source, each.disagrees_since_s, each.apart_deg, instead)
