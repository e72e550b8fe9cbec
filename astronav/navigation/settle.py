"""From a starting place to the nearest one that fits: the intercept method, repeated, for points and lines alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from astronav.core.frames import NM_PER_RAD, displaced
from astronav.core.track import Track
from astronav.navigation.adjust import Adjustment, adjust
from astronav.navigation.geometry import curving_per_nm
from astronav.navigation.problem import Equations, Problem, Supposition, equations_of
from astronav.navigation.reckoning import sailed
from astronav.navigation.stories import Story
from ephemeris.vectors import Direction, separation_rad

SETTLED_NM = 0.002
SETTLED_SHARE = 0.005  # of the position's own error
LONGEST_STEP_NM = 600.0
MOST_ROUNDS = 20
Weigh = Callable[[Equations], tuple[Story, Sequence[Story]]]


@dataclass(frozen=True)
class Settled:
    equations: Equations
    adjustment: Adjustment  # under the leading story, if they were weighed
    answer: Supposition
    lead: Story | None = None
    stories: Sequence[Story] = ()

    @property
    def problem(self) -> Problem:
        return self.equations.problem

    @property
    def zenith(self) -> Direction:
        return self.answer.zenith

    @property
    def converged(self) -> bool:
        return bool(np.linalg.norm(self.adjustment.step_nm) ** 2 * curving_per_nm(self.problem) < 1)

    def zenith_at(self, when: datetime, track: Track | None = None) -> Direction:
        """Along its own track or a longer one, and with the drift that the measurements have shown."""
        if (known := self.answer.places.get(when)) is not None:
            return known
        reckoned = sailed(track or self.problem.track, self.zenith, self.problem.time, when)
        return displaced(reckoned, self.adjustment.learnt.offset_nm(when.timestamp()))


def _answer(equations: Equations, adjustment: Adjustment) -> Supposition:
    problem, length_nm = equations.problem, max(float(np.linalg.norm(adjustment.step_nm)), 1e-12)
    zenith = displaced(equations.supposed.zenith, adjustment.step_nm * min(1, LONGEST_STEP_NM / length_nm))
    if length_nm > LONGEST_STEP_NM:  # nothing else that was found from so far off can be believed
        return Supposition(zenith)
    reckoned = zip(problem.measurements, problem.reckoning(zenith).carried(zenith), strict=True)
    places = {each.time: displaced(at, adjustment.learnt.offset_nm(each.time.timestamp())) for each, at in reckoned}
    return Supposition(zenith, places, adjustment.draws)


def _moved_nm(equations: Equations, answer: Supposition) -> float:
    """The farthest that any place or point is from where the equations took it to be."""
    measurements, before = equations.problem.measurements, equations.supposed
    pairs = [(before.zenith, answer.zenith)]
    pairs += [(at, answer.places.get(each.time, at)) for each, at in zip(measurements, equations.places, strict=True)]
    points = [point for each in measurements for point in each.points if point.turns]
    pairs += [(point.corrected(before.draws), point.corrected(answer.draws)) for point in points]
    return float(NM_PER_RAD * separation_rad(*np.array(pairs).swapaxes(0, 1)).max())


def _step(equations: Equations, weigh: Weigh | None) -> Settled:
    if weigh is None:
        return Settled(equations, plain := adjust(equations), _answer(equations, plain))
    lead, stories = weigh(equations)
    adjustment = adjust(equations, lead.sea_weights, lead.mishaps)
    return Settled(equations, adjustment, _answer(equations, adjustment), lead, stories)


def settle(problem: Problem, supposed: Supposition, weigh: Weigh | None = None) -> Settled:
    """Until the curve of the lines over the last step is too little to matter. Without `weigh`, nothing goes wrong."""
    for _ in range(MOST_ROUNDS):
        settled = _step(equations_of(problem, supposed), weigh)
        sigma_nm = np.sqrt(max(np.linalg.eigvalsh(settled.adjustment.covariance)[0], 0))
        missed_nm = _moved_nm(settled.equations, settled.answer) ** 2 * curving_per_nm(problem)
        if missed_nm < max(SETTLED_NM / 10, SETTLED_SHARE * sigma_nm):
            break
        supposed = settled.answer
    return settled
