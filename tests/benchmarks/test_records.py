import json
from pathlib import Path

import pytest

import fmssim
from fmssim.analysis.audit import audit
from fmssim.formats.schedules import read_schedule
from fmssim.model.ticks import to_time

REPOSITORY = Path(__file__).parents[2]
PUBLIC = REPOSITORY.parent / "shared" / "benchmarks"
RECORDS = sorted((REPOSITORY / "benchmarks" / "records").glob("*/*/record.json"))


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public instances are not there")
@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.parent.name)
def test_a_kept_record_passes_the_audit_and_beats_the_best_known(path):
    record = json.loads(path.read_text(encoding="utf-8"))
    scenario = fmssim.load(PUBLIC / record["instance"])
    trace = read_schedule(path.with_name("schedule.csv"), scenario).trace
    assert audit(scenario, trace) == []
    assert to_time(max(activity.end for activity in trace)) == record["makespan"] < record["best_known"]
