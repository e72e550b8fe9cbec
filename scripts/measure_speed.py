"""Speed and memory, as ratios measured side by side: python scripts/measure_speed.py [--scaling] [PHOTO...]

A PHOTO needs its IMU file beside it or its tilt inside it. With none, three 12 MP skies are rendered.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

BASELINE = "import sys, cv2, scipy.optimize, skyfield.api; cv2.imread(sys.argv[1], 0)"
ASTRONAV = [sys.executable, "-m", "astronav"]
NIGHT = ["--at=36.12,-41.57", "--time=2026-03-14T02:10Z", "--barrel=-0.02", "--tilt-sigma=0.01"]
ROUNDS = 9


def run(command: Sequence[str | Path]) -> tuple[float, float]:
    """Seconds, and peak memory in MB (on Linux, which counts it in kB)."""
    started_s = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    return time.perf_counter() - started_s, usage.ru_maxrss / 1024


def render(path: Path, size: str, *more: str) -> Path:
    run([*ASTRONAV, "simulate", "-o", path, f"--size={size}", *NIGHT, *more])
    return path


def side_by_side(ours: Callable[[], object], theirs: Callable[[], object]) -> str:
    def seconds(work: Callable[[], object]) -> float:
        started_s = time.perf_counter()
        work()
        return time.perf_counter() - started_s

    ours_s, theirs_s = map(median, zip(*[(seconds(ours), seconds(theirs)) for _ in range(ROUNDS + 1)][1:], strict=True))
    return f"{ours_s:.3f} s against {theirs_s:.3f} s = {ours_s / theirs_s:.2f}"


def whole_command(photo: Path) -> str:
    command: list[str | Path] = [*ASTRONAV, "fix", photo, "--json"]
    ratio = side_by_side(lambda: run(command), lambda: run([sys.executable, "-c", BASELINE, photo]))
    return f"{ratio}, {run(command)[1]:.0f} MB"


def in_process(photo: Path) -> str:
    """tetra3rs is told the true field of view, and handed floats; astronav is told nothing of the lens."""
    import numpy as np
    import tetra3rs

    import astronav
    from astronav.core.frames import up_from_tilt
    from astronav.inputs.photo import read_photo
    from astronav.vision.stars.pattern_table import pattern_table

    pixels, known = read_photo(photo).pixels, astronav.fix(photo).photos[0]
    imu = {"time": known.time, "gravity": -up_from_tilt(known.altitude_deg, known.roll_deg)}
    floats, field_deg = pixels.astype(np.float32), astronav.solve(photo).field_deg[0]

    def theirs(extract: Callable[..., tetra3rs.ExtractionResult]) -> str:
        def work() -> object:
            points = extract(floats, max_centroids=100).centroids
            return pattern_table().solve_from_centroids(points, fov_estimate_deg=field_deg, image_shape=floats.shape)

        return side_by_side(lambda: astronav.fix(pixels, imu), work) + ("" if work() else " (unsolved)")

    return f"{theirs(tetra3rs.extract_centroids)}; its fast extractor: {theirs(tetra3rs.extract_centroids_fast)}"


def long_log(photo: Path, minutes: int) -> Path:
    """The camera at rest, at 200 Hz."""
    imu, path = json.loads(photo.with_suffix(".json").read_text()), photo.with_name(f"log-{minutes}.json")
    sample = '{"t": %.3f, "accel": [0.000, -6.934, 6.934], "gyro": [0.0000, 0.0000, 0.0000]}'
    with path.open("w") as file:
        file.write(f'{{"time": "{imu["time"]}", "samples": [')
        file.writelines(f"{sample % (n / 200)},\n" for n in range(-minutes * 6000, minutes * 6000))
        file.write(f"{sample % (minutes * 30)}]}}")
    return path


def scaling(folder: Path) -> None:
    photo = render(folder / "one.jpg", "4032x3024")
    render(folder / "turn.jpg", "4032x3024", "--turn=40", "--tilt-bias=0.5")
    turn = sorted(folder.glob("turn-*.jpg"))
    cases: dict[str, Sequence[str | Path]] = {
        "12 MP": [photo],
        "120 MP": [render(folder / "huge.jpg", "12648x9486")],
        "4 photos of 12 MP": turn[:4],
        "40 photos of 12 MP": turn,
        "6 minutes of log at 200 Hz": [photo, "--imu", long_log(photo, 6)],
        "an hour of log at 200 Hz": [photo, "--imu", long_log(photo, 60)],
    }
    run([*ASTRONAV, "fix", photo])  # warm the caches
    for name, words in cases.items():
        print("{:28} {:5.1f} s {:5.0f} MB".format(name, *run([*ASTRONAV, "fix", *words, "--json"])), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", nargs="*", type=Path)
    parser.add_argument("--scaling", action="store_true", help="large photos, many photos and long logs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.scaling:
            return scaling(Path(scratch))
        bearings = [] if arguments.photos else [0, 120, 240]
        photos = arguments.photos + [render(Path(scratch, f"{n}.jpg"), "4032x3024", f"--azimuth={n}") for n in bearings]
        print(f"--help: {run([*ASTRONAV, '--help'])[0]:.2f} s")
        # Commands first: a child's peak memory starts from its parent's.
        for measure in (whole_command, in_process):
            for photo in photos:
                print(f"{measure.__name__:14} {photo.name}: {measure(photo)}", flush=True)


if __name__ == "__main__":
    main()
