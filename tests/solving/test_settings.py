import pytest

import fmssim
from fmssim.solving.settings import usable_cores
from tests.solving.cells import one_machine

WITHOUT_DUE_DATES = {"machines": ["M1"], "jobs": {"J": {"operations": [{"times": {"M1": 1}}]}}}


@pytest.mark.parametrize(
    ("given", "time_limit", "iterations"),
    [
        ({}, 10, None),
        ({"iterations": 5}, None, 5),
        ({"time_limit": 2}, 2, None),
        ({"time_limit": 2, "iterations": 5}, 2, 5),
        ({"time_limit": 0}, 0, None),
    ],
)
def test_the_budget_reaches_the_search(searches, monkeypatch, given, time_limit, iterations):
    monkeypatch.setattr("fmssim.solving.comparison.perf_counter", lambda: 0)
    fmssim.solve(one_machine(), **given)
    [(task, _)] = searches
    assert (task.time_limit, task.iterations) == (time_limit, iterations)


@pytest.mark.parametrize(("rule_seconds", "left"), [(0.04, 10), (3.27, 6.8), (60, 2.5)])
def test_the_rules_time_counts_for_aco_alone(searches, monkeypatch, rule_seconds, left):
    monkeypatch.setattr("fmssim.solving.comparison.perf_counter", iter([0, rule_seconds]).__next__)
    fmssim.compare(one_machine(), ["aco", "aco-2003"])
    assert [task.time_limit for task, _ in searches] == [left, 10]


def test_seed_workers_and_validation_reach_the_search(searches):
    fmssim.solve(one_machine())
    fmssim.solve(one_machine(), seed=0, workers=5, validate="best")
    seen = [(task.seed, task.workers, task.validate) for task, _ in searches]
    assert seen == [(1, usable_cores(), "all"), (0, 5, "best")]


def test_a_parameter_goes_to_each_colony_that_has_it(searches):
    fmssim.compare(one_machine(), ["aco", "aco-2003"], parameters={"beta": 0, "rho": 0.25})
    (_, own), (_, paper) = searches
    assert (own.beta, paper.beta, paper.rho) == (0, 0, 0.25)


@pytest.mark.parametrize(
    ("method", "given", "message"),
    [
        ("aco", {"workers": 0}, "workers: should be greater than or equal to 1, not 0"),
        ("aco", {"iterations": 0}, "iterations: should be greater than or equal to 1, not 0"),
        ("aco", {"seed": -1}, "seed: should be greater"),
        ("aco", {"time_limit": float("nan")}, "time_limit: should be a finite number"),
        ("aco", {"replications": -1}, "replications: should be greater"),
        ("aco", {"objective": "speed"}, "objective: unknown value 'speed'; choose from makespan, tardiness"),
        ("aco", {"machine_choice": "nearest"}, "choose from earliest-finish"),
        ("aco", {"parameters": {"ants": 0}}, "ants: should be greater"),
        ("aco", {"parameters": {"gamma": 1}}, "gamma: unknown parameter"),
        ("aco", {"parameters": {"visibility": "lpt"}}, "visibility: applies only to aco-2003"),
        ("spt", {"parameters": {"ants": 2}}, "ants: applies only to aco and aco-2003"),
        ("spt", {"validate": "best"}, "validate: applies only to"),
        ("aco-2003", {"machine_choice": "fastest"}, "machine_choice: applies only to the rules"),
        ("stp", {}, "unknown method 'stp'.*choose from aco, aco-2003, fifo"),
        ("edd", {}, "'edd' needs due dates"),
    ],
)
def test_bad_settings_are_refused(method, given, message):
    with pytest.raises(fmssim.InputError, match=message):
        fmssim.solve(WITHOUT_DUE_DATES, method, **given)


def test_no_methods_is_not_the_default():
    with pytest.raises(fmssim.InputError, match="no method is named"):
        fmssim.compare(one_machine(), [])


def test_due_date_rules_join_the_default_only_where_they_apply(searches):
    with_dates, without = (
        set(fmssim.compare(data).summary().index) for data in (one_machine(), WITHOUT_DUE_DATES)
    )
    assert with_dates - without == {"edd", "cr", "slack", "atc"}
    assert without == {"aco", "fifo", "spt", "lpt", "lrpt", "srpt", "mor", "least-setup", "random"}


def test_tardiness_without_due_dates_is_warned_of():
    with pytest.warns(fmssim.InputWarning, match="no job has a due date"):
        fmssim.solve(WITHOUT_DUE_DATES, "spt", objective="tardiness")
