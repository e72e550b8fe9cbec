"""Imports point the way that docs/development.md says."""

import re

import pytest
from helpers import ROOT

BELOW_ALL = {"errors", "frames", "lens", "notation", "records", "results"}
MAY_IMPORT = {
    "ephemeris": set(),
    "astronav/vision": BELOW_ALL | {"vision"},
    "astronav/navigation": BELOW_ALL | {"navigation"},
    "astronav/inputs": BELOW_ALL | {"inputs"},
    "astronav/outputs": BELOW_ALL | {"inputs", "outputs"},
}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_point_downward(folder):
    source = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / folder).glob("*.py"))
    assert set(re.findall(r"(?:from|import) astronav\.(\w+)", source)) <= MAY_IMPORT[folder]
