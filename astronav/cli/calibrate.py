"""At a known place, learn the lens and the rotation from IMU to camera."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from astronav.cli import console, guard, options

if TYPE_CHECKING:
    from astronav.pipeline.request import Request

EXAMPLES = """\
astronav calibrate a.heic b.heic c.heic --at=50.7963,-1.1084 -o phone.json
astronav fix night.heic --calibration phone.json --steady"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_photo_inputs(parser)
    parser.add_argument(
        "--at", required=True, metavar="LAT,LON", help=f"where the photos were taken, {options.POSITION_HELP}"
    )
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="FILE", help="the calibration to write")
    options.add_json(parser)


def _request(arguments: argparse.Namespace) -> "Request":
    from astronav.inputs.times import rounding_s
    from astronav.pipeline import arguments as parse
    from astronav.pipeline.request import PhotoFlags, Request

    offset = parse.offset(arguments.utc_offset)
    when = parse.moment(arguments.time, offset)
    exposed = when if len(arguments.photos) == 1 else None
    return Request(
        photos=tuple(arguments.photos),
        imus=tuple(arguments.imu),
        photo_flags=PhotoFlags(exposed, offset, steady=True, time_rounding_s=rounding_s(arguments.time)),
        run=parse.run(arguments.course, arguments.speed),
        track=arguments.track,
        track_offset=offset,
        time=when,
    )


def run(arguments: argparse.Namespace) -> None:
    from astronav.outputs.atomic import write_file
    from astronav.outputs.calibration import calibration_summary, calibration_text
    from astronav.pipeline.arguments import zenith
    from astronav.pipeline.calibrate import calibrate

    guard.protect(set(guard.photo_inputs(arguments)) - {arguments.calibration}, [arguments.output])
    calibration, warnings = calibrate(_request(arguments), zenith("--at", arguments.at))
    if arguments.calibration or arguments.height_of_eye is not None:
        warnings.append(
            "--calibration and --height-of-eye play no part in calibrating: the known place gives the vertical"
        )
    write_file(arguments.output, calibration_text(calibration))
    if arguments.json:
        print(calibration_text(calibration), end="")
    else:
        console.show([f"Calibration saved in {arguments.output}", *calibration_summary(calibration)])
    console.warn(warnings)
