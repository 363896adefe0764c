import time
from collections import Counter
from statistics import fmean

import pytest

import fmssim
from fmssim.model.schedule.objective import score
from fmssim.model.schedule.trace import Activity
from fmssim.simulation.runs import FloorRun
from fmssim.solving import comparison, replications
from tests.solving.cells import candidate_of, fifo_outcome, fragile_or_steady, one_machine, outcome_of

VARIED = {"variability": {"processing": 0.3}}


def methods_of(result):
    return [run.method for run in result.record.runs]


def interrupt_at(monkeypatch, module, name, call):
    """Ctrl-C during that call of a function, counted from 1."""
    real, calls = getattr(module, name), []

    def interrupted(*arguments, **keywords):
        calls.append(name)
        if len(calls) == call:
            raise KeyboardInterrupt
        return real(*arguments, **keywords)

    monkeypatch.setattr(module, name, interrupted)


@pytest.mark.parametrize(
    ("objective", "order", "values"),
    [("flow_time", ["spt", "lpt"], [5.5, 9.5]), ("tardiness", ["lpt", "spt"], [0, 1])],
)
def test_runs_are_ranked_by_the_objective(objective, order, values):
    result = fmssim.compare(one_machine(), ["lpt", "spt"], objective=objective)
    assert methods_of(result) == order
    assert list(result.summary()[objective]) == values
    assert result.record.scenario.objective == objective


def test_a_plan_wins_a_tie(searches):
    assert methods_of(fmssim.compare(one_machine(), ["spt", "aco"])) == ["aco", "spt"]


def test_the_colony_starts_from_the_best_rule_for_the_objective(searches):
    fmssim.solve(one_machine(objective="flow_time"))
    fmssim.solve(one_machine(), "aco-2003")
    (task, _), (paper_task, _) = searches
    assert [score(task.shop, task.evaluate(plan)).value for plan in task.rule_plans] == [5.5]
    assert paper_task.rule_plans == ()


def test_a_comparison_runs_each_rule_once(searches, monkeypatch):
    real, calls = comparison.dispatch, Counter()
    monkeypatch.setattr(
        comparison, "dispatch", lambda shop, rule, **more: calls.update([rule]) or real(shop, rule, **more)
    )
    fmssim.compare(one_machine())
    assert len(calls) == 12
    assert set(calls.values()) == {1}


def test_the_audit_judges_every_run(monkeypatch):
    real = comparison.dispatch

    def losing_a_row(*arguments, **keywords):
        run = real(*arguments, **keywords)
        run.trace.pop()
        return run

    monkeypatch.setattr(comparison, "dispatch", losing_a_row)
    assert fmssim.solve(one_machine(), "spt").best.violations


@pytest.mark.parametrize(
    ("extra", "given", "count"), [({}, None, 0), (VARIED, None, 30), (VARIED, 0, 0), ({}, 2, 2)]
)
def test_replications_default_to_30_with_randomness(extra, given, count):
    assert len(fmssim.solve(one_machine(**extra), "spt", replications=given).best.replications) == count


def test_every_method_meets_the_same_randomness(searches):
    # On one machine the makespan is the sum of the two varied times, whatever their order.
    result = fmssim.compare(one_machine(**VARIED), ["aco", "spt", "lpt"], replications=5)
    table = result.replications().pivot(index="replication", columns=["method", "mode"], values="makespan")
    assert set(table) == {("aco", "plan"), ("aco", "priorities"), ("spt", "live"), ("lpt", "live")}
    assert list(table.nunique(axis="columns")) == [1] * 5
    assert list(table.nunique()) == [5] * 4


@pytest.fixture
def two_plans(monkeypatch):
    """The search returns the fragile machine's plan, and then the steady one's."""

    def search(task, parameters):
        rows = [
            Activity("process", name, 0, end, "J", 1, 1)
            for name, end in (("fragile", 100_000), ("steady", 110_000))
        ]
        return outcome_of(*(candidate_of(task.shop, [row], task.evaluate) for row in rows))

    monkeypatch.setattr(comparison, "_search", search)


def test_the_plan_is_chosen_and_ranked_by_its_mean(two_plans):
    result = fmssim.compare(fragile_or_steady(), ["spt", "aco-2003"])
    assert [(run.method, run.makespan) for run in result.record.runs] == [("aco-2003", 11), ("spt", 10)]
    assert fmean(one.makespan for one in result.run("spt").replications) > 15


