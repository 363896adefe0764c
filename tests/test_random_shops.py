"""What must hold for every method on every shop, whatever mix of limits it has."""

import pytest

import fmssim
from fmssim.model.build import build_shop
from fmssim.simulation.dispatching.routing import MACHINE_CHOICES
from fmssim.simulation.dispatching.rules import rules_for
from tests.shops import random_scenario

OBJECTIVES = ("makespan", "flow_time", "tardiness")
BUDGET = {"iterations": 2, "parameters": {"effort": 0.05, "ants": 3}}


def compare_all(scenario, seed, **settings):
    shop = build_shop(scenario)
    objective = OBJECTIVES[seed % (3 if shop.has_due_dates else 2)]
    methods = ["aco", "aco-2003", *rules_for(shop)]
    return fmssim.compare(scenario, methods, seed=seed, objective=objective, **BUDGET, **settings)


def assert_sound(result):
    record = result.record
    objective = record.scenario.objective
    for run in record.runs:
        assert run.violations == (), run.method
        assert run.makespan >= record.lower_bound, run.method
        assert getattr(run, objective) >= record.objective_bound, run.method
        if not run.is_rule:
            assert run.planned_makespan == run.makespan, run.method
            assert run.candidates_simulated == run.candidates, run.method
    best_rule = min(getattr(run, objective) for run in record.runs if run.is_rule)
    assert getattr(result.run("aco"), objective) <= best_rule


@pytest.mark.parametrize("seed", range(60))
def test_every_method_is_sound(seed):
    choice = list(MACHINE_CHOICES)[seed // 3 % len(MACHINE_CHOICES)]
    scenario = random_scenario(seed)
    result = compare_all(scenario, seed, machine_choice=choice)
    assert_sound(result)
    again = fmssim.simulate(result.record.scenario, result).best
    assert (again.makespan, again.violations) == (result.makespan, ())


@pytest.mark.parametrize("seed", range(1000, 1015))
def test_every_method_finishes_under_randomness(seed):
    result = compare_all(random_scenario(seed, limits=True, randomness=True), seed, replications=3)
    assert_sound(result)
    for run in result.record.runs:
        assert (len(run.replications), len(run.priority_replications)) == (3, 0 if run.is_rule else 3)


@pytest.mark.parametrize("seed", range(2000, 2008))
def test_without_randomness_a_replication_is_the_run_itself(seed):
    for run in compare_all(random_scenario(seed), seed, replications=1).record.runs:
        assert run.replications[0].makespan == run.makespan, run.method
