"""Convert altitude and azimuth to RA, Dec and hour angle, or back, for a place and time."""

import argparse
from collections.abc import Callable

from astronav.cli import console, options
from astronav.core.errors import InputError
from astronav.inputs.angles import parse_angle, parse_coordinate, parse_position, parse_right_ascension
from astronav.inputs.values import parse_number

EXAMPLES = """\
astronav convert --at=34.06,-118.16 --time 2026-03-14T04:00Z --altitude 35.2 --azimuth 190
astronav convert --at=34.06,-118.16 --time 2026-03-14T04:00Z --ra 6h45m09s --dec=-16.716"""
PAIRS = ({"altitude", "azimuth"}, {"ra", "dec"}, {"hour_angle", "dec"})


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def angle(limit_deg: float) -> Callable[[str], float]:
        return options.checked(lambda text: parse_number(parse_angle(text), -limit_deg, limit_deg))

    parser.add_argument(
        "--at", required=True, type=options.checked(parse_position), metavar="LAT,LON", help=options.POSITION_HELP
    )
    parser.add_argument("--time", metavar="ISO", help="default: now")
    parser.add_argument("--altitude", type=angle(90), metavar="DEG", help="as seen, with refraction")
    parser.add_argument("--azimuth", type=angle(360), metavar="DEG", help="from true north, through east")
    parser.add_argument(
        "--ra", type=options.checked(parse_right_ascension), help="degrees, or hours as 6h45m09s or 6:45:09; J2000"
    )
    parser.add_argument(
        "--dec", type=options.checked(lambda text: parse_coordinate(text, "NS", 90)), metavar="DEG", help="J2000"
    )
    parser.add_argument("--hour-angle", type=angle(360), metavar="DEG", help="local, westward; --dec is then of date")
    parser.add_argument("--of-date", action="store_true", help="--ra and --dec are an apparent place of date")
    parser.add_argument("--no-refraction", action="store_true", help="altitudes in and out are airless")
    options.add_air(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    if {name for pair in PAIRS for name in pair if getattr(arguments, name) is not None} not in PAIRS:
        raise InputError("give --altitude and --azimuth, or --ra and --dec, or --hour-angle and --dec.")
    from astronav.almanac.convert import Observer, from_equatorial, from_horizontal
    from astronav.outputs.almanac_text import conversion_lines
    from ephemeris.atmosphere import Air
    from ephemeris.instant import Instant

    air = None if arguments.no_refraction else Air(arguments.temperature, arguments.pressure)
    observer = Observer(Instant(options.time_or_now(arguments.time)), arguments.at[0], arguments.at[1], air)
    if arguments.altitude is not None:
        result = from_horizontal(observer, arguments.altitude, arguments.azimuth)
    elif arguments.ra is not None:
        result = from_equatorial(observer, arguments.ra, arguments.dec, arguments.of_date)
    else:
        result = from_equatorial(observer, observer.sidereal_deg - arguments.hour_angle, arguments.dec, of_date=True)
    if arguments.json:
        console.show_json(result)
    else:
        console.show(conversion_lines(result))
