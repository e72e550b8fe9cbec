"""Pack Natural Earth's land into the file that ships.

npm pack world-atlas@2 && tar xf world-atlas-2*.tgz
python scripts/cut_coast.py package/land-50m.json
"""

import json
import sys
from pathlib import Path

import numpy as np

OUTPUT = Path(__file__).parents[1] / "astronav" / "outputs" / "data" / "coast.npz"


def main(topojson: Path) -> None:
    topology = json.loads(topojson.read_text())
    arcs = [np.cumsum(arc, axis=0) for arc in topology["arcs"]]
    rings = [
        np.vstack([arcs[index] if index >= 0 else arcs[~index][::-1] for index in ring])
        for geometry in topology["objects"]["land"]["geometries"]
        for polygon in geometry["arcs"]
        for ring in polygon
    ]
    steps = np.diff(np.vstack(rings), axis=0, prepend=0).astype(np.int32)  # small numbers pack well
    np.savez_compressed(OUTPUT, steps=steps, ends=np.cumsum([len(ring) for ring in rings]), **topology["transform"])
    print(f"{len(rings)} rings in {OUTPUT}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
