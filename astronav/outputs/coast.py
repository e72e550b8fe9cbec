"""The world's shoreline, from Natural Earth: whether a place is on land, and the land of an area at a given scale.

A ring is a closed outline, as rows of longitude and latitude in degrees. Land is where an odd number of rings overlap.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from astronav.core.frames import offset_nm, position_deg
from ephemeris.vectors import Array, Direction, from_angles

FILE = Path(__file__).parent / "data" / "coast.npz"
STEP_DEG = 0.001  # to which the file's points are rounded
ERROR_NM = 1.3  # 95% of this shore is so near to a finer survey's: see docs/pilotage.md
FINEST_NM_PER_PX = 0.16  # at any closer scale that error would look like knowledge
CREDIT = "Coast: Natural Earth"
CAUTION = "This coast can be a mile or more out, lacks many small islands, and knows no reefs: not for pilotage."
LONGEST_EDGE_DEG = 1.0  # a longer one would not follow its meridian or parallel, once projected


@dataclass(frozen=True)
class Box:
    """In degrees. West and east may pass ±180."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, latitude_deg: float, longitude_deg: float, reach_nm: float) -> "Box":
        """It holds every place within that reach."""
        reach_deg = reach_nm / 60
        south, north = latitude_deg - reach_deg, latitude_deg + reach_deg
        if south <= -90 or north >= 90:
            return cls(-180, max(south, -90), 180, min(north, 90))
        half_deg = float(np.degrees(np.arcsin(np.sin(np.radians(reach_deg)) / np.cos(np.radians(latitude_deg)))))
        return cls(longitude_deg - half_deg, south, longitude_deg + half_deg, north)


@dataclass(frozen=True)
class _Shoreline:
    points: Array  # of all the rings, in steps
    starts: Array  # of each ring, and then the end of the last
    lows_deg: Array  # each ring's south-west corner
    highs_deg: Array
    is_lake: Array

    def ring(self, number: int) -> Array:
        return np.asarray(self.points[self.starts[number] : self.starts[number + 1]] * STEP_DEG)


@cache
def _shoreline() -> _Shoreline:
    """scripts/cut_coast.py writes the file."""
    with np.load(FILE) as packed:
        folded = np.ascontiguousarray(packed["step_bytes"].T).view("<i4").reshape(-1, 2)
        starts, is_lake = np.append(0, np.cumsum(packed["counts"])), packed["is_lake"]
    points = np.cumsum((folded >> 1) ^ -(folded & 1), axis=0, dtype=np.int32)
    lows, highs = (extreme.reduceat(points, starts[:-1]) * STEP_DEG for extreme in (np.minimum, np.maximum))
    return _Shoreline(points, starts, lows, highs, is_lake)


def _clipped(ring: Array, box: Box) -> Array:
    """The part of a ring inside a box, closed along its sides (Sutherland and Hodgman, 1974). It may be empty."""
    for axis, limit, sign in ((0, box.west, 1), (0, box.east, -1), (1, box.south, 1), (1, box.north, -1)):
        depth = sign * (ring[:, axis] - limit)
        inside = depth >= 0
        if inside.all():
            continue
        cut = np.flatnonzero(inside[:-1] != inside[1:])
        share = depth[cut] / (depth[cut] - depth[cut + 1])
        crossings = ring[cut] + share[:, None] * (ring[cut + 1] - ring[cut])
        kept = np.flatnonzero(inside)
        ring = np.insert(ring[kept], np.searchsorted(kept, cut, side="right"), crossings, axis=0)
        ring = np.vstack([ring, ring[:1]])
    return ring


