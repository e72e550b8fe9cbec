"""Pack Natural Earth's 1:10m land into the file that ships. Debian has it with the lakes cut out.

apt-get download libmagics++-data && dpkg -x libmagics++-data_*.deb magics
python scripts/cut_coast.py magics/usr/share/magics/10m/ne_10m_land.shp
"""

import struct
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from astronav.outputs.coast import FILE, STEP_DEG, crossings_deg, is_within
from ephemeris.vectors import Array

POLYGON = 5


def _rings_deg(shapefile: bytes) -> Iterator[Array]:
    """After a header of 100 bytes, each record has its length, type, box, two counts, its rings' starts, and points."""
    at = 100
    while at < len(shapefile):
        if struct.unpack_from("<i", shapefile, at + 8)[0] == POLYGON:
            rings, points = struct.unpack_from("<2i", shapefile, at + 44)
            starts = np.frombuffer(shapefile, "<i4", rings, at + 52)
            places = np.frombuffer(shapefile, "<f8", 2 * points, at + 52 + 4 * rings).reshape(-1, 2)
            yield from np.split(places, starts[1:])
        at += 8 + 2 * struct.unpack_from(">i", shapefile, at + 4)[0]


def _land_area(ring: Array) -> float:
    """By the shoelace formula. A shapefile's holes run anticlockwise, so a lake's is negative."""
    east, north = (ring - ring[0]).T
    return float(east[1:] @ north[:-1] - east[:-1] @ north[1:]) / 2


def _inner_place_deg(ring: Array) -> tuple[float, float]:
    """Half way along its longest stretch of its middle meridian."""
    longitude_deg = (ring[:, 0].min() + ring[:, 0].max()) / 2
    entries_deg, exits_deg = np.sort(crossings_deg(ring, longitude_deg)).reshape(-1, 2).T
    longest = np.argmax(exits_deg - entries_deg)
    return (entries_deg[longest] + exits_deg[longest]) / 2, longitude_deg


def _without_repeats(rings: list[Array]) -> list[Array]:
    """Many small islands come twice, and two would cancel. So an island must lie in water, and a lake on land."""
    rings = sorted(filter(_land_area, rings), key=lambda each: -abs(_land_area(each)))
    lows, highs = np.array([each.min(axis=0) for each in rings]), np.array([each.max(axis=0) for each in rings])
    kept = np.zeros(len(rings), bool)
    for number, ring in enumerate(rings):
        place_deg = _inner_place_deg(ring)
        about = np.flatnonzero(kept & np.all((lows <= place_deg[::-1]) & (place_deg[::-1] <= highs), axis=1))
        kept[number] = is_within([rings[each] for each in about], *place_deg) == (_land_area(ring) < 0)
    return [rings[each] for each in np.flatnonzero(kept)]


def _in_steps(ring_deg: Array) -> Array:
    points = np.round(ring_deg / STEP_DEG).astype(np.int32)
    return np.asarray(points[np.append(True, np.diff(points, axis=0).any(axis=1))])


def main(shapefile: Path) -> None:
    """Natural Earth has a make-believe island at 0°, 0°, which is left out."""
    rings_deg = _without_repeats([each for each in _rings_deg(shapefile.read_bytes()) if np.abs(each).max() > 0.1])
    rings = [_in_steps(each) for each in rings_deg]
    steps = np.diff(np.vstack(rings), axis=0, prepend=0)
    folded = np.where(steps < 0, -2 * steps - 1, 2 * steps).astype("<u4")  # small numbers pack well, byte by byte
    step_bytes = np.ascontiguousarray(folded.reshape(-1).view(np.uint8).reshape(-1, 4).T)
    counts = np.array([len(each) for each in rings], np.int32)
    np.savez_compressed(
        FILE, step_bytes=step_bytes, counts=counts, is_lake=[_land_area(each) < 0 for each in rings_deg]
    )
    print(f"{len(rings)} rings of {len(steps)} points in {FILE}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
