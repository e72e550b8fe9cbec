"""From a phone's axes to the picture's, and how far its stored gravity can be trusted."""

from dataclasses import dataclass, replace

import numpy as np

from astronav.core.frames import DEVICE_TO_FRONT_SENSOR, DEVICE_TO_REAR_SENSOR, across, sensor_to_picture
from astronav.core.records import Metadata, Vertical
from ephemeris.vectors import Array, unit

# From 19 real iPhone photos with GPS: a median of 18 nm, about 14′ of it steady, but two 120 to 140 nm out.
# A 95% ellipse has to hold those two.
HAND_SIGMA_DEG = 0.9
STEADY_SIGMA_DEG = 0.1
BIAS_SIGMA_DEG = 0.3
JOLT_G = 0.05
CLEARLY_TILTED = 0.35  # of g: flatter than this, a phone keeps whatever orientation it had


@dataclass(frozen=True)
class Hold:
    """How the phone was held."""

    quarter_turns: int
    device_to_camera: Array
    doubtful: bool = False  # it may have been the other way up
    warnings: tuple[str, ...] = ()


def infer_hold(metadata: Metadata, device_down: Array, portrait: bool) -> Hold:
    """An export turns the pixels and drops the tag; but the picture was saved upright, so gravity tells."""
    to_sensor = DEVICE_TO_FRONT_SENSOR if metadata.camera.front else DEVICE_TO_REAR_SENSOR
    turns = metadata.camera.quarter_turns if metadata.turns_tagged else None
    turns, doubtful, warnings = int(portrait) if turns is None else turns, False, []
    right, below, _ = sensor_to_picture(turns) @ to_sensor @ unit(device_down)
    if not metadata.turns_tagged and below < -CLEARLY_TILTED:
        turns += 2
    elif not metadata.turns_tagged and below < CLEARLY_TILTED:
        doubtful = below < 0 and not portrait  # phones are seldom held with their top downward
        warnings.append(
            "the phone lay nearly flat and the photo may be an export, so which way up it was held is "
            "assumed. The original HEIC settles it"
        )
    if abs(right) > max(2 * abs(below), 2 * CLEARLY_TILTED):
        warnings.append("the picture lies on its side against the phone's gravity. If it was rotated, use the original")
    if metadata.camera.front:
        warnings.append("this is the front camera, whose axes have not been checked on real photos. Use the rear one")
    return Hold(turns, sensor_to_picture(turns) @ to_sensor, doubtful, tuple(warnings))


def in_picture(vertical: Vertical, hold: Hold) -> Vertical:
    """A vertical in the phone's axes, carried into the camera frame."""
    up = hold.device_to_camera @ vertical.up
    errors = {name: hold.device_to_camera @ columns for name, columns in vertical.errors.items()}
    if hold.doubtful:  # the other way up is a half turn about z; let the ellipse reach it
        errors["orientation"] = np.array([[up[0]], [up[1]], [0.0]])
    return replace(vertical, up=up, errors=errors, from_phone=True)


def stored_vertical(device_down: Array, source: str, steady: bool) -> Vertical:
    """In the phone's axes. A reading far from 1 g was taken during a jolt, as likely sideways as along."""
    up, jolt_g = -unit(device_down), abs(float(np.linalg.norm(device_down)) - 1)
    sigma_rad = max(np.radians(STEADY_SIGMA_DEG if steady else HAND_SIGMA_DEG), min(jolt_g, 0.5) * (jolt_g > JOLT_G))
    errors = {"tilt" if steady else "hand movement": across(up) * sigma_rad}
    return Vertical(source, up, errors, bias_sigma_deg=BIAS_SIGMA_DEG)
