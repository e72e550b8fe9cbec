"""Find the sea horizon in a photo, by day or night. It needs no stars and no time."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from astronav.cli import console, guard, options
from astronav.cli.deliver import attempt
from astronav.core.errors import InputError
from astronav.inputs.values import parse_number

if TYPE_CHECKING:
    from astronav.core.horizon_results import EdgeSeen
    from astronav.core.records import Photo

EXAMPLES = """\
astronav horizon dusk.heic --height-of-eye 2.5 --annotate edges.jpg
astronav horizon surf.jpg --horizon 200,1510,3800,1475"""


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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("photo", type=Path, metavar="PHOTO")
    options.add_height(parser, "metres above the sea, for the dip (default 3)")
    add_horizon_points(parser)
    options.add_json(parser)
    parser.add_argument(
        "--annotate", type=Path, metavar="FILE", help="draw each edge and why it was ruled out, even if none will do"
    )


def _draw(path: Path, photo: "Photo", edges: Sequence["EdgeSeen"]) -> None:
    from astronav.outputs import annotate, atomic, horizon_picture

    atomic.write_file(path, annotate.encode(horizon_picture.annotated_horizon(photo, edges), path.suffix))


def run(arguments: argparse.Namespace) -> None:
    import numpy as np

    from astronav.inputs.photo import read_photo
    from astronav.outputs.annotate import check_suffix
    from astronav.outputs.horizon_text import horizon_dict, horizon_lines
    from astronav.pipeline.horizon import UnfoundError, horizon_of

    guard.protect([arguments.photo], [arguments.annotate])
    if arguments.annotate:
        check_suffix(arguments.annotate)
    photo = read_photo(arguments.photo, in_colour=True)
    try:
        result = horizon_of(photo, arguments.height_of_eye, arguments.horizon and np.array(arguments.horizon))
    except UnfoundError as error:
        console.warn(attempt(_draw, arguments.annotate, photo, error.edges))
        raise
    result = replace(result, warnings=(*result.warnings, *attempt(_draw, arguments.annotate, photo, result.edges)))
    if arguments.json:
        console.show_json(horizon_dict(result))
    else:
        console.show(horizon_lines(result))
    console.warn(result.warnings)
