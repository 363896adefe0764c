"""Replanning inside a replication."""

from dataclasses import replace

import pytest

import fmssim
from fmssim.analysis.audit import audit
from fmssim.experiment.design import Design
from fmssim.experiment.task import perform
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.disturbances import NOMINAL, Disturbances, draw_disturbances
from fmssim.model.ticks import to_ticks
from fmssim.simulation.building.activities import Names
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.resuming.rolling import follow_replanning
from fmssim.simulation.resuming.snapshot import Snapshot
from fmssim.simulation.runs import dispatch, follow_plan
from tests.shops import random_scenario, scenario_of
from tests.solving.replanning.test_request import QUICK, job

SHOP = {
    "machines": {"M1": {"failures": {"mtbf": 30, "mttr": 60}}, "M2": {}},
    "variability": {"processing": 0.2},
    "jobs": {"A": job({"M1": 10, "M2": 12}, quantity=6)},
}


def started(scenario):
    shop = build_shop(scenario)
    return Snapshot(Names(shop), [], [], 0), plan_from_trace(shop, dispatch(shop, "spt").trace)


def test_keeping_the_plan_at_every_turn_is_following_it():
    for seed in range(25):
        start, plan = started(random_scenario(seed, extras=True, randomness=True))
        start = Snapshot(Names(replace(start.names.shop, travel_variability=0)), [], [], 0)
        draws = draw_disturbances(start.shop, seed, 0)
        run = follow_replanning(start, plan, draws, to_ticks(25), lambda shop, kept: kept)
        assert run.moves == 0
        if not start.shop.pools:  # whose units are handed out anew
            assert run.completions == follow_plan(start.shop, plan, draws).completions, seed


def test_the_whole_run_obeys_the_shop_rules():
    for seed in range(15):
        scenario = random_scenario(seed, extras=True)
        run = follow_replanning(*started(scenario), NOMINAL, to_ticks(20), lambda shop, kept: kept)
        assert audit(scenario, run.trace) == [], seed


def test_the_planner_does_not_see_the_draws():
    """Two draws agree up to the failure at 4, and differ in the repair and in every operation's time."""
    seen = []
    for repaired, factor in ((9, 1.1), (200, 3)):
        shops = []
        draws = Disturbances([factor] * 6, repairs={0: [(to_ticks(4), to_ticks(repaired))]})
        follow_replanning(
            *started(scenario_of(**SHOP)),
            draws,
            to_ticks(1000),
            lambda shop, kept, shops=shops: shops.append(shop) or kept,
        )
        seen.append(shops[0])
    assert seen[0] == seen[1]
    assert seen[0].initial_state.free == (to_ticks(4 + 60 + 6), to_ticks(12))


def test_replanning_pays_and_repeats():
    settings = {**QUICK, "replications": 3, "replan_every": "1 h"}
    settings["parameters"] = {"effort": 0.05, "risk": "nominal"}
    one, two = (fmssim.solve(SHOP, **settings) for _ in range(2))
    assert one.best.replanned_replications == two.best.replanned_replications
    means = one.replications().groupby("mode")["makespan"].mean()
    assert means["replanning"] < means["plan"]
    assert "--replan-every '1 h'" in one.record.command


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "spt", "replan_every": 5},
        {"replan_every": 0},
        {"replan_every": 5, "replications": 0},
        {"replan_iterations": 2},
    ],
)
def test_an_interval_without_effect_is_refused(settings):
    with pytest.raises(fmssim.InputError, match="replan_"):
        fmssim.solve(SHOP, **settings)


def test_a_study_varies_the_interval(tmp_path):
    (tmp_path / "shop.json").write_text(scenario_of(**SHOP).model_dump_json(exclude_defaults=True))
    study = "scenarios: [shop.json]\niterations: 1\nreplications: 3\n"
    study += "vary: {replan_every: [null, 60], aco.effort: [0.05], aco.risk: [nominal]}\n"
    (tmp_path / "study.yaml").write_text(study)
    never, hourly = (perform(row.task()).figures for row in Design(tmp_path / "study.yaml").rows())
    assert never["makespan"] == hourly["makespan"]
    assert hourly["mean_makespan"] < never["mean_makespan"]
