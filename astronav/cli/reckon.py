"""Carry a known position along the boat's track, by heading and log alone."""

import argparse

from astronav.cli import deliver, options

EXAMPLES = """\
astronav reckon --from "50 01.0N, 5 46.0W" --track boat.nmea
astronav reckon --from=36.12,-41.57 --within 2 --track legs.csv --time 2026-03-14T09:00Z --report dr.html"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--from", dest="start", required=True, metavar="LAT,LON", help=f"at the track's start, {options.POSITION_HELP}"
    )
    parser.add_argument(
        "--within", type=options.quantity("within_nm"), metavar="NM", help="how well that is known, 95%% (default 0.05)"
    )
    options.add_track(parser, required=True)
    parser.add_argument("--time", metavar="ISO", help="when the position should hold (default: the track's end)")
    parser.add_argument("--utc-offset", metavar="+HH:MM", help="the zone of times that have none")
    options.add_allowances(parser)
    deliver.add_outputs(parser)


def run(arguments: argparse.Namespace) -> None:
    deliver.check_outputs(arguments, [arguments.track])
    from astronav.api import reckon

    result = reckon(
        arguments.start,
        arguments.track,
        time=arguments.time,
        utc_offset=arguments.utc_offset,
        within_nm=arguments.within,
        **options.allowance_keywords(arguments),
    )
    deliver.deliver(result, arguments)
