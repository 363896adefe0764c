"""The paper's examples, and small floors with answers that can be worked out on paper."""

import pytest

import fmssim

BUDGET = {"iterations": 10, "parameters": {"effort": 1}}
EVERY_METHOD = ["aco", "aco-2003", "fifo", "spt", "lpt", "lrpt", "srpt", "mor", "least-setup", "random"]


@pytest.fixture
def example(bundled):
    return lambda number: fmssim.load(bundled / f"paper_example_{number}.yaml").to_data()


def makespans(data):
    result = fmssim.compare(data, EVERY_METHOD, **BUDGET)
    assert [run.violations for run in result.record.runs if run.violations] == []
    return {run.method: run.makespan for run in result.record.runs}


def test_example_1_beats_the_papers_figure(example):
    result = fmssim.solve(example(1), **BUDGET)
    assert result.lower_bound <= 326 <= result.makespan <= 420


@pytest.mark.parametrize(("lot", "optimum"), [({"batch": 10}, 350), ({"quantity": 1}, 35)])
def test_example_1_with_one_part_for_each_job(example, lot, optimum):
    data = example(1)
    for job in data["jobs"].values():
        job |= lot
    assert fmssim.solve(data, **BUDGET).makespan == optimum


def test_example_2(example):
    assert fmssim.solve(example(2), **BUDGET).makespan == 16


def test_example_2_with_one_copy_of_each_tool(example):
    data = example(2) | {"tools": {tool: {"copies": 1} for tool in ("T1", "T2", "T3", "T4")}}
    assert fmssim.solve(data, **BUDGET).makespan == 19


def test_work_resumes_after_downtime():
    data = {"machines": {"M1": {"downtime": [[4, 5]]}}, "jobs": {"J": {"operations": [{"times": {"M1": 5}}]}}}
    assert set(makespans(data).values()) == {6}


def test_a_calendar_that_is_always_open_equals_none(example):
    data = example(2) | {"calendars": {"always": {"period": 7, "open": [[0, 3], [3, 7]]}}}
    for machine in data["machines"].values():
        machine["calendar"] = "always"
    assert makespans(data) == makespans(example(2))


def test_two_parts_swap_machines_without_buffers():
    data = {
        "machines": {"M1": {"buffer": 0}, "M2": {"buffer": 0}},
        "transport": {"vehicles": 1, "travel": {"LU": {"M1": 1, "M2": 1}, "M1": {"M2": 1}}},
        "jobs": {
            "A": {"operations": [{"times": {"M1": 5}}, {"times": {"M2": 5}}]},
            "B": {"operations": [{"times": {"M2": 5}}, {"times": {"M1": 5}}]},
        },
    }
    # One part alone takes three trips and two operations.
    assert min(makespans(data).values()) >= 13
