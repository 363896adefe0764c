"""Replannings that can be checked on paper."""

import json
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import fmssim
from fmssim.analysis.audit import audit
from fmssim.model.ticks import to_ticks, to_time

QUICK = {"iterations": 2, "workers": 1, "parameters": {"effort": 0.05}}
STORED = Path(__file__).parents[2] / "release_0_1" / "stored"


def job(*times, **keys):
    return {"operations": [{"times": one} for one in times], **keys}


def timetable(result, kind="process"):
    rows = (row for row in result.best.activities if row.kind == kind)
    return [
        (row.job or row.tool or row.destination, row.resource, to_time(row.start), to_time(row.end))
        for row in rows
    ]


@pytest.fixture
def cell():
    """By `fifo`: A and then B on M1, which is faster."""
    return {
        "name": "cell",
        "machines": ["M1", "M2"],
        "jobs": {"A": job({"M1": 10}), "B": job({"M1": 10, "M2": 25})},
    }


@pytest.fixture
def plan(cell):
    return fmssim.solve(cell, "fifo")


def test_a_breakdown_pauses_what_runs_and_moves_what_waits(plan):
    new = fmssim.replan(plan, 4, down={"M1": 30}, **QUICK)
    assert timetable(new) == [("A", "M1", 0, 4), ("B", "M2", 4, 29), ("A", "M1", 34, 40)]
    assert (new.best.moves, new.record.replanning.kept, new.lower_bound) == (1, 50, 40)


def test_downtime_in_a_new_scenario_does_the_same(plan, cell):
    now = {**cell, "machines": {"M1": {"downtime": [[4, 34]]}, "M2": {}}}
    assert fmssim.replan(plan, 4, scenario=now, **QUICK).makespan == 40


def test_a_frozen_operation_keeps_its_machine(plan):
    assert timetable(fmssim.replan(plan, 4, down={"M1": 30}, freeze=7, **QUICK))[-1] == ("B", "M1", 40, 50)
    assert fmssim.replan(plan, 4, down={"M1": 30}, freeze=6, **QUICK).makespan == 40


@pytest.mark.parametrize(("weight", "moves"), [(9, 1), (10, 0), (11, 0)])
def test_a_move_must_gain_more_than_its_weight(plan, weight, moves):
    new = fmssim.replan(plan, 4, down={"M1": 30}, objective={"makespan": 1, "moves": weight}, **QUICK)
    assert (new.best.moves, new.best.objective) == (moves, min(40 + weight, 50))


def test_the_old_plan_beats_a_worse_rule():
    shop = {
        "machines": ["M"],
        "objective": "flow_time",
        "jobs": {str(time): job({"M": time}) for time in (1, 2, 9)},
    }
    new = fmssim.replan(fmssim.solve(shop, "spt"), 0.5, method="lpt")
    assert [(run.method, run.moves) for run in new.record.runs] == [("plan", 0), ("lpt", 2)]


def test_a_rush_order_says_whom_it_delays(plan, cell):
    now = {**cell, "objective": "tardiness", "jobs": {**cell["jobs"], "R": job({"M1": 3}, due=13)}}
    now["jobs"]["B"] = job({"M1": 10})
    new = fmssim.replan(plan, 4, scenario=now, **QUICK)
    assert timetable(new)[1:] == [("R", "M1", 10, 13), ("B", "M1", 13, 23)]
    assert new.record.replanning.delays == {"R": {"B": 3}}


def test_a_rush_order_also_delays_the_job_that_it_pushes_to_another_machine():
    jobs = {"A": job({"M1": 10}), "B": job({"M1": 10, "M2": 18}, release=10, due=20)}
    shop = {"machines": ["M1", "M2"], "objective": "tardiness", "jobs": jobs}
    now = {**shop, "jobs": {**jobs, "R": job({"M1": 10}, due=20, weight=5)}}
    new = fmssim.replan(fmssim.solve(shop, **QUICK), 4, scenario=now, **QUICK)
    assert sorted(timetable(new)[1:]) == [("B", "M2", 10, 28), ("R", "M1", 10, 20)]
    assert new.record.replanning.delays == {"R": {"B": 8}}


def test_a_cancelled_job_finishes_its_operation_and_frees_its_pallet(cell):
    cell |= {"pallets": 1, "jobs": {"A": job({"M1": 10}, {"M1": 50}), "B": job({"M2": 5})}}
    plan = fmssim.solve(cell, "lpt")
    new = fmssim.replan(plan, 4, scenario={**cell, "jobs": {"B": job({"M2": 5})}}, method="spt")
    assert timetable(new) == [("A", "M1", 0, 10), ("B", "M2", 10, 15)]


