from datetime import datetime

import pytest

import fmssim
from fmssim.formats.results import read_result
from fmssim.solving import replications
from fmssim.solving.processes import pool
from fmssim.solving.result import Result
from tests.solving.cells import one_machine

VARIED = {"variability": {"processing": 0.3}}


@pytest.fixture
def shares(monkeypatch):
    """Any replications count as long ones. Lists what is sent to other processes."""
    real, sent = pool.Processes.submit, []
    monkeypatch.setattr(replications, "SECONDS_WORTH_SHARING", 0)
    monkeypatch.setattr(pool.Processes, "submit", lambda self, *work: sent.append(work) or real(self, *work))
    return sent


def test_long_replications_are_shared_out_and_give_the_same(searches, shares):
    asked = []

    def own(part):
        asked.append(part.job)
        return -part.time

    def run(workers):
        asked.clear()
        result = fmssim.compare(
            one_machine(**VARIED), ["aco", own, "random"], replications=7, workers=workers
        )
        return [(run.method, run.by_mode) for run in result.record.runs], list(asked)

    alone = run(1)
    assert not shares
    assert run(2) == alone
    assert len(shares) >= 2


def test_replications_whose_processes_die_are_run_here(shares, monkeypatch):
    monkeypatch.setattr(pool, "ATTEMPTS", 0)
    lost, kept = (fmssim.solve(one_machine(**VARIED), "spt", workers=count).best for count in (2, 1))
    assert shares
    assert lost.replications == kept.replications


def test_a_promise_holds_in_9_of_10_further_runs():
    promised = fmssim.solve(one_machine(**VARIED), "spt", replications=1500).promises().promised
    further = fmssim.solve(one_machine(**VARIED), "spt", replications=1500, seed=2).best.replications
    for index, job in enumerate(["long", "short"]):
        kept = sum(one.job_ends[index] <= promised[job] for one in further) / len(further)
        assert kept == pytest.approx(0.9, abs=0.03)


def test_promises_have_dates_leave_out_finished_jobs_and_are_saved(tmp_path):
    scenario = one_machine(start="2027-01-11 06:00", time_unit="min")
    scenario["jobs"] = {"old": {"done": 1, "operations": [{"times": {"M1": 5}}]}, **scenario["jobs"]}
    folder = fmssim.solve(scenario, "spt", replications=9).save(tmp_path)
    table = Result(read_result(folder / "result.json")).promises()
    assert table.promised.to_dict() == {"long": 10, "short": 1}
    assert table.date["long"] == datetime(2027, 1, 11, 6, 10)
    assert table.on_time.to_dict() == {"long": 0, "short": 1}
    assert '"promised":{"long":10' in (folder / "result.json").read_text()
    assert "Can be promised (90%)" in (folder / "report.html").read_text()


@pytest.mark.parametrize("count", [0, 8])
def test_too_few_replications_promise_nothing(count):
    scenario = one_machine(start="2027-01-11 06:00", time_unit="min", **VARIED)
    assert fmssim.solve(scenario, "spt", replications=count).promises().empty
