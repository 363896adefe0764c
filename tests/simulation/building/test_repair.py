"""Repair mode, on orders that are incomplete or wrong."""

import pytest

from fmssim.analysis.audit import audit
from fmssim.model.schedule.plan import PROCESS
from fmssim.model.shop.build import build_shop
from fmssim.simulation.building.repair import repaired_plan
from fmssim.simulation.runs import dispatch, follow_plan
from tests.shops import scenario_of, shop_of
from tests.simulation.cases import change, ends, fleet, job, process, spans, trip, values


def repaired(shop, *rows):
    return follow_plan(shop, repaired_plan(shop, rows))


def order_on(machine, run):
    return [f"{row.job}{row.operation}" for row in run.trace if row.resource == machine and row.operation]


def test_a_job_that_the_order_lacks_comes_last():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 1}), "B": job({"M": 2}), "C": job({"M": 4})})
    run = repaired(shop, process("M", "C", 1, 0, 4), process("M", "B", 1, 4, 6))
    assert ends(run) == [7, 6, 4]


def test_an_operation_that_the_order_lacks_comes_just_before_the_next_of_its_part():
    jobs = {"A": job({"M": 1}, {"M": 1}), "B": job({"M": 1}), "C": job({"M": 1})}
    rows = process("M", "B", 1, 0, 1), process("M", "A", 2, 1, 2), process("M", "C", 1, 2, 3)
    assert order_on("M", repaired(shop_of(machines=["M"], jobs=jobs), *rows)) == ["B1", "A1", "A2", "C1"]


def test_a_plan_that_need_not_be_whole_ends_with_the_order():
    shop = shop_of(machines=["M"], jobs={"A": job({"M": 1}, {"M": 1}, {"M": 1}), "B": job({"M": 1})})
    plan = repaired_plan(shop, [process("M", "A", 2, 0, 1)], whole=False)
    assert plan.steps[:, :3].tolist() == [[PROCESS, 0, 0], [PROCESS, 0, 1]]


def test_an_operation_ahead_of_its_route_is_put_off_and_lets_the_others_pass():
    shop = shop_of(machines=["M", "N"], jobs={"A": job({"M": 2}, {"N": 1}), "B": job({"N": 5})})
    run = repaired(shop, process("N", "A", 2, 0, 1), process("N", "B", 1, 1, 6), process("M", "A", 1, 3, 5))
    assert order_on("N", run) == ["B1", "A2"]
    assert ends(run) == [6, 5]


@pytest.mark.parametrize(("shift_ends", "machine", "end"), [(8, "Fast", 4), (3, "Slow", 6)])
def test_new_work_goes_to_the_machine_whose_shift_lets_it_end_first(shift_ends, machine, end):
    shop = shop_of(
        machines={"Fast": {"calendar": "day"}, "Slow": {}},
        calendars={"day": {"period": 24, "open": [[0, shift_ends]]}},
        jobs={"A": job({"Fast": 4, "Slow": 6})},
    )
    run = repaired(shop)
    assert (values(run, "process", "resource"), ends(run)) == ([machine], [end])


def test_rows_that_no_longer_fit_are_left_out_or_moved():
    shop = shop_of(machines=["M", "N"], jobs={"A": job({"N": 2})})
    run = repaired(shop, process("M", "Cancelled", 1, 0, 5), process("M", "A", 1, 5, 7))
    assert (values(run, "process", "resource"), ends(run)) == (["N"], [2])


def test_trips_and_tool_changes_are_put_in_and_needless_ones_dropped():
    shop = shop_of(
        machines={"M": {"magazine": 1, "loaded": ["X"], "attach": 2, "detach": 1}, "N": {}},
        transport=fleet(1, "M", "N"),
        jobs={"A": job(({"M": 4}, ["Y"]))},
    )
    needless = change("attach", "N", "X", 0, 0), trip("AGV1", "A", "LU", "N", 0, 1)
    run = repaired(shop, *needless, process("M", "A", 1, 3, 7))
    assert (values(run, "detach", "tool"), values(run, "attach", "tool")) == (["X"], ["Y"])
    assert values(run, "loaded_trip", "destination") == ["M", "LU"]
    assert (spans(run, "process"), ends(run)) == ([(3, 7)], [8])


def test_a_schedule_that_fits_is_reproduced():
    scenario = scenario_of(
        machines={"M": {"magazine": 1, "attach": 2, "detach": 1, "buffer": 1}, "N": {"setup": 3}},
        transport=fleet(1, "M", "N"),
        pallets=2,
        jobs={"A": job(({"M": 4}, ["X"]), {"N": 2}, quantity=2), "B": job({"N": 5}, ({"M": 1}, ["Y"]))},
    )
    shop = build_shop(scenario)
    schedule = repaired(shop, *dispatch(shop, "spt").trace).trace
    assert audit(scenario, schedule) == []
    assert {"setup", "attach", "detach", "empty_trip"} < {row.kind for row in schedule}
    assert set(repaired(shop, *schedule).trace) == set(schedule)
