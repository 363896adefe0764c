import json
from dataclasses import replace

import pytest

from fmssim.formats.results import read_result, write_result
from fmssim.formats.scenarios import parse_scenario
from fmssim.model.errors import InputError
from fmssim.model.schedule.records import ProgressPoint, Replication, ResultRecord, RunRecord
from fmssim.model.schedule.trace import Activity

SCENARIO = {"machines": ["M1"], "jobs": {"J": {"due": 2, "operations": [{"times": {"M1": 2.5}}]}}}
ROW = {
    "kind": "process",
    "resource": "M1",
    "job": "J",
    "part": 1,
    "operation": 1,
    "tools": [],
    "start": 0,
    "end": 2.5,
}
TERMS = {"job_tardiness": 0.5, "jobs_late": 1, "objective": 2.5}
RULE = RunRecord("spt", 1, 2.5, 0.5, 2.5, [Activity("process", "M1", 0, 25_000, "J", 1, 1)], **TERMS)
COLONY = replace(
    RULE,
    method="aco",
    violations=("rule 3",),
    planned_makespan=2.5,
    search_seconds=1.5,
    simulation_seconds=0.25,
    iterations=3,
    candidates=7,
    candidates_simulated=6,
    parameters={"ants": 4, "rho": 0.5, "learning": True, "validate": "all"},
    convergence=(ProgressPoint(0.1, 1, 2.5, 3.0),),
    replications=(Replication(3.1, 1.1, 3.1, ("J",)),),
    priority_replications=(Replication(3.2, 1.2, 3.2),),
)
RECORD = ResultRecord(parse_scenario(SCENARIO), (COLONY, RULE), 2.5, 2.25, "1.2", "fmssim run x", True)


def minimal(run=None, row=None, **keys):
    activities = [{**ROW, **(row or {})}, {"kind": "down", "resource": "M1", "start": 3, "end": 4}]
    runs = [{"method": "spt", "makespan": 2.5, "activities": activities, **(run or {})}]
    return json.dumps({"format": 1, "scenario": SCENARIO, "lower_bound": 2, "runs": runs, **keys})


def test_a_result_keeps_every_field(tmp_path):
    write_result(RECORD, tmp_path / "result.json", [{"late_parts": 1}, {"late_parts": 2}])
    record = read_result(tmp_path / "result.json")
    assert record == RECORD
    assert repr(record.runs[0].parameters) == repr(COLONY.parameters)
    colony, rule = json.loads((tmp_path / "result.json").read_text())["runs"]
    assert (colony["planned_makespan"], "planned_makespan" in rule) == (2.5, False)
    assert (rule["activities"], rule["figures"]) == ([ROW], {"late_parts": 2})


def test_a_minimal_result_gets_its_figures_from_the_activities(tmp_path):
    (tmp_path / "result.json").write_text(minimal())
    record = read_result(tmp_path / "result.json")
    assert (record.runs, record.objective_bound) == ((RULE,), 2)


def test_a_replication_may_give_its_makespan_alone(tmp_path):
    (tmp_path / "result.json").write_text(minimal({"replications": [{"makespan": 3}]}))
    assert read_result(tmp_path / "result.json").runs[0].replications[0].makespan == 3


DAMAGED = {
    "a damaged one": minimal()[:-20],
    "not a result.json as": json.dumps(SCENARIO),
    "format 4 is newer": minimal(format=4),
    "runs: list should have at least 1": minimal(runs=[]),
    "lower_bound": minimal(lower_bound=float("nan")),
    "scenario: machines: .*missing": minimal(scenario={"jobs": SCENARIO["jobs"]}),
    r"runs\[0\].makespan": minimal({"makespan": "soon"}),
    r"runs\[0\].flow_time": minimal({"flow_time": float("inf")}),
    "no activities": minimal({"activities": []}),
    r"activities\[0\].end": minimal(row={"end": float("inf")}),
    "ends before it starts": minimal(row={"start": 3}),
    "unknown resource 'M9'": minimal(row={"resource": "M9"}),
    "has no part 2": minimal(row={"part": 2}),
    "operation is missing": minimal(row={"operation": None}),
}


@pytest.mark.parametrize("fault", DAMAGED)
def test_a_damaged_result_is_a_clear_error(tmp_path, fault):
    (tmp_path / "result.json").write_text(DAMAGED[fault])
    with pytest.raises(InputError, match=fault):
        read_result(tmp_path / "result.json")
