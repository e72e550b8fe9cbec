"""One lens model, from a telephoto to a fisheye: rays in the camera frame to pixels and back.

A ray θ from the optical axis lands at f sin θ / ((1 - m) cos θ + m), the unified model of Geyer and
Daniilidis (2000): m = 0 is a pinhole, 1/2 is stereographic and about 2/3 is an equidistant fisheye. Radial,
stretch and decentring terms follow. The camera's z lands on the picture's centre whatever the terms are.
Points of the image plane are complex numbers, x + iy, in units of half the diagonal.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from astronav.core.frames import FORWARD, rotation
from ephemeris.vectors import Array, Pixels, Rays

# Where each term sits in `Lens.terms`.
LOG_FOCAL, FISHEYE = 0, 1
AXIS, RADIAL, STRETCH, DECENTRING = slice(2, 4), slice(4, 9), slice(9, 11), slice(11, 13)
TERM_COUNT = 13
EQUIDISTANT = 0.65
FULL_FRAME_DIAGONAL_MM = 43.27


@dataclass(frozen=True)
class Lens:
    width: int
    height: int
    focal_px: float
    fisheye: float = 0.0
    axis_rad: tuple[float, ...] = (0.0, 0.0)  # the optical axis, right of and below z
    radial: tuple[float, ...] = (0.0,) * 5  # barrel at the corner, then ripples that vanish there
    stretch: tuple[float, ...] = (0.0, 0.0)
    decentring: tuple[float, ...] = (0.0, 0.0)
    mirrored: bool = False  # the picture shows the camera's x to the left

    @classmethod
    def spanning(cls, width: int, height: int, field_deg: float, fisheye: float = 0.0) -> "Lens":
        """An ideal lens whose field along the longer side is `field_deg`."""
        half_rad = np.radians(field_deg / 2)
        reach = np.sin(half_rad) / ((1 - fisheye) * np.cos(half_rad) + fisheye)
        return cls(width, height, float(max(width, height) / 2 / reach), fisheye)

    @property
    def centre(self) -> Array:
        return np.array([self.width - 1, self.height - 1]) / 2

    @property
    def corner_px(self) -> float:
        return float(np.hypot(self.width, self.height) / 2)

    @property
    def terms(self) -> Array:
        rest = self.fisheye, *self.axis_rad, *self.radial, *self.stretch, *self.decentring
        return np.array([np.log(self.focal_px / self.corner_px), *rest])

    def with_terms(self, terms: Array) -> "Lens":
        values = tuple(terms.tolist())
        focal_px = float(np.exp(values[LOG_FOCAL])) * self.corner_px
        groups = values[AXIS], values[RADIAL], values[STRETCH], values[DECENTRING]
        return Lens(self.width, self.height, focal_px, values[FISHEYE], *groups, mirrored=self.mirrored)

    def turned(self, quarter_turns: int) -> "Lens":
        """The same lens when its picture is turned clockwise."""
        turn = (-1j if self.mirrored else 1j) ** (quarter_turns % 4)
        width, height = (self.height, self.width) if quarter_turns % 2 else (self.width, self.height)
        return replace(
            self,
            width=width,
            height=height,
            axis_rad=_times(self.axis_rad, turn),
            stretch=_times(self.stretch, turn**2),
            decentring=_times(self.decentring, turn),
        )

    def project(self, rays: Rays) -> Pixels:
        """Pixels of (n, 3) rays. Meaningless where `sees` is false."""
        return np.asarray(self.project_variants(rays, np.zeros((1, 3)), self.terms[None])[0])

    def project_variants(self, rays: Rays, turns_rad: Array, terms: Array) -> Array:
        """Pixels (variant, ray, 2) for many small changes of attitude and lens in one pass."""
        to_optical = _camera_to_optical(terms)
        seen = (to_optical @ rotation(turns_rad) if turns_rad.any() else to_optical) @ rays.T
        plane = _distort(_ideal(np.concatenate([seen, to_optical[..., 2:]], axis=-1), terms), terms)
        offset = (plane[:, :-1] - plane[:, -1:]) * self.corner_px
        return np.stack([-offset.real if self.mirrored else offset.real, offset.imag], axis=-1) + self.centre

    def unproject(self, pixels: Pixels) -> Rays:
        """Rays of (n, 2) pixels."""
        terms, offset = self.terms[None], (pixels - self.centre) / self.corner_px
        to_optical = _camera_to_optical(terms)
        wanted = offset @ np.array([-1 if self.mirrored else 1, 1j])
        wanted = wanted + _distort(_ideal(to_optical[..., 2:], terms), terms)[0]
        ideal_radii, radii = self._radial_table
        aim = wanted
        for _ in range(5):  # the table inverts the radial terms; the others are small and are iterated away
            ideal = np.exp(1j * np.angle(aim)) * np.interp(np.abs(aim), radii, ideal_radii)
            aim = wanted - _non_radial(ideal[None], terms)[0]
        angle_rad = self._field_angle_rad(np.abs(ideal))
        sideways = np.exp(1j * np.angle(ideal)) * np.sin(angle_rad)
        return np.asarray(np.stack([sideways.real, sideways.imag, np.cos(angle_rad)], axis=-1) @ to_optical[0])

    def sees(self, rays: Rays, margin_px: float = 0.0) -> Array:
        """Which rays land in the picture, short of where the polynomial folds back."""
        optical_axis = FORWARD @ _camera_to_optical(self.terms[None])[0]
        inside = np.asarray(rays @ optical_axis > np.cos(self.reach_rad))
        pixels = self.project(rays[inside])
        inside[inside] = (np.abs(pixels - self.centre) <= self.centre + margin_px).all(axis=-1)
        return inside

    @property
    def reach_rad(self) -> float:
        """The angle from the optical axis beyond which nothing is seen."""
        # A fisheye's projection folds back at cos θ = 1 - 1/m, and just short of that a pixel spans degrees.
        fold_rad = np.arccos(min(1.08 - 1 / self.fisheye, 0.3)) if self.fisheye > 0.5 else np.pi
        return float(min(self._field_angle_rad(self._radial_table[0][-1]), fold_rad))

    def field_deg(self) -> tuple[float, float]:
        """Across the width and down the height, through the centre."""
        x, y = self.centre
        edges = np.array([[-0.5, y], [self.width - 0.5, y], [x, -0.5], [x, self.height - 0.5]])
        left, right, top, bottom = np.degrees(np.arccos(self.unproject(edges)[:, 2]))
        return float(left + right), float(top + bottom)

    @cached_property
    def _radial_table(self) -> tuple[Array, Array]:
        ideal = np.linspace(0, 2.5, 4000)
        radii = ideal * _radial_gain(ideal[None] ** 2, self.terms[None])[0]
        limit = 1.05 + abs(complex(*self.axis_rad)) * self.focal_px / self.corner_px * 1.5
        ends = (np.diff(radii) <= 0) | (radii[1:] > limit)
        count = int(np.argmax(ends)) + 2 if ends.any() else len(ideal)
        return ideal[:count], np.maximum.accumulate(radii[:count])

    def _field_angle_rad(self, ideal_radius: Array) -> Array:
        return field_angle_rad(ideal_radius * self.corner_px / self.focal_px, self.fisheye)


def field_angle_rad(radius: Array, fisheye: float) -> Array:
    """The angle from the optical axis of an undistorted point, whose radius is in focal lengths."""
    flat = radius * (1 - fisheye)
    return np.asarray(np.arctan(flat) + np.arcsin(np.clip(radius * fisheye / np.hypot(1, flat), -1, 1)))


def _times(pair: tuple[float, ...], factor: complex) -> tuple[float, float]:
    product = complex(*pair) * factor
    return product.real, product.imag


def _camera_to_optical(terms: Array) -> Array:
    right, down = terms[:, AXIS].T
    return rotation(np.stack([down, -right, np.zeros_like(right)], axis=-1))


def _ideal(rays: Rays, terms: Array) -> Array:
    """Undistorted points of rays shaped (variant, 3, ray)."""
    fisheye = terms[:, FISHEYE, None]
    scale = np.exp(terms[:, LOG_FOCAL, None]) / np.maximum((1 - fisheye) * rays[:, 2] + fisheye, 1e-3)
    return np.asarray(rays[:, 0] * scale + 1j * (rays[:, 1] * scale))


def _radial_gain(squared: Array, terms: Array) -> Array:
    """Ripples are Chebyshev polynomials under an arch: each term's size is then its effect."""
    barrel, first, second, third, fourth = terms[:, RADIAL].T[..., None]
    span = 2 * squared - 1
    ripple = first - third + span * (second - 3 * fourth + span * (2 * third + span * 4 * fourth))
    return np.asarray(1 + barrel * squared + (1 - span * span) * ripple)


def _non_radial(ideal: Array, terms: Array) -> Array:
    """Unequal scales and shear, then Brown's (1966) decentring."""
    stretch, decentring = (terms[:, part] @ np.array([[1], [1j]]) for part in (STRETCH, DECENTRING))
    mirror = ideal.conj()
    return np.asarray(stretch * mirror + ideal * (2 * decentring * mirror + decentring.conj() * ideal))


def _distort(ideal: Array, terms: Array) -> Array:
    return np.asarray(ideal * _radial_gain(ideal.real**2 + ideal.imag**2, terms) + _non_radial(ideal, terms))
