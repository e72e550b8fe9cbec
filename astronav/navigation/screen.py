"""Find the measurement that disagrees with the rest; failing that, say how far the fix is in doubt."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from astronav.core.frames import offset_nm
from astronav.navigation.adjust import Adjustment, Rows, adjust
from astronav.navigation.measurement import Measurement
from astronav.navigation.reduction import COMMON, COMMON_SIGMA_ARCMIN
from astronav.navigation.settle import Problem, Settled, settle
from astronav.navigation.starts import misses_nm
from astronav.navigation.thresholds import CLEAR_LEAD, DISCORD_CHANCE, HOPELESS_NM, SCATTER_CHANCE
from ephemeris.vectors import Array, Covariance, Direction

FREE_COMMON_ARCMIN = 300.0
LARGEST_COMMON_ARCMIN = 120.0


def _without_each(problem: Problem, rows: Sequence[Rows]) -> dict[int, Adjustment]:
    """The fit with each measurement left out in turn, the best first."""
    numbers = [n for n, each in enumerate(problem.measurements) if (each.celestial or each.fallible) and len(rows) > 1]
    fits = {n: adjust([*rows[:n], *rows[n + 1 :]]) for n in numbers}
    return dict(sorted(fits.items(), key=lambda pair: pair[1].chi_squared))


def _suspects(problem: Problem, rows: Sequence[Rows]) -> dict[int, Adjustment]:
    """Those whose absence would help most; several if the data cannot choose."""
    if not (fits := _without_each(problem, rows)):
        return {}
    best = next(iter(fits.values()))
    # With many faults or few measurements the misfits are unsure too, so the lead must grow with them.
    return {n: fit for n, fit in fits.items() if fit.chi_squared < best.chi_squared + CLEAR_LEAD * best.misfit_ratio}


def _with_common_error_free(settled: Settled) -> Settled:
    def freed(each: Measurement) -> Measurement:
        if COMMON not in each.shared:
            return each
        wider = each.shared[COMMON] * FREE_COMMON_ARCMIN / COMMON_SIGMA_ARCMIN
        return replace(each, shared=each.shared | {COMMON: wider})

    if COMMON not in settled.adjustment.draws:
        return settled
    return settle(settled.problem.of([freed(each) for each in settled.problem.measurements]), settled.zenith)


def blunder(problem: Problem, start: Direction, freedom_to_keep: int) -> Measurement | None:
    """The one whose absence explains the discord. `start` is where most agree, which a blunder has not pulled."""
    if len(problem.measurements) < 3 or (settled := settle(problem, start)).adjustment.chance > DISCORD_CHANCE:
        return None
    suspects, apart_nm = _suspects(problem, problem.rows(start, {})), misses_nm(problem, start)
    if max(apart_nm) > HOPELESS_NM > 2 * np.median(apart_nm):  # no bias explains that, however well it fits
        suspects = {n: fit for n, fit in suspects.items() if n == np.argmax(apart_nm)} or suspects
    if len(suspects) != 1:
        return None
    ((number, fit),) = suspects.items()
    if fit.freedom < freedom_to_keep or fit.chi_squared > _with_common_error_free(settled).adjustment.chi_squared:
        return None
    return problem.measurements[number]


def common_error(settled: Settled) -> tuple[Settled, float] | None:
    """The fit with all sextant altitudes out by the same amount, and that amount in minutes, if that explains them."""
    if (free := _with_common_error_free(settled)) is settled:
        return None
    error_arcmin = float(free.adjustment.draws[COMMON][0]) * FREE_COMMON_ARCMIN
    sure = np.trace(free.adjustment.covariance) < 10 * np.trace(settled.adjustment.covariance)
    fits = free.converged and free.adjustment.chance > SCATTER_CHANCE
    return (free, error_arcmin) if sure and fits and abs(error_arcmin) < LARGEST_COMMON_ARCMIN else None


def places_if_one_is_wrong(settled: Settled, origin: Direction) -> list[Array]:
    """Offsets from `origin` of each fix that one blunder would explain."""
    shift_nm = offset_nm(origin, settled.zenith)
    fits = _without_each(settled.problem, settled.rows).values()
    return [shift_nm + fit.step_nm for fit in fits if fit.chance > DISCORD_CHANCE]


def disagreement(settled: Settled) -> Covariance:
    """The covariance to add when the measurements scatter more than their stated errors allow."""
    fit = settled.adjustment
    scatter = adjust([replace(each, shared={}) for each in settled.rows]).covariance * (fit.misfit_ratio - 1)
    suspects = _suspects(settled.problem, settled.rows) if fit.chance < DISCORD_CHANCE else {}
    return np.asarray(scatter + reaching(other.step_nm - fit.step_nm for other in suspects.values()))


def reaching(offsets_nm: Iterable[Array]) -> Covariance:
    """A covariance whose 95% ellipse holds every one of these offsets."""
    return sum((np.outer(offset, offset) / 4 for offset in offsets_nm), np.zeros((2, 2)))
