"""Find your position from photos of the night sky."""

import argparse

from astronav.cli import deliver, guard, options

EXAMPLES = """\
astronav fix IMG_3046.HEIC                       an iPhone photo holds its own tilt and time
astronav fix night.jpg --imu night.json --explain
astronav fix dusk.jpg --height-of-eye 2.5 --report fix.html --gpx log.gpx
astronav fix n.jpg e.jpg s.jpg w.jpg --course 250 --speed 6"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_photo_inputs(parser)
    deliver.add_outputs(parser)


def run(arguments: argparse.Namespace) -> None:
    deliver.check_outputs(arguments, guard.photo_inputs(arguments))
    from astronav.api import fix

    result = fix(
        arguments.photos,
        arguments.imu,
        time=arguments.time,
        utc_offset=arguments.utc_offset,
        calibration=arguments.calibration,
        height_of_eye_m=arguments.height_of_eye,
        course_deg=arguments.course,
        speed_kn=arguments.speed,
        steady=arguments.steady,
    )
    deliver.deliver(result, arguments)
