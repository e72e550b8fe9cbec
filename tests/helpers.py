"""What several test files share."""

import json
import shutil
import struct
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor
from pathlib import Path

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, get_body
from astropy.time import Time
from astropy.utils import iers
from PIL import Image
from PIL.ExifTags import IFD, Base
from PIL.TiffImagePlugin import IFDRational

from astronav.core.lens import Lens
from astronav.simulation.scene import Scene
from astronav.simulation.shoot import shoot
from ephemeris.catalogue import MAS_RAD, catalogue, row_of
from ephemeris.places import SOLAR_SYSTEM, kernel

iers.conf.auto_download = False
iers.conf.auto_max_age = None

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "sample_photos"
FIELD = ROOT.parent / "shared" / "field"
NIGHT = datetime(2025, 3, 14, 0, 10, 5, tzinfo=UTC)
PLACE = (36.1234, -41.5678)
LENS = Lens.spanning(1024, 768, 68)

needs_field = pytest.mark.skipif(not FIELD.is_dir(), reason="the real photos and logs are not beside this checkout")


def needs_program(name):
    return pytest.mark.skipif(not shutil.which(name), reason=f"{name} is not installed")


def miles(fix, place=PLACE):
    found = fix if isinstance(fix, dict) else vars(fix)
    angles = np.radians([found["longitude_deg"], found["latitude_deg"], place[1], place[0]])
    return 60 * np.degrees(erfa.seps(*angles))


def ellipses_away(fix, place=PLACE):
    """The error, as a multiple of the 95% ellipse in its direction."""
    ellipse, angles = fix.ellipse_95, np.radians([fix.longitude_deg, fix.latitude_deg, place[1], place[0]])
    turn = erfa.pas(*angles) - np.radians(ellipse.bearing_deg)
    return miles(fix, place) * np.hypot(np.cos(turn) / ellipse.semi_major_nm, np.sin(turn) / ellipse.semi_minor_nm)


def exposures(seed=1, **changes):
    scene = {"latitude_deg": PLACE[0], "longitude_deg": PLACE[1], "time": NIGHT, "lens": LENS, "azimuth_deg": 240}
    return list(shoot(Scene(**scene | changes), seed))


def exposure(seed=1, **changes):
    return exposures(seed, **changes)[0]


def save(path, pixels, imu=None, main=None, tags=None, gps=None, **options):
    """A photo, with EXIF tags and an IMU file beside it if given."""
    exif = Image.Exif()
    exif.update(main or {})
    exif.get_ifd(IFD.Exif).update(tags or {})
    exif.get_ifd(IFD.GPSInfo).update(gps or {})
    Image.fromarray(np.ascontiguousarray(pixels)).save(path, exif=exif.tobytes(), **options)
    if imu is not None:
        path.with_suffix(".json").write_text(json.dumps(imu))
    return path


def apple_note(down):
    rationals = b"".join(struct.pack(">ii", round(part * 1e7), 10**7) for part in down)
    return b"Apple iOS\0\0\1MM" + struct.pack(">HHHII4x", 1, 8, 10, 3, 32) + rationals


def write_dng(path, pixels, more_tags=None):
    tags = Image.Exif()
    tags.update(more_tags or {})
    tags.update({Base.DNGVersion: b"\1\4\0\0", Base.Make: "Test", Base.Model: "Mono", Base.WhiteLevel: 65535})
    tags.update({Base.CFARepeatPatternDim: (2, 2), Base.CFAPattern: b"\0\1\1\2", Base.Orientation: 1})
    tags[Base.AsShotNeutral] = (IFDRational(1), IFDRational(1), IFDRational(1))
    Image.fromarray(pixels).save(path, format="TIFF", tiffinfo=tags)
    grey, mosaic = (struct.pack("<HHIH", Base.PhotometricInterpretation, 3, 1, kind) for kind in (1, 32803))
    path.write_bytes(path.read_bytes().replace(grey, mosaic, 1))
    return path


def erfa_sky(rows, place, when, pressure_hpa=0):
    """Azimuths and altitudes of catalogue stars, in radians, by ERFA alone."""
    stars, time = catalogue(), Time(when)
    ra_rate, dec_rate = stars.ra_mas_per_year[rows] / np.cos(stars.dec_rad[rows]), stars.dec_mas_per_year[rows]
    motion = ra_rate * MAS_RAD, dec_rate * MAS_RAD, stars.parallax_mas[rows] / 1e3, 0
    at_2000 = stars.ra_rad[rows] + 8.75 * motion[0], stars.dec_rad[rows] + 8.75 * motion[1]
    pole = [angle.to_value("rad") for angle in iers.IERS_Auto.open().pm_xy(time)]
    site = *np.radians(place[::-1]), 0, *pole, pressure_hpa, 10, 0, 0.574
    azimuth, zenith_distance, *_ = erfa.atco13(*at_2000, *motion, time.jd1, time.jd2, time.delta_ut1_utc, *site)
    return azimuth, np.pi / 2 - zenith_distance


def camera_rays(azimuth, altitude, aim_deg):
    """The camera frame written out afresh from docs/conventions.md. `aim_deg` is azimuth, altitude and roll."""
    bearing, pitch, roll = np.radians(aim_deg)
    right, ahead = np.cos(altitude) * np.sin(azimuth - bearing), np.cos(altitude) * np.cos(azimuth - bearing)
    down = ahead * np.sin(pitch) - np.sin(altitude) * np.cos(pitch)
    forward = ahead * np.cos(pitch) + np.sin(altitude) * np.sin(pitch)
    x, y = right * np.cos(roll) + down * np.sin(roll), down * np.cos(roll) - right * np.sin(roll)
    return np.stack([x, y, forward], axis=-1)


def down_in_camera(imu):
    return -camera_rays(0, np.pi / 2, (0, imu["altitude_deg"], imu["roll_deg"]))


def sights_file(folder, bodies, errors_arcmin=0, place=PLACE, scale=1, north_kn=0):
    """A sight every ten minutes up to NIGHT, by ERFA."""
    lines = ["body,time,altitude,limb"]
    for n, (body, error) in enumerate(zip(bodies, np.broadcast_to(errors_arcmin, len(bodies)), strict=True)):
        hours = (n + 1 - len(bodies)) / 6
        when, where = NIGHT + timedelta(hours=hours), (place[0] + north_kn * hours / 60, place[1])
        altitude_deg = np.degrees(erfa_sky(row_of(body), where, when, pressure_hpa=1010)[1])
        lines.append(f"{body},{when.isoformat()},{scale * altitude_deg + error / 60:.6f},")
    (folder / "sights.csv").write_text("\n".join(lines))
    return folder / "sights.csv"


def altitude_deg(body, place, when):
    """Of a body's centre, as seen through the standard air, by ERFA through astropy."""
    if body not in SOLAR_SYSTEM:
        return float(np.degrees(erfa_sky(row_of(body), place, when, pressure_hpa=1010)[1]))
    return float(seen_from(body, place, when).alt.deg)


def seen_from(body, place, when):
    site, air = EarthLocation.from_geodetic(*place[::-1]), {"pressure": 1010 * u.hPa, "temperature": 10 * u.deg_C}
    frame = AltAz(obstime=when, location=site, obswl=0.574 * u.um, **air)
    return get_body(body, Time(when), site, kernel().path).transform_to(frame)


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"
