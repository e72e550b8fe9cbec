"""A FITS header with the solution: a tangent plane with SIP polynomials (Shupe and others, 2005)."""

import numpy as np

from astronav.core.errors import InputError
from astronav.core.frames import local_axes
from astronav.core.results import Solution
from ephemeris.vectors import Array

WIDEST_DEG = 80.0
GOOD_PX, TOLERABLE_PX = 0.1, 0.8
ORDERS = range(2, 10)
CANNOT = "no WCS was written: a tangent plane with SIP terms cannot follow this lens to a pixel. Use --pixel instead."
Cards = dict[str, str | int | float | bool]


def _polynomial(points: Array, offsets: Array, order: int) -> tuple[dict[tuple[int, int], Array], Array]:
    """Coefficients that give the offsets at the points, and what they miss by."""
    powers = [(p, q) for p in range(order + 1) for q in range(order + 1 - p) if p + q]
    size = np.abs(points).max()
    design = np.column_stack([(points[:, 0] / size) ** p * (points[:, 1] / size) ** q for p, q in powers])
    fitted = np.linalg.lstsq(design, offsets)[0]
    return {
        power: pair / size ** sum(power) for power, pair in zip(powers, fitted, strict=True)
    }, design @ fitted - offsets


def _sip_cards(names: tuple[str, str], terms: dict[tuple[int, int], Array], order: int) -> Cards:
    cards: Cards = {f"{name}_ORDER": order for name in names}
    return cards | {f"{name}_{p}_{q}": float(pair[n]) for n, name in enumerate(names) for (p, q), pair in terms.items()}


def _forward(offsets_px: Array, plane_deg: Array) -> tuple[Array, Cards]:
    """The CD matrix, and the lowest order of distortion that follows the lens."""
    for order in ORDERS:
        terms, missed_deg = _polynomial(offsets_px, plane_deg, order)
        matrix = np.column_stack([terms.pop((1, 0)), terms.pop((0, 1))])
        worst_px = np.linalg.norm(missed_deg @ np.linalg.inv(matrix).T, axis=1).max()
        if worst_px < GOOD_PX:
            break
    if worst_px > TOLERABLE_PX:
        raise InputError(CANNOT)
    return matrix, _sip_cards(
        ("A", "B"), {power: np.linalg.solve(matrix, pair) for power, pair in terms.items()}, order
    )


def _cards(solution: Solution) -> Cards:
    lens = solution.star_field.lens
    spread = np.cos(np.linspace(0, np.pi, 41))  # closer near the edges, where polynomials stray
    offsets_px = np.stack(np.meshgrid(spread, spread), axis=-1).reshape(-1, 2) * (lens.centre + 0.5)
    local = (
        lens.unproject(offsets_px + lens.centre) @ solution.icrs_to_camera @ local_axes(solution.icrs_to_camera[2]).T
    )
    if local[:, 2].min() < np.cos(np.radians(WIDEST_DEG)):
        raise InputError(CANNOT)
    plane_deg = np.degrees(local[:, :2] / local[:, 2:])
    matrix, forward = _forward(offsets_px, plane_deg)
    ideal_px = plane_deg @ np.linalg.inv(matrix).T
    backward = _sip_cards(("AP", "BP"), _polynomial(ideal_px, offsets_px - ideal_px, ORDERS[-1])[0], ORDERS[-1])
    cards: Cards = {
        "SIMPLE": True,
        "BITPIX": 8,
        "NAXIS": 0,
        "WCSAXES": 2,
        "CTYPE1": "RA---TAN-SIP",
        "CTYPE2": "DEC--TAN-SIP",
    }
    cards |= {
        "RADESYS": "ICRS",
        "CUNIT1": "deg",
        "CUNIT2": "deg",
        "CRVAL1": solution.ra_deg,
        "CRVAL2": solution.dec_deg,
    }
    cards |= {"LONPOLE": 180.0, "CRPIX1": float(lens.centre[0] + 1), "CRPIX2": float(lens.centre[1] + 1)}
    cards |= {f"CD{row + 1}_{column + 1}": float(value) for (row, column), value in np.ndenumerate(matrix)}
    return cards | {"IMAGEW": lens.width, "IMAGEH": lens.height} | forward | backward


def _card(key: str, value: str | int | float | bool) -> str:
    if isinstance(value, str):
        return f"{key:8}= '{value:8}'"
    text = "FT"[value] if isinstance(value, bool) else str(value) if isinstance(value, int) else f"{value:.13E}"
    return f"{key:8}= {text:>20}"


def wcs_file(solution: Solution) -> bytes:
    """A FITS file with a header and no data. Its row 1 is the top of the upright picture."""
    header = "".join(card.ljust(80) for card in [*(_card(*pair) for pair in _cards(solution).items()), "END"])
    return header.ljust(-(-len(header) // 2880) * 2880).encode("ascii")
