"""The reckoned position for a plotter, once a second, for as long as it is worth steering by."""

from astronav.core.errors import AstronavError
from astronav.core.notation import miles_text
from astronav.core.notices import without_stop
from astronav.core.results import Fix
from astronav.outputs.nmea import sentences
from astronav.outputs.nmea_link import NmeaLink
from astronav.station.logbook import forms
from astronav.station.logbook.database import Fields

STEER_WITHIN_NM = 30.0


def why_not_to_steer(fix: Fix | None, clock_doubt: str, settings: Fields) -> str:
    limit_nm = forms.setting(settings, "steer_within_nm", STEER_WITHIN_NM)
    if fix is None:
        return "there is no position"
    if fix.line_only:
        return "a line of position is not a fix"
    if fix.ellipse_95.semi_major_nm > limit_nm:
        return f"the position is unsure by {miles_text(fix.ellipse_95.semi_major_nm)} nm, and the limit is {limit_nm:g}"
    return clock_doubt


class Stream:
    """Stopping is silence, which every plotter shows as a lost position."""

    def __init__(self, link: NmeaLink) -> None:
        self.link, self.stopped = link, "there is no position"
        self.has_sent = False

    def send(self, fix: Fix | None, objection: str) -> None:
        try:
            if fix is not None and not objection:
                self.link.send(sentences(fix))
                self.has_sent = True
            self.stopped = objection
        except AstronavError as error:
            self.stopped = without_stop(error.notice)
        except OSError as error:  # standard output has been closed
            self.stopped = f"NMEA was not sent ({error.strerror})"
