"""What goes wrong around a run, and not in it."""

import json
from pathlib import Path

import pytest

from fmssim.solving.request import Request

CELL = {"machines": ["M1"], "jobs": {"A": {"operations": [{"times": {"M1": 3}}]}}}
RUN = ("run", "cell.json", "--method", "spt", "--out", "out")


@pytest.fixture
def opened(command_line, monkeypatch):
    """The names of the files that a program holds open, as Excel does on Windows."""
    names, replace = set(), Path.replace

    def replace_unless_open(new, old):
        if Path(old).name in names:
            raise PermissionError(13, "Access is denied")
        return replace(new, old)

    monkeypatch.setattr(Path, "replace", replace_unless_open)
    Path("cell.json").write_text(json.dumps(CELL))
    return names


@pytest.mark.parametrize("name", ["schedule.xlsx", "schedule.csv"])
def test_an_open_output_is_found_before_the_search(command_line, opened, monkeypatch, name):
    command_line(*RUN)
    opened.add(name)
    monkeypatch.setattr(Request, "run", lambda *_: pytest.fail("searched"))
    answer = command_line(*RUN)
    assert answer.status == 2
    assert f"{name}: cannot be replaced; close it" in answer.err


def test_an_output_opened_during_the_search_costs_nothing_else(command_line, opened):
    opened.add("schedule.xlsx")  # it is not there yet, so the first check passes
    answer = command_line(*RUN)
    assert answer.status == 2
    assert "spt" in answer.out
    assert "schedule.xlsx: cannot be replaced; close it" in answer.err
    assert "--workbook" in answer.err
    assert {file.name for file in Path("out").iterdir()} == {"result.json", "schedule.csv", "report.html"}


@pytest.mark.parametrize(("error", "cause"), [(EOFError("no input"), "no input"), (MemoryError(), "memory")])
def test_no_failure_ends_without_its_cause(command_line, opened, monkeypatch, error, cause):
    def fail(*_):
        raise error

    monkeypatch.setattr(Request, "run", fail)
    answer = command_line(*RUN)
    assert answer.status == 1
    assert cause in answer.err.splitlines()[-1]
