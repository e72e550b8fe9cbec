"""Your position from a photo of the night sky, the camera's tilt and the time.

The names in `__all__` are the public API; docs/python.md describes them. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from astronav.core.errors import AstronavError, InputError, NoFixError

if TYPE_CHECKING:
    from astronav.api import fix, reckon, sights, solve
    from astronav.core.results import Check, Ellipse, Fix, Solution
    from astronav.outputs.as_json import to_dict

__version__ = "0.1.0"
__all__ = [
    "AstronavError",
    "Check",
    "Ellipse",
    "Fix",
    "InputError",
    "NoFixError",
    "Solution",
    "fix",
    "reckon",
    "sights",
    "solve",
    "to_dict",
]

_HOMES = {
    **dict.fromkeys(("fix", "reckon", "sights", "solve"), "api"),
    **dict.fromkeys(("Check", "Ellipse", "Fix", "Solution"), "core.results"),
    "to_dict": "outputs.as_json",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that `astronav --help` does not wait for the numerical libraries."""
    if name not in _HOMES:
        raise AttributeError(f"module 'astronav' has no attribute {name!r}")
    return getattr(import_module(f"astronav.{_HOMES[name]}"), name)
