"""A warning or a refusal as a value: its kind, and the facts that go with it.

The kinds are listed in `core/kinds/`, each with a stable code and a template for its words. Where the command line and
the station's page need different words, the template has both: "Give [[--dr=LAT,LON|a rough position]]".
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

TWO_WORDINGS = re.compile(r"\[\[(.*?)\|(.*?)\]\]")


@dataclass(frozen=True)
class Kind:
    code: str  # a promise to users. A phrase, which is only ever part of a notice, has none
    template: str = field(compare=False)  # for str.format, with the facts by name

    def __call__(self, **facts: object) -> "Notice":
        return Notice(self, facts)


class Notice(str):
    """As a string it is the command line's words, which is what the public API has always given.

    Code that must decide something asks for `kind` and `facts`. It never reads the words.
    """

    kind: Kind
    facts: Mapping[str, Any]
    subject: str  # the file, line or field that it is about, if that is not plain

    def __new__(cls, kind: Kind, facts: Mapping[str, Any], subject: str = "") -> Self:
        words = TWO_WORDINGS.sub(r"\1", kind.template).format(**facts)
        notice = super().__new__(cls, f"{subject}: {words}" if subject else words)
        notice.kind, notice.facts, notice.subject = kind, facts, subject
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return Notice, (self.kind, self.facts, self.subject)

    @property
    def code(self) -> str:
        return self.kind.code

    def about(self, subject: object) -> "Notice":
        """With this in front, before any subject that it has already."""
        named = subject if isinstance(subject, str) else str(subject)
        return Notice(self.kind, self.facts, joined(": ", [named, self.subject]) if self.subject else named)

    def without_subject(self) -> "Notice":
        return Notice(self.kind, self.facts)


def phrase(template: str) -> Kind:
    """Words that serve as a fact in some notice, and differ between the command line and the page."""
    return Kind("", template)


def joined(separator: str, parts: Iterable[str]) -> Notice:
    """As `separator.join`, but each part keeps both of its wordings. Empty parts are left out."""
    facts = {f"part{number}": part for number, part in enumerate(filter(None, parts))}
    return phrase(separator.join(f"{{{name}}}" for name in facts))(**facts)


def page_words(text: str, plain: Callable[[str], str] = str) -> str:
    """A notice as the station's page says it. `plain` is applied to each fact that is plain text, such as a name."""
    if not isinstance(text, Notice):
        return plain(text)
    facts = {name: page_words(fact, plain) if isinstance(fact, str) else fact for name, fact in text.facts.items()}
    words = TWO_WORDINGS.sub(r"\2", text.kind.template).format(**facts)
    return f"{subject}: {words}" if (subject := page_words(text.subject, plain)) else words


def code_of(text: str) -> str:
    return text.code if isinstance(text, Notice) else ""


def recoded(notice: Notice, like: str) -> Notice:
    """A phrase that is built round another notice, with that one's code."""
    return Notice(Kind(code_of(like), notice.kind.template), notice.facts, notice.subject)


def without_stop(text: str) -> str:
    """A refusal's words end in a full stop, and a warning's do not."""
    if not isinstance(text, Notice):
        return text.rstrip(".")
    template, facts = text.kind.template.rstrip("."), dict(text.facts)
    if (last := re.search(r"\{(\w+)\}$", template)) and isinstance(facts[last[1]], str):
        facts[last[1]] = without_stop(facts[last[1]])
    return Notice(Kind(text.code, template), facts, text.subject)


def about_it(text: str, subject: str) -> str:
    return text.about(subject) if isinstance(text, Notice) else f"{subject}: {text}"
