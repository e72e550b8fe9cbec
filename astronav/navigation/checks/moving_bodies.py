"""Lines of the Sun, Moon and planets against the rest. A wrong time moves them; the stars' lines all move together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from astronav.core.errors import WrongTimeError
from astronav.core.results import Check
from astronav.navigation.checks.clues import Clues, confirmed, doubtful, slip_text, span_text
from astronav.navigation.checks.cure import covered, cure_text, date_slips_s
from astronav.navigation.fit import Estimate
from astronav.navigation.measurement import Measurement
from astronav.navigation.settle import Settled, settle
from astronav.navigation.thresholds import DISCORD_CHANCE, DISCORD_CHI_SQUARED, SCATTER_CHANCE
from ephemeris.instant import DAY_S, HOUR_S
from ephemeris.places import path_km
from ephemeris.vectors import unit

ZONE_SLIPS_S = [sign * hours * HOUR_S for hours in range(1, 15) for sign in (-1, 1)]


def _as_if_later(clues: Clues, shift_s: float) -> Measurement:
    """In the stars' frame: the Earth is left as it was, and the body moved on."""
    if clues.moving_body is None:
        return clues.measurement
    centre = clues.instant.date_to_earth @ unit(path_km(clues.instant, clues.moving_body, np.array([shift_s]))[0])
    return replace(clues.measurement, loci=tuple(replace(line, centre=centre) for line in clues.measurement.lines))


def _fit_if(estimate: Estimate, clues: Sequence[Clues], shift_s: float) -> Settled:
    shifted = {id(each.measurement): _as_if_later(each, shift_s) if shift_s else each.measurement for each in clues}
    measurements = [shifted[id(each)] for each in estimate.problem.measurements if id(each) in shifted]
    return settle(estimate.problem.of(measurements), estimate.zenith)


def _added_misfit(settled: Settled, clues: Sequence[Clues], shift_s: float) -> float:
    """The χ² that this slip would bring: what no position could absorb of the changes in the intercepts."""
    of_measurement, changes_nm = {id(each.measurement): each for each in clues}, []
    places = settled.problem.reckoning(settled.zenith).carried(settled.zenith)
    for each, rows, then in zip(settled.problem.measurements, settled.rows, places, strict=True):
        change_nm = np.zeros(len(rows.residual))
        if (its := of_measurement[id(each)]).moving_body:
            change_nm = _as_if_later(its, shift_s).compare(then, {}).residual - rows.residual
        changes_nm.append(change_nm)
    return float(np.sum((settled.adjustment.surplus @ np.concatenate(changes_nm)) ** 2))


def _bodies_text(clues: Sequence[Clues]) -> str:
    bodies = dict.fromkeys(each.moving_body for each in clues if each.moving_body)
    return " and ".join(f"the {body}" if body in ("Sun", "Moon") else body for body in bodies)


def _confirmations(settled: Settled, clues: Sequence[Clues]) -> Iterator[Check]:
    def rise(shift_s: float) -> float:
        return _added_misfit(settled, clues, covered(settled.problem.time, [shift_s, -shift_s])[0])

    if (hourly := rise(HOUR_S)) > DISCORD_CHI_SQUARED:
        moon = [each for each in clues if each.moving_body == "Moon"] or clues
        yield confirmed("clock", f"confirmed by {_bodies_text(moon)} to ±{span_text(2 * HOUR_S / np.sqrt(hourly))}")
    if rise(DAY_S) > DISCORD_CHI_SQUARED:
        yield confirmed("date", f"confirmed by {_bodies_text(clues)} against the other lines")


def _slip_that_fits(estimate: Estimate, clues: Sequence[Clues]) -> float | None:
    """Only the Moon moves enough in an hour to tell one zone from the next."""
    when, has_moon = estimate.problem.time, any(each.moving_body == "Moon" for each in clues)
    hours_s = ZONE_SLIPS_S if has_moon else [-DAY_S / 2, DAY_S / 2]
    fits = {
        shift_s: _fit_if(estimate, clues, shift_s).adjustment
        for shift_s in [*covered(when, hours_s), *date_slips_s(when)]
    }
    best_s = min(fits, key=lambda shift_s: fits[shift_s].chi_squared)
    return best_s if fits[best_s].chance > SCATTER_CHANCE else None


def check_moving_bodies(estimate: Estimate, clues: Sequence[Clues]) -> Iterator[Check]:
    """A body that was set aside as a blunder is heard too: it may be the only one that is right about the time."""
    heard = [each for each in clues if each.moving_body or estimate.uses(each.measurement)]
    moving = [each for each in heard if each.moving_body]
    rows = sum(locus.rows for each in heard for locus in each.measurement.loci)
    if not moving or rows < 3 or len({each.moving_body for each in heard}) < 2 or estimate.line_only:
        return
    as_given = _fit_if(estimate, heard, 0.0)
    if as_given.adjustment.chance > DISCORD_CHANCE:
        yield from _confirmations(as_given, heard)
    elif (shift_s := _slip_that_fits(estimate, heard)) is not None:
        raise WrongTimeError(
            f"the lines of {_bodies_text(moving)} disagree with the others, but all fit if {slip_text(shift_s)}: "
            f"{cure_text(moving[0], shift_s)}. If the time is right, one of those lines is a blunder: leave it out."
        )
    elif moons := [each for each in moving if each.moving_body == "Moon" and not estimate.uses(each.measurement)]:
        yield doubtful("clock", f"{_bodies_text(moons)} disagrees with the rest: a blunder, or else the clock is out")
