"""Delimited text from loggers and spreadsheets."""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from astronav.core.errors import InputError
from astronav.core.files import naming
from astronav.inputs.values import parse_number
from ephemeris.vectors import Array

DELIMITERS = ",;\t|"
HEADER_WITHIN_LINES = 30


@dataclass(frozen=True)
class Table:
    names: list[str]  # trimmed, in lower case
    delimiter: str
    body: str
    header_line: int
    above: str = ""  # the lines before the header

    def all_rows(self) -> list[tuple[int, list[str]]]:
        """Trimmed cells with their line numbers, less empty rows and repeats of the header."""
        markdown = self.delimiter == "|" and self.body.startswith("|")  # where a quotation mark is only a ditto
        reader = csv.reader(
            io.StringIO(self.body),
            delimiter=self.delimiter,
            skipinitialspace=True,
            quoting=csv.QUOTE_NONE if markdown else csv.QUOTE_MINIMAL,
        )
        try:
            rows = [(self.header_line + reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise InputError(
                f"line {self.header_line + reader.line_num}: {error}. Look for an unclosed quote."
            ) from None
        return [(line, row) for line, row in rows if any(row) and _names(row) != self.names]

    def rows(self) -> list[tuple[int, list[str]]]:
        """Those that are not comments."""
        return [(line, row) for line, row in self.all_rows() if row[0][:1] != "#"]

    def numbers(self, columns: Sequence[int]) -> Array:
        body = self.body if self.delimiter == "," else self.body.replace(",", ".")
        try:
            if body.strip():
                return _complete(
                    np.loadtxt(io.StringIO(body), delimiter=self.delimiter, usecols=columns, ndmin=2, quotechar='"')
                )
        except ValueError:
            pass  # the slow way forgives more, and can name the line
        return _complete(
            np.reshape([self._row_numbers(line, row, columns) for line, row in self.rows()], (-1, len(columns)))
        )

    def _row_numbers(self, line: int, row: list[str], columns: Sequence[int]) -> list[float]:
        cells = [row[column] if column < len(row) else "" for column in columns]
        with naming(f"line {line}"):
            return [np.nan if cell.lower() in ("", "nan") else parse_number(cell.replace(",", ".")) for cell in cells]


def _complete(rows: Array) -> Array:
    """Loggers leave cells empty, and a last line cut short."""
    complete = np.isfinite(rows).all(axis=1)
    if len(rows) and not complete.any():
        raise InputError("one of its columns is empty. Export it again.")
    return np.asarray(rows[complete])


def _names(cells: list[str]) -> list[str]:
    return [" ".join(cell.lower().split()) for cell in cells]


def find_table(text: str, is_header: Callable[[list[str]], bool]) -> Table | None:
    """Look below any title rows for a header, trying each delimiter."""
    start = 0
    for number, line in enumerate(islice(io.StringIO(text[:100_000]), HEADER_WITHIN_LINES), 1):
        start += len(line)
        for delimiter in DELIMITERS:
            names = _names(next(csv.reader([line.replace("\0", "")], delimiter=delimiter, skipinitialspace=True), []))
            if is_header(names):
                return Table(names, delimiter, text[start:], number, text[: start - len(line)])
    return None
