"""The compiled timing of a plan in samples agrees with the simulation."""

from dataclasses import replace

import pytest

from fmssim.model.schedule.objective import TERMS, score
from fmssim.model.shop.build import build_shop
from fmssim.model.shop.disturbances import draw_disturbances
from fmssim.model.shop.shop import Failures
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.lanes import WIDTH
from fmssim.search.problem import build_problem
from fmssim.search.risk.samples import draw_samples, samples_of
from fmssim.search.risk.timing import objective_in_samples
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.runs import dispatch, follow_plan
from tests.shops import random_scenario, scenario_of

ALL_TERMS = {term: 1 + index / 8 for index, term in enumerate(TERMS)}


def troubled(shop, seed):
    failing = Failures(mtbf=20 * TICKS_PER_UNIT, mttr=3 * TICKS_PER_UNIT)
    machines = tuple(
        machine if machine.unlimited or (index + seed) % 3 == 0 else replace(machine, failures=failing)
        for index, machine in enumerate(shop.machines)
    )
    variability = {"processing_variability": 0.3 * (seed % 4 > 0), "travel_variability": 0.2 * (seed % 5 > 0)}
    return replace(shop, machines=machines, objective=ALL_TERMS, **variability)


@pytest.mark.parametrize("seed", range(60))
def test_every_sample_ends_as_in_the_simulation(seed):
    shop = troubled(build_shop(random_scenario(seed, extras=seed % 3 > 0)), seed)
    plan = plan_from_trace(shop, dispatch(shop, "random", seed=seed).trace)
    drawn = [draw_disturbances(shop, seed, number) for number in range(2 * WIDTH)]
    runs = [follow_plan(shop, plan, sample, record=False) for sample in drawn]
    samples = samples_of(shop, drawn, horizon=max(max(run.completions) for run in runs) + 1)
    values = objective_in_samples(Decoder(shop, build_problem(shop)), samples, plan) / TICKS_PER_UNIT
    assert values.tolist() == pytest.approx([score(shop, run).value for run in runs], abs=1e-6)


def test_very_frequent_failures_are_drawn_as_fewer_that_cost_the_same_time():
    machines = {"M": {"failures": {"mtbf": 0.003, "mttr": 0.001}}}
    shop = build_shop(scenario_of(machines=machines, jobs={"J": {"operations": [{"times": {"M": 3000}}]}}))
    samples = draw_samples(shop, 1, 3000 * TICKS_PER_UNIT)
    plan = plan_from_trace(shop, dispatch(shop, "fifo").trace)
    values = objective_in_samples(Decoder(shop, build_problem(shop)), samples, plan) / TICKS_PER_UNIT
    assert len(samples.hours.downtime) < 110 * len(values)
    assert values.mean() == pytest.approx(4000, rel=0.02)
