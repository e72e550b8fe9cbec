"""The vertical at an exposure, from a log of accelerometer and gyro."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from astronav.core.errors import InputError
from astronav.core.frames import across, cross_matrix
from astronav.core.records import G, ImuLog, Vertical
from astronav.vertical import swell
from ephemeris.instant import EARTH_RATE_RAD_S
from ephemeris.vectors import Array, Direction, unit

REACH_S = 90.0  # beyond this the gyro has forgotten too much to help
LONGEST_GAP_S = 1.5  # a deck's turn across a longer one is unknown
EDGE_SLACK_S = 0.25
LEAST_SPAN_S = 8.0  # about one wave
STILL_REACH_S = 10.0
GYRO_BIAS_RAD_S = np.radians(0.1)
GYRO_SCALE_ERROR = 0.002
LEAST_WALK_RAD = np.radians(0.002)  # per √s: a good MEMS gyro's
LEAST_SIGMA_RAD = np.radians(0.003)
SHORT_LOG_SIGMA_RAD = np.radians(1.0)


@dataclass(frozen=True)
class Window:
    """The samples round one exposure, in seconds from its middle."""

    seconds: Array
    accel: Array
    gyro: Array | None


def _unbroken(seconds: Array) -> Array:
    """Indices of the run of samples that covers time zero, or none."""
    for run in np.split(np.arange(len(seconds)), np.flatnonzero(np.diff(seconds) > LONGEST_GAP_S) + 1):
        if len(run) and seconds[run[0]] - EDGE_SLACK_S <= 0 <= seconds[run[-1]] + EDGE_SLACK_S:
            return run
    return np.zeros(0, int)


def window_at(log: ImuLog, at_s: float) -> Window:
    near = slice(*np.searchsorted(log.seconds, [at_s - REACH_S, at_s + REACH_S]))
    seconds, accel = log.seconds[near] - at_s, log.accel[near]
    if not len(run := _unbroken(seconds)):
        gap = "has a gap at the exposure" if log.seconds[0] < at_s < log.seconds[-1] else "does not cover the exposure"
        raise InputError(
            f"the log {gap}: it runs from {log.seconds[0] - at_s:+.1f} s to {log.seconds[-1] - at_s:+.1f} s of "
            "the photo's time. Check that time and its zone, and keep the log running through the exposure."
            + (" phyphox stops when the camera opens: use Sensor Logger." if log.source == "phyphox" else "")
        )
    if not 0.7 * G < np.median(np.linalg.norm(accel[run], axis=1)) < 1.3 * G:
        raise InputError("the accelerations are nowhere near 9.8 at the exposure. Log them in m/s², with gravity.")
    if log.gyro is not None:
        turning = np.flatnonzero(np.isfinite(log.gyro[near][:, 0]))
        turning = turning[_unbroken(seconds[turning])]
        if len(turning) > 8 and np.ptp(seconds[turning]) >= LEAST_SPAN_S:
            return Window(seconds[turning], accel[turning], log.gyro[near][turning])
    return Window(seconds[run], accel[run], None)


def _turns_rad(seconds: Array, rates: Array) -> Array:
    """The turn in each step: the trapezium rule with its end correction, which bridges gaps, and coning."""
    steps_s, slopes = np.diff(seconds)[:, None], _steady_slopes(seconds, rates)
    curved = (slopes[:-1] - slopes[1:] + np.cross(rates[:-1], rates[1:])) * steps_s**2 / 12
    return np.asarray((rates[:-1] + rates[1:]) / 2 * steps_s + curved)


def _steady_slopes(seconds: Array, values: Array, half_s: float = 0.15) -> Array:
    """Slopes over a third of a second, in which a deck's motion is smooth and noise is not."""
    before = np.minimum(np.searchsorted(seconds, seconds - half_s), np.maximum(np.arange(len(seconds)) - 1, 0))
    after = np.searchsorted(seconds, seconds + half_s, side="right") - 1
    after = np.maximum(after, np.minimum(np.arange(len(seconds)) + 1, len(seconds) - 1))
    return np.asarray((values[after] - values[before]) / (seconds[after] - seconds[before])[:, None])


def _attitudes(seconds: Array, rates: Array, exposure_s: float) -> Rotation:
    """From each sample's frame to the exposure's mean frame, which is the one that the stars give."""
    chain = Rotation.from_rotvec(np.vstack([np.zeros(3), _turns_rad(seconds, rates)]))
    for stride in 2 ** np.arange(int(np.log2(len(seconds))) + 1):  # a running product, by doubling
        if stride < len(seconds):
            chain = Rotation.concatenate([chain[:stride], chain[:-stride] * chain[stride:]])
    moments_s = np.linspace(-0.5, 0.5, 15) * exposure_s
    moments_s = np.clip(moments_s, seconds[0] - EDGE_SLACK_S, seconds[-1] + EDGE_SLACK_S)
    nearest = np.abs(seconds - moments_s[:, None]).argmin(axis=1)
    during = chain[nearest] * Rotation.from_rotvec(rates[nearest] * (moments_s - seconds[nearest])[:, None])
    return during.mean().inv() * chain


def _gyro_variance(seconds: Array, rates: Array) -> Array:
    """Attitude variance gathered from the exposure out to each sample, from the gyro's noise and the gaps."""
    steps_s = np.diff(seconds)
    usual_s = np.median(steps_s)
    noise = 1.4826 * np.median(np.abs(np.diff(rates, 3, axis=0))) / np.sqrt(20)
    sway = np.std(_steady_slopes(seconds, rates), axis=0).max()  # angular acceleration; waves turn it at 1 rad/s
    growth = (
        (noise * steps_s) ** 2 + LEAST_WALK_RAD**2 * steps_s + (sway * np.maximum(steps_s - usual_s, 0) ** 3 / 40) ** 2
    )
    total = np.append(0, np.cumsum(growth))
    return np.asarray(np.abs(total - np.interp(0, seconds, total)))


