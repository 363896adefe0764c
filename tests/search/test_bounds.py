"""Each argument of the bound on a case for paper, and its validity against real schedules."""

import csv
from collections import Counter
from itertools import product
from pathlib import Path
from random import Random
from unittest.mock import patch

import pytest

from fmssim.formats.scenarios import read_scenario
from fmssim.model.build import build_shop
from fmssim.model.objective import OBJECTIVES
from fmssim.model.ticks import to_ticks
from fmssim.search.bounds import load as load_bounds
from fmssim.search.bounds.clock import clocks_of
from fmssim.search.bounds.lower import lower_bounds
from fmssim.search.bounds.rounding import time_grid
from fmssim.simulation.dispatching.rules import rules_for
from fmssim.simulation.runs import dispatch
from tests.shops import random_scenario, shop_of

REPOSITORY = Path(__file__).parents[2]
PUBLIC = REPOSITORY.parent / "shared" / "benchmarks"


def job(*operations, tools=(), **settings):
    return {"operations": [{"times": times, "tools": list(tools)} for times in operations], **settings}


def with_orders(machines, *jobs, **settings):
    named = {f"J{number}": one for number, one in enumerate(jobs, start=1)}
    return lower_bounds(shop_of(machines=machines, jobs=named, **settings))


def bounds(*shop, **settings):
    """Trying all orders, which only small shops get, must not stand in for the argument under test."""
    with patch("fmssim.search.bounds.lower.MOST_OPERATIONS", 0):
        found = with_orders(*shop, **settings)
    assert with_orders(*shop, **settings) == found
    return found


def transport(travel, vehicles=1, **settings):
    return {"vehicles": vehicles, "travel": travel, **settings}


def test_a_part_takes_its_quickest_route_after_its_release():
    assert bounds(["A", "B"], job({"A": 3, "B": 5}, {"B": 4}, release=2)).makespan == 9


def test_zero_times_give_zero():
    assert bounds(["A", "B"], job({"A": 0, "B": 0}, {"B": 0}, quantity=3)) == (0, 0)


def test_a_machine_waits_for_its_first_part_and_its_last_part_goes_on():
    assert bounds(["A", "B", "C"], job({"A": 1}, {"B": 5}, {"C": 2}, quantity=4)).makespan == 1 + 20 + 2


def test_late_releases_are_not_hidden_by_an_early_one():
    assert bounds(["A"], job({"A": 1}), job({"A": 3}, release=10, quantity=2)).makespan == 16


def test_a_machine_that_nobody_needs_to_use_adds_nothing():
    late = [job({"A": 1}, {"A": 1, "B": 1}, {"A": 1}), job({"A": 1, "C": 1}, release=3)]
    assert bounds(["A", "B", "C", "D"], *late).makespan == 4


def test_a_slow_machine_takes_only_its_share():
    assert bounds(["A", "B"], job({"A": 1, "B": 3}, quantity=8)).makespan == 6


def test_operations_are_not_split_between_machines():
    assert bounds(["A", "B"], *(job({"A": time, "B": time}) for time in (4, 4, 4, 4, 1, 5))).makespan == 12


def test_the_bound_falls_on_the_grid_of_the_shops_times():
    shop = shop_of(machines={"A": {"setup": 0.75}}, jobs={"J": job({"A": 1.5}, release=0.5)})
    assert time_grid(shop) == to_ticks(0.25)


def test_a_batch_takes_the_time_of_all_its_pieces():
    assert bounds(["A", "B"], job({"A": 2}, {"B": 1}, quantity=3, batch=3)).makespan == 9


@pytest.mark.parametrize(("buffer", "expected"), [(None, 1 + 1 + 50 + 1 + 1), (0, 1 + 1 + 2 + 1 + 1)])
def test_parking_is_the_only_short_cut_through_the_station(buffer, expected):
    fleet = transport({"LU": {"A": 1, "B": 1}, "A": {"B": 50}})
    assert (
        bounds({"A": {"buffer": buffer}, "B": {}}, job({"A": 1}, {"B": 1}), transport=fleet).makespan
        == expected
    )


