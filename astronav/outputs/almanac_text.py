"""The almanac page and a conversion, for the terminal."""

from astronav.core import notation as say
from astronav.core.almanac_results import Aim, Conversion, Entry, Page, SunTime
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


def _aim_text(aim: Aim) -> str:
    return f"{aim.azimuth_deg:03.0f}°T, {aim.altitude_deg:.0f}° up: {', '.join(aim.stars) or 'faint stars only'}"


def _sun_text(sight: SunTime) -> str:
    cut = "" if sight.cut_deg is None else f"; its line cuts the last at {sight.cut_deg:.0f}°"
    return f"bearing {round(sight.azimuth_deg) % 360:03d}°T, {sight.altitude_deg:.0f}° up{cut}"


def plan_facts(page: Page) -> list[tuple[str, str]]:
    """The day's events in order of time, as labels and texts. A twilight's bearings follow it with no label."""
    events = [
        (sight.time, [("Take the Sun", f"{sight.time:%Y-%m-%d %H:%M} UTC, {_sun_text(sight)}")])
        for sight in page.sun_sights
    ]
    if noon := page.meridian_passage:
        way = "north" if abs(noon.azimuth_deg - 180) > 90 else "south"
        text = f"{noon.time:%Y-%m-%d %H:%M:%S} UTC, the Sun {say.altitude_text(noon.altitude_deg)} up to the {way}"
        events.append((noon.time, [("Mer. passage", f"{text}; its line gives the latitude")]))
    for each in page.twilights:
        span = f"{each.start:%Y-%m-%d %H:%M} to {each.end:%H:%M} UTC (stars and horizon both show)"
        bearings = [("", f"{aim.time:%H:%M}  {_aim_text(aim)}") for aim in each.aims]
        events.append((each.start, [("Twilight", f"{span}. Take three photos:"), *bearings]))
    facts = [fact for _, said in sorted(events) for fact in said]
    if not page.sun_sights:
        facts.append(("Sun", "too low to take in the next day"))
    elif len(page.sun_sights) == 1:
        facts.append(("Sun", "no later line cuts that one well on the same day: cross it with the Moon or stars"))
    if not page.twilights:
        facts.append(("Twilight", "none in the next two days"))
    if aim := page.aim:
        facts.append(("Camera", f"for a single star photo at {aim.time:%H:%M} UTC, point it {_aim_text(aim)}"))
    return facts


def page_lines(page: Page) -> list[str]:
    minutes, seconds = divmod(round(abs(page.equation_of_time_min) * 60), 60)
    lines = [
        f"Almanac for {say.utc_text(page.time)}   (UT1 - UTC = {page.ut1_minus_utc_s:+.2f} s)",
        labelled("Eq. of time", f"{'+-'[page.equation_of_time_min < 0]}{minutes}m{seconds:02d}s (apparent less mean)"),
    ]
    if placed := page.position_deg:
        lines += [labelled("Position", say.position_text(*placed)), *(labelled(*fact) for fact in plan_facts(page))]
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
