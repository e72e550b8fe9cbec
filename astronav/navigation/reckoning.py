"""Dead reckoning: where the boat was at other times, given where it is at one, and how unsure that is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import lru_cache

import numpy as np

from astronav.core.frames import NM_PER_RAD, displaced, offset_nm, position_deg
from astronav.core.track import ALWAYS, Leg, Track
from astronav.navigation.compass import variation_deg
from ephemeris.vectors import Array, Covariance, Direction, from_angles

# 1σ of each. With them, plain reckoning on two real yachts' logs (3 to 5% of the distance run) is well covered.
COMPASS_RAD = np.radians(2.0)
LOG_SHARE = 0.03
LEEWAY_RAD = np.radians(3.0)  # and deviation: whatever changes with the heading
CURRENT_KN = 0.3
FICKLE_SHARE = 0.7  # of the doubt in a guessed run, which may change from one measurement to the next
CURRENT_LASTS_H = 24.0
NEAR_POLE_RAD = np.radians(89.9)
VARIATION_EVERY_NM = 30.0
NUDGE_NM = 0.01


@dataclass(frozen=True)
class Reckoning:
    """A track, cut into steps at the times asked for. Velocities are complex: east + i north."""

    hours: Array  # of each step
    velocity_kn: Array
    afloat: Array
    doubt_kn: Array
    leg: Array  # which leg each step is part of
    anchor: int  # the edge between steps at which the position is given
    edges: Array  # the edge of each time asked for

    def total(self, per_hour: Array) -> Array:
        """The sum of a rate, from the anchor to every edge."""
        total = np.append(0, np.cumsum(per_hour * self.hours))
        return np.asarray(total - total[self.anchor])

    def path(self, zenith: Direction) -> Array:
        """Zeniths at every edge. Steps are rhumb lines (Bowditch, Mercator sailing); by a pole, lines on a plane."""
        run_nm = self.total(self.velocity_kn)
        if not run_nm.any():
            return np.tile(zenith, (len(run_nm), 1))
        latitude_rad, longitude_rad = np.radians(position_deg(zenith))
        latitudes_rad = latitude_rad + run_nm.imag / NM_PER_RAD
        if np.abs(latitudes_rad).max() > NEAR_POLE_RAD:
            return displaced(zenith, np.column_stack([run_nm.real, run_nm.imag]))
        northing_rad, meridional_rad = np.diff(latitudes_rad), np.diff(np.arcsinh(np.tan(latitudes_rad)))
        stretch = 1 / np.cos(latitudes_rad[1:])  # the limit for a step due east or west
        np.divide(meridional_rad, northing_rad, out=stretch, where=np.abs(northing_rad) > 1e-7)
        return from_angles(longitude_rad + self.total(self.velocity_kn.real * stretch) / NM_PER_RAD, latitudes_rad)

    def carried(self, zenith: Direction) -> Array:
        """The boat's zenith at each time."""
        return np.asarray(self.path(zenith)[self.edges])

    def slopes(self, zenith: Direction) -> Array:
        """How each of those places moves, east and north, when this one does."""
        if not self.velocity_kn.any():
            return np.tile(np.eye(2), (len(self.edges), 1, 1))
        nudged = np.stack([self.carried(displaced(zenith, step)) for step in NUDGE_NM * np.eye(2)], axis=1)
        return np.array([offset_nm(*pair).T for pair in zip(self.carried(zenith), nudged, strict=True)]) / NUDGE_NM

    def errors(self) -> dict[str, Array]:
        """For each source, (time, east or north, draw) in miles. All are zero at the anchor."""
        sideways_kn, heading_rad = 1j * self.velocity_kn, np.angle(self.velocity_kn)
        return {
            "compass": self._steady(COMPASS_RAD * sideways_kn),
            "log": self._steady(LOG_SHARE * self.velocity_kn),
            "leeway": self._steady(*(LEEWAY_RAD * sideways_kn * wave(heading_rad) for wave in (np.cos, np.sin))),
            "current": _on_both_axes(self._current_covariance()),
            "run": _on_both_axes(self._guess_covariance()),
        }

    def _steady(self, *rates_kn: Array) -> Array:
        runs_nm = np.column_stack([self.total(rate_kn)[self.edges] for rate_kn in rates_kn])
        return np.stack([runs_nm.real, runs_nm.imag], axis=1)

    def _current_covariance(self) -> Array:
        """A current that forgets itself in a time τ sets a boat by a variance of 2σ²τ²(t/τ - 1 + exp(-t/τ)).

        That is Taylor's (1921) diffusion by continuous movements: σt at first, and a random walk after days.
        """

        def variance(hours: Array) -> Array:
            lives = np.abs(hours) / CURRENT_LASTS_H
            return np.asarray(2 * (CURRENT_KN * CURRENT_LASTS_H) ** 2 * (lives + np.expm1(-lives)))

        hours = self.total(self.afloat)[self.edges]
        return np.asarray(np.add.outer(variance(hours), variance(hours)) - variance(hours[:, None] - hours)) / 2

    def _guess_covariance(self) -> Array:
        """Each leg that is a guess has a steady error of its own, and if it is cut into steps, each has a smaller one.

        Without the second, two fixes would measure the boat's speed, and the fit would trust it ever after.
        """
        steps = np.flatnonzero(self.doubt_kn)
        guessed, step_counts = np.unique(self.leg[steps], return_counts=True)
        parts = steps[np.repeat(step_counts > 1, step_counts)]
        total_nm = self.total(self.doubt_kn)

        def covariance(first_edges: Array, last_edges: Array) -> Array:
            starts_nm, ends_nm = total_nm[first_edges], total_nm[last_edges]
            runs_nm = np.clip(total_nm[self.edges, None], starts_nm, ends_nm) - np.clip(0, starts_nm, ends_nm)
            return np.asarray(runs_nm @ runs_nm.T)

        steady = covariance(np.searchsorted(self.leg, guessed), np.searchsorted(self.leg, guessed, "right"))
        return steady + FICKLE_SHARE**2 * covariance(parts, parts + 1)


