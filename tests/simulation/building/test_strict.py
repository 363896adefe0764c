"""Schedules from other hands."""

import pytest

from fmssim.model.errors import InputError
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.runs import follow_plan
from tests.shops import shop_of
from tests.simulation.cases import change, ends, fleet, job, process, spans, trip

CROSSING = shop_of(machines=["M", "N"], jobs={"A": job({"M": 1}, {"N": 2}), "B": job({"N": 3}, {"M": 4})})
CROSSED = [process("M", "A", 1, 0, 1), process("N", "B", 1, 0, 3), process("N", "A", 2, 3, 5)]
CROSSED += [process("M", "B", 2, 3, 7)]
TOOLED = shop_of(
    machines={"M": {"magazine": 1, "loaded": ["X"]}},
    tools={"X": {"life": 5}},
    jobs={"A": job(({"M": 3}, ["X"]), ({"M": 3}, ["X"]), ({"M": 1}, ["Y"]))},
)
CHANGED = [
    process("M", "A", 1, 0, 3),
    change("detach", "M", "X", 3, 3),
    change("attach", "M", "X", 3, 3),
    process("M", "A", 2, 3, 6),
    change("detach", "M", "X", 6, 6),
    change("attach", "M", "Y", 6, 6),
    process("M", "A", 3, 6, 7),
]
CARRYING = shop_of(machines=["M", "N"], transport=fleet(1, "M", "N"), jobs={"A": job({"M": 1})})
CARRIED = [trip("AGV1", "A", "LU", "M", 0, 1), process("M", "A", 1, 1, 2), trip("AGV1", "A", "M", "LU", 2, 3)]


def followed(shop, rows):
    return follow_plan(shop, plan_from_trace(shop, rows))


def refusal(shop, rows):
    with pytest.raises(InputError) as caught:
        plan_from_trace(shop, rows, [f"row {index}" for index in range(len(rows))], "plan.csv")
    assert caught.value.source == "plan.csv"
    return caught.value.faults


def without(rows, *indices):
    return [row for index, row in enumerate(rows) if index not in indices]


def edited(rows, index, **fields):
    return [row._replace(**fields) if number == index else row for number, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("shop", "rows", "completions"),
    [(CROSSING, CROSSED, [5, 7]), (TOOLED, CHANGED, [7]), (CARRYING, CARRIED, [3])],
)
def test_rows_may_come_in_any_order_and_times_be_stale(shop, rows, completions):
    assert ends(followed(shop, rows[::-1])) == completions
    assert (
        ends(followed(shop, [row._replace(start=7 * row.start, end=9 * row.end) for row in rows]))
        == completions
    )


def test_two_operations_swapped_on_a_machine():
    rows = [CROSSED[0], process("N", "B", 1, 3, 5), process("N", "A", 2, 0, 3), CROSSED[3]]
    assert ends(followed(CROSSING, rows)) == [3, 10]


def test_set_ups_and_empty_trips_are_worked_out_anew():
    shop = shop_of(
        machines={"M": {"setup": 4}},
        transport=fleet(1, "M", return_to_station=False),
        jobs={"A": job({"M": 1}), "B": job({"M": 1})},
    )
    rows = [trip("AGV1", name, "LU", "M", start, start) for start, name in enumerate("AB")]
    run = followed(shop, [*rows, process("M", "A", 1, 2, 2), process("M", "B", 1, 3, 3)])
    assert (spans(run, "empty_trip"), spans(run, "setup"), ends(run)) == ([(1, 2)], [(2, 6)], [2, 7])


def test_the_stretches_of_paused_work_are_one_step():
    shop = shop_of(
        machines={"M": {"attach": 2, "downtime": [[1, 2], [5, 6]]}}, jobs={"A": job(({"M": 4}, ["T"]))}
    )
    rows = [change("attach", "M", "T", 0, 1), change("attach", "M", "T", 2, 3)]
    rows += [process("M", "A", 1, 3, 5, "T"), process("M", "A", 1, 6, 8, "T")]
    assert followed(shop, rows).trace == rows


@pytest.mark.parametrize(("tools", "end"), [("X", 8), ("Y", 4), ("", 8)])
def test_the_tools_or_else_the_duration_tell_the_option(tools, end):
    options = [{"machine": "M", "tools": ["X"], "time": 8}, {"machine": "M", "tools": ["Y"], "time": 4}]
    shop = shop_of(machines={"M": {"loaded": ["X", "Y"]}}, jobs={"A": {"operations": [{"options": options}]}})
    assert ends(followed(shop, [process("M", "A", 1, 0, 8, tools)])) == [end]


def test_a_trip_with_a_stale_origin_is_followed():
    assert ends(followed(CARRYING, edited(CARRIED, 2, origin="N"))) == [3]


def test_trips_that_overlap_at_a_buffer_are_put_in_order():
    shop = shop_of(
        machines={"M": {"buffer": 0}},
        transport=fleet(2, "M", time=2),
        jobs={"A": job({"M": 3}), "B": job({"M": 3})},
    )
    rows = [
        trip("AGV1", "A", "LU", "M", 0, 2),
        process("M", "A", 1, 2, 5),
        trip("AGV1", "A", "M", "LU", 5, 7),
    ]
    rows += [
        trip("AGV2", "B", "LU", "M", 3, 5),
        process("M", "B", 1, 5, 8),
        trip("AGV2", "B", "M", "LU", 8, 10),
    ]
    assert ends(followed(shop, rows)) == [7, 12]


