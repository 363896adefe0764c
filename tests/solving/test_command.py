from dataclasses import replace

import pytest

import fmssim
from tests.solving.cells import fifo_outcome, one_machine


@pytest.fixture
def searches_report(monkeypatch):
    def set_outcome(**fields):
        def search(task, parameters):
            used = parameters.model_dump() | ({"effort": 19.5} if hasattr(parameters, "effort") else {})
            return replace(fifo_outcome(task), **{"parameters": used, **fields})

        monkeypatch.setattr("fmssim.solving.comparison._search", search)

    return set_outcome


def test_the_clock_gives_way_to_iterations_and_effort(searches_report):
    searches_report()
    result = fmssim.solve(
        one_machine(), time_limit=5, workers=4, validate="best", parameters={"learning": False}
    )
    assert result.record.command == (
        "fmssim run result.json --method aco --seed 1 "
        "--iterations 7 --no-learning --effort 19.5 --validate best"
    )


def test_each_colony_gets_a_command_with_the_flags_that_apply_to_it(searches_report):
    searches_report()
    settings = {"machine_choice": "fastest", "parameters": {"rho": 0.7}}
    first, second = fmssim.compare(
        one_machine(), ["aco-2003", "spt", "aco"], **settings
    ).record.command.split(" && ")
    assert first.endswith("--methods aco,spt --seed 1 --machine-choice fastest --iterations 7 --effort 19.5")
    assert "--method aco-2003 --seed 1 --iterations 7 --rho 0.7 --out reports" in second


def test_a_search_without_a_whole_iteration_has_no_command(searches_report):
    searches_report(iterations=0)
    assert fmssim.solve(one_machine()).record.command == ""


def test_rule_functions_have_names_of_their_own_and_no_command():
    def spt(part):
        return part.time

    methods = [spt, lambda part: -part.time, lambda part: 0, "spt"]
    result = fmssim.compare(one_machine(objective="flow_time"), methods)
    assert result.summary().flow_time.to_dict() == {"spt-2": 5.5, "spt": 5.5, "rule": 9.5, "rule-2": 9.5}
    assert result.record.command == ""
