"""Messages are written for the command line. On the page, a flag is a field and a file has its own name."""

import re

from astronav.core.notation import course_text, east_west_text
from astronav.core.notices import page_words
from astronav.core.track import Allowances
from astronav.pipeline.passage.legs import Stated
from astronav.station.logbook.originals import MARK

ON_THE_PAGE = {
    rf"{MARK}\b": "",
    r"\(line (\d+)\)": r"(entry \1)",
    r"with --horizon X,Y,X,Y": "by tapping the picture",
    r"--horizon": "the horizon's points",
    r"an IMU file with --imu": "an IMU file together with the photo",
    r"(?<=no )--height-of-eye": "height of eye",
    r"--height-of-eye|^height_of_eye_m": "the height of eye",
    r"Choose with --dr=LAT,LON": "Choose by giving a rough known position",
    r"--dr(=LAT,LON)?": "a rough known position",
    r"such as --utc-offset": "such as",
    r"--utc-offset": "the camera's zone",
    r"from --time": "as typed",
    r"--time": "the time",
    r"--course and --speed(, or --track)?": "a course and speed",
    r"--speed 0": "a speed of 0",
    r"--course": "course",
    r"^speed_kn": "speed",
    r"give --steady": "tick that it lay still",
    r"--calibration( FILE)?": "a calibration",
    r"(run|with) astronav calibrate": "calibrate",
    r"Give a track for all that time": "Log a course and speed from when she got under way",
    r" astronav almanac lists the usual ones\.": "",
}


def for_page(message: str) -> str:
    message = page_words(message)
    for pattern, words in ON_THE_PAGE.items():
        message = re.sub(pattern, words, message)
    return message


def sentence(message: str) -> str:
    """A file's name keeps its case."""
    text = for_page(message).rstrip(".")
    starts_with_name = re.match(r"\S+\.\w+", text)
    return f"{text if starts_with_name else text[:1].upper() + text[1:]}." if text else ""


def age_text(seconds: float) -> str:
    minutes = round(abs(seconds) / 60)
    if minutes >= 48 * 60:
        return f"{minutes / 1440:.0f} days"
    return f"{minutes // 60} h {minutes % 60:02d} min" if minutes >= 60 else f"{minutes} min"


def run_text(course_deg: float, speed_kn: float, magnetic: bool) -> str:
    return f"{round(course_deg) % 360:03d}°{'TM'[magnetic]} at {speed_kn:.1f} kn"


def stated_text(stated: Stated) -> str:
    leg = stated.leg
    if leg.speed_kn:
        return run_text(leg.course_deg, leg.speed_kn, leg.magnetic)
    return "drifting" if leg.afloat else "at rest" if leg.typed else "anchored"


def allowances_text(allowances: Allowances) -> str:
    leeway_deg, card = allowances.leeway_deg, allowances.deviation
    parts = [
        f"set {course_text(allowances.set_deg)}T, drift {allowances.drift_kn:.1f} kn" * bool(allowances.drift_kn),
        f"leeway {abs(leeway_deg):g}° to {'starboard' if leeway_deg > 0 else 'port'}" * bool(leeway_deg),
        "" if not card else "deviation by the card" if len(card) > 1 else f"deviation {east_west_text(card[0][1])}",
    ]
    return ", ".join(filter(None, parts)) or "no current, leeway or deviation"
