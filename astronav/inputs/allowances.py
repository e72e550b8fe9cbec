"""Set and drift, leeway and deviation, as navigators write them."""

import re

from astronav.core.errors import InputError
from astronav.core.kinds.sights import ABSURD_SPEED
from astronav.core.notices import Notice
from astronav.core.track import FASTEST_KN, Allowances, DeviationCard
from astronav.inputs.quantities import parse_course, parse_quantity
from astronav.inputs.values import MARKS, parse_number, shown

EAST_WEST = {"e": 1, "east": 1, "w": -1, "west": -1}
SIDES = {"s": 1, "stbd": 1, "starboard": 1, "p": -1, "port": -1}
POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
LARGEST_LEEWAY_DEG, LARGEST_DEVIATION_DEG = 45.0, 60.0


def _sided_deg(text: str, sides: dict[str, int], largest_deg: float, examples: str) -> float:
    """Clockwise is positive. A bare number is refused, since the wrong side would double the error."""
    plain = re.sub(r"\s|°|deg(rees)?|\bto\b", "", text.translate(MARKS).lower())
    match = re.fullmatch(r"([a-z]*)([+-]?)([\d.,]+)([a-z]*)", plain)
    size_deg = parse_number(match[3], 0, largest_deg, "°") if match else 0.0
    side = match[1] + match[4] if match else ""
    if match and not side and (match[2] or not size_deg):
        return -size_deg if match[2] == "-" else size_deg
    if match and side in sides and not match[2]:
        return sides[side] * size_deg
    raise InputError(f"{shown(text)} does not say how much and which way. Write it as {examples}.")


def parse_east_west(text: str, largest_deg: float = 180.0) -> float:
    """Variation or deviation. East is positive, and is added to the compass's reading."""
    return _sided_deg(text, EAST_WEST, largest_deg, "3E or 3W")


def parse_leeway(text: str) -> float:
    """To starboard is positive."""
    return _sided_deg(text, SIDES, LARGEST_LEEWAY_DEG, "5S if she slides to starboard, or 5P if to port")


def parse_deviation(text: str) -> DeviationCard:
    """One figure for every heading, as 3W, or a card, as 000=2E,090=1W,180=3W,270=0."""
    if "=" not in text:
        return ((0.0, parse_east_west(text, LARGEST_DEVIATION_DEG)),)
    card: dict[float, float] = {}
    for row in re.split(r"[,;\s]+(?=\d+°?\s*=)", text.strip(" ,;")):
        heading, _, deviation = row.partition("=")
        deviation_deg = parse_east_west(deviation, LARGEST_DEVIATION_DEG)
        if card.setdefault(parse_quantity("course_deg", heading) % 360, deviation_deg) != deviation_deg:
            raise InputError(f"the heading {heading.strip()} is on the card twice. Keep one.")
    return tuple(sorted(card.items()))


def parse_set(text: str) -> float:
    """The true direction towards which the water goes, in degrees or as a point of the compass."""
    if (point := text.strip().upper()) in POINTS:
        return 360 * POINTS.index(point) / len(POINTS)
    set_deg, magnetic = parse_course(text)
    if magnetic:
        raise InputError(f"{shown(text)} is magnetic. Give the set as true, as the tide tables do.")
    return set_deg


def stream_allowance(set_deg: float | None, drift_kn: float | None) -> Allowances:
    if (set_deg is None and drift_kn) or (drift_kn is None and set_deg is not None):
        raise InputError("a current needs both its set and its drift. Give both.")
    return Allowances(set_deg=set_deg or 0.0, drift_kn=drift_kn or 0.0)


def question_speed(speed_kn: float, what: str = "speed") -> tuple[Notice, ...]:
    """A warning if this "speed" or "drift" looks as if its decimal point was left out; else none."""
    if speed_kn <= FASTEST_KN[what]:
        return ()
    return (ABSURD_SPEED(what=what, speed_kn=round(speed_kn, 1), tenth_kn=round(speed_kn / 10, 2)),)
