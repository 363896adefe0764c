import numpy as np
import pytest

from fmssim.analysis.audit import audit
from fmssim.model.schedule.plan import DETACH, KIND, SUBJECT, TARGET, TRIP
from fmssim.model.shop.build import build_shop
from fmssim.model.ticks import to_time
from fmssim.search.constraints import feasible_order
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.problem import build_problem
from fmssim.search.tour import blank_tour, tour_of_plan
from fmssim.simulation.runs import follow_plan
from tests.search.tours import one_step_jobs, random_tour
from tests.shops import random_scenario, shop_of


def decode_in_order(shop, order=None):
    problem = build_problem(shop)
    tour = blank_tour(problem.routes)
    if order:
        tour.order[:] = order
    plan, completions, *_ = Decoder(shop, problem).decode(tour)
    return plan.steps, [to_time(ticks) for ticks in completions]


@pytest.mark.parametrize("seed", range(400))
def test_any_tour_gives_a_lawful_plan_that_the_simulation_times_alike(seed):
    scenario = random_scenario(seed, extras=seed >= 120)
    shop = build_shop(scenario)
    problem = build_problem(shop, seed % 2 == 0 and not any(machine.places for machine in shop.machines))
    plan, completions, changeover, _ = Decoder(shop, problem).decode(random_tour(problem, seed))
    run = follow_plan(shop, plan)
    assert (list(run.completions), run.changeover) == (completions, changeover)
    assert audit(scenario, run.trace) == []


def test_tools_beyond_the_first_word_of_bits_are_changed_alike():
    random = np.random.default_rng(1)
    tools = [[f"T{tool}" for tool in random.choice(200, 30, replace=False)] for _ in range(12)]
    jobs = one_step_jobs(
        **{f"J{index}": {"times": {"M": 1}, "tools": own} for index, own in enumerate(tools)}
    )
    shop = shop_of(machines={"M": {"magazine": 70, "attach": 1, "detach": 2}}, jobs=jobs)
    problem = build_problem(shop)
    plan, completions, *_ = Decoder(shop, problem).decode(random_tour(problem, 1))
    assert len(shop.tools) > 128
    assert list(follow_plan(shop, plan).completions) == completions


def test_a_full_magazine_gives_up_the_tool_that_is_needed_last():
    operations = [{"times": {"M": 1}, "tools": [tool]} for tool in "ABCAB"]
    shop = shop_of(machines={"M": {"magazine": 2, "detach": 10}}, jobs={"J": {"operations": operations}})
    steps, completions = decode_in_order(shop)
    assert shop.tools[steps[steps[:, KIND] == DETACH][0, SUBJECT]].name == "B"
    assert completions == [5 + 2 * 10]


def test_a_waiting_machine_loads_the_tools_of_its_next_operation():
    operations = [{"times": {"M": 1}, "tools": [tool]} for tool in "AB"]
    shop = shop_of(machines={"M": {"attach": 3}}, jobs={"J": {"release": 6, "operations": operations}})
    assert decode_in_order(shop)[1] == [8]


def test_a_finished_part_is_parked_to_make_room():
    route = [{"times": {"M1": 1}}, {"times": {"M2": 1}}]
    shop = shop_of(
        machines={"M1": {"buffer": 0}, "M2": {"buffer": 0}},
        transport={
            "vehicles": 1,
            "return_to_station": False,
            "travel": {"LU": {"M1": 1, "M2": 1}, "M1": {"M2": 1}},
        },
        jobs={"A": {"operations": route}, "B": {"operations": route[::-1]}},
    )
    steps, _ = decode_in_order(shop, [0, 2, 1, 3])
    trips = steps[steps[:, KIND] == TRIP][:, [SUBJECT, TARGET]].tolist()
    assert trips == [[0, 0], [1, 1], [1, shop.station], [0, 1], [1, 0]]


@pytest.mark.parametrize(("pallets", "order"), [(1, [4, 5, 0, 1, 2, 3]), (2, [4, 0, 1, 2, 3, 5])])
def test_parts_wait_for_a_pallet_in_the_order_in_which_they_came(pallets, order):
    shop = shop_of(
        machines=["M"], pallets=pallets, jobs={"J": {"quantity": 3, "operations": [{"times": {"M": 1}}] * 2}}
    )
    problem = build_problem(shop)
    assert (
        feasible_order(problem.routes, problem.constraints, np.array([4, 0, 2, 3, 1, 5], np.uint32)).tolist()
        == order
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_tour_of_a_plan_gives_that_plan_again(seed):
    shop = build_shop(random_scenario(seed, tools=False, limits=False))
    problem = build_problem(shop, separate_trips=True)
    decoder = Decoder(shop, problem)
    first = decoder.decode(random_tour(problem, seed))
    assert decoder.decode(tour_of_plan(problem.routes, first.plan)).completions == first.completions
