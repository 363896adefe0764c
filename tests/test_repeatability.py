"""A seed and a count of iterations give one result."""

import shlex

import pytest

import fmssim
from fmssim.formats.results import read_result


def outcomes(runs):
    return {run.method: (list(run.activities), run.replications) for run in runs}


@pytest.mark.parametrize("cell", ["paper_example_1", "gearbox_cell", "two_shift_cell"])
@pytest.mark.parametrize(("method", "parameters"), [("aco", {"effort": 0.1}), ("aco-2003", {"ants": 4})])
def test_any_number_of_workers_gives_one_result(bundled, cell, method, parameters):
    settings = {"seed": 3, "iterations": 3, "replications": 0, "parameters": parameters}
    one, three = (
        fmssim.solve(bundled / f"{cell}.yaml", method, workers=count, **settings) for count in (1, 3)
    )
    assert outcomes(one.record.runs) == outcomes(three.record.runs)


def test_the_recorded_command_repeats_searches_that_the_clock_ended(command_line, bundled, tmp_path):
    cell = bundled / "paper_example_1.yaml"
    # Few ants with little effort, so that even a busy machine gets past the first iteration.
    flags = [
        "--methods",
        "aco,aco-2003,spt",
        "--time-limit",
        1.5,
        "--ants",
        2,
        "--effort",
        0.01,
        "--rho",
        0.7,
    ]
    assert command_line("compare", cell, *flags, "--out", "first").status == 0
    first = read_result(tmp_path / "first" / "result.json")
    for command in first.command.split(" && "):
        assert "--time-limit" not in command
        assert command_line(*shlex.split(command)[1:], "--workers", 1).status == 0
    again = [run for path in (tmp_path / "reports").rglob("result.json") for run in read_result(path).runs]
    assert outcomes(again) == outcomes(first.runs)


def test_a_result_made_in_python_is_repeated_from_its_own_folder(command_line, bundled, tmp_path):
    result = fmssim.solve(fmssim.load(bundled / "gearbox_cell.yaml"), "random", seed=4)
    result.save(tmp_path)
    assert command_line(*shlex.split(result.record.command)[1:], "--out", "again").status == 0
    assert outcomes(read_result(tmp_path / "again" / "result.json").runs) == outcomes(result.record.runs)
