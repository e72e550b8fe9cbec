"""Natural Earth's land, as seen from one place."""

from functools import cache
from pathlib import Path

import numpy as np

from astronav.core.frames import offset_nm, position_deg
from ephemeris.vectors import Array, Direction, from_angles, wrap_rad


@cache
def _rings_rad() -> list[Array]:
    with np.load(Path(__file__).parent / "data" / "coast.npz") as packed:
        points_deg = np.cumsum(packed["steps"], axis=0) * packed["scale"] + packed["translate"]
        return np.split(np.radians(points_deg), packed["ends"][:-1])


def on_land(zenith: Direction) -> bool:
    """The North Pole is at sea, so count the coasts on the way there."""
    latitude_rad, longitude_rad = np.radians(position_deg(zenith))
    crossings = 0
    for ring in _rings_rad():
        east, latitude = wrap_rad(ring[:, 0] - longitude_rad), ring[:, 1]
        edges = np.flatnonzero(((east[1:] > 0) != (east[:-1] > 0)) & (np.abs(np.diff(east)) < np.pi))
        share = east[edges] / (east[edges] - east[edges + 1])
        crossings += int(np.sum(latitude[edges] + share * np.diff(latitude)[edges] > latitude_rad))
    return crossings % 2 == 1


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


def land_rings_nm(origin: Direction, reach_nm: float) -> list[Array]:
    """Outlines as east + i north, to be filled by the even-odd rule."""
    rings, rim_nm = [], 1.15 * reach_nm
    for ring in _rings_rad():
        points = offset_nm(origin, from_angles(*ring.T)) @ np.array([1, 1j])
        winds = abs(np.sum(wrap_rad(np.diff(np.angle(points))))) > np.pi
        if winds or np.abs(points).min() < rim_nm + 60:
            rings.append(_round_the_rim(points, rim_nm))
    if on_land(-origin):  # the far side of the Earth is the chart's outside, so the filling is inside out
        rings.append(2 * rim_nm * np.exp(2j * np.pi * np.arange(8) / 8))
    return rings
