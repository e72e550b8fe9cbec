"""The sextant sights file."""

import re
from datetime import timezone
from pathlib import Path

from astronav.core.errors import InputError
from astronav.core.files import decode, naming, read_bytes, reading
from astronav.core.records import Sight
from astronav.inputs.angles import parse_angle
from astronav.inputs.table import Table, find_table
from astronav.inputs.times import parse_time
from astronav.inputs.values import parse_number, shown, suggestion
from ephemeris.names import ALIASES, HIP_BY_NAME
from ephemeris.places import RADIUS_KM, SOLAR_SYSTEM

LIMIT_MB = 1
LIMIT_SIGHTS = 200
NEEDED = ("body", "time", "altitude")
BODIES = (*SOLAR_SYSTEM, *HIP_BY_NAME)
LIMBS = {
    **dict.fromkeys(("lower", "l", "ll", "lowerlimb"), "lower"),
    **dict.fromkeys(("upper", "u", "ul", "upperlimb"), "upper"),
    **dict.fromkeys(("centre", "center", "c"), "centre"),
}
BLANKS = ("", "-", "n/a", "na", "none", "null")


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def parse_body(text: str) -> str:
    known = {_letters(name): name for name in BODIES} | {_letters(short): name for short, name in ALIASES.items()}
    if _letters(text) not in known:
        cure = suggestion(text, BODIES) or " astronav almanac lists the usual ones."
        raise InputError(f"{shown(text)} is not a body that astronav knows.{cure}")
    return known[_letters(text)]


def _limb(text: str, body: str) -> str:
    if body not in RADIUS_KM and text.lower() in BLANKS:
        return "centre"
    if _letters(text) not in LIMBS:
        raise InputError(
            f"{shown(text)} for {body} should be lower, upper or centre.{suggestion(text, LIMBS.values())}"
        )
    return LIMBS[_letters(text)]


def _sight(table: Table, line: int, row: list[str], offset: timezone | None) -> Sight:
    if any(row[len(table.names) :]):
        raise InputError("more cells than the header has. If a number has a decimal comma, put it in quotes.")
    cells = dict.fromkeys((*NEEDED, "limb"), "") | dict(zip(table.names, row, strict=False))
    with naming("body"):
        body = parse_body(cells["body"])
    with naming("time"):
        time = parse_time(cells["time"], offset)
    with naming("altitude"):
        altitude_deg = parse_number(parse_angle(cells["altitude"]), -1, 180)
    with naming("limb"):
        return Sight(body, time, altitude_deg, _limb(cells["limb"], body), line)


def read_sights(path: Path, offset: timezone | None = None) -> list[Sight]:
    with reading(path):
        text = decode(read_bytes(path, LIMIT_MB))
        table = find_table(text, lambda names: set(NEEDED) <= set(names))
        if table is None:
            raise InputError("no header row was found. Save it as CSV, with the columns body, time, altitude and limb.")
        if twice := [name for name in (*NEEDED, "limb") if table.names.count(name) > 1]:
            raise InputError(f"there are two columns named {twice[0]}. Rename one.")
        sights = []
        for line, row in table.rows():
            with naming(f"line {line}"):
                sights.append(_sight(table, line, row, offset))
        if not 0 < len(sights) <= LIMIT_SIGHTS:
            raise InputError(f"it has {len(sights)} sights. Give from 1 to {LIMIT_SIGHTS}, one a row below the header.")
    return sights
