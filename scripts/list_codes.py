"""Write docs/codes.md from the kinds of warning and refusal: python scripts/list_codes.py"""

import importlib
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

from astronav.core import kinds
from astronav.core.notices import TWO_WORDINGS, Kind

PAGE = Path(__file__).parents[1] / "docs" / "codes.md"
HEAD = """\
# Codes

Every warning and refusal has a code. Its words may change from one release to the next, but its code does not.

| Where | Has it as |
|---|---|
| A result's JSON | `notices`, with a `code` and a `text` for each of `warnings`; `code` in `set_aside` and `checks` |
| A refusal with `--json` | A last line on standard error, such as `{"code": "one-bearing"}` |
| The station's refusals and entries | `code`, beside `error` or `reason` |
| Python | `.code`, of an error and of each of `Fix.warnings` |

Something that was set aside has the code of its reason. `scripts/list_codes.py` makes this page.
"""


def kinds_by_topic() -> Iterator[tuple[str, list[Kind]]]:
    """Phrases too, which have no code."""
    for each in pkgutil.iter_modules(kinds.__path__):
        module = importlib.import_module(f"{kinds.__name__}.{each.name}")
        own = [value for value in vars(module).values() if isinstance(value, Kind)]
        yield (module.__doc__ or "").split(".")[0], own


def _row(kind: Kind) -> str:
    words = re.sub(r"\{[^}]*\}", "…", TWO_WORDINGS.sub(r"\1", kind.template)).replace("|", "\\|")
    return f"| `{kind.code}` | {textwrap.shorten(words, 110, placeholder=' …')} |"


def page() -> str:
    parts = [HEAD]
    for topic, own in kinds_by_topic():
        rows = sorted({_row(kind) for kind in own if kind.code})
        parts.append("\n".join([f"## {topic}\n", "| Code | Begins |", "|---|---|", *rows, ""]))
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
