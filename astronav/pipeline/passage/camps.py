"""Measurements that cannot all be right, split into the camp to follow and its rival.

It goes through the rounds as a navigator would, from the earliest. One that fits is added. One that does not gathers
a camp of its own, and the two are weighed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from astronav.navigation import screen
from astronav.navigation.measurement import Measurement
from astronav.navigation.reckoning import sailed
from astronav.navigation.settle import Problem, Settled, settle
from astronav.navigation.starts import starts
from astronav.navigation.thresholds import DISCORD_CHANCE
from astronav.navigation.uncertainty import ellipse_95
from ephemeris.vectors import Direction

SCATTER_NM = 10.0  # a disagreement that a wider ellipse covers, with nothing left out
Camp = frozenset[int]  # places among the problem's measurements, which are in the order of logging


def agree(settled: Settled) -> bool:
    if settled.adjustment.chance > DISCORD_CHANCE:
        return True
    return ellipse_95(screen.disagreement(settled)).semi_major_nm < SCATTER_NM


@dataclass(frozen=True)
class _Trials:
    problem: Problem
    likely: Direction  # where to start a camp that has only lines

    def _measurements(self, camp: Camp) -> list[Measurement]:
        return [self.problem.measurements[n] for n in sorted(camp)]

    def _rows(self, camp: Camp) -> int:
        return sum(locus.rows for each in self._measurements(camp) for locus in each.loci[-1:])

    def _agrees(self, camp: Camp) -> bool:
        if self._rows(camp) <= 2:
            return True
        problem, start = self.problem.of(self._measurements(camp)), self.likely
        if last := next((each for each in reversed(problem.measurements) if each.points), None):
            start = sailed(problem.track, last.points[-1].zenith, last.time, problem.time)
        return agree(settle(problem, start))

    def joined(self, camp: Camp, more: Camp) -> Camp:
        """With all of `more`, or else with those of it that fit."""
        if self._agrees(camp | more):
            return camp | more
        for each in sorted(more) if len(more) > 1 else ():
            camp = self.joined(camp, frozenset([each]))
        return camp

    def newer_wins(self, newer: Camp, older: Camp, rounds: Sequence[Camp]) -> bool:
        """Once a second round has checked it; else if it is the larger; else if it was logged first."""
        own, others = newer - older, older - newer
        if sum(bool(own & taken) for taken in rounds) > 1 and self._rows(own) > 3:
            return True
        return (len(own), -min(own, default=0)) > (len(others), -min(others, default=0))


def split(problem: Problem, rounds: Sequence[Camp]) -> tuple[Camp, Camp]:
    """`rounds` end with the newest. The rival is the last camp to have lost, less what it shares with the winner."""
    trials = _Trials(problem, next(iter(starts(problem)), np.array([1.0, 0.0, 0.0])))
    camp = rival = Camp()
    for number, taken in enumerate(rounds):
        camp = trials.joined(camp, taken)
        if not taken <= camp:
            newer = trials.joined(Camp(), taken - camp)
            for earlier in (taken & camp, *reversed(rounds[:number])):
                newer = trials.joined(newer, earlier)
            camp, rival = (newer, camp) if trials.newer_wins(newer, camp, rounds) else (camp, newer)
    return camp, rival - camp
