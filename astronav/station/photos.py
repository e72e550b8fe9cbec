"""The jobs that the worker does on photos, and what is kept of them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

import cv2
import numpy as np

from astronav.core.errors import AstronavError
from astronav.core.records import Metadata
from astronav.core.results import Fix
from astronav.core.track import Leg
from astronav.inputs.photo import read_photo
from astronav.outputs import annotate, text
from astronav.outputs.calibration import calibration_text
from astronav.outputs.report import report_html
from astronav.pipeline.calibrate import calibrate
from astronav.pipeline.evidence import Gathered
from astronav.pipeline.fix import fix_from
from astronav.pipeline.photos.circumstances import circumstances_of
from astronav.pipeline.photos.gather import gather_photos
from astronav.pipeline.photos.imu_files import imu_files
from astronav.pipeline.request import Request
from astronav.pipeline.sights import gather_sights
from astronav.pipeline.track import choose_track
from astronav.vision.stars.pattern_table import pattern_table
from ephemeris.instant import Instant
from ephemeris.places import place_of
from ephemeris.vectors import Direction

PICTURE_PX = 1400
MOST_RINGS = 60
SEND_THE_ORIGINAL = (
    "Send the original. On an iPhone, tap Options in the photo picker and choose Current as the format, or save the "
    "photo to Files with Export Unmodified Original and pick it there. On Android, pick it through Files, not Photos."
)
STRIPPED = f"This photo has no metadata, so the browser or an app has probably stripped it. {SEND_THE_ORIGINAL}"
NO_GRAVITY = f"This iPhone photo has lost its tilt reading, probably to the browser's conversion. {SEND_THE_ORIGINAL}"


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What the list of entries and the choice of evidence need of a photo. It is small, and plain JSON."""

    content: str = ""  # the entry's, when this was worked out
    time_s: float | None = None
    within_nm: float | None = None  # its own 95% ellipse, if it is a fix by itself
    timed: bool = True  # False for a latitude with no clock
    result: str = ""
    refusal: str = ""
    stripped: str = ""


@dataclass(frozen=True)
class Worked:
    outcome: Outcome
    gathered: Gathered = field(default_factory=Gathered)
    legs: tuple[Leg, ...] = ()  # from a track or sights file that came with it
    alone: Fix | None = None


def warm_up() -> None:
    pattern_table()
    place_of(Instant(datetime(2025, 1, 1, tzinfo=UTC)), "Sun")


def _stripped(metadata: Metadata, request: Request, time_source: str) -> str:
    if metadata.time is None and not metadata.camera.model and time_source != "IMU file":
        return STRIPPED
    lost_gravity = metadata.camera.model.startswith("iPhone") and metadata.device_down is None
    return NO_GRAVITY if lost_gravity and not request.imus else ""


def _refused(request: Request, error: AstronavError) -> Worked:
    """The photo is read once more, for whatever can still be said of it."""
    outcome = Outcome(refusal=str(error))
    with suppress(AstronavError):
        photo = read_photo(request.photos[0])
        outcome = replace(outcome, stripped=_stripped(photo.metadata, request, ""))
        imu = imu_files(request.photos, request.imus, request.photo_flags)[0]
        taken = circumstances_of(photo, imu, request.photo_flags)
        stripped = _stripped(photo.metadata, request, taken.time_source)
        outcome = replace(outcome, time_s=taken.time.timestamp(), stripped=stripped)
    return Worked(outcome)


def _worked(request: Request) -> Worked:
    """A photo that is a fix by itself faces the cross-checks here, so that its refusal is its own."""
    sights, file_legs = gather_sights(request)
    track, gathered = choose_track(request, file_legs), gather_photos(request) + sights
    taken = next((each.clues.taken for each in gathered.evidence if each.clues and each.clues.taken), None)
    outcome = Outcome(
        time_s=max(each.time for each in gathered.evidence).timestamp(),
        result="A line of position",
        stripped=_stripped(taken.metadata, request, taken.time_source) if taken else "",
    )
    alone = None
    if request.photo_flags.no_clock or any(each.measurement.points for each in gathered.evidence):
        alone = fix_from(gathered, track, None, request.dr)
        outcome = replace(
            outcome,
            within_nm=None if alone.line_only else alone.ellipse_95.semi_major_nm,
            timed=not alone.latitude_only,
            result=f"{text.headline(alone)}, {text.doubt_text(alone)}",
        )
    return Worked(outcome, gathered, track.legs if request.run is None else (), alone)


def work_up(request: Request) -> Worked:
    try:
        return _worked(request)
    except AstronavError as error:
        return _refused(request, error)


def picture(name: str, starry: bool) -> tuple[bytes, int, int]:
    """A small JPEG, and the photo's own width and height. Without stars, the horizon is what must show."""
    pixels = read_photo(name).pixels
    if starry:
        small = annotate.preview(pixels, PICTURE_PX)
    else:
        scale = min(PICTURE_PX / max(pixels.shape), 1)
        small = cv2.resize(pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA).astype(np.float32)
        black, white = np.percentile(small, [0.5, 99.5])
        small = (255 * np.clip((small - black) / max(white - black, 1e-9), 0, 1) ** 0.8).astype(np.uint8)
    return annotate.encode(small, ".jpg", quality=75), pixels.shape[1], pixels.shape[0]


def markings(alone: Fix | None) -> dict[str, Any]:
    """What the page draws on the picture, in the photo's own pixels, and says below it."""
    if alone is None or not alone.photos:
        return {"rings": [], "labels": [], "horizon_px": None, "facts": [], "warnings": []}
    photo = alone.photos[0]
    stars = photo.star_field
    return {
        "rings": [(each.x, each.y) for group in (stars.planets, stars.stars[:MOST_RINGS]) for each in group],
        "labels": annotate.labels(stars),
        "horizon_px": photo.horizon_px,
        "facts": [*text.photo_facts(photo), *text.check_facts(alone)],
        "warnings": alone.warnings,
    }


def report(fix: Fix) -> str:
    return report_html(fix, lambda name: read_photo(name).pixels)


def calibration(request: Request, zenith: Direction) -> tuple[str, Sequence[str]]:
    learnt, warnings = calibrate(request, zenith)
    return calibration_text(learnt), warnings
