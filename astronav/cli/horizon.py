"""Find the sea horizon in a photo, by day or night. It needs no stars and no time."""

import argparse

from astronav.cli import options
from astronav.core.errors import InputError
from astronav.inputs.values import parse_number


def _two_points(text: str) -> tuple[tuple[float, float], tuple[float, float]]:
    if len(parts := text.split(",")) != 4:
        raise InputError(f"{text!r} is not two pixels. Write them as X,Y,X,Y, such as 200,1510,3800,1475.")
    x1, y1, x2, y2 = (parse_number(part) for part in parts)
    return (x1, y1), (x2, y2)


def add_horizon_points(parser: argparse.ArgumentParser) -> None:
    """`arguments.horizon` is then ((x, y), (x, y)) or None."""
    parser.add_argument(
        "--horizon",
        type=options.checked(_two_points),
        metavar="X,Y,X,Y",
        help="two pixels near the sea horizon, far apart, which are then refined; 0,0 is the top left",
    )
