"""The two ways in which astronav declines to answer."""

from astronav.core.kinds.arguments import BAD_VALUE
from astronav.core.notices import Notice


class AstronavError(Exception):
    """Its notice says what went wrong and what to try."""

    def __init__(self, notice: object = "", *more: object) -> None:
        """Plain text serves for a file or value that cannot be read, if it suits the page too and so names no flag."""
        self.notice = notice if isinstance(notice, Notice) else BAD_VALUE(problem=str(notice))
        super().__init__(self.notice, *more)

    @property
    def code(self) -> str:
        return self.notice.code


class InputError(AstronavError):
    """Unusable input. The command exits with 2."""


class NoFixError(AstronavError):
    """Good input, but no trustworthy result. The command exits with 3."""

    accused: tuple[str, ...] = ()  # the measurements, by name, without which there might be one
