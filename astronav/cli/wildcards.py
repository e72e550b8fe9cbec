"""Expand * and ? in the names of inputs. Unix shells do it for us, but those of Windows do not."""

import argparse
import glob
import os
from pathlib import Path

from astronav.core.errors import InputError

SEVERAL_FILES, ONE_FILE = ("photos", "imu"), ("photo", "file")  # the arguments that name inputs


def _matches(path: Path) -> list[Path]:
    if not {"*", "?"} & set(str(path)) or os.path.lexists(path):
        return [path]
    names = glob.glob(str(path).replace("[", "[[]"))  # noqa: PTH207, as Path.glob takes no absolute pattern
    if not names:
        raise InputError(f"{path}: no file matches. Check the name and the folder.")
    return sorted(map(Path, names))


def expand_wildcards(arguments: argparse.Namespace) -> None:
    for name, value in vars(arguments).items():
        if name in SEVERAL_FILES and isinstance(value, list):
            setattr(arguments, name, [match for path in value for match in _matches(path)])
        elif name in ONE_FILE and isinstance(value, Path):
            first, *others = _matches(value)
            if others:
                raise InputError(f"{value}: {len(others) + 1} files match, and this command takes one. Name it.")
            setattr(arguments, name, first)
