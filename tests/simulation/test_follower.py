"""The shop rules, under plans that are written out step by step."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from fmssim.model.errors import StalledError
from fmssim.model.schedule.plan import (
    AFTER_WAIT,
    AT_END,
    AT_START,
    ATTACH,
    DETACH,
    NONE,
    PROCESS,
    SETUP,
    TRIP,
)
from fmssim.simulation.runs import follow_plan, follow_priorities, replay
from tests.shops import shop_of
from tests.simulation.cases import ends, fleet, job, plan_of, spans, values


def test_a_machine_keeps_the_plans_order_and_waits_for_a_release():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 2}, release=5), "B": job({"M": 3})})
    plan = plan_of(shop, (PROCESS, 0, 0, 0), (PROCESS, 0, 1, 0))
    assert ends(follow_plan(shop, plan)) == [7, 10]


def test_as_priorities_a_waiting_machine_takes_other_work():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 2}, release=5), "B": job({"M": 3})})
    plan = plan_of(shop, (PROCESS, 0, 0, 0), (PROCESS, 0, 1, 0))
    assert ends(follow_priorities(shop, plan)) == [7, 3]


def test_as_priorities_the_plans_machines_and_order_hold():
    shop = shop_of(machines=["M", "N"], jobs={"A": job({"M": 1, "N": 4}), "B": job({"M": 1, "N": 6})})
    plan = plan_of(shop, (PROCESS, 1, 1, 1), (PROCESS, 1, 0, 1))
    assert ends(follow_priorities(shop, plan)) == [10, 6]


def test_as_priorities_the_tool_that_the_plan_needs_again_stays():
    route = [({"M": 1}, [tool]) for tool in "XYZX"]
    shop = shop_of(machines={"M": {"magazine": 2}}, jobs={"A": job(*route)})
    plan = plan_of(shop, *[(PROCESS, 0, operation, 0) for operation in range(4)])
    assert values(follow_priorities(shop, plan), "detach", "tool") == ["Y"]


def test_an_operation_of_no_time_waits_for_its_machine():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 4}), "B": job({"M": 0})})
    assert ends(follow_plan(shop, plan_of(shop, (PROCESS, 0, 0, 0), (PROCESS, 0, 1, 0)))) == [4, 4]


def test_tools_are_changed_and_vehicles_leave_before_the_part_is_ready():
    shop = shop_of(
        machines={"M": {}, "N": {"attach": 3}},
        transport=fleet(2, "M", "N", time=2, load_time=0.5, unload_time=0.25),
        jobs={"A": job({"M": 5}, ({"N": 1}, ["T"]))},
    )
    steps = [(TRIP, 0, 0, 0), (PROCESS, 0, 0, 0), (TRIP, 1, 0, 1), (ATTACH, 1, 0), (PROCESS, 1, 1, 0)]
    run = follow_plan(shop, plan_of(shop, *steps, (TRIP, 1, 0, 2)))
    assert spans(run, "attach") == [(0, 3)]
    assert spans(run, "empty_trip") == [(0, 2)]
    assert spans(run, "loaded_trip") == [(0, 2.75), (7.75, 10.5), (11.5, 14.25)]
    assert ends(run) == [14.25]


def test_steps_of_no_time_are_recorded_in_causal_order():
    shop = shop_of(
        machines={"M": {"magazine": 1, "loaded": ["Y"]}},
        transport=fleet(1, "M", time=0),
        jobs={"A": job(({"M": 0}, ["X"]))},
    )
    steps = [(DETACH, 0, 1), (ATTACH, 0, 0), (TRIP, 0, 0, 0), (PROCESS, 0, 0, 0), (TRIP, 0, 0, 1)]
    kinds = [row.kind for row in follow_plan(shop, plan_of(shop, *steps)).trace]
    assert kinds == ["detach", "attach", "loaded_trip", "process", "loaded_trip"]


def test_a_trip_starts_when_its_buffer_place_is_free():
    shop = shop_of(
        machines={"M": {"buffer": 0}}, transport=fleet(2, "M"), jobs={"A": job({"M": 5}, quantity=2)}
    )
    visits = [[(TRIP, part, part, 0), (PROCESS, 0, part, 0), (TRIP, part, part, 1)] for part in (0, 1)]
    run = follow_plan(
        shop, plan_of(shop, *visits[0], *visits[1], holds=[(0, 0, 2, AT_START), (0, 3, 5, AT_START)])
    )
    assert spans(run, "loaded_trip") == [(0, 1), (6, 7), (6, 7), (12, 13)]


def test_a_part_waits_for_its_pallet():
    shop = shop_of(machines=["M", "N"], pallets=1, jobs={"A": job({"M": 2}), "B": job({"N": 3})})
    plan = plan_of(
        shop, (PROCESS, 0, 0, 0), (PROCESS, 1, 1, 0), holds=[(0, 0, 0, AFTER_WAIT), (0, 1, 1, AFTER_WAIT)]
    )
    assert ends(follow_plan(shop, plan)) == [2, 5]


def test_a_copy_moves_on_at_the_end_of_its_detach():
    shop = shop_of(
        machines={"M": {"loaded": ["T"], "detach": 2}, "N": {"attach": 1}},
        tools={"T": {"copies": 1}},
        jobs={"A": job(({"M": 4}, ["T"])), "B": job(({"N": 3}, ["T"]))},
    )
    steps = [(PROCESS, 0, 0, 0), (DETACH, 0, 0), (ATTACH, 1, 0), (PROCESS, 1, 1, 0)]
    plan = plan_of(shop, *steps, holds=[(0, NONE, 1, AT_END), (0, 2, NONE, NONE)])
    assert ends(follow_plan(shop, plan)) == [4, 10]


def test_a_set_up_takes_the_time_of_its_pair_of_families():
    shop = shop_of(
        machines={"M": {"setup": 5, "setups": {"A": {"B": 2}}, "family": "B"}},
        jobs={"A": job({"M": 1}), "B": job({"M": 1})},
    )
    run = follow_plan(
        shop, plan_of(shop, (SETUP, 0, 0, 0), (PROCESS, 0, 0, 0), (SETUP, 0, 1, 0), (PROCESS, 0, 1, 0))
    )
    assert spans(run, "setup") == [(0, 5), (6, 8)]
    assert values(run, "setup", "destination") == ["A", "B"]


@pytest.mark.parametrize(
    ("hours", "time", "stretches"),
    [
        ({"downtime": [[4, 5]]}, 5, [(0, 4), (5, 6)]),
        ({"downtime": [[5, 9]]}, 5, [(0, 5)]),
        ({"downtime": [[0, 2]]}, 0, [(2, 2)]),
        ({"calendar": "always"}, 25, [(0, 25)]),
        ({"calendar": "days"}, 9, [(2, 6), (12, 16), (22, 23)]),
        ({"calendar": "days", "downtime": [[5, 13]]}, 4, [(2, 5), (13, 14)]),
        ({"calendar": "nights"}, 7, [(0, 2), (8, 12), (18, 19)]),
    ],
)
def test_work_pauses_and_resumes(hours, time, stretches):
    shifts = {"always": [[0, 4], [4, 10]], "days": [[2, 6]], "nights": [[8, 12]]}
    calendars = {name: {"period": 10, "open": windows} for name, windows in shifts.items()}
    shop = shop_of(machines={"M": hours}, calendars=calendars, jobs={"A": job({"M": time})})
    run = follow_plan(shop, plan_of(shop, (PROCESS, 0, 0, 0)))
    assert spans(run, "process") == stretches
    assert ends(run) == [stretches[-1][1]]


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([(PROCESS, 0, 0, 0)], "time 1: A part 1 waits for its operation 2"),
        ([(PROCESS, 0, 1, 0)], "M waits for the part to start operation 2 of A part 1"),
        ([(PROCESS, 0, 0, 0), (PROCESS, 0, 1, 0)], "M waits for fresh tools for operation 2 of A part 1"),
        ([(ATTACH, 0, 1)], "M waits for a slot for Y"),
        ([(DETACH, 0, 1)], "M waits to detach Y"),
    ],
)
def test_a_plan_that_cannot_finish_says_who_waits_for_what(steps, message):
    shop = shop_of(
        machines={"M": {"magazine": 1, "loaded": ["X"]}},
        jobs={"A": job(({"M": 1}, ["X"]), ({"M": 1}, ["Y"]))},
    )
    with pytest.raises(StalledError, match=message):
        replay(shop, plan_of(shop, *steps))


def test_a_circular_wait_names_all_who_wait():
    shop = shop_of(machines=["M", "N"], pallets=1, jobs={"A": job({"M": 1}, {"N": 1}), "B": job({"N": 1})})
    steps = [(PROCESS, 0, 0, 0), (PROCESS, 1, 2, 0), (PROCESS, 1, 1, 0)]
    plan = plan_of(shop, *steps, holds=[(0, 0, 2, AFTER_WAIT), (0, 1, 1, AFTER_WAIT)])
    with pytest.raises(StalledError, match="N waits for a pallet"):
        replay(shop, plan)


def test_replays_in_threads_agree():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 1}, quantity=300)})
    plan = plan_of(shop, *[(PROCESS, 0, operation, 0) for operation in range(300)])
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(replay, [shop] * 12, [plan] * 12))
    assert [run.completions for run in results] == [[10_000 * number for number in range(1, 301)]] * 12
