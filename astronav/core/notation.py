"""Angles, times and distances as navigators write them."""

from datetime import UTC, datetime, timedelta

HOUR_S = timedelta(hours=1).total_seconds()  # not from the ephemeris, which --help must not wait for
NUMBER_WORDS = {1: "one", 2: "two", 3: "three"}


def degrees_minutes(angle_deg: float, places: int = 1) -> tuple[int, float]:
    """Whole degrees and rounded minutes of the angle's size. Minutes that round to 60 carry."""
    degrees, ticks = divmod(round(abs(angle_deg) * 60 * 10**places), 60 * 10**places)
    return degrees, ticks / 10**places


def _plain(angle_deg: float, width: int) -> str:
    degrees, minutes = degrees_minutes(angle_deg)
    return f"{degrees:0{width}d}°{minutes:04.1f}'"


def altitude_text(angle_deg: float) -> str:
    return f"{'-' if round(angle_deg * 600) < 0 else ''}{_plain(angle_deg, 2)}"


def circle_text(angle_deg: float) -> str:
    """An hour angle, from 000°00.0' to 359°59.9'."""
    return _plain(round(angle_deg * 600) % (360 * 600) / 600, 3)


def bearing_text(angle_deg: float) -> str:
    return f"{round(angle_deg, 1) % 360:05.1f}°"


def course_text(angle_deg: float) -> str:
    return f"{round(angle_deg) % 360:03d}°"


def latitude_text(latitude_deg: float) -> str:
    return _plain(latitude_deg, 2) + "NS"[round(latitude_deg * 600) < 0]


def longitude_text(longitude_deg: float) -> str:
    return _plain(longitude_deg, 3) + "EW"[round(longitude_deg * 600) < 0]


def position_text(latitude_deg: float, longitude_deg: float) -> str:
    return f"{latitude_text(latitude_deg)} {longitude_text(longitude_deg)}"


def east_west_text(angle_deg: float) -> str:
    return f"{abs(angle_deg):.1f}°{'EW'[angle_deg < 0]}"


def clock_text(hours: float) -> str:
    minutes, tenths = divmod(round(hours * 36000) % 864000, 600)
    return f"{minutes // 60:02d}h{minutes % 60:02d}m{tenths / 10:04.1f}s"


def miles_text(distance_nm: float) -> str:
    return f"{distance_nm:.{2 if distance_nm < 0.995 else 1 if distance_nm < 19.95 else 0}f}"


def iso_text(when: datetime) -> str:
    rounded = when.astimezone(UTC) + timedelta(microseconds=500)
    return rounded.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def utc_text(when: datetime) -> str:
    return iso_text(when).replace("T", " ").removesuffix("Z").removesuffix(".000") + " UTC"


def offset_text(offset: timedelta) -> str:
    hours, minutes = divmod(round(abs(offset.total_seconds()) / 60), 60)
    return f"{'+-'[offset < timedelta(0)]}{hours:02d}:{minutes:02d}"


def printable(text: str) -> str:
    """A file's name may hold control characters, which a terminal would obey."""
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)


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
