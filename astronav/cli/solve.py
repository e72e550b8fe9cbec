"""Name the stars in a photo and say where it points. It needs no time and no tilt."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from astronav.cli import console, guard, options
from astronav.cli.deliver import attempt
from astronav.core.errors import InputError
from astronav.inputs.values import parse_number

if TYPE_CHECKING:
    from astronav.core.records import Photo
    from astronav.core.results import Solution, StarField
    from ephemeris.vectors import Array

EXAMPLES = "astronav solve night.jpg --annotate named.png --wcs night.wcs --pixel 100,250"


def _pixel(text: str) -> tuple[float, float]:
    if len(parts := text.split(",")) != 2:
        raise InputError(f"{text!r} is not a pixel. Write it as X,Y, such as 100,250.")
    return parse_number(parts[0]), parse_number(parts[1])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("photo", type=Path, metavar="PHOTO")
    options.add_json(parser)
    parser.add_argument(
        "--pixel",
        action="append",
        type=options.checked(_pixel),
        default=[],
        metavar="X,Y",
        help="give this pixel's RA and Dec; 0,0 is the top left",
    )
    parser.add_argument("--wcs", type=Path, metavar="FILE", help="write a FITS header with the solution")
    parser.add_argument(
        "--annotate", type=Path, metavar="FILE", help="draw what was found, even if the photo is not solved"
    )


def _draw(path: Path, photo: "Photo", field: "StarField | None", rejected_px: "Array") -> None:
    from astronav.outputs import annotate, atomic

    atomic.write_file(path, annotate.encode(annotate.annotated(photo.pixels, field, rejected_px), path.suffix))


def _wcs(path: Path, solution: "Solution") -> None:
    from astronav.outputs import atomic, wcs

    atomic.write_file(path, wcs.wcs_file(solution))


def _read(arguments: argparse.Namespace) -> "Photo":
    from astronav.inputs.photo import read_photo
    from astronav.outputs.annotate import check_suffix

    guard.protect([arguments.photo], [arguments.wcs, arguments.annotate])
    if arguments.annotate:
        check_suffix(arguments.annotate)
    photo = read_photo(arguments.photo)
    height, width = photo.pixels.shape
    for x, y in arguments.pixel:
        if not (-0.5 <= x <= width and -0.5 <= y <= height):
            raise InputError(f"--pixel: {x:g},{y:g} is outside the picture, which is {width} × {height} when upright.")
    return photo


def run(arguments: argparse.Namespace) -> None:
    from astronav.outputs import as_json, text
    from astronav.pipeline.solve import solve_photo
    from astronav.vision.stars.recognise import UnsolvedError

    photo = _read(arguments)
    try:
        solution = solve_photo(photo)
    except UnsolvedError as error:
        console.warn(attempt(_draw, arguments.annotate, photo, None, error.spots.pixels))
        raise
    failures = attempt(_draw, arguments.annotate, photo, solution.star_field, solution.star_field.rejected_px)
    solution = replace(solution, warnings=(*solution.warnings, *failures, *attempt(_wcs, arguments.wcs, solution)))
    pixels = [(x, y, *solution.sky_at(x, y)) for x, y in arguments.pixel]
    if arguments.json:
        listed = [dict(zip(("x", "y", "ra_deg", "dec_deg"), pixel, strict=True)) for pixel in pixels]
        console.show_json(as_json.to_dict(solution) | {"pixels": listed})
    else:
        console.show(
            text.solution_lines(solution)
            + [text.labelled("Pixel", f"{x:g},{y:g}: {text.sky_text(*sky)}") for x, y, *sky in pixels]
        )
    console.warn(solution.warnings)
