"""The sea horizon: which edge it is, if any, and the vertical that it gives.

Long edges are proposed (candidates.py), each is followed closely (trace.py), all but one are ruled out
(judge.py, choice.py), and the vertical is fitted to that one (fit.py).
"""

from dataclasses import dataclass, replace

import numpy as np

from astronav.core.frames import tilt_from_up
from astronav.core.kinds import photos as say
from astronav.core.lens_estimate import LensEstimate
from astronav.core.records import Photo
from astronav.vision.horizon.candidates import candidate_ups, up_through
from astronav.vision.horizon.choice import with_choice
from astronav.vision.horizon.fit import ARCMIN, SOURCE, Horizon, fit_horizon, vertical_of
from astronav.vision.horizon.judge import LONG_SHARE, Candidate, judged
from astronav.vision.horizon.objections import Objection
from astronav.vision.horizon.seascape import Seascape
from astronav.vision.horizon.trace import trace
from ephemeris.vectors import Array, separation_rad

__all__ = ["SOURCE", "Horizon", "NoHorizonError", "Survey", "find_horizon", "fit_horizon", "survey", "vertical_of"]

STEEPEST_ROLL_DEG = 30.0  # and less in proportion for a short edge
SCRAP_SHARE = 0.4
SAME_EDGE_STEPS = 2.0
SIDEWAYS_SHARE = 0.5  # of its length: what an edge must show to be believed down the side of the picture
POINT_SLACK_SHARE = 0.012  # of the picture's diagonal: how far from the horizon the user's points may be
OVERRULED_DOUBT_RAD = 4 * ARCMIN  # 1σ: a shore 1 km off lies 7′ below the horizon, from 3 m up
BACKED_DOUBT_RAD = 1 * ARCMIN


class NoHorizonError(Exception):
    """The message says why."""


@dataclass(frozen=True)
class Survey:
    """Every edge that was looked at, the longest first, and the horizon if one of them is it."""

    candidates: list[Candidate]
    horizon: Horizon | None
    reason: str | None  # why there is none


