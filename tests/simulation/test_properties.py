"""Random shops with random mixes of the limits, judged by the audit."""

from itertools import cycle
from random import Random

import pytest

from fmssim.analysis.audit import audit
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.disturbances import draw_disturbances
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.dispatching.decisions.routing import MACHINE_CHOICES
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch, follow_plan, follow_priorities, replay
from tests.shops import EXTRAS, random_scenario, scenario_of

CHANGEOVERS = ("setup", "attach", "detach")


def tightest(scenario):
    """The same scenario without buffer space, and with one copy of each tool."""
    data = scenario.to_data()
    for machine in data["machines"].values():
        machine |= {"buffer": 0, "loaded": []}
    data["tools"] = {tool.name: {"copies": 1} for tool in build_shop(scenario).tools}
    return scenario_of(**data)


def no_later(completions, than):
    return all(end <= limit for end, limit in zip(completions, than, strict=True))


def check_rule_and_its_plan(scenario, shop, rule, choice):
    run = dispatch(shop, rule, machine_choice=choice)
    assert audit(scenario, run.trace) == []
    assert run.changeover == sum(row.end - row.start for row in run.trace if row.kind in CHANGEOVERS)
    assert [row.start for row in run.trace] == sorted(row.start for row in run.trace)
    plan = plan_from_trace(shop, run.trace)
    followed = follow_plan(shop, plan)
    assert audit(scenario, followed.trace) == []
    assert no_later(followed.completions, than=run.completions)
    assert no_later(
        replay(shop, plan_from_trace(shop, followed.trace)).completions, than=followed.completions
    )
    assert audit(scenario, follow_priorities(shop, plan).trace) == []


@pytest.mark.parametrize("seed", range(60))
def test_rules_and_their_plans_pass_the_audit(seed):
    scenario = random_scenario(seed, limits=bool(seed % 4))
    shop = build_shop(scenario)
    for rule, choice in zip(Random(seed).sample(rules_for(shop), 4), cycle(MACHINE_CHOICES)):
        check_rule_and_its_plan(scenario, shop, rule, choice)


@pytest.mark.parametrize("seed", range(300, 380))
def test_the_same_with_people_fixtures_and_lots(seed):
    scenario = random_scenario(seed, limits=True, extras=list(EXTRAS) if seed % 2 else True)
    shop = build_shop(scenario)
    for rule, choice in zip(Random(seed).sample(rules_for(shop), 3), MACHINE_CHOICES, strict=True):
        check_rule_and_its_plan(scenario, shop, rule, choice)


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_same_with_the_tightest_limits(seed):
    scenario = tightest(random_scenario(seed, tools=True, transport=True, limits=True))
    shop = build_shop(scenario)
    for rule, choice in zip(Random(seed).sample(rules_for(shop), 3), MACHINE_CHOICES, strict=True):
        check_rule_and_its_plan(scenario, shop, rule, choice)


@pytest.mark.parametrize("seed", range(200, 240))
def test_every_run_finishes_under_random_times(seed):
    scenario = random_scenario(seed, tools=True, transport=True, limits=True, randomness=True)
    shop = build_shop(tightest(scenario) if seed % 2 else scenario)
    plan = plan_from_trace(shop, dispatch(shop, "random").trace)
    for replication, rule in enumerate(rules_for(shop)):
        disturbances = draw_disturbances(shop, seed, replication)
        follow = follow_plan if replication % 2 else follow_priorities
        for run in dispatch(shop, rule, disturbances), follow(shop, plan, disturbances):
            done = {(row.job, row.part, row.operation) for row in run.trace if row.kind == "process"}
            assert len(done) == len(shop.operations)


def test_recording_changes_nothing():
    for seed in range(20):
        shop = build_shop(random_scenario(seed, randomness=True))
        disturbances = draw_disturbances(shop, seed, 0)
        recorded = dispatch(shop, "lrpt", disturbances)
        assert dispatch(shop, "lrpt", disturbances, record=False) == recorded._replace(trace=[])


def test_the_order_of_rows_does_not_matter_where_all_steps_take_time():
    checked = 0
    for seed in range(80):
        shop = build_shop(random_scenario(seed, limits=True))
        completions, rows, *_ = dispatch(shop, "spt")
        if all(row.end > row.start for row in rows):
            Random(seed).shuffle(rows)
            assert no_later(replay(shop, plan_from_trace(shop, rows)).completions, than=completions)
            checked += 1
    assert checked > 20


def test_the_expected_end_of_work_is_its_end_without_failures():
    random = Random(1)
    for seed in range(60):
        for machine in build_shop(random_scenario(seed, limits=True)).machines:
            hours = WorkClock.of(machine)
            for _ in range(20):
                start, work = 5000 * random.randint(0, 100), 5000 * random.randint(1, 80)
                assert hours.finish(start, work) == hours.stretches(start, work)[-1][1]
