"""The files in format_1 stand for those that users keep. They never change, and every release opens them."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from fmssim.formats.results import read_result
from fmssim.formats.scenarios import parse_scenario, read_scenario, scenario_schema
from fmssim.formats.schedules import read_schedule
from fmssim.model.errors import InputError
from fmssim.model.schedule.trace import Activity

FROZEN = Path(__file__).parent / "format_1"
ROOT = Path(__file__).parents[2]
SCHEMA = jsonschema.Draft202012Validator(scenario_schema())
PLAIN = {"machines": ["M1"], "jobs": {"J": {"operations": [{"times": {"M1": 5}}]}}}


def test_scenarios_of_format_1_open():
    stored = json.loads((FROZEN / "result.json").read_text())["scenario"]
    for name in ("scenario.yaml", "scenario.xlsx"):
        assert read_scenario(FROZEN / name).to_data() == stored


def test_results_and_schedules_of_format_1_open():
    record = read_result(FROZEN / "result.json")
    trace = read_schedule(FROZEN / "schedule.csv", record.scenario).trace
    assert trace == record.runs[0].activities
    assert Activity("loaded_trip", "AGV1", 0, 85_000, "007", 1, origin="Dock", destination="Fräse 1") in trace


def test_the_published_schema_is_current():
    """To renew it: fmssim schema > docs/scenario.schema.json"""
    jsonschema.Draft202012Validator.check_schema(scenario_schema())
    assert json.loads((ROOT / "docs" / "scenario.schema.json").read_text()) == scenario_schema()


@pytest.mark.parametrize(
    "path", [FROZEN / "scenario.yaml", *sorted(ROOT.glob("scenarios/*.yaml"))], ids=lambda p: p.name
)
def test_the_schema_accepts_the_examples(path):
    as_an_editor_sees_it = json.dumps(yaml.safe_load(path.read_text(encoding="utf-8")), default=str)
    assert list(SCHEMA.iter_errors(json.loads(as_an_editor_sees_it))) == []
    assert list(SCHEMA.iter_errors(read_scenario(path).to_data())) == []


@pytest.mark.parametrize(
    "keys",
    [
        {"machines": {"M1": None}, "tools": None, "pallets": "8", "$schema": "scenario.schema.json"},
        {"machines": ["M1", 7], "time_unit": "Minutes", "objective": "flow time", "format": "1"},
        {
            "machines": {
                "M1": {"attach": "90 s", "detach": "0:01:30", "setup": "2,5", "calendar": "6:00-9:00"}
            }
        },
        {"machines": {"M1": {"downtime": [["2027-01-12", "Jan 13, 2027"]]}}},
        {"calendars": {"a": "Mon-Fri 06:00-14:00", "b": ["Sat 6:00-9:00"], "c": {"open": ["Sun 6:00-9:00"]}}},
        {"calendars": {"a": {"period": "24 h", "open": [["0:00", "8:00"]]}}},
        {"objective": "makespan=1, flow time=0,5", "holidays": ["15.1.2027", ["2027-03-26", "2027-03-29"]]},
        {
            "machines": {"M1": {"count": "Unlimited", "calendar": "6:00-9:00"}},
            "crews": None,
            "fixtures": None,
        },
        {"machines": {"M1": {"loaded": {"T1": None}, "operator": ["A", 7]}}, "crews": {"A": None, "7": {}}},
        {"decimal": ",", "date_order": "DMY", "encoding": "cp1250"},
        {"transport": {"vehicles": 1, "return_to_station": "No", "travel": {"LU": {"M1": 1}}}},
    ],
)
def test_the_schema_accepts_every_spelling(keys):
    data = {**PLAIN, "start": "11.1.2027 06:00", "date_order": "dmy", **keys}
    assert "M1" in parse_scenario(data).machines
    assert list(SCHEMA.iter_errors(data)) == []


@pytest.mark.parametrize(
    "keys",
    [{"palets": 1}, {"pallets": 0}, {"pallets": True}, {"jobs": {}}, {"objective": "profit"}, {"format": 4}],
)
def test_the_schema_refuses_what_the_reader_does(keys):
    assert not SCHEMA.is_valid({**PLAIN, **keys})
    with pytest.raises(InputError):
        parse_scenario({**PLAIN, **keys})
