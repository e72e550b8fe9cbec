"""Keep outputs from landing on inputs."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from astronav.core.errors import InputError


def protect(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    """A slip of the shell must not write over a photo, or one output over another."""
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InputError(f"{path}: this run already reads or writes that file. Give the output another name.")
        taken.add(path.resolve())


def photo_inputs(arguments: argparse.Namespace) -> list[Path | None]:
    beside = [photo.with_suffix(".json") for photo in arguments.photos if photo.name]
    return [*arguments.photos, *arguments.imu, *filter(Path.exists, beside), arguments.calibration, arguments.track]
