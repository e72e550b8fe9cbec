"""Columns as navigators head them: which heading means what, and the unit that it may carry."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from astronav.core.errors import InputError
from astronav.inputs.table import Table

BLANKS = ("", "-", "--", "n/a", "na", "none", "null")
DITTOS = ('"', "''", "”", "〃", "ditto", "do.")
# Each meaning's headings, with nothing but their letters. Of several in one file, the first listed counts.
HEADINGS = {
    "body": "body star object celestialbody heavenlybody bodyname starname name astro",
    "time": "time datetime dateandtime timestamp watchtime wt watch zonetime zt localtime shiptime shipstime",
    "ut": "utc ut gmt ut1 timeutc timeut timegmt utctime uttime gmttime datetimeutc universaltime zulu",
    "date": "date day gdate greenwichdate utdate utcdate dateut dateutc localdate",
    "hs": "altitude hs sextantaltitude sextant sextantalt sextantreading reading alt altitudedeg hsdeg degrees deg",
    "minutes": "hsmin altitudemin altmin minutes min",
    "ha": "ha apparentaltitude appalt",
    "ho": "ho observedaltitude truealtitude truealt correctedaltitude",
    "limb": "limb",
    "index_correction_arcmin": "indexcorrection ic indexcorr indexcorrectionarcmin",
    "index_error": "indexerror ie",
    "height_of_eye_m": "heightofeye hoe he eye eyeheight heighteye htofeye height",
    "temperature_c": "temperature temp airtemperature airtemp",
    "pressure_hpa": "pressure press baro barometer airpressure",
    "shore_nm": "dipshort shore shoredistance distancetoshore",
    "watch_error": "watcherror we chronometererror chronerror clockerror ce dwe",
    "watch_correction": "watchcorrection wc clockcorrection chronometercorrection",
    "zone_description": "zonedescription zd",
    "utc_offset": "utcoffset",
    "course": "course truecourse crs co heading hdg cog",
    "speed": "speed spd boatspeed stw sog knots kn kts",
}
UNITS = (
    r"deg|degrees|°|'|′|min|arcmin|metres|meters|ft|feet|°?[cftm]|hpa|mb|mbar|inhg|in|mmhg|kpa|nm|km|yd|kn|kts?|knots"
    r"|s|true|mag|magnetic"
)
BY_HEADING = {heading: meaning for meaning, headings in HEADINGS.items() for heading in headings.split()}


def letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


@dataclass(frozen=True)
class Column:
    number: int
    heading: str
    unit: str = ""


def _meaning(name: str) -> tuple[str, str] | None:
    """The heading as listed, and its unit: "Height of eye (ft)" and "height_of_eye_ft" are alike."""
    name = re.sub(r"^(hs|altitude|alt) ?\(?['′]\)?$", r"\1 min", name)
    if letters(name) in BY_HEADING:
        return letters(name), ""
    match = re.fullmatch(r"(.+?)\s*[(\[](.+)[)\]]", name) or re.fullmatch(rf"(.+?)[\s_,/]+({UNITS})", name)
    if match and letters(match[1]) in BY_HEADING:
        return letters(match[1]), match[2].replace(" ", "")
    return None


def find_columns(names: list[str]) -> dict[str, Column]:
    """By meaning."""
    found = {number: meaning for number, name in enumerate(names) if (meaning := _meaning(name))}
    order, columns = list(BY_HEADING), dict[str, Column]()
    for number, (heading, unit) in sorted(found.items(), key=lambda item: order.index(item[1][0])):
        columns.setdefault(BY_HEADING[heading], Column(number, names[number], unit))
    return columns


def check_unrepeated(table: Table, columns: list[Column]) -> None:
    if twice := [each.heading for each in columns if table.names.count(each.heading) > 1]:
        raise InputError(f"there are two columns named {twice[0]}. Rename one.")


def rows_of(table: Table) -> Iterator[tuple[int, list[str]]]:
    """With each ditto mark replaced by what stands above it."""
    above: dict[int, str] = {}
    for line, row in table.rows():
        above = {n: above.get(n, "") if cell.lower() in DITTOS else cell for n, cell in enumerate(row)}
        yield line, list(above.values())


def cells_of(table: Table, columns: dict[str, Column], row: list[str]) -> dict[str, str]:
    """A row's cells by meaning, less the blank ones."""
    if any(row[len(table.names) :]):
        raise InputError("more cells than the header has. If a number has a decimal comma, put it in quotes.")
    cells = {meaning: row[column.number] for meaning, column in columns.items() if column.number < len(row)}
    return {meaning: cell for meaning, cell in cells.items() if cell.lower() not in BLANKS}
