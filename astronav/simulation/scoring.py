"""Score fixes against the truth, on all cores."""

import multiprocessing
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import cv2
import numpy as np

from astronav.core.errors import AstronavError
from astronav.core.frames import offset_nm, zenith_at
from astronav.core.results import Fix
from astronav.vision.stars.pattern_table import pattern_table

WRONG_ELLIPSES = 2.0  # a truth this far outside makes the fix a wrong one
Job = TypeVar("Job")


@dataclass(frozen=True)
class Trial:
    name: str
    seconds: float = 0.0
    error_nm: float | None = None
    semi_major_nm: float | None = None
    ellipses: float | None = None  # the error, as a multiple of the 95% ellipse in its direction
    problem: str | None = None
    fixed: bool = False


@dataclass(frozen=True)
class Figures:
    sweep: str
    value: float | str
    cases: int
    solve_rate: float
    median_nm: float | None
    p95_nm: float | None
    median_ellipse_nm: float | None
    coverage: float | None
    wrong: int
    median_s: float | None


def trial(name: str, make_fix: Callable[[], Fix], truth_deg: tuple[float, float] | None) -> Trial:
    """Without a truth, the photo's GPS tag serves."""
    started_s = time.perf_counter()
    try:
        fix = make_fix()
    except AstronavError as error:
        return Trial(name, time.perf_counter() - started_s, problem=str(error))
    seconds, ellipse, gps = time.perf_counter() - started_s, fix.ellipse_95, fix.photos[-1].gps
    if (truth_deg := truth_deg or ((gps.latitude_deg, gps.longitude_deg) if gps else None)) is None:
        return Trial(
            name,
            seconds,
            None,
            ellipse.semi_major_nm,
            problem=f"{name}: fixed, but it has no GPS tag and no row in a truth file.",
            fixed=True,
        )
    east_nm, north_nm = offset_nm(zenith_at(fix.latitude_deg, fix.longitude_deg), zenith_at(*truth_deg))
    along = complex(north_nm, east_nm) * np.exp(-1j * np.radians(ellipse.bearing_deg))
    ellipses = np.hypot(along.real / ellipse.semi_major_nm, along.imag / ellipse.semi_minor_nm)
    return Trial(name, seconds, float(abs(along)), ellipse.semi_major_nm, float(ellipses), fixed=True)


def _percentile(values: Sequence[float | None], share: float) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.percentile(known, share)) if known else None


def figures(sweep: str, value: float | str, trials: Sequence[Trial]) -> Figures:
    errors_nm, ellipses = (
        [each.error_nm for each in trials],
        np.array([each.ellipses for each in trials if each.ellipses is not None]),
    )
    return Figures(
        sweep=sweep,
        value=value,
        cases=len(trials),
        solve_rate=sum(each.fixed for each in trials) / len(trials),
        median_nm=_percentile(errors_nm, 50),
        p95_nm=_percentile(errors_nm, 95),
        median_ellipse_nm=_percentile([each.semi_major_nm for each in trials], 50),
        coverage=float(np.mean(ellipses <= 1)) if len(ellipses) else None,
        wrong=int(np.sum(ellipses > WRONG_ELLIPSES)),
        median_s=_percentile([each.seconds for each in trials], 50),
    )


def _start_worker() -> None:
    cv2.setNumThreads(1)
    pattern_table()


def in_parallel(work: Callable[[Job], Trial], jobs: Sequence[Job], workers: int | None) -> Iterator[Trial]:
    """In the jobs' order."""
    pattern_table()  # built here once, not by every worker
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool = ProcessPoolExecutor(min(workers or cores, len(jobs)), multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield from pool.map(work, jobs)
    finally:
        pool.shutdown(cancel_futures=True)
