"""Twilight photos as lists of points, with no pixels: placed by ERFA, or at random."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
from helpers import camera_rays, erfa_sky

from astronav.core.frames import across
from astronav.core.lens import Lens
from astronav.core.lens_estimate import from_calibration, from_metadata
from astronav.core.records import Circumstances, Heading, Metadata, Vertical
from astronav.core.track import ALWAYS, Leg, Track
from astronav.pipeline.photos.look_for_points import SeenPoints
from astronav.vision.stars.points import Points
from ephemeris.catalogue import catalogue

DUSK = datetime(2025, 3, 13, 21, 25, tzinfo=UTC)
PHONE = Lens.spanning(2016, 1512, 68)
AT_REST = Track((Leg.stated(ALWAYS, 0, 0),))
ALTITUDE_DEG = 22.0
SIGMA_PX = 0.25


def seen_points(pixels, magnitudes, when=DUSK, tilt_deg=0.015, calibrated=True, compass_deg=None, rng=None):
    """The tilt is by default as good as a sea horizon's. With `rng` it is out by as much as it states."""
    up = camera_rays(0, np.pi / 2, (0, ALTITUDE_DEG, 0))
    errors = across(up) * np.radians(tilt_deg)
    up = up + (errors @ rng.normal(size=2) if rng else 0)
    taken = Circumstances(
        name=f"{when:%H%M%S}.jpg",
        metadata=Metadata(),
        time=when,
        time_source="IMU file",
        clock_sigma_s=0.1,
        tilt=Vertical("IMU file", up / np.linalg.norm(up), {"tilt": errors}, bias_sigma_deg=0.0),
        heading=None if compass_deg is None else Heading(compass_deg, magnetic=False),
    )
    order, count = np.argsort(magnitudes), len(magnitudes)
    points = Points(pixels[order], np.full(count, SIGMA_PX), magnitudes[order], np.full(count, 20.0))
    optics = from_calibration(PHONE) if calibrated else from_metadata(PHONE.width, PHONE.height, PHONE.focal_px)
    return SeenPoints(taken=taken, points=points, optics=optics, calibrated=calibrated, horizon=None, glares=[])


def stars(rng, place, bearing_deg, count, when=DUSK, zoom=1.0, told=None, **options):
    """The brightest stars on a bearing, through a pinhole. Also their Hipparcos numbers. `told` is a wrong time."""
    rows = np.arange(300)
    azimuth, altitude = erfa_sky(rows, place, when, pressure_hpa=1010)
    rays = camera_rays(azimuth, altitude, (bearing_deg, ALTITUDE_DEG, 0))
    pixels = PHONE.centre + PHONE.focal_px * zoom * rng.normal(1, 0.001) * rays[:, :2] / rays[:, 2:]
    inside = (rays[:, 2] > 0) & (altitude > np.radians(4)) & (np.abs(pixels - PHONE.centre) < PHONE.centre).all(axis=1)
    magnitudes = catalogue().magnitude[rows] + 0.2 / np.sin(np.maximum(altitude, 0.01)) + rng.normal(0, 0.25, len(rows))
    rows = rows[inside][np.argsort(magnitudes[inside])]
    crowded = np.tril(np.linalg.norm(pixels[rows, None] - pixels[rows], axis=-1) < 10, -1).any(axis=1)
    rows = rows[~crowded][:count]
    seen_px = pixels[rows] + rng.normal(0, SIGMA_PX, (len(rows), 2))
    return seen_points(seen_px, magnitudes[rows], told or when, rng=rng, **options), catalogue().hip[rows].tolist()


def lamps(rng, count, when=DUSK, **options):
    pixels = rng.uniform((0, 0), (PHONE.width, 0.78 * PHONE.height), (count, 2))
    return seen_points(pixels, -rng.exponential(1.2, count), when, **options)


def later(seen, seconds):
    time = seen.time + timedelta(seconds=seconds)
    return replace(seen, taken=replace(seen.taken, time=time, name=f"{time:%H%M%S}.jpg"))
