"""A table as a navigator keeps it, taken apart into rows of cells that each know their meaning."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from astronav.core.errors import InputError
from astronav.core.kinds import sights as kinds
from astronav.inputs.columns import CLOCKS, OWN_RECORD, PARTS, UNKNOWN, Column, column_of, find_columns
from astronav.inputs.log_book.cells import Cell, Row, Warnings
from astronav.inputs.log_book.headings import LIKE_A_CORRECTION
from astronav.inputs.log_book.notes import bare_date, begins_with_label, could_matter, read_note
from astronav.inputs.table import Table, find_table
from astronav.inputs.times import ZONE_IN_WORDS
from astronav.inputs.values import shown

BLANKS = ("", "-", "--", "–", "—", "n/a", "na", "none", "null")
DITTOS = ('"', "''", "”", "〃", "ditto", "do.")
RULE = r"[-=:+|_ ]+|```\w*"  # a line under a header, or a fence round a table
PLAIN_HEADER = {"body", "time", "altitude"}
IN_PARTS = (*CLOCKS, "hs", "ha", "ho", "latitude", "longitude", "index_error", "watch_error", "chronometer_error")
WITH_A_SIDE = (*IN_PARTS, "index_correction_arcmin", "variation", "deviation", "compass_error")
Lines = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Book:
    rows: list[Row]
    columns: list[Column]  # those that have something in them
    warnings: Warnings

    def having(self, *meanings: str) -> list[Column]:
        return [column for meaning in meanings for column in self.columns if column.meaning == meaning]


def _meanings(names: list[str]) -> set[str]:
    return {column_of(name).meaning for name in names}


def _is_units(cells: list[str], columns: list[Column]) -> bool:
    """A row under the header with no figures but a zone's, and more than a remark in its first cell."""
    text = re.sub(rf"{ZONE_IN_WORDS}|\b(12|24).?h|8601", "", " ".join(cells).lower())
    if re.search(r"\d", text) or any(cells[len(columns) :]):
        return False
    merged = [column_of(f"{each.heading} ({cell})") for each, cell in zip(columns, cells, strict=False) if cell]
    zoned = "ut" in _meanings(cells) and not could_matter(text)
    return cells[0] in BLANKS or zoned or any(each.units or each.zone for each in merged)


def _is_note(cells: list[str], columns: list[Column]) -> bool:
    """A sight or a leg with a slip in it must not pass for a note: it has figures where a note has none."""
    first, *others = filter(None, cells)
    clocks = [cell for column, cell in zip(columns, cells, strict=False) if column.meaning in CLOCKS]
    timed = any(re.match(r"(?i)(?!at |.*(fast|slow))[^:]*\d[:h]\d\d", cell) for cell in clocks)
    if first.startswith("#"):
        return not (timed and columns[0].meaning == OWN_RECORD and re.fullmatch(r"#\d+", first))
    if not others:
        return not first[0].isdigit() or bool(bare_date(first, 0))
    return not timed and (begins_with_label(first) or not any(re.match(r"[+-]?\d", cell) for cell in cells))


def _cells(line: int, texts: list[str], columns: list[Column]) -> list[Cell]:
    """Less the blank ones, and with minutes, seconds and sides joined to the cell that they belong to."""
    if any(texts[len(columns) :]):
        raise InputError(
            f"line {line}: more cells than the header has. If a number has a decimal comma, put it in quotes."
        )
    cells: list[Cell] = []
    whole = Column("")
    for column, text in zip(columns, texts, strict=False):
        whole = whole if column.meaning in PARTS else column
        if text.lower() in BLANKS:
            continue
        if column.meaning in PARTS and cells and cells[-1].column is whole:
            cells[-1] = replace(cells[-1], text=_joined(cells[-1], column.meaning, text))
        else:
            cells.append(Cell(text, column, line))
    return sorted(cells, key=lambda cell: cell.column.rank)


def _joined(whole: Cell, part: str, text: str) -> str:
    if part == "side" and whole.column.meaning in ("watch_error", "chronometer_error") and text.lower() == "s":
        text = "slow"  # and not seconds
    if part == "side" or whole.column.meaning in ("hs", "ha", "ho", "latitude", "longitude"):
        return f"{whole.text} {text}"
    return f"{whole.text}:{'0' * bool(re.match(r'[0-9](?![0-9])', text))}{text}"