def test_a_plan_is_ranked_by_its_better_mode(searches, monkeypatch):
    monkeypatch.setattr(replications, "follow_priorities", lambda *_, **__: FloorRun([10_000, 20_000], [], 0))
    # Followed strictly, this plan does the long part first and loses to spt.
    result = fmssim.compare(one_machine(objective="flow_time"), ["spt", "aco-2003"], replications=2)
    assert [(run.method, run.flow_time) for run in result.record.runs] == [("aco-2003", 9.5), ("spt", 5.5)]


def test_without_replications_the_best_plan_on_paper_is_kept(two_plans):
    assert fmssim.solve(fragile_or_steady(), "aco-2003", replications=0).makespan == 10


@pytest.mark.parametrize(("risk", "makespan"), [("mean", 11), ("p90", 11), ("nominal", 10)])
def test_aco_gives_up_the_best_plan_on_paper_unless_it_searches_on_nominal_times(two_plans, risk, makespan):
    assert fmssim.solve(fragile_or_steady(), "aco", parameters={"risk": risk}).makespan == makespan


def test_plans_are_chosen_on_replications_of_their_own(two_plans, monkeypatch):
    real, streams = replications.draw_disturbances, []

    def draw(shop, seed, number, stream):
        streams.append(stream)
        return real(shop, seed, number, stream)

    monkeypatch.setattr(replications, "draw_disturbances", draw)
    fmssim.solve(fragile_or_steady(), "aco-2003", replications=4)
    assert streams == [1] * (len(streams) - 4) + [0] * 4
    assert len(streams) > 10


def test_ctrl_c_before_any_run_is_raised(monkeypatch):
    interrupt_at(monkeypatch, comparison, "dispatch", 1)
    with pytest.raises(KeyboardInterrupt):
        fmssim.solve(one_machine())


def test_ctrl_c_among_the_rules_keeps_those_that_ran(monkeypatch):
    interrupt_at(monkeypatch, comparison, "dispatch", 3)
    result = fmssim.compare(one_machine(), ["lpt", "spt", "fifo"])
    assert methods_of(result) == ["lpt", "spt"]
    assert result.record.interrupted


def test_ctrl_c_while_compiling_keeps_the_best_rule(monkeypatch):
    interrupt_at(monkeypatch, comparison, "_search", 1)
    result = fmssim.solve(one_machine(objective="flow_time"))
    assert [(run.method, run.flow_time) for run in result.record.runs] == [("spt", 5.5)]
    assert result.record.interrupted


def test_ctrl_c_that_a_finalizer_drops_comes_again(monkeypatch, heeding_ctrl_c):
    class Interrupted:
        def __del__(self):
            raise KeyboardInterrupt

    def compiling(task, parameters):
        Interrupted()
        for _ in range(3000):
            time.sleep(0.01)
        return fifo_outcome(task)

    monkeypatch.setattr(comparison, "_search", compiling)
    assert fmssim.solve(one_machine()).record.interrupted


def test_ctrl_c_in_a_search_starts_nothing_more(monkeypatch):
    monkeypatch.setattr(comparison, "_search", lambda task, _: fifo_outcome(task, interrupted=True))
    result = fmssim.compare(one_machine(**VARIED), ["aco", "aco-2003", "spt"])
    assert methods_of(result) == ["aco", "spt"]
    assert (result.record.interrupted, result.best.replications) == (True, ())
    assert "--replications 0" in result.record.command


def test_ctrl_c_while_choosing_keeps_the_first_plan(two_plans, monkeypatch):
    interrupt_at(monkeypatch, replications, "draw_disturbances", 5)
    result = fmssim.solve(fragile_or_steady(), "aco-2003")
    assert (result.makespan, result.record.interrupted) == (10, True)


def test_ctrl_c_among_the_replications_keeps_whole_ones(monkeypatch):
    interrupt_at(monkeypatch, replications, "dispatch", 8)
    result = fmssim.compare(one_machine(**VARIED), ["spt", "lpt"])
    assert [len(run.replications) for run in result.record.runs] == [3, 3]
    assert result.record.interrupted
