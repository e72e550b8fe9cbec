"""The times that a photo keeps of itself, against the one that is used."""

from collections.abc import Iterator

from astronav.core.errors import NoFixError
from astronav.core.notation import offset_text, slip_text, span_text
from astronav.core.records import CLOCK_SIGMA_S, Circumstances, Metadata
from astronav.core.results import Check
from astronav.navigation.checks.clues import Clues, confirmed, doubtful, whole_hours_s
from astronav.navigation.checks.cure import cure_text
from ephemeris.instant import HOUR_S

AGREES_S = 10.0  # a receiver's last fix is usually this fresh
NEARLY_S = 120.0
WIDEST_ZONE_S = 26 * HOUR_S


def gps_shift_s(metadata: Metadata, used_s: float) -> float | None:
    """The GPS stamp less the time used, and less what the exposure itself explains."""
    if metadata.gps_time is None:
        return None
    shift_s, slack_s = metadata.gps_time.timestamp() - used_s, 2 * metadata.time_sigma_s
    return shift_s - max(-slack_s, min(slack_s, shift_s))


def is_stale(metadata: Metadata, shift_s: float) -> bool:
    """A stamp can be old, never early. A phone's clock is likelier right than its last GPS fix is fresh."""
    return shift_s < 0 and metadata.network_clock


def _gps_stamp(clues: Clues, taken: Circumstances) -> Iterator[Check]:
    if (shift_s := gps_shift_s(taken.metadata, taken.time.timestamp())) is None:
        return
    zone_s = whole_hours_s(shift_s, NEARLY_S) if abs(shift_s) < WIDEST_ZONE_S else None
    own_clock_is_out = taken.zone_used is not None and not is_stale(taken.metadata, shift_s)
    if abs(shift_s) <= AGREES_S:
        yield confirmed("clock", f"confirmed by the photo's GPS time stamp to ±{span_text(AGREES_S)}")
        yield confirmed("date", "confirmed by the photo's GPS time stamp")
    elif zone_s or (own_clock_is_out and abs(shift_s) > NEARLY_S):
        shift_s = zone_s or shift_s
        raise NoFixError(
            f"{taken.name}: its GPS time stamp says that {slip_text(shift_s)}: {cure_text(clues, shift_s)}."
        )
    elif -NEARLY_S <= shift_s < 0 and taken.metadata.network_clock:
        yield confirmed("clock", f"confirmed by the photo's GPS time stamp to ±{span_text(shift_s)}")
    else:
        excuse = "The stamp may be that of an old fix" if shift_s < 0 else "Each 4 s is 1′ of longitude"
        yield doubtful("clock", f"the photo's GPS time stamp says that {slip_text(shift_s)}. {excuse}")


def _own_time(taken: Circumstances) -> Iterator[Check]:
    own = taken.metadata.time
    if own is None or (own_offset := own.utcoffset()) is None or not 1900 < own.year < 2100:
        return
    apart_s = (own - taken.time).total_seconds()
    if abs(apart_s) <= 3 * (taken.metadata.time_sigma_s + CLOCK_SIGMA_S):
        return
    if taken.zone_used is not None:
        yield doubtful(
            "clock",
            f"--utc-offset {offset_text(taken.zone_used)} is used, but the photo says {offset_text(own_offset)}. "
            f"That is {span_text(apart_s)}, or {abs(apart_s) / 240:.0f}° of longitude",
        )
    else:
        zone = ", as a wrong zone would make it" if whole_hours_s(apart_s, NEARLY_S) else ""
        apart = span_text(apart_s)
        yield doubtful("clock", f"the time from {taken.time_source} is used; the photo's own is {apart} from it{zone}")


def check_stamps(clues: Clues) -> Iterator[Check]:
    if clues.taken is not None:
        yield from _gps_stamp(clues, clues.taken)
        yield from _own_time(clues.taken)
