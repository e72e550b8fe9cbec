"""Find your position from photos of the sky, with any sextant sights."""

import argparse
from pathlib import Path

from astronav.cli import deliver, guard, horizon, options, sights

EXAMPLES = """\
astronav fix IMG_3046.HEIC                       an iPhone photo holds its own tilt and time
astronav fix night.jpg --imu night.json --explain
astronav fix dusk.jpg --height-of-eye 2.5 --report fix.html --gpx log.gpx
astronav fix n.jpg e.jpg s.jpg w.jpg --course 250 --speed 6
astronav fix sunset.jpg --height-of-eye 2.5 --dr=36.1,-41.6      the Sun or Moon gives a line
astronav fix dusk.jpg --sights sun.csv --height-of-eye 2.5 --track boat.nmea
astronav fix dusk.jpg --height-of-eye 2.5 --no-clock --time 2026-03-14"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_photo_inputs(parser)
    options.add_dr(parser)
    horizon.add_horizon_points(parser)
    parser.add_argument(
        "--no-clock", action="store_true", help="the time is unknown: give a latitude. --time is the rough date"
    )
    parser.add_argument(
        "--sights", action=options.Once, type=Path, metavar="FILE.csv", help="sextant sights, to join in the same fix"
    )
    parser.add_argument("--camera-error", metavar='"30 fast"', help="of the camera's own clock, as for --watch-error")
    parser.add_argument(
        "--body", action=options.Once, metavar="NAME[@X,Y]", help="the Sun, Moon, planet or star shown, and about where"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--afloat", action="store_const", const=True, help="on a moving deck, as a height of eye or a run implies"
    )
    where.add_argument(
        "--ashore", action="store_const", const=False, dest="afloat", help="on land, or at rest in calm water"
    )
    options.add_air(parser, defaults=False)
    options.add_allowances(parser)
    sights.add_sextant(parser)
    deliver.add_outputs(parser)


def run(arguments: argparse.Namespace) -> None:
    deliver.check_outputs(arguments, [*guard.photo_inputs(arguments), arguments.sights])
    from astronav.api import fix

    result = fix(
        arguments.photos,
        arguments.imu,
        no_clock=arguments.no_clock,
        calibration=arguments.calibration,
        horizon=arguments.horizon,
        camera_error=arguments.camera_error,
        body=arguments.body,
        steady=arguments.steady,
        afloat=arguments.afloat,
        sights=arguments.sights,
        **sights.shared_keywords(arguments),
    )
    deliver.deliver(result, arguments)
