"""The legs that a book's rows give. A blank cell keeps the value before it."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, replace
from itertools import pairwise

from astronav.core.errors import InputError
from astronav.core.files import naming
from astronav.core.kinds.sights import COLUMN_NOT_USED, LOG_DIFFERS
from astronav.core.track import UNKNOWN_RUN_KN, Leg
from astronav.inputs.allowances import question_speed, stream_allowance
from astronav.inputs.log_book.book import Book
from astronav.inputs.log_book.cells import Cell, Row
from astronav.inputs.log_book.clocks import RowTime
from astronav.inputs.log_book.courses import CORRECTIONS, COURSES, Course, course_of
from astronav.inputs.log_book.distances import LOG_STEP_NM, LogReading, Stretch, as_log, stretches_of, usual_speed_kn
from astronav.inputs.log_book.values import value_of

STEERED = (*COURSES, "ground_course")
PACES = ("speed", "ground_speed", "log", "distance")
ALLOWANCES = (*CORRECTIONS, "leeway", "set", "drift")
OF_THE_RUN = (*STEERED, *PACES, *ALLOWANCES)
SPEED_SHARE = 0.1  # how far a speed noted now and then may be from the log's mean


@dataclass(frozen=True)
class _Change:
    """All that holds from a row's time on."""

    time_s: float
    line: int
    course: Course | None
    held: dict[str, float]  # the speed and the allowances, by meaning


@dataclass
class _Reader:
    book: Book
    rows: list[tuple[RowTime, Row]]  # in order of time
    unused: set[str] = field(default_factory=set)

    def leave_out_what_would_count_twice(self) -> None:
        """A track over the ground has the current and the leeway in it. One through the water is preferred."""
        given = {cell.column.meaning: cell for _, row in self.rows for cell in row.cells}
        reasons = {}
        for ground, water in (("ground_course", COURSES), ("ground_speed", ("speed",))):
            if ground in given and any(each in given and not given[each].is_note for each in water):
                reasons[ground] = "the run is taken from the course and speed through the water"
            elif ground in given:
                within = ("set", "drift", "leeway") if ground == "ground_course" else ("set", "drift", "log")
                reasons |= dict.fromkeys(within, f"{given[ground].source} is over the ground already")
        self.unused = reasons.keys() & given.keys()
        for meaning in sorted(self.unused):
            self.book.warnings.add(COLUMN_NOT_USED(what=given[meaning].source, reason=reasons[meaning]), meaning)

    def cells(self, row: Row, *meanings: str) -> list[Cell]:
        return row.all(*(each for each in meanings if each not in self.unused))

    def changes(self) -> list[_Change]:
        changes, held, steered, warnings = [], dict[str, float](), list[Cell](), self.book.warnings
        for time, row in self.rows:
            if not self.cells(row, *OF_THE_RUN):
                continue
            with warnings.optional("a course or speed"), naming(f"line {row.line}"):
                for name, *others in (("speed", "ground_speed"), *zip(ALLOWANCES)):
                    if cells := self.cells(row, name, *others):
                        held[name] = warnings.agreed(cells, value_of, lambda first, second: abs(first - second) < 0.1)
                        for doubt in question_speed(held[name], name) if name in ("speed", "drift") else ():
                            warnings.add(doubt.about(f"line {row.line}"), name)
                given = self.cells(row, *STEERED)
                with naming("course"):
                    course = course_of(given or steered[:1], held, warnings) if given or steered else None
                steered = given or steered
                changes.append(_Change(time.utc.timestamp(), row.line, course, dict(held)))
        return changes

    def log(self, needed: bool) -> list[LogReading]:
        """The log's readings, or failing those the distances run. Unless `needed`, a fault in them only warns."""
        for meaning in ("log", "distance"):
            if not (cells := [cell for _, row in self.rows for cell in self.cells(row, meaning)]):
                continue
            with self.book.warnings.optional(cells[0].source, always=not needed):
                rows = [(time.utc.timestamp(), row.line, self._miles(row, meaning)) for time, row in self.rows]
                if meaning == "log":
                    return [LogReading(time_s, line, nm) for time_s, line, nm in rows if nm is not None]
                with naming(cells[0].column.heading):
                    return as_log(rows, may_be_totals="leg" not in cells[0].column.heading)
        return []

    def _miles(self, row: Row, meaning: str) -> float | None:
        """A trip log beside a total one reads otherwise, so only the first column counts."""
        if not (cells := row.all(meaning)):
            return None
        with naming(f"line {row.line}"), naming(cells[0].column.heading):
            return float(value_of(cells[0]))


