"""Brushes: points of light, cloud, rigging and the sensor. Light is linear, with 1 as full scale."""

import cv2
import numpy as np

from ephemeris.vectors import Array, Picture

SKY_LEVEL = 0.012
NOISE = 0.001


def add_light(canvas: Picture, track_px: Array, peak: float, blur_px: float) -> None:
    """A Gaussian spot, shared equally among the points of its track."""
    reach_px = blur_px * np.sqrt(2 * np.log(max(peak / NOISE, 1) * 30))
    low = np.clip(track_px.min(axis=0) - reach_px, 0, canvas.shape[::-1]).astype(int)
    high = np.clip(track_px.max(axis=0) + reach_px + 2, 0, canvas.shape[::-1]).astype(int)
    x, y = (np.exp(-((np.arange(low[n], high[n]) - track_px[:, n, None]) ** 2) / (2 * blur_px**2)) for n in (0, 1))
    canvas[low[1] : high[1], low[0] : high[0]] += np.einsum("ty,tx->yx", y, x) * (peak / len(track_px))


def cloud_opacity(rng: np.random.Generator, shape: tuple[int, ...], cover: float) -> Array:
    broad, fine = (cv2.GaussianBlur(rng.standard_normal((48, 64), np.float32), (0, 0), size) for size in (3, 1))
    lumps = cv2.addWeighted(broad, 1, fine, 0.1, 0)
    thickness = (lumps - np.quantile(lumps, 1 - cover)) / lumps.std()
    return np.asarray(np.clip(cv2.resize(0.5 + 2.5 * thickness, shape[::-1], interpolation=cv2.INTER_CUBIC), 0, 1))


def add_clutter(rng: np.random.Generator, canvas: Picture) -> None:
    """A mast and stays with glints on them, an aircraft's strobe, and hot pixels."""
    size = np.array(canvas.shape[::-1])
    masthead = size * [rng.uniform(0.2, 0.8), -0.1]
    for thickness_px in (size[0] // 50, 4, 4, 4):
        foot = size * [rng.uniform(-0.2, 1.2), 1.05]
        cv2.line(
            canvas, masthead.astype(int).tolist(), foot.astype(int).tolist(), (2.5 * SKY_LEVEL,), int(thickness_px)
        )
        for share in rng.uniform(0.1, 0.95, 3):
            add_light(canvas, (masthead + share * (foot - masthead))[None], rng.uniform(0.2, 3), 1.5)
    start, stride = size * rng.uniform(0.2, 0.8, 2), size * rng.uniform(0.02, 0.04, 2)
    for flash in range(-4, 4):
        add_light(canvas, (start + flash * stride)[None], 0.4, 1.2)
    canvas.flat[rng.integers(canvas.size, size=50)] += rng.uniform(0.1, 0.8, 50)


def develop(rng: np.random.Generator, canvas: Picture) -> Array:
    """Add the sensor's noise, and encode as 8-bit sRGB."""
    noise = NOISE * np.sqrt((canvas + SKY_LEVEL / 3) / (SKY_LEVEL * 4 / 3))
    light = np.clip(canvas + noise * rng.standard_normal(canvas.shape, np.float32), 0, 1)
    encoded = np.where(light > 0.0031308, 1.055 * cv2.pow(light, 1 / 2.4) - 0.055, 12.92 * light)
    return np.asarray(encoded * 255 + 0.5, np.uint8)
