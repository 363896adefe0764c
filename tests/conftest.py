"""Fixtures and settings for all tests."""

import signal
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

# The same examples on every run, and no deadline: a first call may compile.
settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")

ROOT = Path(__file__).parent.parent


class Answer(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def bundled():
    """The folder of the bundled scenarios."""
    return ROOT / "scenarios"


@pytest.fixture
def heeding_ctrl_c():
    """A shell starts a background job with Ctrl-C ignored, and the job's own children inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def command_line(tmp_path, monkeypatch, capsys):
    """Calls `fmssim` in this process, in an empty working folder."""
    from fmssim.cli.app import main

    monkeypatch.chdir(tmp_path)

    def call(*words):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(word) for word in words])
        return Answer(ending.value.code, *capsys.readouterr())

    return call
