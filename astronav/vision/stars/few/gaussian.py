"""Many small linear estimates at once, each the first index of its arrays."""

import numpy as np

from ephemeris.vectors import Array, Covariance, Rays, unit


def updated(covariance: Covariance, design: Array, misfit: Array, noise: Array) -> tuple[Array, Array, Array]:
    """Kalman's (1960) update: the step, the new covariance, and the log density with which the misfit was foreseen."""
    coupling = covariance @ design.swapaxes(-1, -2)
    spread = design @ coupling + noise
    inverse = np.linalg.inv(spread)
    gain = coupling @ inverse
    squared = (misfit[..., None, :] @ inverse @ misfit[..., None])[..., 0, 0]
    log_density = -(squared + np.linalg.slogdet(2 * np.pi * spread)[1]) / 2
    return (gain @ misfit[..., None])[..., 0], covariance - gain @ coupling.swapaxes(-1, -2), log_density


def triad(first: Rays, second: Rays) -> Array:
    """Rows: the first direction, the way from it towards the second, and the pole of the two."""
    pole = unit(np.cross(first, second) + 1e-15)
    return np.stack(np.broadcast_arrays(first, np.cross(pole, first), pole), axis=-2)


def level_axes(zenith: Rays) -> Array:
    """Rows: east and north."""
    return np.asarray(triad(zenith, np.array([0.0, 0.0, 1.0]))[..., [2, 1], :] * [[-1], [1]])
