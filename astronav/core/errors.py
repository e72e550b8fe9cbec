"""The two ways in which astronav declines to answer."""


class AstronavError(Exception):
    """The message says what went wrong and what to try."""


class InputError(AstronavError):
    """Unusable input. The command exits with 2."""


class NoFixError(AstronavError):
    """Good input, but no trustworthy result. The command exits with 3."""


class WrongTimeError(NoFixError):
    """The lines of the Sun, Moon or planets fit the rest only at another time."""
