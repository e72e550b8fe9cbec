"""Find your position from sextant sights."""

import argparse
from pathlib import Path
from typing import Any

from astronav.cli import deliver, options

EXAMPLES = """\
astronav sights dusk.csv --height-of-eye 2.5 --index-correction=-1.5
astronav sights dusk.csv --height-of-eye 9ft --index-correction "2.0 on" --zone-description=+4 --watch-error "47 fast"
astronav sights sun.csv --height-of-eye 2.5 --dr=25,-150 --track boat.nmea"""


def add_sextant(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("sextant and watch")
    group.add_argument(
        "--index-correction",
        type=options.quantity("index_correction_arcmin"),
        metavar="ARCMIN",
        help='added to each reading; or the error, as "2.0 on" or "2.0 off" the arc',
    )
    group.add_argument("--artificial-horizon", action="store_true", help="readings are doubled altitudes, with no dip")
    group.add_argument(
        "--dip-short", type=options.quantity("shore_nm"), metavar="NM", help="the distance to the waterline used"
    )
    group.add_argument(
        "--sigma", type=options.quantity("sigma_arcmin"), metavar="ARCMIN", help="your scatter, 1σ (default 1)"
    )
    group.add_argument(
        "--zone-description",
        metavar="+H",
        help="hours added to watch time to get UT. Its sign is opposite to an offset's: +4 is --utc-offset -04:00",
    )
    group.add_argument("--watch-error", metavar='"47 fast"', help="in seconds, or as 1:05, and fast or slow")
    group.add_argument(
        "--clock-checked",
        metavar="WHEN",
        help='when the watch or camera was last checked: a date, "today" or "10 days". Its doubt grows from then',
    )


def shared_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """What fix and sights both pass to the API."""
    return {
        "height_of_eye_m": arguments.height_of_eye,
        "index_correction_arcmin": arguments.index_correction,
        "artificial_horizon": arguments.artificial_horizon,
        "shore_nm": arguments.dip_short,
        "sigma_arcmin": arguments.sigma,
        "dr": arguments.dr,
        "time": arguments.time,
        "utc_offset": arguments.utc_offset,
        "zone_description": arguments.zone_description,
        "watch_error": arguments.watch_error,
        "clock_checked": arguments.clock_checked,
        "course_deg": arguments.course,
        "speed_kn": arguments.speed,
        "track": arguments.track,
        "temperature_c": arguments.temperature,
        "pressure_hpa": arguments.pressure,
        **options.allowance_keywords(arguments),
    }


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.csv", help="with the columns body, time, altitude and limb")
    options.add_height(parser, "above the sea, for dip")
    options.add_dr(parser)
    parser.add_argument("--time", metavar="ISO", help="when the position should hold (default: the last sight)")
    parser.add_argument(
        "--utc-offset", metavar="+HH:MM", help=f"the zone of times that have none. {options.OFFSET_HELP}"
    )
    options.add_run(parser)
    options.add_air(parser, defaults=False)
    options.add_allowances(parser)
    add_sextant(parser)
    deliver.add_outputs(parser)


def run(arguments: argparse.Namespace) -> None:
    deliver.check_outputs(arguments, [arguments.file, arguments.track])
    from astronav.api import sights

    deliver.deliver(sights(arguments.file, **shared_keywords(arguments)), arguments)