def _integral(seconds: Array, values: Array) -> Array:
    """The running integral, along the first axis."""
    areas = (values[1:] + values[:-1]).T / 2 * np.diff(seconds)
    return np.concatenate([np.zeros_like(values[:1]), np.cumsum(areas.T, axis=0)])


def _at(moments_s: Array, seconds: Array, values: Array) -> Array:
    columns = [np.interp(moments_s, seconds, column) for column in values.reshape(len(seconds), -1).T]
    return np.column_stack(columns).reshape(len(moments_s), *values.shape[1:])


def _series(window: Window, rates: Array, attitudes: Rotation, up: Direction) -> swell.Series:
    seconds = window.seconds
    edges_s = (
        seconds[0] + np.ptp(seconds) % 1 * (abs(seconds[-1]) < abs(seconds[0])) + np.arange(int(np.ptp(seconds)) + 1)
    )
    middles_s = edges_s[1:] - 0.5
    tilt_rad = attitudes.apply(window.accel) @ across(up) / G
    covered_s = np.append(0, np.cumsum(np.minimum(np.diff(seconds), max(0.25, 2 * np.median(np.diff(seconds))))))
    swept = _integral(seconds, attitudes.as_matrix())
    swept = _at(middles_s, seconds, swept) - _at(np.zeros(1), seconds, swept)
    from_bias = -across(up).T @ cross_matrix(up) @ swept * GYRO_BIAS_RAD_S
    from_earth = middles_s[:, None, None] * np.eye(2) * EARTH_RATE_RAD_S
    return swell.Series(
        seconds=middles_s,
        tilt_rad=np.diff(_at(edges_s, seconds, _integral(seconds, tilt_rad)), axis=0),
        filled=np.diff(np.interp(edges_s, seconds, covered_s)),
        gyro_variance=np.interp(middles_s, seconds, _gyro_variance(seconds, rates)),
        drift=np.concatenate([from_bias, from_earth], axis=2),
    )


def _through_the_waves(window: Window, rates: Array, exposure_s: float) -> tuple[Array, Array, Rotation]:
    """Up, its errors and the attitudes. Later rounds take out the gyro bias that the earlier ones found."""
    for _ in range(4):
        attitudes = _attitudes(window.seconds, rates, exposure_s)
        up = unit(np.average(attitudes.apply(window.accel), axis=0, weights=np.gradient(window.seconds)))
        series = _series(window, rates, attitudes, up)
        found = swell.estimate(series, swell.fit_covariance(series))
        rates = rates - found.drift_draws[:3] * GYRO_BIAS_RAD_S
        if np.linalg.norm(found.drift_draws[:3]) < 0.5:
            break
    errors = np.linalg.cholesky(found.covariance + LEAST_SIGMA_RAD**2 * np.eye(2))
    return unit(up + across(up) @ found.tilt_rad), across(up) @ errors, attitudes


def _with_gyro(window: Window, rates: Array, source: str, exposure_s: float, sync_sigma_s: float) -> Vertical:
    up, errors, attitudes = _through_the_waves(window, rates, exposure_s)
    swing = attitudes.inv().apply(up) - up  # where up was in the camera at each sample
    scale_error = GYRO_SCALE_ERROR * np.mean(swing[np.abs(window.seconds) < 30], axis=0)[:, None]
    could_be_s = sync_sigma_s * np.array([-1.6, -0.8, -0.3, 0.3, 0.8, 1.6])
    timing = (_at(could_be_s, window.seconds, swing) - _at(np.zeros(1), window.seconds, swing)).T / np.sqrt(6)
    return Vertical(source, up, {"waves": np.hstack([errors, scale_error]), "log timing": timing})


def _without_gyro(window: Window, source: str, exposure_s: float, sync_sigma_s: float) -> Vertical:
    """A turn cannot be told from a push, so all that the reading does in a few waves counts as error."""
    away_s = np.abs(window.seconds)
    up = unit(window.accel[away_s <= max(exposure_s / 2, 0.5, away_s.min())].mean(axis=0))
    near = away_s <= max(STILL_REACH_S, 2 * sync_sigma_s)
    halves = np.unique(np.floor(2 * window.seconds[near]), return_inverse=True)[1]
    means = np.column_stack([np.bincount(halves, column) for column in window.accel[near].T])
    swing = (unit(means) - up).T / np.sqrt(len(means))
    unseen_rad = SHORT_LOG_SIGMA_RAD * max(0.0, 1 - np.ptp(window.seconds) / 3) + 5 * LEAST_SIGMA_RAD
    return Vertical(f"{source}, accelerometer only", up, {"waves": np.hstack([swing, across(up) * unseen_rad])})


def log_vertical(log: ImuLog, at_s: float, exposure_s: float = 0.0, sync_sigma_s: float = 0.0) -> Vertical:
    """In the log's own axes. `sync_sigma_s` is the doubt of the exposure's place in the log."""
    window = window_at(log, at_s)
    if window.gyro is None:
        return _without_gyro(window, log.source, exposure_s, sync_sigma_s)
    vertical = _with_gyro(window, window.gyro, log.source, exposure_s, sync_sigma_s)
    return replace(vertical, source=f"{log.source}, {np.ptp(window.seconds):.0f} s with gyro")
