"""A fault in the instruments, and its words."""

from typing import NamedTuple

from astronav.core.kinds import instruments as kinds
from astronav.core.notices import Kind, Notice

TOLD_AFTER_S = 120.0  # a briefer fault is allowed for, but is not worth a warning


class Fault(NamedTuple):
    kind: Kind
    source: str
    since_s: float
    value: float  # the reading that is held, or the angle between two compasses
    instead: str = ""  # the source that is used in its place, if there is one

    def notice(self, lasting: str) -> Notice:
        outcome = kinds.ANOTHER_SERVES(instead=self.instead) if self.instead else kinds.NOTHING_SERVES()
        return self.kind(source=self.source, value=self.value, instead=self.instead, lasting=lasting, outcome=outcome)
