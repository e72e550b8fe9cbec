import json
import os
from dataclasses import dataclass

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does; its threads would only slow the other workers

import pytest
from helpers import exposure, save

import astronav
from astronav.cli.main import main


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    def refused(self, code, *phrases):
        assert (self.code, self.out) == (code, ""), self.err
        return all(phrase in self.err for phrase in phrases)


@pytest.fixture
def cli(capsys):
    def run(*words):
        code = main([str(word) for word in words])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def night():
    return exposure(roll_deg=-4)


@pytest.fixture(scope="session")
def night_photo(night, tmp_path_factory):
    return save(tmp_path_factory.mktemp("night") / "night.png", night.pixels, night.imu)


@pytest.fixture(scope="session")
def night_fix(night_photo):
    return astronav.fix(night_photo)


@pytest.fixture(autouse=True)
def unhurried_search(monkeypatch):
    """What is solved must not depend on the speed of the machine."""
    monkeypatch.setattr("astronav.vision.stars.identify.SEARCH_BUDGET_S", 10.0)


@pytest.fixture
def short_search(monkeypatch, unhurried_search):
    """A hopeless photo would use the whole search budget."""
    monkeypatch.setattr("astronav.vision.stars.identify.SEARCH_BUDGET_S", 0.7)
