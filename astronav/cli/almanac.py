"""Show the almanac for a moment; with a position, also altitudes and a plan of the day's sights and photos."""

import argparse
from datetime import timedelta

from astronav.cli import console, options
from astronav.inputs.angles import parse_position

EXAMPLES = 'astronav almanac --time 2026-03-14T21:00Z --at "36 07.4N, 41 34.1W"'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time", metavar="ISO", help="default: now")
    parser.add_argument("--at", type=options.checked(parse_position), metavar="LAT,LON", help=options.POSITION_HELP)
    parser.add_argument("--ut1", action="store_true", help="take --time as UT1, as a printed almanac does")
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    from astronav.almanac.page import almanac_page
    from astronav.core.frames import zenith_at
    from astronav.outputs.almanac_text import page_lines
    from ephemeris.instant import Instant

    instant = Instant(options.time_or_now(arguments.time))
    if arguments.ut1:
        instant = Instant(instant.utc - timedelta(seconds=instant.rotation.ut1_minus_utc_s))
    page = almanac_page(instant, arguments.at and zenith_at(*arguments.at))
    if arguments.json:
        console.show_json(page)
    else:
        console.show(page_lines(page))
    if not instant.rotation.tabulated and not arguments.ut1:
        console.warn(
            [f"the date is outside the Earth-rotation table, so GHA is unsure by {instant.rotation.sigma_s / 4:.1f}'"]
        )
