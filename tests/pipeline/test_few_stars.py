"""Naming a few stars: on lists of points placed by ERFA, and on rendered twilight photos."""

import pickle
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from dusk import AT_REST, DUSK, lamps, later, seen_points, stars
from helpers import PLACE, SAMPLES, miles

import astronav
from astronav.core.frames import zenith_at
from astronav.core.results import SetAside
from astronav.core.track import ALWAYS, Leg, Track
from astronav.outputs.report import report_html
from astronav.outputs.text import fix_lines
from astronav.outputs.working import explain_lines
from astronav.pipeline.evidence import Gathered, KnownPosition
from astronav.pipeline.fix import fix_from
from astronav.pipeline.photos.look import Seen, check_distinct
from astronav.pipeline.photos.measure import measured
from astronav.pipeline.photos.name_few_stars import name_few_stars

DR = zenith_at(PLACE[0] + 0.4, PLACE[1] - 0.3)
SOUTH, NORTH_WEST, NORTH_EAST = 170, 300, 50  # Sirius, Cassiopeia and the Plough, that evening
TWILIGHT = sorted(SAMPLES.glob("twilight-?.jpg"))


def round_of(counts, places=(PLACE,) * 3, apart_s=30, **options):
    rng = np.random.default_rng(3)
    times = [DUSK + timedelta(seconds=apart_s * number) for number in range(3)]
    shots = zip(places, (SOUTH, NORTH_WEST, NORTH_EAST), counts, times, strict=False)
    return [list(each) for each in zip(*(stars(rng, *shot, **options) for shot in shots), strict=True)]


def name_together(photos, track, dr=None, known=()):
    check_distinct([Seen(each.taken, points=each) for each in photos])
    named, reasons = name_few_stars(photos, track, dr, known=known)
    return replace(measured(named), set_aside=tuple(SetAside(*each) for each in reasons.items()))


def fixed(photos, dr=DR, track=AT_REST):
    return fix_from(name_together(photos, track, dr), track, dr=dr)


def named(fix):
    return [[star.hip for star in photo.star_field.stars] for photo in fix.photos]


@pytest.mark.parametrize(
    ("counts", "dr", "options"),
    [
        ([3], DR, {}),
        ([3], DR, {"calibrated": False, "zoom": 1.02}),
        ([3], DR, {"tilt_deg": 0.5}),
        ([2], DR, {"compass_deg": SOUTH + 6}),
        ([2, 2, 1], DR, {}),
        ([4], None, {}),
        ([2, 2, 2], None, {}),
        ([2, 2, 2], zenith_at(PLACE[0] - 6, PLACE[1] + 5), {}),
    ],
)
def test_a_few_stars_are_named_and_give_the_place(counts, dr, options):
    photos, hips = round_of(counts, **options)
    fix = fixed(photos, dr)
    assert named(fix) == hips
    assert miles(fix) < fix.ellipse_95.semi_major_nm < (90 if "tilt_deg" in options else 30)


def test_ellipses_hold_the_truth_as_often_as_they_say():
    rng, squared = np.random.default_rng(0), []
    for bearing_deg in range(0, 360, 45):
        fix = fixed([stars(rng, PLACE, bearing_deg, 5)[0]])
        squared.append((miles(fix) / fix.ellipse_95.semi_major_nm) ** 2)
    assert np.sum(np.array(squared) > 1) <= 1
    assert np.mean(squared) > 0.02  # a round ellipse of the right size gives a third


def test_a_brighter_lamp_among_the_stars_is_left_out():
    (seen,), (hips,) = round_of([4])
    points = seen.points
    lit = seen_points(np.vstack([points.pixels, (400, 300)]), np.append(points.magnitude, points.magnitude[0] - 1))
    fix = fixed([lit])
    assert named(fix) == [hips]
    assert fix.photos[0].star_field.rejected_px.tolist() == [[400, 300]]


def test_the_boat_may_move_between_the_photos():
    places = [(PLACE[0] - 20 * (2 - number) / 180, PLACE[1]) for number in range(3)]  # 20 kn north, for 20 minutes each
    photos, hips = round_of([2, 2, 2], places, apart_s=1200)
    fix = fixed(photos, track=Track((Leg.stated(ALWAYS, 0, 20),)))
    assert named(fix) == hips
    assert miles(fix) < 3


