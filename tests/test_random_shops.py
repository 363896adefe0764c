"""A quick share of what `tests.soundness` tries on many shops."""

import pytest

from fmssim.model.shop.build import build_shop
from fmssim.simulation.dispatching.decisions.routing import MACHINE_CHOICES
from tests import deadlocks
from tests.shops import random_scenario
from tests.soundness import assert_saved_plan_holds, assert_sound, check_shop, compare_all

OBJECTIVES = ("makespan", "flow_time", "tardiness")


@pytest.mark.parametrize("seed", range(45))
def test_every_method_is_sound(seed):
    scenario = random_scenario(seed)
    choice = list(MACHINE_CHOICES)[seed // 3 % len(MACHINE_CHOICES)]
    objective = OBJECTIVES[seed % (3 if build_shop(scenario).has_due_dates else 2)]
    result = compare_all(scenario, seed, machine_choice=choice, objective=objective)
    assert_sound(result)
    assert_saved_plan_holds(result.record.scenario, result.best, seed, replications=0)


@pytest.mark.parametrize("seed", range(1000, 1045))
def test_every_method_is_sound_with_all_limits(seed):
    check_shop(seed)


@pytest.mark.parametrize("seed", range(2000, 2008))
def test_without_randomness_a_replication_is_the_run_itself(seed):
    for run in compare_all(random_scenario(seed, extras=seed % 2 == 0), seed, replications=1).record.runs:
        assert (run.replications[0].objective, run.replications[0].makespan) == (run.objective, run.makespan)


@pytest.mark.parametrize("seed", range(3000, 3030))
def test_nothing_deadlocks(seed):
    deadlocks.check_shop(seed)
