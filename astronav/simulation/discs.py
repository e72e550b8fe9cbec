"""Paint the Sun, the Moon or a planet: flattened by the air, in its phase, and with the bloom that a lens gives it."""

import io
from dataclasses import replace

import cv2
import numpy as np
from PIL import Image
from PIL.ExifTags import IFD, Base

from astronav.almanac.aims import local_place
from astronav.core.frames import UP, azimuth_altitude_deg, local_axes, local_to_camera, zenith_at
from astronav.core.lens import FULL_FRAME_DIAGONAL_MM
from astronav.simulation.paint import SKY_LEVEL, add_light
from astronav.simulation.scene import Body, Scene
from ephemeris.atmosphere import refract, unrefract
from ephemeris.instant import Instant
from ephemeris.places import from_surface, place_of
from ephemeris.vectors import Array, Direction, Picture, Rays

FINE_STEPS = 5  # across a pixel
DAY_LEVEL = 0.15  # the sky's, when the camera exposes for it
NIGHT_DEG, DAY_DEG = -9.0, -3.0  # the Sun's altitudes between which the sky brightens and the stars go
BLOOM_SHARE = 0.03  # of what overflows, spread far and wide
BLOOM_REACH_RAD = np.radians(12)
BLOOM_CORE_RAD = np.radians(0.25)
SMEAR_TURN_RAD, STREAK_TURN_RAD = 0.5, 2.2  # clockwise from the right
LOPSIDED_SHARE, STREAK_SHARE, STREAK_WIDTH = 0.15, 1.0, 0.5  # the last is in cores
GHOST_LEVEL = 0.25
SEAS = ((-0.3, -0.4, 0.35), (0.25, -0.3, 0.25), (-0.5, 0.15, 0.3))  # right, down and radius, in the Moon's radii
FIELD_SHARE = 0.42  # of the picture's height: how far above its centre the body may be put
F_NUMBER = 1.8
# Seconds and ISO speed, as a phone would choose them.
DAY_EXPOSURE, DUSK_EXPOSURE, NIGHT_EXPOSURE = (1 / 4000, 50), (1 / 100, 100), (1 / 4, 1600)


def bearing_and_altitude_deg(scene: Scene, name: str) -> tuple[float, float]:
    local = local_place(Instant(scene.time), name, zenith_at(scene.latitude_deg, scene.longitude_deg))
    return azimuth_altitude_deg(refract(local, UP, scene.air))


def aimed_at(scene: Scene, body: Body) -> Scene:
    """With the body in the picture and, if there is a height of eye and they both fit, the horizon too."""
    azimuth_deg, altitude_deg = bearing_and_altitude_deg(scene, body.name)
    reach_deg = FIELD_SHARE * scene.lens.field_deg()[1]
    below_deg = 0.0 if scene.height_of_eye_m is None else min(altitude_deg / 2, reach_deg)
    return replace(scene, body=body, azimuth_deg=azimuth_deg, altitude_deg=altitude_deg - below_deg)


def daylight_share(scene: Scene) -> float:
    """0 at night and 1 by day. A scene with no body in it is always a night's."""
    return float(np.interp(scene.sun_altitude_deg, [NIGHT_DEG, DAY_DEG], [0, 1])) if scene.body else 0.0


def sky_gain(scene: Scene) -> float:
    return 1 + daylight_share(scene) * (DAY_LEVEL / SKY_LEVEL - 1)


def _shines(rays: Rays, centre: Direction, radius_rad: float, sun: Direction | None) -> Array:
    """Which airless rays meet a sphere's sunlit side."""
    across = (rays - centre) / radius_rad
    depth_squared = 1 - np.sum(across**2, axis=1)
    normals = across - np.sqrt(np.maximum(depth_squared, 0))[:, None] * centre
    return np.asarray((depth_squared > 0) & (True if sun is None else normals @ sun > 0))


def _albedo(across: Array) -> Array:
    """For places on the Moon's face, as right + i × down in its radii. Its seas are half as bright as the rest."""
    return np.asarray(1 - 0.5 * np.any([abs(across - complex(x, y)) < radius for x, y, radius in SEAS], axis=0))


