"""Results go to standard output, everything else to standard error. Colour is for terminals only."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from astronav.core.notation import printable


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
        tell("Warning:", f"{warning.rstrip('.')}.")
