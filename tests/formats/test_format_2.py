"""Scenarios with people, work centres and products, and the files of their runs."""

import contextlib
import copy
import json
from random import Random

import jsonschema
import openpyxl
import pytest

import fmssim
from fmssim.formats.results import read_result, write_result
from fmssim.formats.scenarios import parse_scenario, read_scenario, scenario_schema, write_scenario
from fmssim.formats.schedules import read_schedule, write_schedule
from fmssim.model.errors import InputError
from fmssim.model.schedule.objective import TERMS
from fmssim.model.shop.build import build_shop
from tests.formats.test_properties import JUNK, slots
from tests.shops import random_scenario

pytestmark = pytest.mark.filterwarnings("ignore::fmssim.InputWarning")

CUT = {"name": "cut", "times": {"HMC": 2}, "tools": ["T1"], "setup": 5, "fixed": 1, "fixture": "vice"}
DATA = {
    "start": "2027-01-11 06:00",
    "objective": {"job_tardiness": 1, "changeover": 0.2},
    "holidays": ["2027-01-15", ["2027-03-26", "2027-03-29"]],
    "crews": {"setters": {"count": 2, "calendar": "Mon-Fri 06:00-14:00"}, "Ann": {"downtime": [[90, 99]]}},
    "fixtures": {"vice": 1},
    "tools": {"T1": {"life": 60}},
    "machines": {
        "HMC": {"count": 2, "setter": ["setters"], "operator": "Ann", "loaded": {"T1": 35}},
        "Plating": {"count": "unlimited"},
    },
    "products": {"shaft": {"operations": [{"times": {"Plating": 1}}, CUT]}},
    "jobs": {
        "A": {"product": "shaft", "quantity": 3, "batch": "all", "done": 1},
        "B": {
            "after": ["A"],
            "due": 10,
            "operations": [{"wait": 7, "options": [{"machine": "Plating", "time": 0, "fixed": 3}]}],
        },
    },
}


@pytest.fixture(scope="module")
def result():
    return fmssim.solve(DATA, "fifo")


def test_a_result_has_every_term_and_the_people(result, tmp_path):
    write_result(result.record, tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_text())
    (run,) = stored["runs"]
    # A is set up for 5 and cut for 3 * 2 + 1. Then B takes 3, and rests for 7.
    terms = {"makespan": 22, "job_tardiness": 12, "jobs_late": 1, "changeover": 5, "objective": 13}
    assert (stored["format"], {term: run[term] for term in terms}) == (3, terms)
    assert [row.get("person") for row in run["activities"]] == ["setters 1", "Ann", None]
    assert [row.get("operation") for row in run["activities"]] == [None, 2, 1]

    stored["runs"] = [{key: run[key] for key in ("method", "makespan", "activities")}]
    (tmp_path / "result.json").write_text(json.dumps(stored))
    (derived,) = read_result(tmp_path / "result.json").runs
    assert all(getattr(derived, term) == run[term] for term in (*TERMS, "objective"))


def test_each_person_has_a_work_list(result, tmp_path):
    write_schedule(result.record.scenario, result.best.activities, tmp_path / "schedule.xlsx")
    book = openpyxl.load_workbook(tmp_path / "schedule.xlsx")
    assert book.sheetnames == ["schedule", "HMC 1", "HMC 2", "Plating", "setters 1", "setters 2", "Ann"]
    work = dict(zip(*book["Ann"].values, strict=True))
    assert [work[key] for key in ("start", "end", "machine", "job", "name")] == [5, 12, "HMC 1", "A", "cut"]


def test_an_unknown_person_in_a_schedule_is_refused(result, tmp_path):
    path = tmp_path / "schedule.csv"
    write_schedule(result.record.scenario, result.best.activities, path)
    path.write_text(path.read_text().replace("Ann", "Anne"))
    with pytest.raises(InputError, match="line 3, column person: unknown person 'Anne'; did you mean 'Ann'"):
        read_schedule(path, result.record.scenario)


@pytest.mark.parametrize("objective", ["makespan=2,jobs late=0.5", {"makespan": 2, "jobs_late": 0.5}])
def test_the_objective_can_be_replaced_by_a_sum(objective):
    result = fmssim.solve(DATA, "fifo", objective=objective)
    assert result.best.objective == 44.5
    assert "--objective makespan=2,jobs_late=0.5 " in result.record.command


def test_a_result_that_was_ranked_by_lateness_without_due_dates_opens(tmp_path):
    data = {**DATA, "objective": "makespan", "jobs": {"A": DATA["jobs"]["A"]}}
    write_result(fmssim.solve(data, "fifo", objective="tardiness").record, tmp_path / "result.json")
    assert read_result(tmp_path / "result.json").scenario.objective == "tardiness"


@pytest.mark.parametrize("seed", range(15))
def test_the_files_of_random_shops_read_back_as_written(seed, tmp_path):
    scenario = parse_scenario(random_scenario(seed, extras=True).to_data())
    for name in ("copy.yaml", "copy.json"):
        write_scenario(scenario, tmp_path / name)
        assert read_scenario(tmp_path / name) == scenario
    jsonschema.Draft202012Validator(scenario_schema()).validate(scenario.to_data())
    record = fmssim.solve(scenario, "spt", replications=1).record
    write_result(record, tmp_path / "result.json")
    assert read_result(tmp_path / "result.json") == record
    for name in ("schedule.csv", "schedule.xlsx"):
        write_schedule(scenario, record.runs[0].activities, tmp_path / name)
        assert read_schedule(tmp_path / name, scenario).trace == list(record.runs[0].activities)


def test_any_value_at_any_key_loads_or_is_refused_clearly():
    random, loaded = Random(1), 0
    names = ["all", "unlimited", "A", "B", "Ann", "HMC 1", "shaft", "vice", "9999-12-31", "0001-01-01"]
    values = [*JUNK, *names, None, True, -1, 0, 2, 2.5, 10**9, [], {}, [[]], [None], ["B"], {"x": None}]
    for _ in range(600):
        data = copy.deepcopy(DATA)
        for holder, key in random.sample(list(slots(data)), random.randint(1, 2)):
            holder[key] = copy.deepcopy(random.choice(values))
        with contextlib.suppress(InputError):
            loaded += bool(build_shop(parse_scenario(data)).parts)
    assert 0 < loaded < 600