def test_staying_on_a_machine_needs_no_trip():
    fleet = transport({"LU": {"A": 1, "B": 1}, "A": {"B": 1}}, load_time=2, return_to_station=False)
    assert bounds(["A", "B"], job({"A": 1}, {"A": 3, "B": 1}), transport=fleet).makespan == 3 + 1 + 3


@pytest.mark.parametrize(("returns", "expected"), [(True, 4 * 8), (False, 4 * 5 + 3 * 3 + 1)])
def test_a_vehicle_must_come_back_for_each_part(returns, expected):
    fleet = transport({"LU": {"A": 5}, "A": {"LU": 3}}, return_to_station=returns)
    assert bounds(["A"], job({"A": 1}, quantity=4), transport=fleet).makespan == expected


@pytest.mark.parametrize(("attach", "expected"), [(3, 5 + 2), (8, 8 + 2)])
def test_tools_are_attached_while_the_part_travels(attach, expected):
    fleet = transport({"LU": {"A": 5}}, return_to_station=False)
    assert bounds({"A": {"attach": attach}}, job({"A": 2}, tools=["T"]), transport=fleet).makespan == expected


@pytest.mark.parametrize(("loaded", "expected"), [(["T"], 2), ([], 5 + 2), (["U"], 3 + 5 + 2)])
def test_loaded_tools_save_an_attach_or_cost_a_detach(loaded, expected):
    machine = {"magazine": 1, "attach": 5, "detach": 3, "loaded": loaded}
    assert bounds({"A": machine}, job({"A": 2}, tools=["T"])).makespan == expected


def test_nothing_is_detached_at_the_end():
    jobs = [job({"A": 1}, tools=[tool]) for tool in "TUV"]
    assert bounds({"A": {"magazine": 2, "attach": 5, "detach": 3}}, *jobs).makespan == 3 + 15 + 3


def test_worn_tools_are_replaced():
    machine = {"magazine": 1, "attach": 5, "detach": 3, "loaded": ["T"]}
    lot = job({"A": 2}, tools=["T"], quantity=6)
    assert bounds({"A": machine}, lot, tools={"T": {"life": 4}}).makespan == 12 + 2 * 8


def test_one_copy_of_a_tool_serves_one_machine_at_a_time():
    lot = job({"A": 2, "B": 2}, tools=["T"], quantity=4)
    assert bounds(["A", "B"], lot, tools={"T": {"copies": 1}}).makespan == 8


@pytest.mark.parametrize(("family", "setups"), [(None, 2), ("J1", 2), ("other", 3)])
def test_each_family_but_the_first_needs_a_setup(family, setups):
    machines = {"A": {"setup": 10, "family": family}}
    assert bounds(machines, *[job({"A": 1})] * 3).makespan == 3 + 10 * setups


def test_a_setup_may_be_shorter_by_way_of_another_family():
    machine = {"setup": 50, "family": "start", "setups": {"start": {"J1": 1}, "J1": {"J2": 1}}}
    assert bounds({"A": machine}, job({"A": 1}), job({"A": 1})).makespan == 4


def test_parts_take_turns_on_the_pallets():
    assert bounds(["A", "B", "C"], job({"A": 1}, {"B": 1}, {"C": 1}, quantity=5), pallets=2).makespan == 9


def test_work_pauses_during_downtime():
    assert bounds({"A": {"downtime": [[4, 5]]}}, job({"A": 5})).makespan == 6


def test_machines_share_the_load_by_their_open_time():
    calendars = {"days": {"period": 10, "open": [[0, 2]]}}
    machines = {"A": {"calendar": "days"}, "B": {}}
    assert bounds(machines, job({"A": 1, "B": 1}, quantity=19), calendars=calendars).makespan == 15


def test_the_work_clock_agrees_with_counting():
    machine = {"calendar": "shifts", "downtime": [[0, 2], [8, 13], [14, 15], [25, 26]]}
    calendars = {"shifts": {"period": 10, "open": [[1, 4], [7, 10]]}}
    (clock,) = clocks_of(
        shop_of(machines={"A": machine}, calendars=calendars, jobs={"J": job({"A": 1})}).machines
    )
    working = [t for t in range(90) if t % 10 in (1, 2, 3, 7, 8, 9) and t not in (1, 8, 9, 11, 12)]
    for start, work in product(range(30), range(1, 20)):
        end = [time for time in working if time >= start][work - 1] + 1
        assert clock.finish(to_ticks(start), to_ticks(work)) == to_ticks(end)
        assert clock.between(to_ticks(start), to_ticks(end)) == to_ticks(work)