def test_a_lone_star_is_named_only_with_help_and_gives_a_line():
    (seen,), (hips,) = round_of([1])
    assert not name_together([seen], AT_REST, DR).evidence
    known = KnownPosition(DUSK, zenith_at(*PLACE), sigma_nm=2.0)
    gathered = name_together([pickle.loads(pickle.dumps(seen))], AT_REST, known=[known])
    (line,) = gathered.evidence[0].measurement.lines
    assert abs(line.compare(zenith_at(*PLACE), {}).residual[0]) < 3
    fix = fix_from(gathered + Gathered((known,)), AT_REST)
    assert named(fix) == [hips]
    assert fix.photos[0].azimuth_deg == pytest.approx(SOUTH, abs=0.1)
    assert "only a line" in " ".join(explain_lines(fix))
    assert "Sirius" in report_html(fix, lambda _: np.zeros((15, 20), np.uint8))


def test_a_clock_an_hour_out_names_the_true_stars_or_none():
    rng = np.random.default_rng(1)
    told = DUSK + timedelta(hours=1)
    for bearing_deg in range(0, 360, 30):
        assert not name_together([stars(rng, PLACE, bearing_deg, 2, told=told)[0]], AT_REST, DR).evidence
    seen, hips = stars(rng, PLACE, SOUTH, 5, told=told)
    fix = fixed([seen])
    assert named(fix) == [hips]
    assert "the clock is one hour fast" in " ".join(fix.warnings)


def test_a_photo_that_is_sure_alone_is_left_for_the_fit_to_set_aside():
    photos, _ = round_of([5, 5, 5])
    fix = fixed([later(photos[0], -3600), *photos[1:]])
    assert miles(fix) < 4
    assert "disagrees with the rest" in fix.set_aside[0].reason


def test_lamps_are_refused_with_their_number_and_the_cures():
    rng = np.random.default_rng(2)
    for count in range(1, 9):
        photos = [lamps(rng, count, DUSK + timedelta(seconds=seconds)) for seconds in (0, 30)]
        gathered = name_together(photos, AT_REST, DR if count % 2 else None)
        assert not gathered.evidence
        assert all(f" {count} in the sky" in each.reason for each in gathered.set_aside)
        assert ("--dr" in gathered.set_aside[0].reason) == (count % 2 == 0)


def test_taking_one_view_again_and_again_proves_nothing_more():
    (seen,), _ = round_of([2], calibrated=False)
    assert not name_together([seen], AT_REST, DR).evidence
    assert not name_together([later(seen, seconds) for seconds in range(5)], AT_REST, DR).evidence
    with pytest.raises(astronav.InputError, match="same exposure"):
        name_together([seen, replace(seen)], AT_REST, DR)


def test_the_twilight_samples_give_a_fix_without_the_long_search(monkeypatch):
    monkeypatch.setattr("astronav.vision.stars.search.off_centre", lambda *_: pytest.fail("the long search ran"))
    fix = astronav.fix(TWILIGHT, dr=(36, -41))
    assert miles(fix) < 1.5
    assert [photo.azimuth_deg for photo in fix.photos] == pytest.approx([170, 290, 50], abs=0.1)
    assert all(photo.star_field.few and photo.horizon_px is not None for photo in fix.photos)
    assert "Venus" in " ".join(fix_lines(fix))


@pytest.mark.usefixtures("short_search")
def test_a_twilight_photo_that_cannot_be_named_says_what_was_seen(cli, tmp_path):
    at, photo = f"--at={PLACE[0]},{PLACE[1]}", tmp_path / "a.jpg"
    cli("simulate", "-o", photo, at, "--time", DUSK.isoformat(), "--size", "1024x768", "--twilight", "--magnitude", 0)
    outcome = cli("fix", photo)
    assert outcome.refused(3, "points of light were seen", "the 1 in the sky", "--dr")  # Sirius; the rest are ships
    assert cli("fix", photo, "--no-clock").refused(3, "with a clock")
