"""Cancellations, stops and rebuilt pasts, in cases that can be checked on paper."""

from pathlib import Path

import pytest

import fmssim
from fmssim.analysis.audit import audit
from tests.solving.replanning.test_request import job

FAULTS = Path(__file__).parent / "faults"
CENTRE = {"machines": {"M": {"count": 2}}, "jobs": {"A": job({"M 1": 10}), "B": job({"M 2": 10})}}


def replanned(case, at, **news):
    plan = fmssim.solve(FAULTS / case / "a.yaml", "spt")
    files = {key: FAULTS / case / name for key, name in news.items()}
    return fmssim.replan(plan, at, method="spt", **files)


def spans(result, kind):
    return [(row.start / 10_000, row.end / 10_000) for row in result.best.activities if row.kind == kind]


def with_progress(plan, at, rows, tmp_path):
    (tmp_path / "progress.csv").write_text("job,operation,machine,start,end\n" + rows)
    return fmssim.replan(plan, at, progress=tmp_path / "progress.csv", method="spt")


def test_a_machine_stays_set_up_for_a_cancelled_job():
    first = replanned("cancelled_setup", 12, scenario="b.yaml")
    second = fmssim.replan(first, 15, progress=FAULTS / "cancelled_setup" / "p.csv", method="spt")
    for result in (first, second):
        assert (spans(result, "setup"), result.makespan) == ([(0, 10), (15, 25)], 30)


def test_the_audit_misses_no_set_up_after_a_cancelled_job():
    record = replanned("cancelled_setup", 12, scenario="b.yaml").record
    rows = [row for row in record.runs[0].activities if row.kind != "setup" or row.start == 0]
    assert [one.rule for one in audit(record.scenario, rows, record.replanning)] == [12]


def test_no_tool_is_attached_for_a_cancelled_job():
    result = replanned("cancelled_tool", 2, scenario="b.yaml")
    assert not any(run.violations or run.changeover for run in result.record.runs)
    assert fmssim.replan(result, 3, method="spt").makespan == 20


def test_a_plain_table_leaves_one_copy_in_one_magazine():
    result = replanned("progress_copies", 10, progress="p.csv")
    assert (spans(result, "detach"), spans(result, "attach")) == ([(5, 6)], [(6, 8)])


def test_a_plain_table_does_not_overfill_a_buffer(tmp_path):
    shop = {
        "machines": {"M": {"buffer": 0}, "N": {}},
        "transport": {"vehicles": 2, "travel": {"LU": {"M": 1, "N": 1}, "M": {"N": 1}}},
        "jobs": {"A": job({"M": 2}, {"N": 2}), "B": job({"M": 9})},
    }
    result = with_progress(fmssim.solve(shop, "spt"), 12, "A,1,M,2,4\nB,1,M,6,\nA,2,N,11,\n", tmp_path)
    assert audit(result.record.scenario, result.best.activities) == []


def test_a_plain_table_does_not_repeat_a_set_up(tmp_path):
    shop = {"machines": {"M": {"setup": 10}}, "jobs": {"A": job({"M": 5}), "B": job({"M": 6}, release=20)}}
    result = with_progress(fmssim.solve(shop, "aco", iterations=1), 18, "A,1,M,0,5\n", tmp_path)
    assert (spans(result, "setup"), result.makespan) == ([(5, 15)], 26)


@pytest.mark.parametrize(("down", "ends"), [("M=7", [19, 19]), ("M 2=0", [12, 110]), ("M=200", [212, 212])])
def test_a_later_stop_says_when_an_earlier_one_ends(down, ends):
    stopped = fmssim.replan(fmssim.solve(CENTRE, "spt"), 3, down={"M": 100}, method="spt")
    rows = fmssim.replan(stopped, 5, down=down, method="spt").best.activities
    assert sorted(row.end // 10_000 for row in rows if row.start) == ends


def test_a_stop_of_no_length_needs_one_to_end():
    with pytest.raises(fmssim.InputError, match="or end an earlier --down"):
        fmssim.replan(fmssim.solve(CENTRE, "spt"), 3, down="M=0")


def test_the_scenarios_own_downtime_is_not_shortened_in_silence():
    plan = fmssim.solve({**CENTRE, "machines": {"M": {"count": 2, "downtime": [[2, 50]]}}}, "spt")
    with pytest.warns(fmssim.InputWarning, match="own downtime keeps M 1 stopped for longer"):
        fmssim.replan(plan, 3, down="M 1=5", method="spt")


@pytest.mark.parametrize(("news", "makespan"), [({"scenario": "b.yaml"}, 11), ({"down": "M=100"}, 111)])
def test_a_replanned_result_is_the_same_shop_to_every_command(news, makespan, command_line):
    case = FAULTS / "cancelled_simulate"
    news = {key: case / value if key == "scenario" else value for key, value in news.items()}
    result = fmssim.replan(fmssim.solve(case / "a.yaml", "spt"), 3, method="spt", **news)
    saved = result.save("new") / "result.json"
    for again in (
        fmssim.simulate(saved, "new/schedule.csv"),
        fmssim.simulate(result.record.scenario, result),
        fmssim.solve(saved, "spt"),
    ):
        assert (again.makespan, again.best.activities) == (makespan, result.best.activities)
        assert again.record.replanning.stops == result.record.replanning.stops


def test_a_converted_result_has_its_stops_as_downtime(command_line):
    fmssim.replan(fmssim.solve(CENTRE, "spt"), 3, down={"M 2": 100}, method="spt").save("new")
    for name in ("shop.yaml", "shop.xlsx"):
        assert "without its past" in command_line("convert", "new/result.json", name).err
        assert [row.end // 10_000 for row in fmssim.solve(name, "spt").best.activities] == [10, 3, 110]


def test_a_past_that_the_floor_could_not_have_made_is_simulated():
    again = fmssim.simulate(FAULTS / "circle" / "result.json", FAULTS / "circle" / "schedule.csv")
    assert (again.makespan, again.best.violations) == (78.7, ())
