"""A count of seconds that nobody can set. By it a page tells whether its phone's clock was set, or the station's."""

import secrets
import time

JUMP_S = 0.5


class Stopwatch:
    def __init__(self) -> None:
        self._name, self._behind_s = "", float("inf")

    def read(self) -> tuple[str, float]:
        """A name and the seconds. Readings can be compared only if they have the same name.

        It may stop while the computer sleeps, so it takes a new name whenever it jumps against the computer's clock.
        """
        seconds = time.monotonic()
        behind_s = time.time() - seconds
        if abs(behind_s - self._behind_s) > JUMP_S:
            self._name = secrets.token_hex(4)
        self._behind_s = behind_s
        return self._name, seconds