def test_wear_and_set_ups_carry_over():
    operations = [{"times": {"M": 6}, "tools": ["T"]}]
    shop = {
        "machines": {"M": {"loaded": ["T"], "attach": 1, "detach": 1, "setup": 4}},
        "tools": {"T": {"life": 10}},
        "jobs": {"A": {"operations": operations}},
    }
    now = {**shop, "jobs": {**shop["jobs"], "B": {"operations": operations}}}
    new = fmssim.replan(fmssim.solve(shop, "fifo"), 7, scenario=now, method="fifo")
    assert timetable(new)[-1] == ("B", "M", 13, 19)


def test_one_absent_person_leaves_the_work_to_the_other():
    shop = {
        "crews": {"hands": {"count": 2}},
        "machines": {"M": {"operator": "hands"}},
        "jobs": {"A": job({"M": 5}, quantity=2)},
    }
    new = fmssim.replan(fmssim.solve(shop, "fifo"), 5, down={"hands 1": 100}, method="fifo")
    assert (new.makespan, new.best.activities[-1].person, new.record.replanning.kept) == (10, "hands 2", 110)


def test_downtime_in_the_past_undoes_what_could_not_begin(plan):
    with pytest.warns(fmssim.InputWarning, match="kept work on B from beginning"):
        new = fmssim.replan(plan, 12, down={"M1": (8, 15)}, method="fifo")
    assert timetable(new) == [("A", "M1", 0, 8), ("A", "M1", 15, 17), ("B", "M1", 17, 27)]


def test_after_the_end_there_is_nothing_to_plan(plan):
    assert timetable(fmssim.replan(plan, 99)) == timetable(plan)


def test_the_audit_takes_the_past_as_fact_and_judges_the_rest(plan):
    new = fmssim.replan(plan, 4, method="fifo")
    scenario, replanning, (first, second) = new.record.scenario, new.record.replanning, new.best.activities
    short = first._replace(end=to_ticks(3))
    assert audit(scenario, [short, second], replanning) == []
    assert [one.rule for one in audit(scenario, [short, second], replace(replanning, at=0))] == [2]
    assert [one.rule for one in audit(scenario, [first._replace(end=to_ticks(11)), second], replanning)] == [
        3
    ]
    assert [one.rule for one in audit(scenario, [first, second._replace(end=to_ticks(19))], replanning)] == [
        2
    ]


@pytest.mark.parametrize(
    ("news", "message"),
    [
        ({"at": -1}, "at: .* before time 0"),
        ({"at": "noon"}, "at: expected a number"),
        ({"at": 1, "freeze": -2}, "freeze: "),
        ({"at": 1, "down": ["M3=5"]}, "unknown machine or person 'M3'"),
        ({"at": 1, "down": ["M1"]}, "NAME=LENGTH"),
        ({"at": 1, "down": ["M1=9..3"]}, "must end after it starts"),
        (
            {"at": 1, "scenario": {"time_unit": "h", "machines": ["M1"], "jobs": {"A": job({"M1": 1})}}},
            "time_unit",
        ),
        (
            {"at": 1, "scenario": {"machines": {"M1": {"count": 2}}, "jobs": {"A": job({"M1": 1})}}},
            "lacks M1",
        ),
    ],
)
def test_bad_news_is_refused(plan, news, message):
    with pytest.raises(fmssim.InputError, match=message):
        fmssim.replan(plan, **news)


def test_the_command_keeps_earlier_results_and_repeats(plan, command_line):
    first = plan.save() / "result.json"
    before = first.read_bytes()
    answer = command_line("replan", first, "--at", 4, "--down", "M1=30", "--method", "spt")
    assert "Replanned at 4 min: 1 operation moves, 1 to another machine." in answer.out
    second = first.parent / "replan-1" / "result.json"
    stored = json.loads(second.read_text())
    assert command_line(*shlex.split(stored["command"])[1:]).status == 0
    again = json.loads((first.parent / "replan-2" / "result.json").read_text())
    assert again["runs"][0]["activities"] == stored["runs"][0]["activities"]
    assert command_line("check", second, "--schedule", second.with_name("schedule.xlsx")).status == 0
    assert command_line("report", second).status == 0
    assert "before this result was replanned" in command_line("replan", second, "--at", 3).err
    assert command_line("replan", first, "--at", 4, "--out", first.parent).status == 2
    assert first.read_bytes() == before


def test_a_result_of_the_first_release_is_replanned(command_line):
    flags = ("--at", "2027-01-11 06:20", "--method", "edd", "--replications", 2, "--out", "new")
    assert (
        command_line("replan", STORED / "result.json", *flags, "--progress", STORED / "schedule.xlsx").status
        == 0
    )
    assert command_line("check", STORED / "cell.yaml", "--schedule", "new/schedule.csv").status == 0
    assert "has no date" in command_line("replan", STORED / "result.json", "--at", "06:20").err


def test_a_schedule_that_breaks_a_shop_rule_is_not_replanned(plan):
    broken = replace(plan.best, activities=plan.best.activities[:1])
    with pytest.raises(fmssim.InputError, match="B part 1 lacks operation 1"):
        fmssim.replan(fmssim.Result(replace(plan.record, runs=(broken,))), 4)
