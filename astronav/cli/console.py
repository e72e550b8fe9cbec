"""Results go to standard output, everything else to standard error. Colour is for terminals only."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from astronav.core.notation import printable

PLAIN = {"′": "'", "″": '"', "°": "deg ", "±": "+/-", "×": "x", "−": "-", "–": "-", "’": "'", "‘": "'", "√": "sqrt "}


def _plain(letter: str) -> str:
    """A sign in ASCII: a Greek letter by its name, and an accented one without its accent."""
    if letter in PLAIN:
        return PLAIN[letter]
    if (name := unicodedata.name(letter, "")).startswith("GREEK"):
        return name.split()[-1].lower()
    return unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode() or "?"


def _respell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


def respell_missing_signs() -> None:
    """Windows' code pages lack ′ and Greek letters, and a question mark for them would garble an angle."""
    codecs.register_error("astronav.respell", _respell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="astronav.respell")


def _bold(text: str, stream: TextIO) -> str:
    coloured = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return f"\x1b[1m{text}\x1b[0m" if coloured and (os.name != "nt" or "WT_SESSION" in os.environ) else text


def show(lines: Sequence[str], stream: TextIO | None = None) -> None:
    """The first line is the answer."""
    stream = stream or sys.stdout
    print(_bold(printable(lines[0]), stream), *map(printable, lines[1:]), sep="\n", file=stream, flush=True)


def show_json(document: Any) -> None:
    from astronav.outputs.as_json import json_text

    sys.stdout.write(json_text(document))


def tell(label: str, message: str) -> None:
    print(_bold(label, sys.stderr), printable(message), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell("Warning:", warning if warning.endswith("?") else f"{warning.rstrip('.')}.")
