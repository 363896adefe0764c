"""Where one rule takes longer than the ants have, its plan is built only if they do not beat it."""

from dataclasses import replace
from functools import partial

import pytest

import fmssim
from fmssim.model.schedule.objective import Score, score
from fmssim.model.shop.build import build_shop
from fmssim.search.colony import run_colony
from fmssim.search.parameters import ColonyParameters
from fmssim.search.task import Reserve, SearchTask
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.runs import dispatch, replay
from fmssim.solving import comparison
from tests.shops import random_scenario


@pytest.fixture
def slow_rules(monkeypatch):
    monkeypatch.setattr(comparison, "_SLOW_RULE", 0)


@pytest.mark.parametrize("seed", range(5))
def test_it_is_no_worse_than_any_rule(slow_rules, seed):
    result = fmssim.compare(random_scenario(seed, extras=True), time_limit=1e-5, replications=0)
    run = result.run("aco")
    assert (run.iterations, run.violations) == (0, ())
    assert run.objective == result.best.objective
    assert run.candidates == run.candidates_simulated


def test_iterations_are_never_hurried(slow_rules, searches):
    fmssim.solve(random_scenario(1), time_limit=1e-5, iterations=1, replications=0)
    ((task, _),) = searches
    assert task.rule_plans
    assert task.reserve is None


def test_the_reserve_is_built_only_if_it_is_not_beaten():
    shop = build_shop(random_scenario(1, extras=True))
    plan, built = plan_from_trace(shop, dispatch(shop, "fifo").trace), []
    task = SearchTask(shop, partial(replay, shop), time_limit=0.01)

    def best_against(value):
        reserve = Reserve(Score(value, 0, value), lambda: built.append(value) or (plan,))
        return run_colony(replace(task, reserve=reserve), ColonyParameters()).best[0]

    assert best_against(1e12).plan is not plan
    assert best_against(-1).score == score(shop, replay(shop, plan))
    assert built == [-1]