def test_a_small_shop_is_bounded_by_its_best_order():
    # Johnson's rule puts J1 first, and then B waits from 3 to 5 for J2.
    jobs = job({"A": 1}, {"B": 2}), job({"A": 4}, {"B": 4}), job({"A": 4}, {"B": 4}), job({"A": 2}, {"B": 1})
    assert with_orders(["A", "B"], *jobs).makespan == 14


def test_a_small_shop_counts_a_tool_that_must_come_back():
    route = {"operations": [{"times": {"A": 1}, "tools": [tool]} for tool in "TUT"]}
    assert with_orders({"A": {"magazine": 1, "attach": 5, "detach": 3}}, route).makespan == 3 + 15 + 6


def test_flow_time_is_that_of_the_shortest_first():
    assert bounds(["A"], job({"A": 9}), job({"A": 1}), objective="flow_time") == (10, 5.5)


def test_tardiness_counts_the_queue_and_the_weights():
    lot, undated = job({"A": 2}, quantity=3, due=3, weight=2), job({"A": 5})
    assert bounds(["A"], lot, undated, objective="tardiness") == (11, 2 * (1 + 3))


def test_tardiness_is_zero_without_due_dates():
    assert bounds(["A"], job({"A": 2}), objective="tardiness") == (2, 0)


@pytest.mark.parametrize("seed", range(20))
def test_the_load_bound_is_the_best_assignment_of_a_few_operations(seed):
    draw = Random(seed)
    times = [
        {machine: draw.randint(1, 20) for machine in draw.sample("ABC", draw.randint(1, 3))} for _ in range(7)
    ]

    def makespan(machines):
        loads = Counter()
        for machine, options in zip(machines, times, strict=True):
            loads[machine] += options[machine]
        return max(loads.values())

    assert bounds(list("ABC"), *map(job, times)).makespan == min(map(makespan, product(*times)))


def test_balancing_comes_close_to_the_linear_program(monkeypatch):
    draw = Random(1)
    slowness = {"A": 1, "B": 2, "C": 3, "D": 7}
    jobs = [job({m: slowness[m] * draw.randint(5, 30) for m in draw.sample("ABCD", 3)}) for _ in range(300)]
    exact = bounds(list(slowness), *jobs).makespan
    monkeypatch.setattr(load_bounds, "_LARGEST_PROGRAM", 0)
    assert bounds(list(slowness), *jobs).makespan == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize(("change", "optimum"), [({}, 326), ({"quantity": 1}, 35), ({"batch": 10}, 350)])
def test_the_papers_first_example_is_proved(change, optimum):
    scenario = read_scenario(REPOSITORY / "scenarios" / "paper_example_1.yaml")
    jobs = {name: one.model_copy(update=change) for name, one in scenario.jobs.items()}
    assert lower_bounds(build_shop(scenario.model_copy(update={"jobs": jobs}))).makespan == optimum


@pytest.mark.parametrize("size", ["tiny", "small"])
@pytest.mark.parametrize("objective", ["tardiness", "flow_time"])
def test_no_rule_beats_the_bounds(size, objective):
    for seed in range(25):
        scenario = random_scenario(f"{objective} {seed}", limits=True, size=size)
        shop = build_shop(scenario.model_copy(update={"objective": objective}))
        found = lower_bounds(shop)
        for rule in rules_for(shop):
            completions = dispatch(shop, rule, record=False).completions
            assert found.makespan <= OBJECTIVES["makespan"](shop, completions), (seed, rule)
            assert found.objective <= OBJECTIVES[objective](shop, completions), (seed, rule)


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public instances are not there")
def test_no_bound_is_above_a_best_known_makespan():
    with (PUBLIC / "bounds.csv").open() as file:
        known = {row["file"]: float(row["best_known"]) for row in csv.DictReader(file) if row["best_known"]}
    found = {name: lower_bounds(build_shop(read_scenario(PUBLIC / name))).makespan for name in known}
    assert {name: bound for name, bound in found.items() if bound > known[name]} == {}
