"""Warnings and refusals are values: each has a code, and words for the command line and for the page."""

import ast
import json
import pickle
import runpy

import pytest
from helpers import ROOT, SAMPLES, sights_file

import astronav
from astronav.core.kinds.fit import ONE_BEARING
from astronav.core.notices import TWO_WORDINGS, page_words
from astronav.core.results import SetAside

LISTING = runpy.run_path(str(ROOT / "scripts" / "list_codes.py"))
KINDS = [kind for _, own in LISTING["kinds_by_topic"]() for kind in own]


def test_the_docs_list_every_code_once():
    codes = [kind.code for kind in KINDS if kind.code]
    assert sorted(codes) == sorted(set(codes))
    assert LISTING["PAGE"].read_text(encoding="utf-8") == LISTING["page"](), "run scripts/list_codes.py"


def test_the_page_is_never_told_a_flag():
    assert not [kind.template for kind in KINDS if "--" in TWO_WORDINGS.sub(r"\2", kind.template)]


def test_no_refusal_or_doubt_is_plain_text():
    calls = [
        (path.name, node.lineno)
        for path in (ROOT / "astronav").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("NoFixError", "doubtful", "SetAside")
        and isinstance(node.args[-1], ast.Constant | ast.JoinedStr)
    ]
    assert not calls


def test_a_notice_keeps_its_kind_and_both_wordings_wherever_it_goes():
    error = pickle.loads(pickle.dumps(astronav.NoFixError(ONE_BEARING().about("a {b}.csv"))))
    warning = SetAside("Vega", error.notice).warning
    assert (error.code, warning.code) == ("one-bearing", "one-bearing")
    assert warning.startswith("Vega was set aside: a {b}.csv: one bearing gives a line, not a fix. Give --dr")
    assert page_words(warning).endswith("Give a rough known position to get the line, or add another body")


def test_the_json_has_a_code_beside_each_warning_and_refusal(cli, tmp_path):
    path = sights_file(tmp_path, ["Sirius", "Capella", "Dubhe", "Regulus", "Polaris"], [0, 0, 60, 0, 0])
    result = cli("sights", path, "--json").json
    assert [each["text"] for each in result["notices"]] == result["warnings"]
    assert [each["code"] for each in result["notices"]] == ["sight-blunder", "no-dip", "run-unknown"]
    assert result["set_aside"][0]["code"] == "sight-blunder"
    refused = cli("sights", sights_file(tmp_path, ["Sirius"]), "--json")
    assert json.loads(refused.err.splitlines()[-1]) == {"code": "one-bearing"}


@pytest.mark.parametrize("command", ["solve", "horizon"])
def test_other_commands_have_notices_too(cli, command):
    result = cli(command, SAMPLES / "horizon.jpg", "--json").json
    assert [each["text"] for each in result["notices"]] == result["warnings"]