def _leg(change: _Change, speed_kn: float | None, doubt_kn: float = 0.0) -> Leg:
    with naming(f"line {change.line}"):
        if speed_kn is None or (change.course is None and speed_kn):
            raise InputError("the first leg needs both a course and a speed, or two log readings. Give both.")
        stream = stream_allowance(change.held.get("set"), change.held.get("drift"))
    course = change.course or Course(0.0, magnetic=False)
    leg = Leg.stated(change.time_s, course.degrees, speed_kn, course.magnetic)
    leg = replace(leg, doubt_kn=max(leg.doubt_kn, doubt_kn))
    return replace(stream, leeway_deg=change.held.get("leeway", 0.0)).applied(leg)


def _stated_nm(changes: list[_Change], stretch: Stretch) -> float | None:
    """What the speed column gives for a stretch of the log, from the changes that begin within it."""
    if not changes or any("speed" not in each.held for each in changes):
        return None
    times_s = [*(each.time_s for each in changes), stretch.last.time_s]
    hours = [(end_s - start_s) / 3600 for start_s, end_s in pairwise(times_s)]
    return sum(each.held["speed"] * span for each, span in zip(changes, hours, strict=True))


def _paces(changes: list[_Change], stretches: list[Stretch], book: Book) -> list[tuple[float | None, float]]:
    """Each change's speed, and its doubt. A stated speed is used, and the log checks it; else the log gives it."""
    guess = (usual_speed_kn(stretches) if stretches else None, UNKNOWN_RUN_KN)
    paces = [(each.held["speed"], 0.0) if "speed" in each.held else guess for each in changes]
    times_s = [each.time_s for each in changes]
    for stretch in stretches:
        start, end = bisect_right(times_s, stretch.first.time_s) - 1, bisect_left(times_s, stretch.last.time_s)
        stated_nm = _stated_nm(changes[start:end], stretch)
        if stated_nm is None and stretch.believed:
            paces[start:end] = [(stretch.run_nm / stretch.hours, 0.0)] * len(paces[start:end])
        elif stated_nm is None:
            book.warnings.add(stretch.warning)
        elif (
            stretch.run_nm >= 0 and (gap_nm := abs(stated_nm - stretch.run_nm)) > LOG_STEP_NM + SPEED_SHARE * stated_nm
        ):
            lines = {"first": stretch.first.line, "line": stretch.last.line}
            book.warnings.add(LOG_DIFFERS(**lines, logged_nm=stretch.run_nm, stated_nm=stated_nm))
            doubt_kn = min(gap_nm / stretch.hours / 2, max(stated_nm / stretch.hours, UNKNOWN_RUN_KN))
            paces[start:end] = [(speed_kn, doubt_kn) for speed_kn, _ in paces[start:end]]
    return paces


def read_legs(book: Book, times: list[RowTime]) -> tuple[Leg, ...]:
    """`times` has each row's. A leg's course and speed are through the water, and any stated current is beside them."""
    reader = _Reader(book, sorted(zip(times, book.rows, strict=True), key=lambda pair: pair[0].utc))
    reader.leave_out_what_would_count_twice()
    changes = reader.changes()
    log = reader.log(needed=not any("speed" in each.held for each in changes))
    changes = _with_a_change_at(changes, log)
    paces = _paces(changes, stretches_of(log), book)
    return tuple(_leg(change, *pace) for change, pace in zip(changes, paces, strict=True))


def _with_a_change_at(changes: list[_Change], log: list[LogReading]) -> list[_Change]:
    """A distance may end at a row that says nothing else of the run, and the speed changes there."""
    times_s = [each.time_s for each in changes]
    missing_s = {each.time_s for each in log}.difference(times_s) if changes else set()
    more = [replace(changes[max(bisect_right(times_s, each) - 1, 0)], time_s=each) for each in missing_s]
    return sorted(changes + more, key=lambda each: each.time_s)
