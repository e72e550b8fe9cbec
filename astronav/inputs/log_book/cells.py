"""A book's cells and rows, and the warnings that reading them gives."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from operator import eq
from typing import TypeVar

from astronav.core.errors import InputError
from astronav.core.files import naming
from astronav.core.kinds.sights import NOT_READ, SAID_TWICE
from astronav.core.notices import Notice
from astronav.inputs.columns import Column
from astronav.inputs.values import shown

Value = TypeVar("Value")


@dataclass(frozen=True)
class Cell:
    """A value under its heading, or one from a note such as "Watch error: 47 fast"."""

    text: str
    column: Column
    line: int

    @property
    def is_note(self) -> bool:
        return self.column.number < 0

    @property
    def source(self) -> str:
        heading = self.column.heading
        return f"{heading!r} on line {self.line}" if self.is_note else f"the column {heading!r}"

    @property
    def quoted(self) -> str:
        return f"{self.column.heading} {shown(self.text)}" + f" (line {self.line})" * self.is_note


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[Cell]  # with no blanks; its own in the order of their headings' ranks, and then the notes'

    def all(self, *meanings: str) -> list[Cell]:
        return [cell for meaning in meanings for cell in self.cells if cell.column.meaning == meaning]


@dataclass
class Warnings:
    """One of each kind for each cause, however many rows repeat it."""

    forgiving: bool = False  # the header is the plain one, so other columns may be the navigator's own
    given: dict[tuple[str, str], Notice] = field(default_factory=dict)

    def add(self, notice: Notice, cause: str = "") -> None:
        self.given.setdefault((notice.code, cause), notice)

    def about(self, subject: object) -> tuple[Notice, ...]:
        return tuple(each.about(subject) for each in self.given.values())

    @contextmanager
    def optional(self, what: str, always: bool = False) -> Iterator[None]:
        """Turn an input error into a warning, if the header is forgiving or `always`."""
        try:
            yield
        except InputError as error:
            if not (always or self.forgiving):
                raise
            self.add(NOT_READ(what=what, problem=error.notice), what)

    def disagree(self, used: Cell, other: Cell) -> None:
        self.add(SAID_TWICE(line=used.line, used=used.quoted, other=other.quoted), other.column.heading)

    def agreed(
        self, cells: list[Cell], parse: Callable[[Cell], Value], alike: Callable[[Value, Value], bool] = eq
    ) -> Value:
        """The first cell's value, with a warning for each of the others that says something else."""
        with naming(cells[0].column.heading):
            value = parse(cells[0])
        for other in cells[1:]:
            with self.optional(other.source, always=True):
                if not alike(value, parse(other)):
                    self.disagree(cells[0], other)
        return value
