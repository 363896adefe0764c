import json

import pytest

import fmssim
from benchmarks.cp_sat import solve
from benchmarks.solvers.command import main
from benchmarks.solvers.instances import Known, read_known
from benchmarks.solvers.journal import Outcome, Trial
from benchmarks.solvers.summary import Summary
from benchmarks.solvers.variants import main as write_variants
from fmssim.analysis.audit import audit
from fmssim.formats.scenarios import read_scenario
from fmssim.formats.schedules import read_schedule


@pytest.fixture
def benchmark(tmp_path, monkeypatch):
    """Two instances: `pair` has the optimum 6 and a best known of 8, and `single` has the optimum 3."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "set").mkdir()
    shops = {
        "pair": {"quantity": 2, "operations": [{"times": {"A": 3}}]},
        "single": {"operations": [{"times": {"A": 3}}]},
    }
    for name, job in shops.items():
        (tmp_path / "set" / f"{name}.json").write_text(json.dumps({"machines": ["A"], "jobs": {"J": job}}))
    (tmp_path / "bounds.csv").write_text(
        "file,lower_bound,best_known\nset/pair.json,5,8\nset/single.json,3,3\n"
    )
    usual = ["set", "--bounds", "bounds.csv", "--out", "runs.jsonl", "--methods", "best-rule,cp-sat"]
    return lambda *flags: main([*usual, "--seeds", "1", "--workers", "1", *flags])


def recorded(folder, *fields):
    runs = map(json.loads, (folder / "runs.jsonl").read_text().splitlines())
    return [tuple(run[field] for field in fields) for run in runs]


def test_runs_are_recorded_and_printed(benchmark, tmp_path, capsys):
    assert benchmark() == 0
    assert recorded(tmp_path, "instance", "method", "makespan") == [
        ("set/pair.json", "best-rule", 6),
        ("set/pair.json", "cp-sat", 6),
        ("set/single.json", "best-rule", 3),
        ("set/single.json", "cp-sat", 3),
    ]
    assert "| pair.json | 8 | 6 (-25.00%) | 6 (-25.00%) |" in capsys.readouterr().out


def test_only_what_is_missing_runs_even_after_a_crash(benchmark, tmp_path):
    benchmark("--methods", "best-rule")
    journal = tmp_path / "runs.jsonl"
    journal.write_text(journal.read_text()[:-20])
    benchmark("--methods", "best-rule", "--seeds", "1,2")
    assert sorted(recorded(tmp_path, "makespan", "seed")) == [(3, 1), (3, 2), (6, 1), (6, 2)]


def test_a_summary_runs_nothing(benchmark, tmp_path, capsys):
    benchmark("--methods", "best-rule")
    printed = capsys.readouterr().out
    assert benchmark("--summary", "--seeds", "7") == 0
    assert (capsys.readouterr().out, len(recorded(tmp_path))) == (printed, 2)


@pytest.mark.parametrize("flags", [["--open-only"], ["--min-operations", "2"]])
def test_instances_can_be_filtered(benchmark, tmp_path, flags):
    benchmark(*flags)
    assert set(recorded(tmp_path, "instance")) == {("set/pair.json",)}


def test_another_objective_is_another_run(benchmark, tmp_path):
    benchmark("--open-only")
    benchmark("--open-only", "--objective", "flow_time")
    assert recorded(tmp_path, "value") == [(6,), (6,), (4.5,), (4.5,)]


def test_a_record_is_kept_with_its_command(benchmark, tmp_path):
    benchmark("--records", "records")
    [home] = (tmp_path / "records" / "set").iterdir()
    note = json.loads((home / "record.json").read_text())
    assert (note["value"], note["best_known"]) == (6, 8)
    assert note["command"].startswith("fmssim compare set/pair.json")
    scenario = read_scenario(tmp_path / "set" / "pair.json")
    assert audit(scenario, read_schedule(home / "schedule.csv", scenario).trace) == []


@pytest.mark.parametrize(("kind", "kept"), [("published", True), ("trial", False), ("0.1.0 in 100 s", False)])
def test_a_scenario_keeps_its_objective_and_only_a_published_value_gives_a_record(
    benchmark, tmp_path, capsys, kind, kept
):
    job = {"quantity": 2, "due": 4, "operations": [{"times": {"A": 3}}]}
    shop = {"objective": "tardiness", "machines": ["A"], "jobs": {"J": job}}
    (tmp_path / "set" / "pair.json").write_text(json.dumps(shop))
    (tmp_path / "values.csv").write_text(f"file,objective,value,kind\nset/pair.json,tardiness,4,{kind}\n")
    assert benchmark("--bounds", "values.csv", "--records", "records") == 0
    assert set(recorded(tmp_path, "objective", "value")) == {("tardiness", 2), ("makespan", 3)}
    assert "| pair.json | 4 | 2 (-50.00%) | 2 (-50.00%) |" in capsys.readouterr().out
    notes = [json.loads(path.read_text()) for path in tmp_path.glob("records/*/*/record.json")]
    assert [(note["value"], note["version"]) for note in notes] == [(2, fmssim.__version__)] * kept


def test_a_seed_that_cannot_change_the_median_is_left_out(benchmark, tmp_path):
    benchmark("--methods", "best-rule", "--open-only", "--seeds", "1,2,3")
    assert recorded(tmp_path, "seed") == [(1,), (2,)]


def test_no_run_starts_after_the_time_is_up(benchmark, tmp_path, capsys):
    benchmark("--methods", "best-rule")
    assert benchmark("--stop-after", "-1") == 0
    assert "runs left" in capsys.readouterr().err
    assert recorded(tmp_path, "method") == [("best-rule",)] * 2


def test_variants_are_files_of_format_1_and_shifts_are_measured_in_working_time(benchmark, tmp_path, capsys):
    job = {"operations": [{"times": {"A": 9}}, {"times": {"B": 11}}]}
    (tmp_path / "set" / "single.json").write_text(json.dumps({"machines": ["A", "B"], "jobs": {"J": job}}))
    (tmp_path / "bounds.csv").write_text("file,lower_bound,best_known\nset/single.json,20,20\n")
    assert write_variants(["set/single.json", "--bounds", "bounds.csv", "--out", "made"]) == 0
    assert {json.loads(path.read_text())["format"] for path in tmp_path.glob("made/*/*.json")} == {1}
    assert not any(known.is_published for known in read_known(tmp_path / "made" / "bounds.csv").values())
    assert main(["made", "--bounds", "made/bounds.csv", "--out", "runs.jsonl", "--methods", "best-rule"]) == 0
    # Five shifts of 4 with four nights of 2. A breaks at 1, and B at 6 and 18.
    assert dict(recorded(tmp_path, "instance", "value")) == {
        "set-shifts/single.json": 28,
        "set-stop/single.json": 20,
        "set-lunch/single.json": 22,
    }
    assert capsys.readouterr().out.count("| single.json | 20 | 20 (+0.00%) |") == 2


def test_an_instance_with_more_than_machines_and_times_has_no_variants(benchmark, capsys):
    assert write_variants(["set/pair.json", "--bounds", "bounds.csv", "--out", "made"]) == 2
    assert "no variants" in capsys.readouterr().err


def test_another_release_is_set_beside_this_one():
    trial = Trial("set/a", "aco", "makespan", 10, 2, 1)
    text = str(Summary({trial: Outcome("feasible", 98)}, {}, {trial: Outcome("feasible", 100)}))
    assert "| set | aco, 10 s | aco 0.1.0, 10 s | 1 of 1 | 2.00 |" in text


def test_a_schedule_that_fails_the_audit_has_no_value(benchmark, tmp_path, monkeypatch):
    real = solve.solve_with_cp_sat

    def without_last_row(shop, **settings):
        solution = real(shop, **settings)
        return solution._replace(trace=solution.trace[:-1])

    monkeypatch.setattr(solve, "solve_with_cp_sat", without_last_row)
    assert benchmark("--methods", "cp-sat", "--open-only") == 1
    assert recorded(tmp_path, "status", "value") == [("invalid", None)]


@pytest.mark.parametrize("text", ["my notes", "my notes\n"])
def test_a_file_of_other_content_is_left_alone(benchmark, tmp_path, capsys, text):
    (tmp_path / "runs.jsonl").write_text(text)
    assert benchmark() == 2
    assert "runs.jsonl: line 1" in capsys.readouterr().err
    assert (tmp_path / "runs.jsonl").read_text() == text


def test_the_tables_rest_on_medians_and_leave_refused_shops_out_of_the_duel():
    values = {
        "set/a": {"aco": [100, 110, 190], "best-rule": [220], "cp-sat": [100]},
        "set/b": {"aco": [100], "best-rule": [125], "cp-sat": ["no schedule in time"]},
        "set/c": {"aco": [100], "best-rule": [125], "cp-sat": ["refused: buffers"]},
    }
    runs = {
        Trial(name, method, "makespan", 10, 2, seed): Outcome(value)
        if isinstance(value, str)
        else Outcome("feasible", value, value, 10, 1, candidates=int(method == "aco"))
        for name, methods in values.items()
        for method, seeds in methods.items()
        for seed, value in enumerate(seeds)
    }
    text = str(Summary(runs, dict.fromkeys(values, Known(90, 100))))
    assert "| b | 100 | 100 (+0.00%) | 125 (+25.00%) | no schedule in time |" in text
    assert "| set | aco, 10 s | 3 of 3 | 3.33 | 2 of 3 | 30.00 | 5.0 |" in text
    assert "| set | aco, 10 s | cp-sat, 10 s | 1 of 2 | 50.0 | -10.00 | 1 |" in text
