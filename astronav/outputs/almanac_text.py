"""The almanac page and a conversion, for the terminal."""

from astronav.core import notation as say
from astronav.core.results import Conversion, Entry, Page
from astronav.outputs.text import columns, labelled, sky_text


def _row(entry: Entry, placed: bool) -> list[str]:
    row = [
        entry.body,
        say.circle_text(entry.gha_deg),
        "" if entry.dec_deg is None else say.latitude_text(entry.dec_deg),
    ]
    row.append("" if entry.sha_deg is None else say.circle_text(entry.sha_deg))
    row += ["" if arcmin is None else f"{arcmin:.1f}'" for arcmin in (entry.sd_arcmin, entry.hp_arcmin)]
    if entry.altitude_deg is None or entry.azimuth_deg is None or entry.altitude_deg < 0:
        return row + ["", ""] * placed
    return [*row, say.altitude_text(entry.altitude_deg), say.bearing_text(entry.azimuth_deg)]


def _plan(page: Page) -> list[str]:
    spans = [f"{each.start:%Y-%m-%d %H:%M} to {each.end:%H:%M} UTC" for each in page.twilights]
    lines = [labelled("Twilight", f"{'; '.join(spans) or 'none in the next two days'} (stars and horizon both show)")]
    if aim := page.aim:
        way = f"{aim.azimuth_deg:03.0f}°T, {aim.altitude_deg:.0f}° up, at {aim.time:%H:%M} UTC"
        lines.append(labelled("Camera", f"point it {way}: {', '.join(aim.stars) or 'faint stars only'}"))
    return lines


def page_lines(page: Page) -> list[str]:
    minutes, seconds = divmod(round(abs(page.equation_of_time_min) * 60), 60)
    lines = [
        f"Almanac for {say.utc_text(page.time)}   (UT1 - UTC = {page.ut1_minus_utc_s:+.2f} s)",
        labelled("Eq. of time", f"{'+-'[page.equation_of_time_min < 0]}{minutes}m{seconds:02d}s (apparent less mean)"),
    ]
    if placed := page.position_deg:
        lines += [labelled("Position", say.position_text(*placed)), *_plan(page)]
    header = ["Body", "GHA", "Dec", "SHA", "SD", "HP"] + ["Altitude", "Bearing"] * bool(placed)
    return [*lines, "", *columns([header, *(_row(entry, bool(placed)) for entry in page.bodies)], right_from=1)]


def conversion_lines(result: Conversion) -> list[str]:
    airless = f"{result.airless_altitude_deg:.5f}°"
    air = f"as seen; {airless} without refraction" if result.refraction else "without refraction"
    return [
        f"Conversion for {say.utc_text(result.time)}",
        labelled("Altitude", f"{say.altitude_text(result.altitude_deg)}   ({result.altitude_deg:.5f}° {air})"),
        labelled(
            "Azimuth",
            f"{say.circle_text(result.azimuth_deg)}  ({result.azimuth_deg:.5f}° from true north, through east)",
        ),
        labelled(
            "Hour angle",
            f"{say.circle_text(result.hour_angle_deg)}  ({result.hour_angle_deg:.5f}° west of the meridian)",
        ),
        f"J2000        {sky_text(result.ra_j2000_deg, result.dec_j2000_deg)}, as in catalogues",
        f"Of date      {sky_text(result.ra_of_date_deg, result.dec_of_date_deg)}, apparent, as in almanacs",
    ]
