"""The blank wedges that an editor leaves in the corners when it turns a picture a little and does not crop it."""

import numpy as np

from ephemeris.vectors import Picture

LINES = 192  # looked along, inward from each edge
LAG = 12  # between the lines that give a slope
LEAST_PAIRS = 12
BLANK_LEVELS = 2  # of 255, for JPEG's rounding
LEAST_RISE_PX = 8  # a quiet sky looks blank for a few pixels by chance
ROUNDED_SLOPE = 0.05
SAME_ANGLE_RAD = np.radians(0.7)


def _wedge_rad(pixels: Picture, blank: float, tolerance: float) -> float | None:
    """The slope of a straight blank margin along the top edge."""
    columns = np.linspace(0, pixels.shape[1] - 1, LINES).round().astype(int)
    filled = np.abs(pixels[:, columns].astype(np.float32) - blank) > tolerance
    depth_px = np.argmax(filled, axis=0)
    slopes = (depth_px[LAG:] - depth_px[:-LAG]) / (columns[LAG:] - columns[:-LAG]).clip(1)
    # Steeper ones belong to the margin of the next edge.
    pairs = np.flatnonzero((depth_px[LAG:] > 0) & (depth_px[:-LAG] > 0) & (np.abs(slopes) < 1))
    if len(pairs) < LEAST_PAIRS:
        return None
    miss = np.abs(slopes[pairs] - np.median(slopes[pairs]))
    slope = float(slopes[pairs][miss <= max(ROUNDED_SLOPE, miss.min())].mean())  # a median keeps the pixels' rounding
    lines = np.union1d(pairs, pairs + LAG)
    off_line_px = depth_px[lines] - slope * columns[lines]
    straight = lines[np.abs(off_line_px - np.median(off_line_px)) < 5]  # JPEG rings a few pixels into the blank
    if len(straight) < 0.7 * len(lines) or abs(slope) * np.ptp(columns[straight]) < LEAST_RISE_PX:
        return None
    return float(np.arctan(slope))


def straightened_rad(pixels: Picture) -> float:
    """The size of that turn, or 0. Three edges must agree, which a dark sea or a fisheye's circle cannot make them."""
    corners = pixels[[0, 0, -1, -1], [0, -1, 0, -1]].astype(float)
    blank, tolerance = float(np.median(corners)), BLANK_LEVELS * (pixels.dtype == np.uint8)
    if np.sum(np.abs(corners - blank) <= tolerance) < 3:
        return 0.0
    edges = (_wedge_rad(np.rot90(pixels, turns), blank, tolerance) for turns in range(4))
    angles_rad = np.array([angle for angle in edges if angle is not None])
    if len(angles_rad) < 3 or np.sum(np.abs(angles_rad - np.median(angles_rad)) < SAME_ANGLE_RAD) < 3:
        return 0.0
    return abs(float(np.median(angles_rad)))
