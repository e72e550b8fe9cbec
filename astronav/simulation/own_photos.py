"""The benchmark over a folder of the user's photos."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from astronav.api import fix
from astronav.core.errors import InputError
from astronav.core.files import reading
from astronav.inputs.photo import kind_of
from astronav.simulation.scoring import Trial, trial

PHOTO_SUFFIXES = (".jpg", ".jpeg", ".heic", ".heif", ".png", ".webp", ".tif", ".tiff", ".fits", ".fit", ".dng")


@dataclass(frozen=True)
class PhotoCase:
    path: Path
    truth_deg: tuple[float, float] | None
    options: dict[str, Any]


def _is_photo(path: Path) -> bool:
    """By name or by content, so that a damaged photo is reported and not passed over."""
    if path.name.startswith(".") or not path.is_file():
        return False
    try:
        return path.suffix.lower() in PHOTO_SUFFIXES or kind_of(path) is not None
    except (InputError, OSError):
        return False


def photos_in(folder: Path) -> list[Path]:
    with reading(folder):
        if folder.is_file():
            raise InputError("this is a file. Name the folder that holds the photos.")
        if not (photos := sorted(filter(_is_photo, folder.iterdir()))):
            raise InputError("there are no photos in this folder. Name one that has some.")
    return photos


def run_photo(case: PhotoCase) -> Trial:
    return trial(case.path.name, lambda: fix(case.path, **case.options), case.truth_deg)
