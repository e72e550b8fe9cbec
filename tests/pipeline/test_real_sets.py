"""The real sea and day, and everyday slips and records, judged by their own scorer if they lie beside the checkout."""

import json
import runpy
from subprocess import CompletedProcess

import pytest
from helpers import FIELD, needs_field

pytestmark = needs_field
FOLDERS = [FIELD.parent / name for name in ("sea", "slips", "records", "day") if (FIELD.parent / name).is_dir()]
CASES = [(folder, case) for folder in FOLDERS for case in json.loads((folder / "cases.json").read_text())]


@pytest.mark.parametrize(("folder", "case"), CASES, ids=[f"{case['group']}-{case['run'][1]}" for _, case in CASES])
def test_each_case(cli, folder, case, monkeypatch):
    judge = runpy.run_path(str(FIELD / "score.py"))["judge"]
    monkeypatch.chdir(folder)
    outcome = cli(*case["run"], "--json")
    holds, verdict = judge(case, CompletedProcess([], outcome.code, outcome.out, outcome.err))
    assert holds, verdict
