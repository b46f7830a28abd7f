import json
import logging
import os
import tempfile
from collections import defaultdict
from dataclasses import dataclass

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["LATCODE_TRACEBACK"] = "1"
# Modules read the catalog while they are collected, which is before any fixture.
_NO_CATALOG = tempfile.TemporaryDirectory()
os.environ["LATCODE_CATALOG"] = _NO_CATALOG.name

import pytest

from latcode.cli import main

LONGEST_WHOLE_LIST = 10

# Which test is the first to need a kernel is a matter of chance.
logging.getLogger("latcode").addFilter(
    lambda record: not record.getMessage().startswith("Compiling")
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a long list of cases marked `sampled`, every fifth is quick and the others are slow."""
    cases = defaultdict(list)
    for item in items:
        if item.get_closest_marker("sampled") and not item.get_closest_marker("slow"):
            cases[item.function].append(item)
    for listed in cases.values():
        for number, item in enumerate(listed):
            if len(listed) > LONGEST_WHOLE_LIST and number % 5:
                item.add_marker("slow")


@pytest.fixture(autouse=True)
def own_catalog(tmp_path, monkeypatch):
    """No test sees or changes the catalog of whoever runs it."""
    monkeypatch.setenv("LATCODE_CATALOG", str(tmp_path / "catalog"))
    return tmp_path / "catalog"


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def said(self):
        """The messages, wherever their lines were wrapped."""
        return " ".join(self.err.split())


@pytest.fixture
def run(capsys):
    def command(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return command


@pytest.fixture
def refused(run):
    """The one line with which a command refuses bad input."""

    def message(*arguments):
        outcome = run(*arguments)
        assert (outcome.status, outcome.out) == (2, "")
        assert outcome.err.count("\n") == 1
        return outcome.err

    return message
