"""A plan followed as priorities leaves a machine that has fallen behind."""

import pytest

from fmssim.model.schedule.plan import PROCESS
from fmssim.model.shop.disturbances import Disturbances
from fmssim.model.ticks import TICKS_PER_UNIT
from fmssim.simulation.runs import follow_priorities
from tests.shops import shop_of
from tests.simulation.cases import ends, job, plan_of

FAILING = {"failures": {"mtbf": 1000, "mttr": 50}}
UNDER_REPAIR = Disturbances(repairs={0: [(0, 60 * TICKS_PER_UNIT)]})


def end_of_a_part_planned_on_m(other, time_there, disturbances):
    shop = shop_of(machines={"M": FAILING, "N": other}, jobs={"A": job({"M": 10, "N": time_there})})
    return ends(follow_priorities(shop, plan_of(shop, (PROCESS, 0, 0, 0)), disturbances))[0]


def test_a_part_keeps_its_machine_while_nothing_goes_wrong():
    assert end_of_a_part_planned_on_m({}, 12, None) == 10


@pytest.mark.parametrize(
    ("other", "time_there", "end"),
    [
        ({}, 12, 12),
        ({}, 40, 70),  # slower by too much
        ({"family": "other", "setup": 45}, 12, 70),
        ({"downtime": [[5, 500]]}, 12, 70),
    ],
)
def test_a_part_leaves_a_machine_under_repair_where_that_pays(other, time_there, end):
    assert end_of_a_part_planned_on_m(other, time_there, UNDER_REPAIR) == end
