"""The paper's Example 2, with its best schedules worked out on paper."""

from pathlib import Path

import pytest

from fmssim.formats.scenarios import read_scenario
from fmssim.model.errors import InputError
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.runs import follow_plan
from tests.shops import shop_of
from tests.simulation.cases import change, ends, process

EXAMPLE = Path(__file__).parents[2] / "scenarios" / "paper_example_2.yaml"
ONE_COPY = {f"T{number}": {"copies": 1} for number in range(1, 5)}
BEST = [
    change("attach", "M1", "T4", 0, 5),
    change("attach", "M2", "T4", 0, 8),
    change("attach", "M3", "T3", 0, 10),
    process("M1", "J1", 1, 5, 9, ["T4"]),
    process("M2", "J2", 1, 8, 11, ["T4"]),
    process("M1", "J1", 2, 9, 14, ["T4"]),
    process("M3", "J2", 2, 11, 16, ["T3"]),
]
BEST_WITH_ONE_COPY = [
    change("attach", "M1", "T4", 0, 5),
    change("attach", "M2", "T2", 0, 12),
    change("attach", "M3", "T1", 0, 3),
    process("M3", "J1", 1, 3, 13, ["T1"]),
    process("M1", "J2", 1, 5, 14, ["T4"]),
    process("M1", "J1", 2, 14, 19, ["T4"]),
    process("M2", "J2", 2, 14, 18, ["T2"]),
]


def example(tools):
    return shop_of(**read_scenario(EXAMPLE).to_data() | {"tools": tools})


@pytest.mark.parametrize(("tools", "rows", "makespan"), [({}, BEST, 16), (ONE_COPY, BEST_WITH_ONE_COPY, 19)])
def test_the_best_schedule_replays_exactly(tools, rows, makespan):
    shop = example(tools)
    run = follow_plan(shop, plan_from_trace(shop, rows))
    assert sorted(run.trace) == sorted(rows)
    assert max(ends(run)) == makespan


def test_one_copy_rules_out_the_schedule_of_16():
    with pytest.raises(InputError, match="waits for a copy of T4"):
        plan_from_trace(example(ONE_COPY), BEST)
