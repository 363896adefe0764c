"""A later export against the plan that was made from an earlier one."""

import csv
import json
import shlex
from pathlib import Path

import pytest

import fmssim
from fmssim.model.scenario.matching import find_operation, match_operations
from fmssim.model.scenario.spec import OperationSpec
from tests.solving.replanning.test_request import job

EXPORTS = Path(__file__).parent / "exports"
with (EXPORTS / "expected.csv").open() as file:
    CASES = list(csv.DictReader(file))
HEADER = "Order,Op,Machine,Order Qty,Qty Completed,Setup (min),Run (min/piece),Status\n"


def operations(result):
    rows = (row for row in result.best.activities if row.kind == "process")
    return [(row.operation, row.resource, row.start // 10_000, row.end // 10_000) for row in rows]


def routing(*steps):
    return [OperationSpec(number=number, name=name, times={machine: 1}) for number, name, machine in steps]


@pytest.fixture
def morning():
    """60 pieces are sawn until 60, milled until 240, and on the bench until 270."""
    return fmssim.solve(EXPORTS / "morning.csv", "spt")


def export(tmp_path, rows):
    (tmp_path / "export.csv").write_text(HEADER + rows)
    return tmp_path / "export.csv"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["replan_flags"].split()[4])
def test_the_right_makespan(case, command_line):
    def words(flags):
        return [EXPORTS / word if word.endswith(".csv") else word for word in shlex.split(flags)]

    first = words(f"{case['first_plan']} {case['first_flags']}")
    assert command_line("run", *first, "--method", "spt", "--out", "old").status == 0
    later = words(case["replan_flags"])
    assert command_line("replan", "old/result.json", *later, "--method", "spt", "--out", "new").status == 0
    assert json.loads(Path("new/result.json").read_text())["runs"][0]["makespan"] == float(case["minutes"])


def test_steps_that_an_export_leaves_out_keep_their_numbers(morning):
    new = fmssim.replan(morning, 180, scenario=EXPORTS / "open_steps_only.csv", method="spt")
    assert operations(new) == [(1, "Saw", 0, 60), (2, "Mill", 60, 240), (3, "Bench", 240, 270)]
    assert operations(fmssim.replan(new, 200, method="spt")) == operations(new)


def test_pieces_that_are_left_count_from_now_beside_a_progress_table(morning, tmp_path):
    (tmp_path / "progress.csv").write_text("job,operation,machine,start,end\nA,10,Saw,0,60\nA,20,Mill,60,\n")
    news = {"scenario": EXPORTS / "ahead.csv", "progress": tmp_path / "progress.csv"}
    assert fmssim.replan(morning, 180, method="spt", **news).makespan == 180 + 10 * 3 + 30


def test_a_step_cannot_be_finished_and_have_pieces_left(morning, tmp_path):
    (tmp_path / "progress.csv").write_text(
        "job,operation,machine,start,end\nA,10,Saw,0,60\nA,20,Mill,60,170\n"
    )
    with pytest.raises(fmssim.InputError, match="has 10 pieces left, but the progress has it finished"):
        fmssim.replan(morning, 180, scenario=EXPORTS / "ahead.csv", progress=tmp_path / "progress.csv")


def test_a_step_that_the_plan_had_finished_goes_on(morning):
    with pytest.warns(fmssim.InputWarning, match="progress on A is behind the plan"):
        new = fmssim.replan(morning, 300, scenario=EXPORTS / "behind.csv", method="spt")
    assert operations(new)[1:] == [(2, "Mill", 60, 450), (3, "Bench", 450, 480)]


def test_a_step_that_is_finished_early_frees_its_machine(morning, tmp_path):
    later = export(
        tmp_path, "A,20,Mill,60,60,0,3,Completed\nA,30,Bench,60,0,0,0.5,Open\nB,10,Mill,1,0,0,5,Open\n"
    )
    new = fmssim.replan(morning, 100, scenario=later, method="spt")
    assert sorted(operations(new)[1:]) == [
        (1, "Mill", 100, 105),
        (2, "Mill", 60, 100),
        (3, "Bench", 100, 130),
    ]


def test_a_step_that_is_put_in_does_not_take_the_place_of_the_running_one(morning, tmp_path):
    rows = "A,10,Saw,60,60,0,1,Completed\nA,15,Saw,60,60,0,1,Completed\nA,20,Mill,60,40,0,3,In Progress\n"
    new = fmssim.replan(
        morning, 180, scenario=export(tmp_path, rows + "A,30,Bench,60,0,0,0.5,Open\n"), method="spt"
    )
    assert operations(new) == [(1, "Saw", 0, 60), (3, "Mill", 60, 240), (4, "Bench", 240, 270)]


def test_a_lot_cannot_grow_behind_a_finished_step(morning):
    with pytest.raises(fmssim.InputError, match="grown from 60 to 80 pieces after its operation 1"):
        fmssim.replan(morning, 100, scenario=EXPORTS / "more_pieces.csv", method="spt")


def test_nameless_operations_that_may_have_shifted_are_refused():
    machines = ["Saw", "Mill"]
    plan = fmssim.solve({"machines": machines, "jobs": {"A": job({"Saw": 5}, {"Mill": 5})}}, "spt")
    with pytest.raises(fmssim.InputError, match="not clear which of its operations remain"):
        fmssim.replan(plan, 6, scenario={"machines": machines, "jobs": {"A": job({"Mill": 5})}})


@pytest.mark.parametrize(
    ("new", "places", "is_in_doubt"),
    [
        ([("0020", None, "Mill")], {2: 1}, False),
        ([(None, "MILL", "Mill"), (None, "saw", "Saw")], {1: 2, 2: 1}, False),
        ([(None, None, "Saw")], {1: 1}, False),
        ([("10", None, "Mill")], {1: 1}, True),
        ([("10", "saw", "Saw"), ("30", "mill", "Mill")], {1: 1}, False),
    ],
)
def test_operations_match_by_number_then_name_then_place(new, places, is_in_doubt):
    old = routing(("10", "saw", "Saw"), ("20", "mill", "Mill"))
    assert match_operations(old, routing(*new)) == (places, is_in_doubt)


@pytest.mark.parametrize(("text", "place"), [("2", 1), ("0030", 2), ("Mill", 2), ("1", 1), ("4", None)])
def test_a_step_is_found_by_number_before_place(text, place):
    assert find_operation(routing(("2", "saw", "Saw"), ("30", "mill", "Mill")), text) == place
