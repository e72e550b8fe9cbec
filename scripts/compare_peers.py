"""astronav beside zenith-fixer and tetra3rs, on the same photos.

    pip install zenith-fixer
    python scripts/compare_peers.py [PHOTO...]

With no PHOTO, phone-like skies are rendered. The peers get what astronav has to find for itself: the focal length,
decoded upright pixels and, for zenith-fixer, the vertical. Each tries several settings, and its best result counts.
"""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path

import numpy as np
import tetra3rs
import zenith

import astronav
from astronav.core.frames import NM_PER_RAD, up_from_tilt, zenith_at
from astronav.inputs.photo import read_photo
from astronav.outputs.annotate import encode
from astronav.outputs.as_json import json_text
from astronav.simulation.shoot import shoot
from astronav.simulation.sweeps import Setup, random_scene
from ephemeris.vectors import Array, separation_rad

RENDERED = 30
SAME_SKY_ARCMIN = 120.0
Place = tuple[float, float]


def apart_arcmin(first: Place, second: Place) -> float:
    return float(separation_rad(zenith_at(*first), zenith_at(*second)) * NM_PER_RAD)


def zenith_fixes(pixels: Array, fix: astronav.Fix) -> Iterator[Place]:
    photo, catalog = fix.photos[0], zenith.bundled_catalog()
    if photo.star_field is None:
        return
    camera = photo.star_field.lens.focal_px, *photo.star_field.lens.centre
    up = tuple(up_from_tilt(photo.altitude_deg, photo.roll_deg))
    found = [zenith.detect_centroids(pixels, 60, mask) for mask in (None, zenith.foreground_mask(pixels))]
    found += [zenith.detect_centroids_matched(pixels, 60, blur_px) for blur_px in (1.5, 3.0)]
    for centroids, sigma_arcmin in product(found, (None, 5.0, 15.0)):
        with suppress(zenith.ZenithError):
            answer = zenith.resolve_from_centroids(
                centroids, *camera, up, photo.time, catalog, sigma_arcmin, max_residual_rms_arcmin=60.0
            )
            yield answer.latitude_deg, answer.longitude_deg


def tetra_centres(pixels: Array, field_deg: float, table: tetra3rs.SolverDatabase) -> Iterator[Place]:
    for extract in (tetra3rs.extract_centroids, tetra3rs.extract_centroids_fast):
        points = extract(pixels.astype(np.float32), max_centroids=100).centroids
        for tolerance in (0.002, 0.005):
            answer = table.solve_from_centroids(
                points, field_deg, image_shape=pixels.shape, match_max_error=tolerance, solve_timeout_ms=2500
            )
            if isinstance(answer, tetra3rs.SolveResult):
                yield answer.dec_deg, answer.ra_deg


def compare(path: Path, truth: Place | None, table: tetra3rs.SolverDatabase) -> dict[str, float]:
    """Arcminutes from the truth, or from astronav's answer where there is none. A failure is infinite."""
    pixels, solution = read_photo(path).pixels, astronav.solve(path)
    centre = solution.dec_deg, solution.ra_deg
    centres = (apart_arcmin(found, centre) for found in tetra_centres(pixels, solution.field_deg[0], table))
    misses = {"tetra3rs centre": next((miss for miss in centres if miss < SAME_SKY_ARCMIN), np.inf)}
    with suppress(astronav.InputError):  # no tilt or no time
        fix = astronav.fix(path)
        ours = fix.latitude_deg, fix.longitude_deg
        misses["astronav fix"] = apart_arcmin(ours, truth or ours)
        theirs = (apart_arcmin(found, truth or ours) for found in zenith_fixes(pixels, fix))
        misses["zenith-fixer fix"] = min(theirs, default=np.inf)
    return misses


def rendered(folder: Path) -> Iterator[tuple[Path, Place | None]]:
    for seed in range(RENDERED):
        scene = random_scene(np.random.default_rng(seed), Setup(2016, 1512, 68, 5.8, 0, 0, 0, 0))
        (exposure,), path = shoot(scene, seed), folder / f"{seed}.jpg"
        path.write_bytes(encode(exposure.pixels, ".jpg"))
        path.with_suffix(".json").write_text(json_text(exposure.imu))
        yield path, (scene.latitude_deg, scene.longitude_deg)


def main() -> None:
    table, results = tetra3rs.SolverDatabase.generate_from_gaia(max_fov_deg=100, min_fov_deg=10), []
    with tempfile.TemporaryDirectory() as scratch:
        for path, truth in [(Path(name), None) for name in sys.argv[1:]] or rendered(Path(scratch)):
            try:
                results.append(compare(path, truth, table))
            except astronav.NoFixError as error:
                print(f"astronav failed, so the peers were not tried: {error}")
            else:
                print(path.name, {name: round(miss, 2) for name, miss in results[-1].items()}, flush=True)
    for name in dict.fromkeys(name for result in results for name in result):
        misses = np.array([result[name] for result in results if name in result])
        good = misses[misses < SAME_SKY_ARCMIN]
        print(f"{name}: {len(good)} of {len(misses)}, median {np.median(good) if len(good) else np.nan:.2f}'")


if __name__ == "__main__":
    main()