def _columns(names: list[str]) -> list[Column]:
    """A part that follows nothing which has parts is unknown."""
    columns, whole = find_columns(names), ""
    for number, column in enumerate(columns):
        if column.meaning not in PARTS:
            whole = column.meaning
        elif whole not in (WITH_A_SIDE if column.meaning == "side" else IN_PARTS):
            columns[number] = replace(column, meaning=OWN_RECORD if whole == OWN_RECORD else UNKNOWN)
    for column in columns:
        if column.meaning not in (UNKNOWN, OWN_RECORD, "notes", *PARTS) and names.count(column.heading) > 1:
            raise InputError(f"there are two columns named {column.heading}. Rename one.")
    return columns


def _header_and_lines(table: Table) -> tuple[list[Column], Lines]:
    """With Markdown's marks left out, and any row of units taken into the headings."""
    lines = [(line, [re.sub(r"^(\*\*|`)(.*)\1$", r"\2", cell) for cell in row]) for line, row in table.all_rows()]
    lines = [(line, row) for line, row in lines if any(row) and not re.fullmatch(RULE, "".join(row))]
    if lines and _is_units(lines[0][1], find_columns(table.names)):
        units = dict(enumerate(cell.lower().strip("()[]") for cell in lines.pop(0)[1]))
        names = [name if units.get(n, "") in BLANKS else f"{name} ({units[n]})" for n, name in enumerate(table.names)]
        return _columns([name.strip() for name in names]), lines
    return _columns(table.names), lines


def _rows(table: Table, is_header: Callable[[list[str]], bool], warnings: Warnings) -> Iterator[Row]:
    """A note's values join the next row. Those below the table join the first, and so hold for all."""
    columns, lines = _header_and_lines(table)
    noted = [cell for n, text in enumerate(table.above.split("\n"), 1) for cell in read_note(text, n, warnings)]
    first, above = None, dict[int, str]()
    for line, texts in lines:
        if not re.search(r"\d:\d|\d{4}", "".join(texts)) and is_header(texts):
            raise InputError(f"line {line}: a second header, unlike the first. Put all the rows under one header.")
        filled = {n: above.get(n, "") if text.lower() in DITTOS else text for n, text in enumerate(texts)}
        if any(filled.values()) and _is_note(list(filled.values()), columns):
            noted += read_note(table.delimiter.join(texts), line, warnings)
            continue
        row, noted, above = Row(line, _cells(line, list(filled.values()), columns) + noted), [], filled
        first = first or row
        yield row
    if first:
        first.cells.extend(noted)


def _warn_of_unread(book: Book) -> None:
    for column in book.columns:
        if column.unread and column.meaning not in ("body", "notes", "own_correction", "bearing"):
            book.warnings.add(kinds.UNKNOWN_IN_HEADING(heading=column.heading, words=column.unread), column.heading)
    for cell in (cell for row in book.rows for cell in row.all(UNKNOWN, "notes", *PARTS)):
        heading = cell.column.heading or f"number {cell.column.number + 1}"
        row_numbers = cell.column.number == 0 and not cell.column.heading
        if cell.column.meaning != "notes" and (re.search(r"\d", cell.text) or re.search(LIKE_A_CORRECTION, heading)):
            if not row_numbers:
                book.warnings.add(kinds.UNKNOWN_COLUMN(heading=heading), heading)
        elif could_matter(cell.text):
            book.warnings.add(kinds.NOTE_NOT_APPLIED(line=cell.line, text=shown(cell.text)), heading)


def open_book(text: str, *needed: tuple[str, ...]) -> Book | None:
    """None unless some line is a header with a time and one meaning of each group in `needed`."""

    def is_header(names: list[str]) -> bool:
        return all(_meanings(names).intersection(group) for group in (CLOCKS, *needed))

    if (table := find_table(text, is_header)) is None:
        return None
    warnings = Warnings(forgiving=PLAIN_HEADER.issubset(table.names))
    rows = list(_rows(table, is_header, warnings))
    filled = {cell.column.number: cell.column for row in rows for cell in row.cells if not cell.is_note}
    book = Book(rows, [filled[number] for number in sorted(filled)], warnings)
    _warn_of_unread(book)
    return book
