import json
from pathlib import Path

import pytest

from fmssim.experiment.design import Design
from fmssim.model.errors import InputError, InputWarning


def faults_of(path):
    with pytest.raises(InputError) as caught:
        Design(path)
    assert caught.value.source == str(path)
    return [str(fault) for fault in caught.value.faults]


def keys_of(path):
    return {row.key for row in Design(path).rows()}


def test_the_frozen_study_of_format_1_opens():
    design = Design(Path(__file__).parent / "frozen" / "format_1.yaml")
    rows = list(design.rows())
    assert (design.study.name, len(rows), len({row.key for row in rows})) == ("Frozen study", 32, 24)
    row = rows[-3]
    assert (row.method, row.seed, row.cells) == ("aco", 2, (2, None, "90 s", 3))
    task = row.task()
    assert task.settings.pop("parameters")["beta"] == 3
    assert task.settings == {
        "iterations": 3,
        "time_limit": 60,
        "replications": 0,
        "machine_choice": "fastest",
        "seed": 2,
    }
    scenario = json.loads(task.scenario)
    assert scenario["transport"]["vehicles"] == 2
    assert scenario["jobs"]["007"]["operations"][0]["times"] == {"M1": 1.5}


@pytest.mark.parametrize("name", ["fleet_and_magazines", "paper_parameters"])
def test_the_bundled_studies_are_sound(bundled, name):
    assert len(keys_of(bundled / "studies" / f"{name}.yaml")) > 100


def test_all_faults_are_listed_at_once_with_their_lines(write_study):
    study = write_study(
        "scenarios: [line.json, lost.yaml]\n"
        "methods: [aco, sptt]\n"
        "seed: [1]\n"
        "vary:\n"
        "  aco.bta: [1]\n"
        "  machines.*.atach: [1]\n"
        "  machines.M1.magazine:\n"
        "    - 1\n"
        "    - 0\n"
        "  jobs.A.quantity: [1, 2]\n"
    )
    faults = faults_of(study)
    assert [fault.split(":")[0] for fault in faults] == [f"line {n}" for n in (1, 2, 3, 5, 6, 9, 9)]
    remedies = ["lost.yaml", "'spt'?", "'seeds'?", "'beta'?", "'attach'?", "machines.M1.magazine = 0: "]
    assert all(remedy in fault for remedy, fault in zip(remedies, faults, strict=False))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format: 2", "reads studies of format 1"),
        ("scenarios: []", "is empty"),
        ("scenarios: ['*.txt']", "no file matches"),
        ("scenarios: [line.json, ./line.json]", "listed twice"),
        ("scenarios: [{a: b}]", "is not a file's name"),
        ("- scenarios", "not a study"),
        ("# no scenarios\nseeds: [1]", "`scenarios` is missing"),
        ("# no scenarios\njobs: {}", "this is a scenario"),
        ("methods: [edd]\nvary: {pallets: [1, 2]}", "line 2: line: the rule 'edd' needs due dates"),
        ("seeds: 5", "should be a list"),
        ("seeds: [1, 1]", "1 is listed twice"),
        ("seeds: [-1]", "greater than or equal to 0"),
        ("seeds: [null]", "valid integer"),
        ("iterations: [1, 2]", "several go under `vary`"),
        ("time_limit: .nan", "time_limit: should be"),
        ("machine_choice: fastes", "did you mean 'fastest'"),
        ("vary: [pallets]", "should give values by path"),
        ("vary: {pallets: []}", "is empty"),
        ("vary: {palets: [1]}", "did you mean 'pallets'"),
        ("vary: {pallets: [1, 1.0]}", "listed twice"),
        ("vary: {beta: [1]}", "did you mean 'aco.beta'"),
        ("vary: {spt.beta: [1]}", "has no parameters"),
        ("vary: {aco.beta: [-1]}", "greater than or equal to 0"),
        ("vary: {aco.beta: [1, 1.0]}", "listed twice"),
        ("vary: {aco-2003.rho: [0.5]}", "concerns none of the study's methods"),
        ("vary: {iterations: [1], aco.iterations: [2]}", "iterations varies the same"),
        ("vary: {transport.vehicles: [1]}", "transport is not set"),
        ("vary: {machines.*.attach: [1], machines.M1.attach: [2]}", "varies the same"),
        ("vary: {machines.M1: [{}], machines.M1.attach: [2]}", "machines.M1 varies the same"),
        ("vary: {jobs.A.quantity: [1000000000]}", "jobs.A.quantity = 1000000000: "),
    ],
)
def test_bad_input_is_refused(write_study, text, message):
    assert any(message in fault for fault in faults_of(write_study(text)))


def test_an_absurd_size_is_refused_before_any_variant_is_built(write_study):
    values = list(range(1000))
    study = write_study(f"vary: {{jobs.A.release: {values}, jobs.B.release: {values}, jobs.A.due: {values}}}")
    assert "1,000,000,000 runs, and the limit is 100,000" in faults_of(study)[0]


def test_only_the_unsound_combination_is_blamed(write_study):
    study = write_study("vary: {machines.M1.magazine: [1, 2], machines.M1.loaded: [[T1], [T1, T2]]}")
    (fault,) = faults_of(study)
    assert "machines.M1.magazine = 1 and machines.M1.loaded = [T1, T2]" in fault


def test_a_warning_about_a_varied_value_comes_once(write_study):
    study = write_study("vary: {machines.M1.attach: [0.000012], jobs.A.quantity: [1, 2, 3]}")
    with pytest.warns(InputWarning, match="rounded") as caught:
        [row.task() for row in Design(study).rows()]
    assert len(caught) == 1


def test_what_does_not_concern_a_method_causes_no_second_run(write_study):
    study = write_study("methods: [aco, aco-2003, spt]\nvary: {aco.beta: [1, 2], iterations: [5, 6, 7]}")
    rows = list(Design(study).rows())
    assert len(rows) == 18
    runs = {
        method: len({row.key for row in rows if row.method == method})
        for method in Design(study).study.methods
    }
    assert runs == {"aco": 6, "aco-2003": 3, "spt": 1}


def test_a_key_follows_the_content_and_not_its_spelling(write_study, monkeypatch):
    plain = keys_of(write_study(""))
    assert keys_of(write_study("time_limit: 10\nvary: {aco.beta: [3], machines.M1.attach: [0]}")) == plain
    changes = [
        "seeds: [2]",
        "iterations: 10",
        "replications: 2",
        "vary: {aco.beta: [2]}",
        "vary: {pallets: [1]}",
    ]
    assert all(keys_of(write_study(change)) != plain for change in changes)
    monkeypatch.setattr("fmssim.experiment.design.__version__", "99")
    assert keys_of(write_study("")) != plain


@pytest.mark.parametrize("order", [1, -1])
def test_the_narrower_path_wins(write_study, order):
    paths = ", ".join(["jobs.*.quantity: [4]", "jobs.B.quantity: [2]"][::order])
    (row,) = Design(write_study(f"vary: {{{paths}}}")).rows()
    assert [job["quantity"] for job in json.loads(row.task().scenario)["jobs"].values()] == [4, 2]


def test_scenarios_go_by_their_stem_unless_two_share_it(write_study, tmp_path):
    (tmp_path / "old").mkdir()
    for copy in ("old/line.json", "old/other.json"):
        (tmp_path / copy).write_text((tmp_path / "line.json").read_text())

    def labels(scenarios):
        return [source.label for source in Design(write_study(f"scenarios: {scenarios}")).study.scenarios]

    assert labels("[old/*.json]") == ["line", "other"]
    assert labels("[line.json, old/line.json]") == ["line.json", "old/line.json"]
