"""Every public benchmark instance, where a copy of them lies beside the repository."""

import csv
from pathlib import Path

import pytest

import fmssim

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "benchmarks"
INSTANCES = sorted(file for file in FOLDER.glob("*/*") if file.is_file() and file.suffix != ".md")


@pytest.fixture(scope="module")
def published():
    with (FOLDER / "bounds.csv").open(newline="", encoding="utf-8") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("path", INSTANCES, ids=lambda path: path.relative_to(FOLDER).as_posix())
def test_an_instance_runs_within_its_bounds(path, published):
    result = fmssim.solve(path, iterations=1, parameters={"effort": 0.1})
    known = published[path.relative_to(FOLDER).as_posix()]
    assert result.best.violations == ()
    assert result.best.planned_makespan == result.makespan
    assert result.makespan >= max(result.lower_bound, float(known["lower_bound"] or 0))
    assert result.lower_bound <= float(known["best_known"] or "inf")
