"""Lines that are not rows of the table: above the header, between rows or below. A value in one counts as a cell."""

import re
from dataclasses import replace

from astronav.core.errors import InputError
from astronav.core.kinds.sights import NOTE_NOT_APPLIED
from astronav.inputs.columns import Column, column_of
from astronav.inputs.log_book.cells import Cell, Warnings
from astronav.inputs.log_book.headings import BY_ITSELF, WITH_A_FIGURE
from astronav.inputs.log_book.values import PARSERS, value_of
from astronav.inputs.values import MARKS, shown

NOTED = PARSERS.keys() - {"hs", "ha", "ho", "bearing", "distance"}
# What else a label may mean in a note: "Watch 47 s fast", "Time: UTC-3".
ALSO = {"watch": ("watch_error", "zone"), "chronometer": ("chronometer_error",), "time": ("zone",)}
PLAINER = {  # ways of saying what a label would
    r"(?i)\b(all )?times?( are| is)?( in)?\b(?=\W*(utc?|gmt|zd)\b)": "Time",
    r"(?i)^\W*(?=(utc?|gmt)\s*[+-]\s*\d)": "Time ",
    r"(?i)(?<=fast|slow) (by|(on|of) (utc?|gmt))\b| above (the )?(sea level|sea|water)": "",
    r"(?i)\s(is|was|of)\s(?=[\d+-])": " ",
}
LONGEST_NOTE, LONGEST_LABEL, LONGEST_VALUE = 400, 5, 8  # characters, words and words
DATE = r"\d{4}-\d\d-\d\d|\d\d? [A-Za-z]{3,9} \d{4}|[A-Za-z]{3,9} \d\d?, \d{4}"
TITLE = r"(?i)^(?!.*(export|print|saved|since|from)).*\b(sights?|stars|sun|round|twilight|morning|evening|dawn|dusk)\b"
STRAY_ROW = r"[^#].*\d:\d\d:\d\dZ?[,;|\t ]+\d"  # a time and a figure, and not commented out
BREAK = r"[,;|\t]|\.\s"


def could_matter(text: str) -> bool:
    plain = text.translate(MARKS).lower()
    return bool(
        re.search(BY_ITSELF, plain) or (re.search(r"(?<![a-z\d])\d|zd\d", plain) and re.search(WITH_A_FIGURE, plain))
    )


def _labels(text: str) -> list[tuple[Column, str]]:
    """Each way to read the first words as a label, the longest first, with the text that follows it."""
    found = []
    for word in list(re.finditer(r"[^\W\d_]+\)?|\)", text))[:LONGEST_LABEL]:
        if re.search(rf"\d|[:=]|{BREAK}", label := text[: word.end()]):
            break
        if not (column := column_of(label.lower())).unread:
            meanings = ALSO.get(column.meaning, [column.meaning] if column.meaning in NOTED else [])
            found += [(replace(column, meaning=meaning), text[word.end() :]) for meaning in meanings]
    return found[::-1]


def begins_with_label(text: str) -> bool:
    return bool(_labels(text))


def _readable(cell: Cell) -> bool:
    try:
        value_of(cell)
    except InputError:
        return False
    return True


def _value_at_start(column: Column, text: str, line: int) -> tuple[Cell, str] | None:
    """The longest value that can be read and that ends at a break or at another label, and the text after it."""
    text = text.lstrip(" \t,;|:=")
    ends = [word.end() for word in re.finditer(r"[^\s,;|]+", text)][:LONGEST_VALUE] or [0]
    for end in reversed(ends):
        value, rest = text[:end], text[end:]
        whole = not rest.strip() or value.endswith(".") or re.match(rf" *({BREAK}|\()", rest) or _labels(rest.strip())
        if not whole or re.match(r",\d", rest) or (column.meaning == "horizon" and not could_matter(value)):
            continue
        for spelling in (value, re.sub(r"\s*[,;|\t]\s*", " ", value)):
            if _readable(cell := Cell(spelling.rstrip("."), column, line)):
                return cell, rest
    return None


def bare_date(text: str, line: int) -> Cell | None:
    cell = Cell(text.strip(" \t,;|#*\"'"), column_of("date"), line)
    return cell if len(cell.text) < 30 and not re.search(r"\d:\d", text) and _readable(cell) else None


def read_note(text: str, line: int, warnings: Warnings) -> list[Cell]:
    """The values that the line gives. If the rest of it could matter, that is a warning."""
    rest, cells, passed_over = re.sub(r'\*\*|`|(?<![^,;|\t])"|"(?![^,;|\t])', "", text)[:LONGEST_NOTE], [], []
    if dated := bare_date(rest, line):
        return [dated]
    for pattern, plainer in PLAINER.items():
        rest = re.sub(pattern, plainer, rest)
    while rest := re.sub(r"^[\s,;|#*>.-]+", "", rest):
        labels = _labels(rest)
        if found := next(filter(None, (_value_at_start(*label, line) for label in labels)), None):
            cells.append(found[0])
            rest = found[1]
        else:
            clause, *more = re.split(BREAK, rest, maxsplit=1)
            rest = "".join(more)
            unread_value = labels and labels[0][0].heading != "day" and re.match(r"\W*\d", labels[0][1])
            passed_over.append((clause, unread_value))
    if re.match(TITLE, text[:LONGEST_NOTE]) and len(dates := re.findall(DATE, text)) == 1:  # "Dusk, 13 Mar 2026"
        cells += filter(None, [bare_date(dates[0], line)])
    left = " ".join(clause for clause, _ in passed_over)
    stray = not cells and re.match(STRAY_ROW, text[:LONGEST_NOTE])
    if stray or could_matter(left + text[LONGEST_NOTE:]) or any(unread for _, unread in passed_over):
        warnings.add(NOTE_NOT_APPLIED(line=line, text=shown(left)), left)
    return cells
