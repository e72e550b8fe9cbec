"""The working, step by step, for --explain and the report."""

from astronav.core import notation as say
from astronav.core.records import NO_CLOCK
from astronav.core.results import DiscFound, Fix, PhotoResult, StarField, Steps
from astronav.outputs.text import columns, disc_text, labelled, lens_text, median_residual_arcsec


def _few_star_steps(field: StarField) -> dict[str, str]:
    count, known = len(field.stars) + len(field.planets), "its scale corrected" if field.pair_count else "as it stands"
    steps = {
        "Identify": f"Too few for a pattern. The lens, the vertical and the time name {count}, at odds of "
        f"10^{field.log10_odds:.0f} against chance for all such photos together.",
        "Lens": f"From the calibration, or else the photo's tags, {known}: {lens_text(field.lens)}.",
    }
    lone = "One body gives only a line of position. What follows is for its point nearest the fix."
    return steps if field.pair_count else steps | {"Line": lone}


def _star_steps(field: StarField) -> dict[str, str]:
    if field.few:
        return _few_star_steps(field)
    residual_arcsec = median_residual_arcsec(field)
    return {
        "Identify": f"{len(field.stars)} stars match Hipparcos, at odds of 10^{field.log10_odds:.0f} against chance.",
        "Scale": f"{field.pair_count} star pairs agree on a focal length of {field.pair_focal_px:.1f} px.",
        "Lens": f'Fitted with distortion: {lens_text(field.lens)}. Median residual {residual_arcsec:.1f}".',
    }


def _position_steps(steps: Steps) -> dict[str, str]:
    angles_deg = steps.hour_angle_deg, steps.star_ra_deg, steps.sun_ra_deg
    hour_angle, star_ra, sun_ra = (say.clock_text(angle_deg / 15) for angle_deg in angles_deg)
    apparent, mean, ut1 = map(say.clock_text, (steps.apparent_time_h, steps.mean_time_h, steps.ut1_h))
    return {
        "Vertical": f"The {steps.vertical} gives each star's altitude h, less refraction, "
        "and its azimuth A but for one offset.",
        "Latitude": "Least squares on sin δ = sin φ sin h + cos φ cos h cos A: "
        f"φ = {say.latitude_text(steps.latitude_deg)}, azimuth offset {steps.azimuth_offset_deg:.3f}°.",
        "Local time": f"12h + hour angle + star's RA - Sun's RA. For {steps.star}: "
        f"12h + {hour_angle} + {star_ra} - {sun_ra}. Over all stars, local apparent time is {apparent}.",
        "Mean time": f"Less the equation of time, {steps.equation_of_time_min:+.2f} min: {mean}.",
        "Longitude": f"Less UT1, {ut1}: {say.longitude_text(steps.longitude_deg)}.",
    }


def _disc_steps(photo: PhotoResult, disc: DiscFound) -> dict[str, str]:
    level = "the horizontal" if photo.horizon_px is None else "the horizon straight below it"
    return {
        "Disc": f"The light taken for {'the ' * (disc.body in ('Sun', 'Moon'))}{disc.body} has its {disc_text(disc)}.",
        "Lens": f"From the calibration, or else the photo's tags: {lens_text(disc.lens)}.",
        "Altitude": f"The {photo.vertical_source} gives Hs, the angle of the centre above {level}.",
        "Line": "Less any dip and refraction, plus parallax, it is Ho, and is reduced as a sextant sight is.",
    }


def working_steps(photo: PhotoResult) -> list[tuple[str, str]]:
    steps = _disc_steps(photo, photo.disc) if photo.disc else {}
    steps |= _star_steps(photo.star_field) if photo.star_field else {}
    steps |= _position_steps(photo.steps) if photo.steps else {}
    needs_clock = ("Mean time", "Longitude") if photo.time_source == NO_CLOCK else ()
    return [(name, step) for name, step in steps.items() if name not in needs_clock]


def explain_lines(fix: Fix) -> list[str]:
    lines = []
    for photo in fix.photos:
        lines += ["", f"Working for {photo.photo}"]
        lines += [labelled(f"{n} {label}", text) for n, (label, text) in enumerate(working_steps(photo), 1)]
    rows = [[line.source, f"{say.miles_text(line.semi_major_nm)} nm", f"{line.share:.1%}"] for line in fix.budget]
    return [*lines, "", *columns([["Error budget", "95% alone", "Share"], *rows], right_from=1)]
