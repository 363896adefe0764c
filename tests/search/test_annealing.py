"""The general search, on shops whose best schedule can be found on paper."""

import numpy as np
import pytest

import fmssim
from fmssim.model.schedule.objective import score
from fmssim.model.shop.build import build_shop
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import kernel
from fmssim.search.local.anneal.cost import cost_weights, tour_cost
from fmssim.search.problem import build_problem
from tests.search.tours import random_tour
from tests.shops import random_scenario

SUM = {
    "makespan": 1,
    "tardiness": 0.5,
    "flow_time": 2,
    "job_tardiness": 3,
    "jobs_late": 7,
    "changeover": 0.25,
}


@kernel
def objective_of(problem, weights, state):
    return tour_cost(problem, weights, state, 0).objective


@pytest.mark.parametrize("seed", range(40))
def test_it_evaluates_a_schedule_as_the_objective_does(seed):
    shop = build_shop(random_scenario(seed, extras=True).model_copy(update={"objective": SUM}))
    problem = build_problem(shop)
    decoder, tour = Decoder(shop, problem), random_tour(problem, seed)
    ticks = objective_of(problem, handle(cost_weights(problem)), decoder.state_after(tour, len(tour.order)))
    assert ticks / TICKS_PER_UNIT == pytest.approx(score(shop, decoder.decode(tour)).value)


def best(data, objective):
    return fmssim.solve(data, objective=objective, iterations=3, parameters={"effort": 0.1}).best


def test_fewest_late_orders_gives_up_the_long_one():
    jobs = {"long": {"due": 6, "operations": [{"times": {"M": 6}}]}}
    jobs |= {name: {"due": 7, "operations": [{"times": {"M": 2}}]} for name in "abc"}
    assert best({"machines": ["M"], "jobs": jobs}, "jobs_late").jobs_late == 1


def test_least_changeover_sets_up_once_for_each_product():
    products = {name: {"operations": [{"times": {"M": 1}, "setup": 5}]} for name in "AB"}
    jobs = {f"J{index}": {"product": "AB"[index % 2], "release": 10 * index} for index in range(6)}
    assert best({"machines": ["M"], "products": products, "jobs": jobs}, "changeover").changeover == 10


def test_a_short_crew_is_kept_busy_to_the_end():
    times = np.array([[5, 3, 4], [2, 6, 4], [4, 4, 1], [3, 2, 2]])  # 40 in all, for two people
    jobs = {
        f"J{job}": {
            "operations": [{"times": {f"M{(job + step) % 4}": int(time)}} for step, time in enumerate(row)]
        }
        for job, row in enumerate(times)
    }
    machines = {f"M{index}": {"operator": "crew"} for index in range(4)}
    assert (
        best({"machines": machines, "crews": {"crew": {"count": 2}}, "jobs": jobs}, "makespan").makespan == 20
    )
