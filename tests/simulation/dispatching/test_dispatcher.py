"""The live decisions other than the order of a queue."""

import pytest

from fmssim.simulation.dispatching.rules import RULES
from fmssim.simulation.runs import dispatch
from tests.shops import shop_of
from tests.simulation.cases import ends, fleet, job, spans, values

FAR = {"vehicles": 1, "travel": {"LU": {"M": 9, "N": 1}, "M": {"N": 9}}}


@pytest.mark.parametrize(
    ("fast_machine", "more", "chosen"),
    [
        ({}, {}, "M"),
        ({"attach": 4}, {}, "N"),
        ({"attach": 4, "loaded": ["T"]}, {}, "M"),
        ({"setup": 4, "family": "other"}, {}, "N"),
        ({"downtime": [[1, 5]]}, {}, "N"),
        ({"calendar": "late"}, {"calendars": {"late": {"period": 10, "open": [[4, 10]]}}}, "N"),
        ({}, {"transport": FAR}, "N"),
    ],
)
def test_a_part_goes_where_it_would_finish_first(fast_machine, more, chosen):
    shop = shop_of(machines={"M": fast_machine, "N": {}}, jobs={"A": job(({"M": 2, "N": 5}, ["T"]))}, **more)
    assert values(dispatch(shop, "fifo"), "process", "resource") == [chosen]


@pytest.mark.parametrize(
    ("choice", "completions"),
    [("earliest-finish", [2, 4, 5, 6]), ("shortest-queue", [2, 5, 4, 10]), ("fastest", [2, 4, 6, 8])],
)
def test_the_machine_choices(choice, completions):
    shop = shop_of(machines=["M", "N"], jobs={"A": job({"M": 2, "N": 5}, quantity=4)})
    assert ends(dispatch(shop, "fifo", machine_choice=choice)) == completions


def test_the_nearest_free_vehicle_is_sent():
    shop = shop_of(
        machines=["M", "N"],
        transport=fleet(2, "M", "N"),
        jobs={"A": job({"M": 9}), "B": job({"N": 2})},
    )
    run = dispatch(shop, "fifo")
    assert values(run, "loaded_trip", "resource") == ["AGV1", "AGV2", "AGV2", "AGV1"]
    assert spans(run, "empty_trip") == []


def test_a_vehicle_serves_the_most_urgent_part():
    jobs = {"A": job({"M": 9}, due=50), "B": job({"M": 9}, due=20)}
    run = dispatch(shop_of(machines=["M"], transport=fleet(1, "M"), jobs=jobs), "edd")
    assert values(run, "loaded_trip", "job")[:2] == ["B", "A"]


@pytest.mark.parametrize(("queued", "evicted"), [("X", "Y"), ("Y", "X"), ("XY", "Y"), ("YX", "X")])
def test_eviction_spares_the_tools_that_queued_parts_need(queued, evicted):
    jobs = {tool: job(({"M": 1}, [tool])) for tool in "Z" + queued}
    shop = shop_of(machines={"M": {"magazine": 2, "loaded": ["X", "Y"]}}, jobs=jobs)
    assert values(dispatch(shop, "fifo"), "detach", "tool")[0] == evicted


@pytest.mark.parametrize("machine", [{"attach": 3}, {"setup": 3, "family": "other"}])
def test_an_idle_machine_prepares_for_a_part_on_its_way(machine):
    shop = shop_of(
        machines={"M": machine}, transport=fleet(1, "M", time=4), jobs={"A": job(({"M": 1}, ["T"]))}
    )
    assert spans(dispatch(shop, "fifo"), "process") == [(4, 5)]


def test_a_worn_tool_is_replaced():
    shop = shop_of(
        machines={"M": {"loaded": ["T"], "attach": 1, "detach": 2}},
        tools={"T": {"life": 8}},
        jobs={"A": job(({"M": 4}, ["T"]), quantity=3)},
    )
    assert ends(dispatch(shop, "fifo")) == [4, 8, 15]


def test_a_machine_takes_other_work_while_a_copy_is_in_use():
    shop = shop_of(
        machines=["M", "N"],
        tools={"T": {"copies": 1}},
        jobs={"A": job(({"M": 5}, ["T"])), "B": job(({"N": 2}, ["T"])), "C": job({"N": 3})},
    )
    assert ends(dispatch(shop, "fifo")) == [5, 7, 3]


def test_a_machine_stays_free_while_a_copy_sits_in_a_closed_one():
    shop = shop_of(
        machines={"M": {"loaded": ["T"], "downtime": [[0, 20]]}, "N": {}},
        tools={"T": {"copies": 1}},
        jobs={"A": job(({"N": 2}, ["T"])), "B": job({"N": 3}, release=1)},
    )
    assert ends(dispatch(shop, "fifo")) == [22, 4]


def test_a_closed_machine_chooses_when_it_opens():
    jobs = {"A": job({"M": 9}), "B": job({"M": 1}, release=3)}
    assert ends(dispatch(shop_of(machines={"M": {"downtime": [[0, 5]]}}, jobs=jobs), "spt")) == [15, 6]


def test_a_pallet_goes_to_the_most_urgent_part_that_can_start():
    jobs = {"A": job({"M": 1}), "B": job({"M": 2}), "C": job({"N": 9}), "D": job({"O": 5})}
    assert ends(dispatch(shop_of(machines=["M", "N", "O"], pallets=2, jobs=jobs), "spt")) == [1, 3, 12, 5]


def test_a_batch_travels_and_is_processed_as_one():
    shop = shop_of(machines=["M"], transport=fleet(1, "M"), jobs={"A": job({"M": 2}, quantity=5, batch=3)})
    run = dispatch(shop, "fifo")
    assert spans(run, "process") == [(1, 7), (7, 11)]
    assert len(spans(run, "loaded_trip")) == 4


@pytest.mark.parametrize("rule", RULES)
def test_two_parts_swap_machines_without_buffers(rule):
    shop = shop_of(
        machines={"M": {"buffer": 0}, "N": {"buffer": 0}},
        transport=fleet(1, "M", "N"),
        jobs={"A": job({"M": 5}, {"N": 5}), "B": job({"N": 5}, {"M": 5})},
    )
    run = dispatch(shop, rule)
    assert values(run, "loaded_trip", "destination").count("LU") == 3  # one is parked, and both return
    assert len(spans(run, "process")) == 4


def test_a_blocked_part_stays_unless_its_place_is_wanted():
    shop = shop_of(
        machines={"M": {"buffer": 0}, "N": {"buffer": 0}},
        transport=fleet(2, "M", "N", return_to_station=False),
        jobs={"A": job({"M": 1}, {"N": 1}), "B": job({"N": 20})},
    )
    assert spans(dispatch(shop, "fifo"), "loaded_trip") == [(0, 1), (0, 1), (21, 22)]


@pytest.mark.parametrize("rule", RULES)
def test_two_machines_that_each_hold_a_copy_that_the_other_needs(rule):
    shop = shop_of(
        machines={"M": {"loaded": ["X"]}, "N": {"loaded": ["Y"]}},
        tools={"X": {"copies": 1}, "Y": {"copies": 1}},
        jobs={"A": job(({"M": 3}, ["X", "Y"])), "B": job(({"N": 3}, ["X", "Y"]))},
    )
    assert sorted(ends(dispatch(shop, rule))) == [3, 6]