def test_a_long_trip_that_starts_first_but_arrives_last_gives_way():
    travel = {"LU": {"M": 1, "N": 1}, "N": {"M": 9}}
    shop = shop_of(
        machines={"M": {"buffer": 0}, "N": {}},
        transport={"vehicles": 2, "travel": travel, "return_to_station": False},
        jobs={"A": job({"N": 1}, {"M": 1}), "B": job({"M": 1}, release=3)},
    )
    rows = [
        trip("AGV1", "A", "LU", "N", 0, 1),
        process("N", "A", 1, 1, 2),
        trip("AGV1", "A", "N", "M", 2, 11),
    ]
    rows += [trip("AGV2", "B", "LU", "M", 3, 4), process("M", "B", 1, 4, 5), process("M", "A", 2, 11, 12)]
    assert ends(followed(shop, rows)) == [15, 5]


@pytest.mark.parametrize(
    ("shop", "rows", "place", "words"),
    [
        (CROSSING, CROSSED[:3], "", "operation 2 of B part 1 is missing"),
        (CROSSING, [*CROSSED, CROSSED[3]], "row 4", "is also in row 3"),
        (CROSSING, [*CROSSED, process("M", "B", 2, 7, 11)], "row 4", "is also in row 3"),
        (CROSSING, edited(CROSSED, 0, resource="N"), "row 0", "cannot run on N; move it to M"),
        (CROSSING, edited(CROSSED, 0, resource="Q"), "row 0", "no machine 'Q'; use one of M, N"),
        (CROSSING, edited(CROSSED, 1, job="Q"), "row 1", "no job 'Q'"),
        (CROSSING, edited(CROSSED, 1, part=2), "row 1", "a part of B, from 1 to 1"),
        (CROSSING, edited(CROSSED, 1, operation=None), "row 1", "an operation of B, from 1 to 2"),
        (CROSSING, [*CROSSED, CARRIED[0]], "row 4", "no vehicle 'AGV1'; delete the row"),
        (TOOLED, without(CHANGED, 5), "row 5", "needs Y, which is not in the magazine"),
        (TOOLED, without(CHANGED, 4), "row 4", "finds the magazine full; detach X before"),
        (TOOLED, without(CHANGED, 1, 2), "row 1", "outlasts the life of X"),
        (TOOLED, without(CHANGED, 1), "row 1", "in the magazine already"),
        (TOOLED, [*CHANGED, change("detach", "M", "X", 9, 9)], "row 7", "finds no such tool"),
        (CARRYING, CARRIED[1:], "row 0", "no trip takes A part 1 from LU to M"),
        (CARRYING, CARRIED[:2], "row 1", "no trip takes A part 1 from M to LU"),
        (CARRYING, [*CARRIED, trip("AGV1", "A", "LU", "N", 5, 6)], "row 3", "does not lead to"),
    ],
)
def test_one_slip_gives_one_fault_with_its_row(shop, rows, place, words):
    (fault,) = refusal(shop, rows)
    assert fault.place == place
    assert words in fault.message


def test_all_faults_are_listed_up_to_a_limit():
    faults = refusal(shop_of(machines=["M"], jobs={"A": job({"M": 1}, quantity=60)}), [])
    assert len(faults) == 51
    assert faults[-1].message == "and 10 more faults"


def test_a_circular_wait_names_its_rows():
    rows = [process("M", "B", 2, 0, 1), process("M", "A", 1, 1, 2)]
    rows += [process("N", "A", 2, 0, 1), process("N", "B", 1, 1, 2)]
    *links, verdict = refusal(CROSSING, rows)
    assert [fault.place for fault in links] == ["row 0", "row 3", "row 2", "row 1"]
    assert "in a circle" in verdict.message


def test_a_swap_of_full_machines_needs_parking():
    shop = shop_of(
        machines={"M": {"buffer": 0}, "N": {"buffer": 0}},
        transport=fleet(2, "M", "N", return_to_station=False),
        jobs={"A": job({"M": 1}, {"N": 1}), "B": job({"N": 1}, {"M": 1})},
    )
    rows = []
    for vehicle, name, first, second in [("AGV1", "A", "M", "N"), ("AGV2", "B", "N", "M")]:
        rows += [trip(vehicle, name, "LU", first, 0, 1), process(first, name, 1, 1, 2)]
        rows += [trip(vehicle, name, first, second, 2, 3), process(second, name, 2, 3, 4)]
    *links, verdict = refusal(shop, rows)
    assert [fault.place for fault in links] == ["row 2", "row 6"]
    assert "park a part at LU" in verdict.message


def test_a_copy_that_is_never_given_up():
    shop = shop_of(
        machines={"M": {"loaded": ["T"]}, "N": {}},
        tools={"T": {"copies": 1}},
        jobs={"A": job(({"N": 1}, ["T"]))},
    )
    (fault,) = refusal(shop, [change("attach", "N", "T", 0, 0), process("N", "A", 1, 0, 1)])
    assert fault.place == "row 0"
    assert "detach it on M" in fault.message
