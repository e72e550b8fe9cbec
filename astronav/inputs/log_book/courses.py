"""A row's course, from compass to magnetic to true (Bowditch, "Compasses": easterly errors are added)."""

from collections.abc import Mapping
from dataclasses import dataclass

from astronav.core.frames import signed_deg
from astronav.core.kinds.sights import COURSE_TAKEN_AS, SAID_TWICE
from astronav.inputs.log_book.cells import Cell, Warnings
from astronav.inputs.log_book.values import value_of

COURSES = ("true_course", "course", "magnetic_course", "compass_course")
CORRECTIONS = ("variation", "deviation", "compass_error")
SAME_COURSE_DEG = 1.5  # each figure is rounded to a degree


@dataclass(frozen=True)
class Course:
    degrees: float
    magnetic: bool  # still, since the file gives no variation


def _apart_deg(first_deg: float, second_deg: float) -> float:
    return abs(signed_deg(first_deg - second_deg))


def _corrected(degrees: float, north: str, held: Mapping[str, float]) -> Course:
    if north == "compass" and "compass_error" in held:
        return Course(degrees + held["compass_error"], magnetic=False)
    if north == "compass":
        degrees += held.get("deviation", 0.0)
    if north == "true":
        return Course(degrees, magnetic=False)
    return Course(degrees + held.get("variation", 0.0), magnetic="variation" not in held)


def _north(cell: Cell, norths: list[str], held: Mapping[str, float], warnings: Warnings) -> str:
    """A course is true unless it is marked, or stands beside a correction that no other course is there to take."""
    marked: str = value_of(cell)[1]
    given = [name.replace("_", " ") for name in CORRECTIONS if held.get(name)]
    if marked in ("true", "compass") or len(norths) > 1 or cell.column.meaning == "ground_course" or not given:
        return marked or ("true" if "true" not in norths or not given else "magnetic")
    north = "magnetic" if given == ["variation"] else "compass"
    if north != marked:
        warnings.add(COURSE_TAKEN_AS(what=cell.source, north=north, correction=" and ".join(given)))
    return north


def course_of(cells: list[Cell], held: Mapping[str, float], warnings: Warnings) -> Course:
    """The most corrected of a row's courses, compared with the rest. `held` has the corrections, by meaning."""
    norths = [value_of(cell)[1] for cell in cells]
    courses = {cell: _corrected(value_of(cell)[0], _north(cell, norths, held, warnings), held) for cell in cells}
    best, *others = sorted(cells, key=lambda cell: (cell.is_note, courses[cell].magnetic))
    for other in others:
        apart_deg = _apart_deg(courses[best].degrees, courses[other].degrees)
        deviation_known = value_of(other)[1] != "compass" or {"deviation", "compass_error"} & held.keys()
        if courses[best].magnetic == courses[other].magnetic and deviation_known and apart_deg > SAME_COURSE_DEG:
            warnings.disagree(best, other)
    if held.keys() >= set(CORRECTIONS) and (
        _apart_deg(held["compass_error"], held["variation"] + held["deviation"]) > SAME_COURSE_DEG
    ):
        warnings.add(SAID_TWICE(line=best.line, used="the compass error", other="the variation and deviation"))
    return courses[best]
