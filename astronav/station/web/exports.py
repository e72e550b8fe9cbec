"""The logbook as files to take away."""

import math
from dataclasses import replace

from astronav.core.results import Carried
from astronav.outputs.passage import passage_gpx, table_csv
from astronav.station.photos import jobs
from astronav.station.station import Station
from astronav.station.web.listing import Listing
from astronav.station.web.views import latest_fix

COLUMNS = ("id", "time", "kind", "title", "state", "result", "reason", "note", "added")


def gpx(station: Station) -> bytes:
    places = [replace(each, name="Fix") for each in station.navigator.fixes.between(-math.inf, math.inf)]
    if (now := station.navigator.dr(station.navigator.now_s())) and not now.line_only:
        places.append(Carried("EP", now.time, now.latitude_deg, now.longitude_deg, now.ellipse_95, used=True))
    return passage_gpx(places)


def csv(station: Station) -> bytes:
    """Every field that any entry has gets a column, as it was typed."""
    rows = Listing.now(station).rows(station.logbook.entries.values())
    names = sorted({name for row in rows for name in row["fields"]})
    cells = (
        [*(row[name] for name in COLUMNS), *map(row["fields"].get, names), " ".join(row["files"].values())]
        for row in rows
    )
    return table_csv([*COLUMNS, *("time_given" if name == "time" else name for name in names), "files"], cells)


def report(station: Station) -> str:
    """Raises NoFixError."""
    return station.solver.worker.call(jobs.report, latest_fix(station))