def _simplified(ring: Array, grain_deg: float) -> Array:
    """By Douglas and Peucker's method, to half the grain."""
    if grain_deg < 2 * STEP_DEG or len(ring) < 12:
        return ring
    fewer = cv2.approxPolyDP(ring[:-1].astype(np.float32), grain_deg / 2, closed=True)[:, 0]
    fewer = fewer if len(fewer) > 2 else ring[:: 1 + len(ring) // 12]  # a thin island keeps some width
    return np.vstack([fewer, fewer[:1]]).astype(float)


def _specks(centres_deg: Array, side_deg: float) -> Array:
    """A square ring for each cell of a grid that holds any of these places."""
    cells = np.unique(np.floor(centres_deg / side_deg) @ np.array([1, 1j]))
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    return np.asarray((np.column_stack([cells.real, cells.imag])[:, None] + corners) * side_deg)


def _land_within_180(box: Box, grain_deg: float, with_specks: bool) -> Iterator[Array]:
    shore, low, high = _shoreline(), (box.west, box.south), (box.east, box.north)
    lows, highs = shore.lows_deg, shore.highs_deg
    near = np.flatnonzero((lows[:, 1] <= box.north) & (highs[:, 1] >= box.south))
    near = near[(lows[near, 0] <= box.east) & (highs[near, 0] >= box.west)]
    small = (highs[near] - lows[near]).max(axis=1) < 2 * grain_deg
    whole = np.all((lows[near] >= low) & (highs[near] <= high), axis=1)
    for number, is_whole in zip(near[~small], whole[~small], strict=True):
        if len(ring := shore.ring(number) if is_whole else _clipped(shore.ring(number), box)):
            yield _simplified(ring, grain_deg)
    islets = near[small & ~shore.is_lake[near]]
    if with_specks and len(islets):
        yield from _specks((lows[islets] + highs[islets]) / 2, 2 * grain_deg)


def land_in(box: Box, grain_deg: float = 0.0, with_specks: bool = True) -> list[Array]:
    """The rings, cut to the box and with its longitudes, and with no detail finer than the grain.

    An island too small to show is drawn as a speck, two grains wide: the smallest may matter the most.
    """
    rings = []
    for turn in range(int(np.floor((box.west + 180) / 360)), int(np.ceil((box.east + 180) / 360))):
        part = Box(box.west - 360 * turn, box.south, box.east - 360 * turn, box.north)
        rings += [each + np.array([360 * turn, 0]) for each in _land_within_180(part, grain_deg, with_specks)]
    return rings


def crossings_deg(ring: Array, longitude_deg: float) -> Array:
    """The latitudes at which a ring crosses a meridian."""
    east, latitudes = ring[:, 0] - longitude_deg, ring[:, 1]
    edges = np.flatnonzero((east[1:] > 0) != (east[:-1] > 0))
    share = east[edges] / (east[edges] - east[edges + 1])
    return np.asarray(latitudes[edges] + share * (latitudes[edges + 1] - latitudes[edges]))


def is_within(rings: Sequence[Array], latitude_deg: float, longitude_deg: float) -> bool:
    """Count the shores that are crossed on the way north."""
    return sum(int(np.sum(crossings_deg(each, longitude_deg) > latitude_deg)) for each in rings) % 2 == 1


def on_land(zenith: Direction) -> bool:
    latitude_deg, longitude_deg = position_deg(zenith)
    return is_within(land_in(Box.around(latitude_deg, longitude_deg, 1.0)), latitude_deg, longitude_deg)


def in_short_edges(ring: Array, longest_deg: float) -> Array:
    """With points added along each edge that is longer than that."""
    pieces = np.maximum(np.ceil(np.abs(np.diff(ring, axis=0)).max(axis=1) / longest_deg), 1)
    if pieces.max(initial=1) == 1:
        return ring
    places = np.append(0, np.cumsum(pieces))
    return np.column_stack([np.interp(np.arange(places[-1] + 1), places, column) for column in ring.T])


def _round_the_rim(points: Array, rim_nm: float) -> Array:
    """Far points are drawn in to the rim, and a stretch along it becomes an arc of a few points."""
    bearing, far = np.unwrap(np.angle(points)), np.abs(points) > rim_nm
    near_or_next = np.convolve(~far, np.ones(3), "same") > 0
    kept = np.flatnonzero(near_or_next | (np.diff(np.floor(bearing / 0.3), prepend=np.inf) != 0))
    points = np.where(far & ~near_or_next, rim_nm * np.exp(1j * bearing), points)
    pieces = [points[kept[:1]]]
    for start, end in zip(kept, [*kept[1:], len(points) - 1], strict=True):
        steps = (
            int(abs(bearing[end] - bearing[start]) / 0.3) if far[start] and far[end] and not near_or_next[end] else 0
        )
        pieces += [
            rim_nm * np.exp(1j * np.linspace(bearing[start], bearing[end], steps + 1)[1:]),
            points[end : end + 1],
        ]
    return np.concatenate(pieces)


def land_rings_nm(origin: Direction, reach_nm: float, nm_per_px: float, with_specks: bool = True) -> list[Array]:
    """Outlines about a place, as east + i north. There are none at a scale that the coast cannot bear."""
    if nm_per_px < FINEST_NM_PER_PX:
        return []
    rim_nm, (latitude_deg, longitude_deg) = 1.15 * reach_nm, position_deg(origin)
    box = Box.around(latitude_deg, longitude_deg, rim_nm)
    land = [in_short_edges(each, LONGEST_EDGE_DEG) for each in land_in(box, nm_per_px / 60, with_specks)]
    if not land:
        return []
    points = offset_nm(origin, from_angles(*np.radians(np.vstack(land)).T)) @ np.array([1, 1j])
    rings = np.split(points, np.cumsum([len(each) for each in land])[:-1])
    rings = [each if np.abs(each).max() < rim_nm or len(each) < 3 else _round_the_rim(each, rim_nm) for each in rings]
    if is_within(land, *position_deg(-origin)):  # the far side of the Earth is the chart's outside
        rings.append(2 * rim_nm * np.exp(2j * np.pi * np.arange(8) / 8))  # so the filling is inside out
    return rings
