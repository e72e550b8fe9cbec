"""Photos as a phone would write them."""

import numpy as np
from helpers import apple_note, down_in_camera, save
from PIL.ExifTags import Base

TIME = {
    Base.DateTimeOriginal: "2025:03:13 21:10:03",
    Base.SubsecTimeOriginal: "500",
    Base.OffsetTimeOriginal: "-03:00",
    Base.ExposureTime: 3.0,
}
# The phone's X and Y from the picture's x and y, and the quarter turns that store the picture.
HOLDS = {
    1: (lambda x, y: (-y, -x), 0),
    6: (lambda x, y: (x, -y), 1),
    3: (lambda x, y: (y, x), 2),
    8: (lambda x, y: (-x, y), 3),
}


def iphone(path, shot, orientation=1, exported=False, tags=None, gps=None, pixels=None):
    (x, y, z), (axes, turns) = down_in_camera(shot.imu), HOLDS[orientation]
    pixels = np.rot90(shot.pixels if pixels is None else pixels, 0 if exported else turns)
    tags = TIME | {Base.MakerNote: apple_note([*axes(x, y), -z]), Base.FocalLengthIn35mmFilm: 26} | (tags or {})
    return save(path, pixels, None, {Base.Orientation: 1 if exported else orientation}, tags, gps)
