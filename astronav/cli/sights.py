"""Find your position from sextant sights."""

import argparse
from pathlib import Path

from astronav.cli import deliver, options

EXAMPLES = """\
astronav sights dusk.csv --height-of-eye 2.5 --index-correction=-1.5
astronav sights sun.csv --height-of-eye 2.5 --dr=25,-150 --course 252 --speed 6.9"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.csv", help="with the columns body, time, altitude and limb")
    options.add_height(parser, "metres above the sea, for dip")
    parser.add_argument(
        "--index-correction",
        type=options.quantity("index_correction_arcmin"),
        default=0.0,
        metavar="ARCMIN",
        help="added to each reading",
    )
    parser.add_argument("--artificial-horizon", action="store_true", help="readings are doubled altitudes, with no dip")
    parser.add_argument(
        "--sigma",
        type=options.quantity("sigma_arcmin"),
        default=1.0,
        metavar="ARCMIN",
        help="your scatter, 1σ (default 1)",
    )
    parser.add_argument(
        "--dr", metavar="LAT,LON", help=f"dead reckoning at the time of the fix, {options.POSITION_HELP}"
    )
    parser.add_argument("--time", metavar="ISO", help="when the position should hold (default: the last sight)")
    parser.add_argument("--utc-offset", metavar="+HH:MM", help="the zone of times that have none")
    options.add_run(parser)
    options.add_air(parser)
    deliver.add_outputs(parser)


def run(arguments: argparse.Namespace) -> None:
    deliver.check_outputs(arguments, [arguments.file])
    from astronav.api import sights

    result = sights(
        arguments.file,
        height_of_eye_m=arguments.height_of_eye,
        index_correction_arcmin=arguments.index_correction,
        artificial_horizon=arguments.artificial_horizon,
        dr=arguments.dr,
        time=arguments.time,
        utc_offset=arguments.utc_offset,
        course_deg=arguments.course,
        speed_kn=arguments.speed,
        temperature_c=arguments.temperature,
        pressure_hpa=arguments.pressure,
        sigma_arcmin=arguments.sigma,
    )
    deliver.deliver(result, arguments)
