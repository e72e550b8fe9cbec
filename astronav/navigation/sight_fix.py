"""A fix from sextant sights: choose the crossing, name a blunder, and say what is doubtful."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import offset_nm, position_deg
from astronav.core.notation import position_text
from astronav.core.records import Run, Sight
from astronav.core.results import Fix, SetAside, SightResult
from astronav.navigation import screen
from astronav.navigation.lines import COMMON, Lines, Meeting, meet, meetings, starts
from astronav.navigation.reduction import Corrected, Sextant, correct
from astronav.navigation.uncertainty import ADVICE, ellipse_95, summarise
from ephemeris.vectors import Array, to_angles

RIVAL_CHI_SQUARED = 14.0  # odds of a thousand to one
FREE_COMMON_ARCMIN = 300.0
POOR_CUT_DEG = 30.0
HOPELESS_NM = 300.0
WILD_SIGMAS = 40.0
FAR_FROM_DR_NM = 200.0
DR_SIGMA_NM = 40.0  # how much of a lone line of position is given
LOW_DEG = 5.0
UNSTATED_RUN_HOURS = 0.25


def _label(sight: Sight) -> str:
    return f"{sight.body} at {sight.time:%H:%M:%S} (line {sight.line})"


def _common_error_fit(lines: Lines, zenith: Array) -> Meeting:
    return meet(replace(lines, common_sigma_arcmin=FREE_COMMON_ARCMIN), zenith)


def _blunder(lines: Lines, zenith: Array) -> int | None:
    """The one sight whose absence explains the discord, and better than an error common to all does."""
    if len(lines.sights) < 4:
        return None
    measurements = lines.measurements(zenith)
    suspects = screen.suspects(measurements, meet(lines, zenith).fit)
    if len(suspects) != 1:
        return None
    ((owner, fit),) = suspects.items()
    return owner if fit.chi_squared < _common_error_fit(lines, zenith).fit.chi_squared else None


def _choose(found: Sequence[Meeting], dr: Array | None) -> Meeting:
    if not found:
        raise NoFixError("these lines of position do not cross. Check each sight, and add a body on another bearing.")
    best = found[0].fit
    lead = RIVAL_CHI_SQUARED * max(1, best.chi_squared / max(best.freedom, 1))
    rivals = [each for each in found if each.fit.chi_squared < best.chi_squared + lead]
    if dr is not None:
        return max(rivals, key=lambda each: float(each.zenith @ dr))
    if len(rivals) > 1 and best.chi_squared < HOPELESS_NM**2:
        places = " and at ".join(position_text(*position_deg(each.zenith)) for each in rivals)
        raise NoFixError(f"the lines cross at {places}. Choose with --dr=LAT,LON, or add a body on another bearing.")
    return rivals[0]


def _explain_discord(lines: Lines, meeting: Meeting) -> tuple[Meeting, list[str]]:
    if screen.chance(meeting.fit) > screen.SCATTER_CHANCE:
        return meeting, []
    free = _common_error_fit(lines, meeting.zenith)
    common_arcmin = float(free.fit.draws[COMMON][0]) * FREE_COMMON_ARCMIN
    sure = np.trace(free.fit.covariance) < 10 * np.trace(meeting.fit.covariance)
    if not (sure and free.settled and screen.chance(free.fit) > screen.SCATTER_CHANCE and abs(common_arcmin) < 120):
        return meeting, ["the sights disagree, and none can be singled out, so the ellipse is widened. Take more"]
    warning = (
        f"all altitudes seem {abs(common_arcmin):.1f}′ too {'high' if common_arcmin > 0 else 'low'}, and this is "
        "allowed for. Check the index correction and the height of eye"
    )
    if len(lines.sights) > 3:
        return free, [warning]
    # Three sights fit any common error; a blunder in one would look the same, so the ellipse must cover both.
    measurements = lines.measurements(free.zenith)
    fit = replace(meeting.fit, step_nm=np.zeros(2))
    return Meeting(free.zenith, measurements, fit, True), [
        f"{warning}. One bad sight would look the same, so the ellipse is widened"
    ]


def _widest_cut_deg(meeting: Meeting) -> float:
    toward = np.vstack([each.design for each in meeting.measurements]) @ np.array([1, 1j])
    return float(np.degrees(np.arcsin(np.abs(np.sin(np.angle(toward[:, None] / toward))).max())))


def _cautions(lines: Lines, zenith: Array, dr: Array | None) -> list[str]:
    sights, warnings = list(lines.sights.values()), []
    if low := [_label(each.sight) for each in sights if each.airless_deg < LOW_DEG]:
        warnings.append(f"refraction is unsure below {LOW_DEG:g}°: {', '.join(low)}")
    if lines.run is None and (hours := max(abs(lines.hours(each)) for each in sights)) > UNSTATED_RUN_HOURS:
        warnings.append(f"the observer is taken as at rest for {hours:.1f} hours. If not, give --course and --speed")
    if dr is not None and (away_nm := np.linalg.norm(offset_nm(dr, zenith))) > FAR_FROM_DR_NM:
        warnings.append(f"this is {away_nm:.0f} nm from the DR position. Check the date, the time zone and the bodies")
    return warnings


def _sight_results(everything: Lines, used: Lines, zenith: Array, dr: Array | None) -> tuple[SightResult, ...]:
    def result(owner: int, each: Corrected) -> SightResult:
        at_fix, assumed = (everything.reduced(each, zenith), everything.reduced(each, zenith if dr is None else dr))
        ra_deg, dec_deg = np.degrees(to_angles(each.place.direction)).tolist()
        gha_deg = float(np.degrees(each.instant.sidereal_rad) - ra_deg) % 360
        return SightResult(
            each.sight.body, each.sight.time, each.sight.altitude_deg, assumed.ho_deg, assumed.hc_deg, assumed.zn_deg,
            assumed.intercept_nm, gha_deg, dec_deg, at_fix.intercept_nm, at_fix.zn_deg, owner in used.sights,
        )  # fmt: skip

    return tuple(result(owner, each) for owner, each in everything.sights.items())


def _lone_line(lines: Lines, dr: Array | None) -> tuple[Meeting, dict[str, Array]]:
    """The point of the line nearest the DR. Along the line, nothing is known but the DR."""
    if dr is None:
        raise NoFixError("one sight gives a line, not a fix. Give --dr=LAT,LON to get the line, or add sights.")
    meeting = meet(lines, dr)
    toward = meeting.measurements[0].design[0]
    along = np.array([toward[1], -toward[0]])
    bow_nm = DR_SIGMA_NM**2 * np.tan(np.radians(min(lines.sights[0].airless_deg, 89.5))) / 3438  # it is a circle
    return meeting, meeting.fit.budget | {
        "DR": DR_SIGMA_NM**2 * np.outer(along, along) + bow_nm**2 * np.outer(toward, toward)
    }


def _crossed_lines(lines: Lines, dr: Array | None) -> tuple[Lines, Meeting, dict[str, Array], list[str]]:
    points, count = starts(lines), len(lines.sights)
    while points and len(lines.sights) > count * 0.67 and (owner := _blunder(lines, points[0])) is not None:
        lines = lines.without(owner)
    meeting, warnings = _explain_discord(lines, _choose(meetings(lines, points), dr))
    budget = dict(meeting.fit.budget)
    if (extra := screen.disagreement(meeting.measurements, meeting.fit)) is not None:
        budget["disagreement"] = extra
        # A cocked hat can be covered. Many sights that all disagree do not average out.
        scattered = meeting.fit.freedom > 1 and meeting.fit.chi_squared > WILD_SIGMAS**2 * meeting.fit.freedom
        if scattered or ellipse_95(extra).semi_major_nm > HOPELESS_NM:
            raise NoFixError("the sights disagree too much for a fix. Check each body, time and altitude, and the run.")
    if (cut_deg := _widest_cut_deg(meeting)) < POOR_CUT_DEG:
        warnings.append(f"poor cut: the lines cross at only {cut_deg:.0f}°. Add a body at right angles to these")
    return lines, meeting, budget, warnings


def fix_from_sights(
    sights: Sequence[Sight], sextant: Sextant, time: datetime, run: Run | None, dr: Array | None
) -> Fix:
    """`dr` holds at `time`."""
    everything = Lines({n: correct(sight, sextant) for n, sight in enumerate(sights)}, time, run, sextant.sigma_arcmin)
    if lone := len(sights) == 1:
        lines, (meeting, budget) = everything, _lone_line(everything, dr)
        warnings = ["this is a line of position, not a fix: the point given is the one on it nearest the DR"]
    else:
        lines, meeting, budget, warnings = _crossed_lines(everything, dr)
    results = _sight_results(everything, lines, meeting.zenith, dr)
    set_aside = tuple(
        SetAside(_label(sight), f"it is a blunder, {abs(result.residual_nm):.1f}′ from where the others agree.")
        for sight, result in zip(sights, results, strict=True)
        if not result.used
    )
    warnings = [each.warning for each in set_aside] + warnings + _cautions(lines, meeting.zenith, dr)
    ellipse, shares = summarise(budget)
    advice = ADVICE[shares[0].source]
    return Fix(
        time, *position_deg(meeting.zenith), ellipse, tuple(warnings), advice, shares, (), results, set_aside, lone
    )
