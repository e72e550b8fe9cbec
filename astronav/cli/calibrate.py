"""At a known place, learn the lens and the rotation from IMU to camera."""

import argparse
from pathlib import Path

from astronav.cli import console, guard, options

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


def run(arguments: argparse.Namespace) -> None:
    from astronav.api import learn_calibration
    from astronav.outputs.atomic import write_file
    from astronav.outputs.calibration import calibration_summary, calibration_text

    guard.protect(set(guard.photo_inputs(arguments)) - {arguments.calibration}, [arguments.output])
    calibration, warnings = learn_calibration(
        arguments.photos, arguments.imu, arguments.at, time=arguments.time, utc_offset=arguments.utc_offset,
        course_deg=arguments.course, speed_kn=arguments.speed,
    )  # fmt: skip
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
