"""What the readers fill and the stages pass on."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from astronav.core.frames import cross_matrix, rotation
from astronav.core.lens import Lens
from ephemeris.atmosphere import Air
from ephemeris.vectors import Array

G = 9.80665  # m/s²
CALIBRATION_FORMAT, CALIBRATION_VERSION = "astronav calibration", 1
ANDROID_APP = "Android app comment"  # as a source of gravity
# Sources of error by name. Each column of a matrix is the effect of one independent 1σ error.
Errors = dict[str, Array]
SharedKey = tuple[str, str]  # an error that measurements share: its name in the budget, and which draw of it


@dataclass(frozen=True)
class Camera:
    model: str = ""
    lens_name: str = ""
    quarter_turns: int | None = None  # clockwise, from the sensor to the picture; None if unknown
    front: bool = False


@dataclass(frozen=True)
class Heading:
    degrees: float
    magnetic: bool = True


@dataclass(frozen=True)
class Metadata:
    """What a photo says of itself."""

    camera: Camera = Camera()
    focal_px: float | None = None  # a hint, which may be wrong
    time: datetime | None = None  # the middle of the exposure; it may lack a zone
    time_sigma_s: float = 0.0  # of that moment on the camera's own clock
    exposure_s: float = 0.0
    network_clock: bool = False
    device_down: Array | None = None  # in the phone's axes, in g
    gravity_source: str = ""
    turns_tagged: bool = False  # `camera.quarter_turns` cannot be an export's doing
    odd_shape: bool = False  # not a shape that the camera would have made
    heading: Heading | None = None
    gps_deg: tuple[float, float] | None = None  # for comparison only
    gps_time: datetime | None = None  # UTC, of the receiver's last fix, which may be older than the photo


@dataclass(frozen=True)
class Photo:
    name: str
    pixels: Array  # grey, upright
    metadata: Metadata = Metadata()
    colour: Array | None = None  # RGB, upright; only if it was asked for and the file has it


@dataclass(frozen=True)
class ImuLog:
    seconds: Array  # from `origin`, increasing
    accel: Array  # specific force in m/s², up at rest
    gyro: Array | None = None  # rad/s; rows of NaN where the gyro has no reading
    origin: datetime | None = None  # None: the time of the photo
    device_axes: bool = False  # a phone's axes and clock, not the camera's
    source: str = "IMU log"


@dataclass(frozen=True)
class ImuFile:
    """What an IMU file gives. None means that it is silent."""

    name: str = ""
    time: datetime | None = None
    up: Array | None = None
    roll_known: bool = True
    log: ImuLog | None = None
    tilt_sigma_deg: float | None = None
    tilt_bias_deg: float | None = None
    time_sigma_s: float | None = None
    height_of_eye_m: float | None = None
    temperature_c: float | None = None
    pressure_hpa: float | None = None
    compass_deg: float | None = None


@dataclass(frozen=True)
class Vertical:
    """One measurement of which way is up. Errors are (3, k), in radians, in the camera frame."""

    source: str
    up: Array
    errors: Errors
    shared_errors: Errors = field(default_factory=dict)  # the same draw in every photo
    bias_sigma_deg: float | None = None  # None if no IMU is behind it
    from_phone: bool = False  # so it points where the uncropped picture's centre does


@dataclass(frozen=True)
class Circumstances:
    """The circumstances of one photo, after flags, IMU file and metadata have been merged."""

    name: str
    metadata: Metadata
    time: datetime
    time_source: str
    clock_sigma_s: float = 1.0
    moment_sigma_s: float = 0.0
    tilt: Vertical | None = None
    height_of_eye_m: float | None = None
    air: Air = field(default_factory=Air)
    air_known: bool = False
    calibration: "Calibration | None" = None  # once it is known to be this camera's
    heading: Heading | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Calibration:
    """Rotation and lens are in the sensor's frame, so they hold however the camera is held."""

    camera: Camera
    lens: Lens
    imu_to_camera_rad: Array  # a rotation vector
    covariance_rad2: Array
    made: datetime
    photo_count: int


@dataclass(frozen=True)
class Run:
    """The boat's course and speed over the ground."""

    course_deg: float
    speed_kn: float


@dataclass(frozen=True)
class Sight:
    body: str
    time: datetime
    altitude_deg: float  # as read from the sextant
    limb: str = "centre"
    line: int = 0


@dataclass(frozen=True)
class Bias:
    """A known rotation, and then one of Σ factor × draw, each draw being a standard normal vector."""

    to_picture: Array
    known_rad: Array
    factors: dict[SharedKey, Array]

    def unknown_rad(self, draws: dict[SharedKey, Array]) -> Array:
        return np.asarray(sum(factor @ draws.get(key, np.zeros(3)) for key, factor in self.factors.items()))

    def correct(self, up: Array, draws: dict[SharedKey, Array]) -> Array:
        in_sensor = rotation(self.unknown_rad(draws)) @ rotation(self.known_rad) @ self.to_picture.T @ up
        return np.asarray(self.to_picture @ in_sensor)

    def effect(self, up: Array) -> Array:
        """How the corrected up moves with the unknown rotation."""
        return np.asarray(-cross_matrix(up) @ self.to_picture)
