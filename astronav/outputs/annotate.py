"""The photo with what was found drawn on it."""

from pathlib import Path

import cv2
import numpy as np

from astronav.core.errors import InputError
from astronav.core.results import StarField
from ephemeris.vectors import Array, Picture, Pixels

LONG_SIDE_PX = 1800
SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff")
GREEN, RED, YELLOW, WHITE = (90, 230, 90), (80, 80, 255), (60, 220, 255), (255, 255, 255)
LEAST_LABELS = 12


def _resized(pixels: Picture, long_side_px: int) -> Array:
    scale = long_side_px / max(pixels.shape)
    size = max(round(pixels.shape[1] * scale), 1), max(round(pixels.shape[0] * scale), 1)
    return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)


def as_taken(pixels: Picture, long_side_px: int) -> Array:
    """Eight bits, only dimmed, so that what is drawn on the Sun shows."""
    small = _resized(pixels, long_side_px).astype(np.float32)
    levels = np.maximum(small / max(float(small.max()), 1e-9), 0)
    return np.asarray(170 * (levels if pixels.dtype == np.uint8 else levels ** (1 / 2.2)), np.uint8)


def preview(pixels: Picture, long_side_px: int) -> Array:
    """Eight bits, with the scene dimmed and its points of light lifted."""
    small = _resized(pixels, long_side_px).astype(np.float32)
    black, white = np.percentile(small[::3, ::3], [0.5, 99.9])
    scene = np.clip((small - black) / max(white - black, 1e-9), 0, 1)
    points = cv2.GaussianBlur(scene, (0, 0), 0.8) - cv2.GaussianBlur(scene, (0, 0), 5)
    grain = max(float(np.median(np.abs(points[::3, ::3]))), 0.002)
    return np.asarray(255 * np.clip(0.45 * scene + np.maximum(points / grain - 4, 0) / 25, 0, 1), np.uint8)


def labels(field: StarField) -> list[tuple[str, float, float]]:
    """Planets, named stars, and catalogue numbers for the brightest if few have names."""
    stars = [(star.name or f"HIP {star.hip}", star.x, star.y) for star in field.stars]
    named = [label for label, star in zip(stars, field.stars, strict=True) if star.name]
    numbered = [label for label in stars if label not in named][: max(LEAST_LABELS - len(named), 0)]
    return [(planet.name, planet.x, planet.y) for planet in field.planets] + named + numbered


def check_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(SUFFIXES)}.")


def encode(canvas: Picture, suffix: str, quality: int = 90) -> bytes:
    options = [cv2.IMWRITE_JPEG_QUALITY, quality] if suffix.lower() in (".jpg", ".jpeg") else []
    return cv2.imencode(suffix.lower(), canvas, options)[1].tobytes()


def annotated(pixels: Picture, field: StarField | None, rejected_px: Pixels) -> Array:
    """Stars in green, with their names; other detections in red. Without a `field`, the brightest are numbered."""
    canvas = cv2.cvtColor(preview(pixels, LONG_SIDE_PX), cv2.COLOR_GRAY2BGR)
    scale = LONG_SIDE_PX / max(pixels.shape)

    def at(x: float, y: float, shift: int = 0) -> tuple[int, int]:
        return round((x + 0.5) * scale - 0.5) + shift, round((y + 0.5) * scale - 0.5) - shift

    def write(text: str, place: tuple[int, int], colour: tuple[int, int, int]) -> None:
        cv2.putText(canvas, text, place, cv2.FONT_HERSHEY_SIMPLEX, 0.6, colour, 1, cv2.LINE_AA)

    for x, y in rejected_px:
        cv2.circle(canvas, at(x, y), 6, RED, 1, cv2.LINE_AA)
    for x, y in [(each.x, each.y) for group in (field.stars, field.planets) for each in group] if field else ():
        cv2.circle(canvas, at(x, y), 9, GREEN, 1, cv2.LINE_AA)
    for text, x, y in labels(field) if field else [(str(n), x, y) for n, (x, y) in enumerate(rejected_px[:30], 1)]:
        write(text, at(x, y, 9), YELLOW)
    matched = f"green: {len(field.stars)} stars" if field else "not solved"
    write(f"{matched}; red: {len(rejected_px)} other detections", (12, canvas.shape[0] - 12), WHITE)
    return canvas
