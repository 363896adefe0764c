import json
from pathlib import Path

import pytest

import fmssim
from fmssim.analysis.audit import audit
from fmssim.analysis.figures import outcome
from fmssim.formats.schedules import read_schedule
from fmssim.model.schedule.objective import measures
from fmssim.model.shop.build import build_shop

REPOSITORY = Path(__file__).parents[2]
SHARED = REPOSITORY.parent / "shared"
RECORDS = sorted((REPOSITORY / "benchmarks" / "records").glob("*/*/record.json"))


@pytest.mark.skipif(not SHARED.is_dir(), reason="the public instances are not there")
@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.parent.name)
def test_a_kept_record_passes_the_audit_and_beats_the_best_known(path):
    record = json.loads(path.read_text(encoding="utf-8"))
    (instance,) = SHARED.glob(f"*/{record['instance']}")
    scenario = fmssim.load(instance)
    trace = read_schedule(path.with_name("schedule.csv"), scenario).trace
    assert audit(scenario, trace) == []
    shop = build_shop(scenario)
    assert measures(shop, outcome(shop, trace))[record["objective"]] == record["value"] < record["best_known"]
    assert record["version"]
