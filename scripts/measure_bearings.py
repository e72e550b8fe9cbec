"""How often a fix by bearings holds the truth, on made-up rounds: python scripts/measure_bearings.py

Marks are 1 to 15 nm off, and spread round the boat. Errors are drawn at the sizes that the fit allows for.
"""

from collections import Counter
from datetime import UTC, datetime

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import displaced, offset_nm, zenith_at
from astronav.core.results import SIGMAS_FOR_95
from astronav.core.track import Track
from astronav.pipeline.bearings import COMPASS_SIGMA_DEG, MARK_SIGMA_NM, READING_SIGMA_DEG, Bearing
from astronav.pipeline.passage.standing import Logged, standing_of
from ephemeris.vectors import Direction

TIME = datetime(2026, 3, 1, 12, tzinfo=UTC)
ROUNDS = 200
SLIPS_DEG = {"none": (0, 0), "a reciprocal": (180, 180), "one 15° to 60° out": (15, 60)}


def _round(rng: np.random.Generator, boat: Direction, count: int, slip_deg: float) -> list[Logged]:
    bearings_deg = rng.uniform(0, 360) + np.arange(count) * 180 / count + rng.uniform(-20, 20, count)
    bearings_deg += 180 * rng.integers(2, size=count)
    readings_deg = bearings_deg + rng.normal(0, COMPASS_SIGMA_DEG) + rng.normal(0, READING_SIGMA_DEG, count)
    readings_deg[rng.integers(count)] += slip_deg
    toward = np.column_stack([np.sin(np.radians(bearings_deg)), np.cos(np.radians(bearings_deg))])
    marks = displaced(boat, 15 ** rng.random((count, 1)) * toward + rng.normal(0, MARK_SIGMA_NM, (count, 2)))
    return [Logged((n + 1,), Bearing(TIME, marks[n], readings_deg[n] % 360, False, number=n + 1)) for n in range(count)]


def _outcome(logged: list[Logged], boat: Direction) -> str:
    try:
        standing = standing_of(logged, Track())
    except NoFixError:
        return "refused"
    miss_nm = offset_nm(standing.estimate.zenith, boat)
    ellipses = np.sqrt(miss_nm @ np.linalg.solve(standing.estimate.covariance, miss_nm)) / SIGMAS_FOR_95
    return (
        "inside" if ellipses < 1 else "far out, unwarned" if ellipses > 2 and not standing.fix.warnings else "outside"
    )


def main() -> None:
    rng = np.random.default_rng(1)
    for slip, sizes_deg in SLIPS_DEG.items():
        for count in (2, 3, 4):
            outcomes = Counter[str]()
            for _ in range(ROUNDS):
                boat = zenith_at(rng.uniform(-65, 65), rng.uniform(-180, 180))
                slip_deg = rng.choice([-1, 1]) * rng.uniform(*sizes_deg)
                outcomes[_outcome(_round(rng, boat, count, slip_deg), boat)] += 1
            print(f"{count} bearings, slip: {slip}: {dict(outcomes)}")


if __name__ == "__main__":
    main()
