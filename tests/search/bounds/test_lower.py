"""Each argument of the bound on a case for paper."""

from collections import Counter
from itertools import product
from pathlib import Path
from random import Random
from unittest.mock import patch

import pytest

from fmssim.formats.scenarios import read_scenario
from fmssim.model.shop.build import build_shop
from fmssim.model.ticks import to_ticks
from fmssim.search.bounds import load as load_bounds
from fmssim.search.bounds.clock import clocks_of
from fmssim.search.bounds.lower import lower_bounds
from fmssim.search.bounds.rounding import time_grid
from tests.shops import shop_of

REPOSITORY = Path(__file__).parents[3]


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


def step(times, **keys):
    return {"times": times, **keys}


def lot(*operations, **settings):
    return {"operations": list(operations), **settings}


SHIFTS = {"days": {"period": 10, "open": [[0, 4]]}}


def test_a_wait_holds_the_part_but_not_the_machine():
    assert bounds(["A"], lot(step({"A": 2}, wait=7), quantity=3)).makespan == 6 + 7


def test_operations_that_are_done_take_no_time():
    assert bounds(["A"], job({"A": 9}, {"A": 2}, done=1), job({"A": 9}, done=1)).makespan == 2


@pytest.mark.parametrize(("count", "expected"), [(1, 25), (2, 15), ("unlimited", 5)])
def test_a_work_centre_takes_several_parts_at_once(count, expected):
    assert bounds({"A": {"count": count}}, job({"A": 5}, quantity=5)).makespan == expected


def test_what_a_subcontractor_can_do_loads_no_machine():
    machines = {"A": {}, "out": {"count": "unlimited"}}
    assert with_orders(machines, job({"A": 4, "out": 5}, quantity=9)).makespan == 5


@pytest.mark.parametrize(("family", "setups"), [(None, 3 + 5), ("J2 op 1", 3)])
def test_an_own_setup_counts_also_as_the_first_work(family, setups):
    jobs = lot(step({"A": 1}, setup=3)), lot(step({"A": 1}, setup=5))
    assert bounds({"A": {"family": family}}, *jobs, objective="changeover") == (2 + setups, setups)


def test_jobs_of_one_product_share_its_setup():
    products = {"P": lot(step({"A": 1}, setup=3))}
    assert bounds(["A"], *[{"product": "P"}] * 4, products=products).makespan == 3 + 4


def test_a_family_is_entered_by_its_quickest_option():
    jobs = lot(step({"A": 1}, setup=9, family="F")), lot(step({"A": 1}, setup=2, family="F"))
    assert bounds(["A"], *jobs).makespan == 2 + 2


def test_own_setups_lengthen_the_queue():
    jobs = [lot(step({"A": 1}, setup=3), due=0)] * 3
    assert bounds(["A"], *jobs, objective="tardiness").objective == 4 + 8 + 12


def test_a_queue_stands_still_at_night():
    machines, parts = {"A": {"calendar": "days"}}, job({"A": 2}, quantity=4, due=0)
    assert bounds(machines, parts, calendars=SHIFTS, objective="tardiness") == (14, 2 + 4 + 12 + 14)


@pytest.mark.parametrize(("calendar", "expected"), [("always", 24 + 30), (None, 30)])
def test_a_holiday_closes_calendars(calendar, expected):
    dates = {"time_unit": "h", "start": "2027-01-11 00:00", "holidays": ["2027-01-12"]}
    calendars = {"always": {"period": 24, "open": [[0, 24]]}}
    assert (
        bounds({"A": {"calendar": calendar}}, job({"A": 30}), calendars=calendars, **dates).makespan
        == expected
    )


def test_a_part_worn_tool_is_replaced_sooner():
    machine = {"attach": 5, "loaded": {"T": 2}}
    parts = job({"A": 2}, tools=["T"], quantity=2)
    assert bounds({"A": machine}, parts, tools={"T": {"life": 4}}, objective="changeover") == (4 + 5, 5)


@pytest.mark.parametrize(("crew", "expected"), [({}, 12), ({"count": 2}, 6), ({"calendar": "days"}, 24)])
def test_operators_are_shared(crew, expected):
    machines = {"A": {"count": 4, "operator": "crew"}}
    assert (
        bounds(machines, job({"A": 3}, quantity=4), crews={"crew": crew}, calendars=SHIFTS).makespan
        == expected
    )


def test_a_slow_worker_takes_only_a_share():
    options = [{"machine": "A", "operator": name, "time": time} for name, time in (("quick", 1), ("slow", 3))]
    parts = lot({"options": options}, quantity=8)
    assert bounds({"A": {"count": 8}}, parts, crews={"quick": {}, "slow": {}}).makespan == 6


def test_one_setter_sets_up_one_machine_at_a_time():
    machines = {name: {"setter": "setter"} for name in "ABC"}
    jobs = [lot(step({name: 1}, setup=5)) for name in "ABC"]
    assert bounds(machines, *jobs, crews={"setter": {}}).makespan == 15  # the optimum is 16


def test_a_fixture_is_held_through_a_wait():
    parts = lot(step({"A": 1}, wait=2), step({"B": 1}), fixture="vice", quantity=4)
    assert bounds(["A", "B"], parts, fixtures={"vice": 2}).makespan == 8


def test_a_chain_of_assemblies_waits_for_every_part():
    jobs = (
        job({"A": 2}, quantity=3),
        job({"B": 4}, quantity=2, after=["J1"]),
        job({"C": 1}, after=["J2"], due=10),
    )
    assert bounds(["A", "B", "C"], *jobs, objective="job_tardiness") == (6 + 8 + 1, 5)


def test_components_queue_before_their_assembly():
    assert bounds(["A", "B"], job({"A": 2}), job({"A": 3}), job({"B": 4}, after=["J1", "J2"])).makespan == 9


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("tardiness", 2 + 4 + 6),
        ("job_tardiness", 6),
        ("jobs_late", 1),
        ({"makespan": 0.5, "jobs_late": 10}, 5 + 10),
    ],
)
def test_each_term_and_a_sum(objective, expected):
    jobs = job({"A": 2}, quantity=2, due=4), job({"A": 2}, quantity=3, due=4)
    assert bounds(["A"], *jobs, objective=objective).objective == expected


def test_jobs_that_could_each_be_on_time_cannot_all_be():
    jobs = [job({"A": time}, due=6, weight=2) for time in (5, 4, 3, 2, 1)]
    assert bounds(["A"], *jobs, objective="jobs_late").objective == 2 * 2