@dataclass(frozen=True)
class _Search:
    picture: Seascape
    optics: LensEstimate
    dip_rad: float
    sky_rays: Array
    trail_px: float

    @property
    def at_night(self) -> bool:
        return len(self.sky_rays) > 1

    def is_under_the_sky(self, up: Array) -> bool:
        """A stray star or two is forgiven, since a glint may have been taken for one. The Sun may be half set."""
        below = self.sky_rays @ up < -self.dip_rad - np.radians(0.3)
        return bool(below.sum() <= (len(below) > 3) + len(below) // 30)

    def candidates(self, ups: list[Array]) -> list[Candidate]:
        body = self.sky_rays[0] if len(self.sky_rays) == 1 else None
        traces = [trace(self.picture, self.optics, up, self.dip_rad, body) for up in ups if self.is_under_the_sky(up)]
        found = [judged(each, self.trail_px, self.at_night) for each in traces if each]
        distinct: list[Candidate] = []
        for each in sorted(found, key=lambda each: -each.length_px):
            if not any(_same_edge(each, other) for other in distinct):
                distinct.append(each)
        return distinct

    def turned(self, quarter_turns: int, band: tuple[Array, float] | None = None) -> list[Array]:
        return candidate_ups(self.picture, self.optics.lens, self.dip_rad, quarter_turns, band)

    def fitted(self, chosen: Candidate) -> Horizon:
        doubt_rad, warnings = 0.0, []
        if chosen.objection:
            doubt_rad = OVERRULED_DOUBT_RAD
            warnings.append(say.HORIZON_OVERRULED(objection=chosen.objection))
        elif chosen.sides.under_a_skyline[chosen.used].mean() > 0.5:  # far land may yet be short of the horizon
            doubt_rad = BACKED_DOUBT_RAD
            warnings.append(say.HORIZON_BACKED())
        line = fit_horizon(self.optics, chosen.trace.edge(chosen.used, doubt_rad), chosen.trace.up, self.dip_rad)
        return replace(line, warnings=tuple(warnings))


def _same_edge(shorter: Candidate, longer: Candidate) -> bool:
    step_rad = longer.trace.strip.step_rad
    alongside = separation_rad(shorter.trace.up, longer.trace.up) < np.radians(3)
    return bool(alongside and abs(shorter.height_above_rad(longer)) < SAME_EDGE_STEPS * step_rad)


def _quarter_turns(skyward: Array) -> int:
    return round(tilt_from_up(skyward)[1] / 90) % 4


def _screened(candidates: list[Candidate], expected: tuple[Array, float] | None, least_share: float) -> list[Candidate]:
    """A tilt that agrees with a fair edge rules out the rest. With no such word, the picture must be about level."""

    def agrees(each: Candidate) -> bool:
        return expected is not None and bool(separation_rad(each.trace.up, expected[0]) < expected[1])

    def level(each: Candidate) -> bool:
        roll_deg = (tilt_from_up(each.trace.up)[1] + 45) % 90 - 45
        share = float(each.used.mean())
        return abs(roll_deg) < STEEPEST_ROLL_DEG * min(share / LONG_SHARE, 1) and share >= least_share

    fair = [each for each in candidates if each.objection is None]
    # A crop moves the picture away from its tilt, so a scrap that agrees is not preferred to a long edge.
    trusted = any(agrees(each) and each.length_px > SCRAP_SHARE * fair[0].length_px for each in fair)
    passes, objection = (agrees, Objection.AGAINST_TILT) if trusted else (level, Objection.SLANTS)
    return [each if passes(each) else replace(each, objection=each.objection or objection) for each in candidates]


def _unaided(search: _Search, expected: tuple[Array, float] | None) -> Survey:
    # Each way up that is worth a try, and how much of an edge must show for it.
    tries = ({_quarter_turns(expected[0]): 0.0} if expected else {}) | {0: 0.0}
    if len(search.sky_rays) > 3:  # the picture may lie on its side, with no tag to say so
        tries.setdefault(_quarter_turns(search.sky_rays.mean(axis=0)), SIDEWAYS_SHARE)
    seen: list[Candidate] = []
    for quarter_turns, least_share in tries.items():
        candidates = with_choice(_screened(search.candidates(search.turned(quarter_turns)), expected, least_share))
        if chosen := next((each for each in candidates if each.objection is None), None):
            return Survey(candidates, search.fitted(chosen), None)
        seen = seen or candidates
    if not seen:
        return Survey([], None, "no long, straight edge lies below the sky")
    if any(each.objection == Objection.TWO_EDGES for each in seen):
        return Survey(seen, None, Objection.TWO_EDGES)
    return Survey(seen, None, f"the longest edge will not do: {seen[0].objection}")


def _pointed_at(search: _Search, near_px: Array, expected: tuple[Array, float] | None) -> Survey:
    """The user's word overrules every objection, but the edge must still show, to be measured."""
    lens = search.optics.lens
    rays, slack_px = lens.unproject(near_px), 2 * POINT_SLACK_SHARE * lens.corner_px
    skyward = expected[0] if expected else np.array([0.0, -1.0, 0.0])
    up = up_through(rays[0], rays[1], skyward, search.dip_rad)
    if not search.is_under_the_sky(up):
        up = up_through(rays[0], rays[1], -up, search.dip_rad)

    def miss_px(each: Candidate) -> float:
        return float(np.linalg.norm(each.trace.strip.curve - near_px[:, None], axis=2).min(axis=1).max())

    ups = [up, *search.turned(_quarter_turns(up), band=(up, 2 * slack_px / lens.focal_px))]
    near = [each for each in search.candidates(ups) if miss_px(each) < slack_px]
    if not near:
        return Survey([], None, "no straight edge below the sky passes near the two points")
    # Points are put by eye, so a sound edge a little further off is likelier meant than a poor one.
    chosen = min(near, key=lambda each: miss_px(each) + slack_px / 3 * (each.objection is not None))
    candidates = [
        replace(each, objection=None if each is chosen else each.objection or Objection.NOT_POINTED_AT) for each in near
    ]
    return Survey(candidates, search.fitted(chosen), None)


def survey(
    photo: Photo,
    optics: LensEstimate,
    dip_rad: float,
    *,
    sky_rays: Array | None = None,
    trail_px: float = 0.0,
    expected: tuple[Array, float] | None = None,
    near_px: Array | None = None,
) -> Survey:
    """As `find_horizon`, but it shows its working, and does not raise."""
    sky_rays = np.zeros((0, 3)) if sky_rays is None else np.atleast_2d(sky_rays)
    search = _Search(picture=Seascape.of(photo), optics=optics, dip_rad=dip_rad, sky_rays=sky_rays, trail_px=trail_px)
    return _unaided(search, expected) if near_px is None else _pointed_at(search, np.asarray(near_px, float), expected)


def find_horizon(
    photo: Photo,
    optics: LensEstimate,
    dip_rad: float,
    *,
    sky_rays: Array | None = None,
    trail_px: float = 0.0,
    expected: tuple[Array, float] | None = None,
    near_px: Array | None = None,
) -> Horizon:
    """`sky_rays` are known to be sky: the stars, or the one ray of the Sun or Moon, whose glitter is allowed for.

    `expected` is an IMU's up and how far out it may be; it only chooses. `near_px` are the user's two points
    near the horizon, shaped (2, 2).
    """
    found = survey(photo, optics, dip_rad, sky_rays=sky_rays, trail_px=trail_px, expected=expected, near_px=near_px)
    if found.horizon is None:
        raise NoHorizonError(found.reason)
    return found.horizon
