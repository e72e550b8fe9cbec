"""Whether a stream comes at life's pace, or faster, as a replay or a backlog does."""

import math

from astronav.inputs.instruments.tally import LONGEST_STEP_S

FASTER_BY = 1.5
MOST_GAIN_S = 10.0  # from one step, so that a leap in the GPS's time is not taken for a replay
HURRIED_GAIN_S, FULL_GAIN_S = 25.0, 30.0
JITTER_S = 5.0  # by which a network may bunch live sentences
FIRST_TIME_WITHIN_S = 2.0
NEXT_TIME_WITHIN_S = 45.0


class Pace:
    """It weighs the stream's times against the station's clock. A stream is live, hurried, or not yet known."""

    def __init__(self) -> None:
        self._gain_s = 0.0  # how far the stream has lately outrun the clock
        self._hurried = self._in_step = False
        self._their_s = self._timed_s = self._heard_s = self._began_s = -math.inf

    def heard(self, now_s: float) -> bool:
        """At each line. Whether the stream begins with it, after a silence."""
        if begins := abs(now_s - self._heard_s) > NEXT_TIME_WITHIN_S:
            self._began_s, self._hurried, self._in_step = now_s, False, False
        self._heard_s = now_s
        return begins

    def timed(self, their_s: float, now_s: float) -> None:
        """At each new time in the stream."""
        if self._their_s > -math.inf:
            step_s, elapsed_s = their_s - self._their_s, abs(now_s - self._timed_s)
            gain_s = min(min(max(step_s, 0), LONGEST_STEP_S) - FASTER_BY * elapsed_s, MOST_GAIN_S)
            self._gain_s = min(max(self._gain_s + gain_s, 0), FULL_GAIN_S)
            self._hurried = self._gain_s >= HURRIED_GAIN_S or (self._hurried and self._gain_s > 0)
            near = abs(step_s - elapsed_s) < JITTER_S and not self.is_gaining
            self._in_step = near and (self._in_step or gain_s < 0)
        self._their_s, self._timed_s = their_s, now_s

    def _has_times(self, now_s: float) -> bool:
        return abs(now_s - self._timed_s) < NEXT_TIME_WITHIN_S

    def is_hurried(self, now_s: float) -> bool:
        return self._hurried and self._has_times(now_s)

    @property
    def is_gaining(self) -> bool:
        """It is hurried, or may be about to prove so."""
        return self._hurried or self._gain_s >= JITTER_S

    def is_live(self, now_s: float) -> bool:
        """A stream that gives no times can only be taken as live."""
        if self._has_times(now_s):
            return self._in_step
        goes_on = abs(self._heard_s - self._timed_s) > JITTER_S  # as it does when only the GPS has stopped
        return goes_on and abs(now_s - self._began_s) >= FIRST_TIME_WITHIN_S

    @property
    def is_in_step(self) -> bool:
        """Its last two times came as far apart as they say."""
        return self._in_step
