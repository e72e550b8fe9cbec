"""What to try when the time seems to be wrong."""

from datetime import UTC, datetime, timedelta

from astronav.core.kinds import checks as say
from astronav.core.notation import offset_text
from astronav.navigation.checks.clues import Clues
from ephemeris.instant import DAY_S, FIRST_TIME, HOUR_S, LAST_TIME

WIDEST_OFFSET = timedelta(hours=14)


def cure_text(clues: Clues, shift_s: float) -> str:
    taken, shift = clues.taken, timedelta(seconds=shift_s)
    if taken is None:
        return say.CHECK_THE_SIGHTS()
    zone = taken.zone_used
    if zone is not None and shift_s % (HOUR_S / 2) == 0 and abs(zone - shift) <= WIDEST_OFFSET:
        return say.TRY_OFFSET(offset=offset_text(zone - shift))
    where = " (or mend its IMU file)" if taken.time_source == "IMU file" else ""
    return say.TRY_TIME(time=f"{(taken.time + shift).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}", where=where)


def covered(when: datetime, shifts_s: list[float]) -> list[float]:
    """Those that stay within the ephemeris."""
    return [each for each in shifts_s if FIRST_TIME < when + timedelta(seconds=each) < LAST_TIME]


def date_slips_s(when: datetime) -> list[float]:
    """The wrong dates that people give: a day or two, a month, a year, or day and month exchanged."""
    months = [divmod(12 * when.year + when.month - 1 + step, 12) for step in (-12, -2, -1, 1, 2, 12)]
    others = [(year, month + 1, when.day) for year, month in months] + [(when.year, when.day, when.month)]
    shifts_s = [days * DAY_S for days in (-1, 1, -2, 2)]
    for year, month, day in others:
        try:
            shifts_s.append((when.replace(year=year, month=month, day=day) - when).total_seconds())
        except ValueError:  # there is no such day
            continue
    return covered(when, [each for each in shifts_s if each])