def _on_both_axes(covariance: Covariance) -> Array:
    """Draws that have this covariance between the times, east and north alike."""
    variances, axes = np.linalg.eigh(covariance)
    columns = (axes * np.sqrt(np.maximum(variances, 0)))[:, variances > 1e-10]
    return np.stack([np.hstack([columns, 0 * columns]), np.hstack([0 * columns, columns])], axis=1)


@lru_cache(maxsize=1024)
def _variation_deg(latitude_deg: float, longitude_deg: float, day: date) -> float:
    """The model is slow, and a fit asks for nearly the same places again and again."""
    return variation_deg(latitude_deg, longitude_deg, datetime(day.year, day.month, day.day))


def _made_true(reckoning: Reckoning, magnetic: Array, near: Array, time: datetime) -> Reckoning:
    """Apply the model's variation, as it is along the way."""
    distance_nm = reckoning.total(np.abs(reckoning.velocity_kn))
    marks = np.unique(distance_nm // VARIATION_EVERY_NM, return_index=True)[1]
    places_deg = np.round([position_deg(zenith) for zenith in reckoning.path(near)[marks]], 1).tolist()
    variations = [_variation_deg(*place_deg, time.date()) for place_deg in places_deg]
    variation_rad = np.interp(distance_nm[:-1], distance_nm[marks], np.unwrap(np.radians(np.array(variations))))
    return replace(reckoning, velocity_kn=reckoning.velocity_kn * np.exp(-1j * variation_rad * magnetic))


def reckon(track: Track, near: Array, time: datetime, times: Sequence[datetime]) -> Reckoning:
    """From `time` to each of `times`. The boat is then about at `near`, which serves only for the variation."""
    legs = (Leg.unknown(ALWAYS), *track.legs)
    starts_s, asked_s = np.array([leg.start_s for leg in legs]), np.array([each.timestamp() for each in (time, *times)])
    edges_s = np.union1d(asked_s, starts_s[(asked_s.min() < starts_s) & (starts_s < asked_s.max())])
    numbers = np.searchsorted(starts_s, edges_s[:-1], side="right") - 1
    steps = [legs[number] for number in numbers]
    bearings = np.exp(1j * np.radians([90 - step.course_deg for step in steps]))
    reckoning = Reckoning(
        hours=np.diff(edges_s) / 3600,
        velocity_kn=bearings * [step.speed_kn for step in steps],
        afloat=np.array([step.afloat for step in steps]),
        doubt_kn=np.array([step.doubt_kn for step in steps]),
        leg=numbers,
        anchor=int(np.searchsorted(edges_s, asked_s[0])),
        edges=np.searchsorted(edges_s, asked_s[1:]),
    )
    magnetic = np.array([step.magnetic for step in steps])
    reckoning = _made_true(reckoning, magnetic, near, time) if magnetic.any() else reckoning
    stream_kn = np.array([step.drift_kn * np.exp(1j * np.radians(90 - step.set_deg)) for step in steps])
    return replace(reckoning, velocity_kn=reckoning.velocity_kn + stream_kn)


def sailed(track: Track, zenith: Direction, start: datetime, end: datetime) -> Array:
    """Where the boat is at `end`, if it is at `zenith` at `start`. Either may be the earlier."""
    return np.asarray(reckon(track, zenith, start, [end]).carried(zenith)[0])
