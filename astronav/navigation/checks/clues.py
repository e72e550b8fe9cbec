"""What a photo or a sight can tell besides its position, and the words in which witnesses answer."""

from dataclasses import dataclass

from astronav.core.records import Circumstances, Sight
from astronav.core.results import Check
from astronav.navigation.measurement import Measurement
from ephemeris.instant import HOUR_S, Instant
from ephemeris.vectors import Array, Direction, Rays

NUMBER_WORDS = {1: "one", 2: "two", 3: "three"}


@dataclass(frozen=True)
class Lights:
    """What shone among the named stars, and was none of them. Directions are airless and of date.

    A wrong clock changes none of this, so the Moon and planets can be looked for at any time.
    """

    zenith: Direction
    glares: Rays  # large enough to be the Moon
    glare_sigma_rad: Array
    glare_oblong_rad: Array
    points: Rays  # bright enough to be planets
    point_sigma_rad: Array


@dataclass(frozen=True)
class Clues:
    measurement: Measurement
    instant: Instant
    moving_body: str | None = None  # the Sun, Moon or planet, if that is what its line is of; else stars were seen
    by_eye_on_sea: bool = False  # a sextant sight from the natural horizon
    taken: Circumstances | None = None  # a photo's
    forward: Direction | None = None  # where its camera pointed, Earth-fixed
    lights: Lights | None = None
    sight: Sight | None = None  # a sextant's: the middle one of its run


def confirmed(subject: str, text: str) -> Check:
    return Check(subject, "confirmed", text)


def doubtful(subject: str, text: str) -> Check:
    return Check(subject, "doubtful", text)


def span_text(seconds: float) -> str:
    """In the unit that people would use."""
    size_s = abs(float(seconds))
    for unit_s, name in ((24 * HOUR_S, "day"), (HOUR_S, "hour")):
        if size_s > 0.99 * unit_s:
            count = round(size_s / unit_s, 1)
            return (
                f"{NUMBER_WORDS.get(int(count)) if count in NUMBER_WORDS else f'{count:g}'} {name}{'s' * (count != 1)}"
            )
    return f"{size_s / 60:.0f} min" if size_s > 90 else f"{max(size_s, 1):.0f} s"


def slip_text(shift_s: float) -> str:
    """`shift_s` is what must be added to the time given."""
    if abs(shift_s) > 23 * HOUR_S:
        return f"the date is {span_text(shift_s)} too {'early' if shift_s > 0 else 'late'}"
    return f"the clock is {span_text(shift_s)} {'slow' if shift_s > 0 else 'fast'}"


def whole_hours_s(shift_s: float, slack_s: float) -> float | None:
    """The zone error that this shift may be: whole hours, or failing that half hours. Never zero."""
    for step_s in (HOUR_S, HOUR_S / 2):
        if (nearest_s := step_s * round(shift_s / step_s)) and abs(shift_s - nearest_s) <= slack_s:
            return nearest_s
    return None
