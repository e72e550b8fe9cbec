"""The outputs that fix and sights share."""

import argparse
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from astronav.cli import console, guard, options
from astronav.core.errors import InputError
from astronav.core.kinds.arguments import OUTPUT_FAILED
from astronav.core.notices import without_stop

if TYPE_CHECKING:
    from astronav.core.results import Fix


def add_nmea(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--nmea",
        metavar="FILE|PORT|-|udp://HOST:PORT",
        help="send RMC, GGA and GST, marked as estimated; a serial port is such as /dev/ttyUSB0 or COM3",
    )
    parser.add_argument(
        "--baud", type=options.whole(300, 921600), metavar="N", help="the speed of that serial port (default 4800)"
    )


def add_outputs(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)
    parser.add_argument("--explain", action="store_true", help="show the working and the whole error budget")
    parser.add_argument("--gpx", type=Path, metavar="FILE", help="add a mark to this GPX file")
    add_nmea(parser)
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="write a page with a chart; it opens offline")


def check_outputs(arguments: argparse.Namespace, inputs: Iterable[Path | None]) -> None:
    """Before the work, not after it."""
    nmea_file = None
    if arguments.nmea == "-" and arguments.json:
        raise InputError(
            "--json and --nmea - both want standard output. Send the NMEA to a file or to udp://HOST:PORT."
        )
    if arguments.nmea is not None:
        from astronav.outputs.nmea_link import NmeaLink

        nmea_file = NmeaLink(arguments.nmea, arguments.baud).file
    elif arguments.baud is not None:
        raise InputError("--baud goes with --nmea and a serial port, such as --nmea /dev/ttyUSB0 or --nmea COM3.")
    guard.protect(inputs, [arguments.gpx, arguments.report, nmea_file])


def _gpx(path: Path, fix: "Fix") -> None:
    from astronav.outputs.gpx import add_mark

    add_mark(path, fix)


def _nmea(target: str, baud: int | None, fix: "Fix") -> None:
    from astronav.outputs.nmea import sentences
    from astronav.outputs.nmea_link import NmeaLink

    with NmeaLink(target, baud) as link:
        link.send(sentences(fix))


def _report(path: Path, fix: "Fix") -> None:
    from astronav.inputs.photo import read_photo
    from astronav.outputs import atomic, report

    atomic.write_file(path, report.report_html(fix, lambda name: read_photo(name).pixels))


def attempt(write: Callable[..., None], target: object, *more: object) -> list[str]:
    """An output that fails is a warning, so that the result is not lost with it."""
    try:
        if target is not None:
            write(target, *more)
    except InputError as error:
        return [OUTPUT_FAILED(problem=without_stop(error.notice))]
    return []


def deliver(fix: "Fix", arguments: argparse.Namespace) -> None:
    from astronav.outputs import as_json, text, working

    failures = (
        attempt(_gpx, arguments.gpx, fix)
        + attempt(_nmea, arguments.nmea, arguments.baud, fix)
        + attempt(_report, arguments.report, fix)
    )
    fix = replace(fix, warnings=(*fix.warnings, *failures))
    if arguments.json:
        console.show_json(as_json.to_dict(fix))
    else:
        lines = text.fix_lines(fix) + (working.explain_lines(fix) if arguments.explain else [])
        console.show(lines, sys.stderr if arguments.nmea == "-" else sys.stdout)
    console.warn(fix.warnings)