def disc_light(scene: Scene, body: Body) -> Array:
    """Its light in every pixel, before cloud or the sea has hidden any."""
    lens, instant, zenith = scene.lens, Instant(scene.time), zenith_at(scene.latitude_deg, scene.longitude_deg)
    to_camera = local_to_camera(scene.azimuth_deg, scene.altitude_deg, scene.roll_deg)
    place, up = from_surface(instant, place_of(instant, body.name), zenith), to_camera @ UP
    date_to_camera = to_camera @ local_axes(zenith) @ instant.date_to_earth
    centre, sun = date_to_camera @ place.direction, date_to_camera @ place_of(instant, "Sun").direction
    canvas, seen = np.zeros((lens.height, lens.width), np.float32), refract(centre[None], up, scene.air)
    if not lens.sees(seen)[0]:
        return canvas
    middle_px, reach_px = lens.project(seen)[0], 3 * place.semi_diameter_rad * lens.focal_px + 2
    if not place.radius_km:
        add_light(canvas, middle_px[None], body.glare, scene.look.blur_px)
        return canvas
    low, high = (np.clip(middle_px + side * reach_px, 0, canvas.shape[::-1]).astype(int) for side in (-1, 1))
    steps = FINE_STEPS if reach_px < 200 else 1
    x, y = ((np.arange(low[n] * steps, high[n] * steps) + 0.5) / steps - 0.5 for n in (0, 1))
    rays = unrefract(lens.unproject(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)), up, scene.air)
    shines = _shines(rays, centre, place.semi_diameter_rad, sun if body.name == "Moon" else None)
    if body.seas:
        shines = shines * _albedo(((rays - centre) / place.semi_diameter_rad) @ (1, 1j, 0))
    canvas[low[1] : high[1], low[0] : high[0]] = shines.reshape(-1, steps, len(x) // steps, steps).mean(axis=(1, 3))
    return np.asarray(body.glare * cv2.GaussianBlur(canvas, (0, 0), scene.look.blur_px))


def _scatter(offsets: Array, smear: float) -> Array:
    """The share of light at each offset, given as right + i × down in cores. It falls as the distance cubed."""
    if smear == 1:
        return np.asarray((1 + abs(offsets) ** 2) ** -1.5)
    smeared, streaked = offsets * np.exp(-1j * SMEAR_TURN_RAD), offsets * np.exp(-1j * STREAK_TURN_RAD)
    along = smeared.real * (1 + LOPSIDED_SHARE * np.sign(smeared.real))
    streak = 1 + STREAK_SHARE * np.exp(-((streaked.imag / STREAK_WIDTH) ** 2))
    return np.asarray(streak * (1 + along**2 / smear + smeared.imag**2 * smear) ** -1.5)


def with_flare(canvas: Picture, focal_px: float, body: Body) -> Array:
    """Light beyond full scale scatters in the lens, and may be reflected in it."""
    step_px = max(int(BLOOM_CORE_RAD * focal_px / 3), 1)  # bloom is smooth, so a coarse grid serves
    size = max(canvas.shape[1] // step_px, 1), max(canvas.shape[0] // step_px, 1)
    overflow = cv2.resize(np.maximum(canvas - 1, 0), size, interpolation=cv2.INTER_AREA)
    reach = min(int(BLOOM_REACH_RAD * focal_px / step_px), max(size))
    offsets = np.arange(-reach, reach + 1) * step_px / (BLOOM_CORE_RAD * focal_px)
    kernel = _scatter(offsets + 1j * offsets[:, None], body.smear)
    kernel = np.maximum(kernel - max(kernel[[0, -1]].max(), kernel[:, [0, -1]].max()), 0)
    bloom = cv2.filter2D(overflow, -1, BLOOM_SHARE * kernel / kernel.sum(), borderType=cv2.BORDER_CONSTANT)
    if body.ghost:
        canvas = canvas + np.float32(GHOST_LEVEL / body.glare) * np.maximum(canvas - 1, 0)[::-1, ::-1]
    return np.asarray(canvas + np.maximum(cv2.resize(bloom, canvas.shape[::-1]), 0))


def tagged_file(pixels: Picture, scene: Scene, suffix: str) -> bytes:
    """With the tags that a phone writes: the exposure, and the focal length to the nearest millimetre."""
    sun_deg, lens = scene.sun_altitude_deg, scene.lens
    dusk = sun_deg > NIGHT_DEG and not scene.look.twilight  # exposed for the Moon, and not for stars
    seconds, speed = DAY_EXPOSURE if sun_deg > -1 else DUSK_EXPOSURE if dusk else NIGHT_EXPOSURE
    exif, file = Image.Exif(), io.BytesIO()
    tags: dict[int, float] = {Base.ExposureTime: seconds, Base.FNumber: F_NUMBER, Base.ISOSpeedRatings: speed}
    if not lens.fisheye:
        equivalent_mm = lens.focal_px * FULL_FRAME_DIAGONAL_MM / (2 * lens.corner_px)
        tags[Base.FocalLengthIn35mmFilm] = min(round(equivalent_mm), 2**16 - 1)
    exif[IFD.Exif] = tags
    Image.fromarray(pixels).save(file, Image.registered_extensions()[suffix.lower()], exif=exif.tobytes(), quality=85)
    return file.getvalue()
