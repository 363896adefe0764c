import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

import fmssim
from fmssim.experiment import design, task
from tests.experiment.cases import LINE, repeatable
from tests.solving.cells import fragile_or_steady

GRID = "methods: [spt, lpt]\nseeds: [1, 2]\nvary: {jobs.A.quantity: [1, 2], machines.*.attach: [0, 0.5]}"


def rows_of(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_every_combination_has_a_row_with_its_makespan(write_study, performed):
    frame = fmssim.run_study(write_study(GRID))
    assert list(frame.columns[:6]) == [
        *("scenario", "method", "seed"),
        *("jobs.A.quantity", "machines.*.attach", "makespan"),
    ]
    assert len(frame.drop_duplicates(list(frame.columns[:5]))) == len(frame) == 16
    assert (frame.makespan == 3 * frame["jobs.A.quantity"] + 5 + 2 * frame["machines.*.attach"]).all()
    assert [float(row["makespan"]) for row in rows_of("reports/study/results.csv")] == list(frame.makespan)


def test_a_row_is_what_solve_gives(write_study, performed, bundled):
    scenario = bundled / "paper_example_1.yaml"
    vary = "{aco-2003.ants: [3], aco-2003.rho: [0.2], iterations: [4]}"
    study = write_study(f"scenarios: ['{scenario}']\nmethods: [aco-2003]\nseeds: [7]\nvary: {vary}")
    (row,) = fmssim.run_study(study).itertuples()
    alone = fmssim.solve(scenario, "aco-2003", seed=7, iterations=4, parameters={"ants": 3, "rho": 0.2})
    assert (row.makespan, row.iterations_run, row.candidates) == (alone.record.runs[0].makespan, 4, 12)
    assert "Node branching" in Path("reports/study/report.html").read_text(encoding="utf-8")


def test_replications_give_means_beside_the_plain_run(write_study, performed):
    study = write_study("methods: [spt]\nreplications: 4\nvary: {variability.processing: [0, 0.3]}")
    steady, varied = fmssim.run_study(study).itertuples()
    assert (steady.makespan, steady.mean_makespan, varied.makespan, varied.replications_run) == (8, 8, 8, 4)
    assert varied.mean_makespan != 8


def test_a_study_varies_what_the_colony_minimizes(write_study, performed):
    Path("pair.json").write_text(json.dumps(fragile_or_steady()))
    vary = "{aco.risk: [mean, nominal], aco.effort: [0.1]}"
    study = write_study(f"scenarios: [pair.json]\nmethods: [aco]\niterations: 3\nvary: {vary}")
    robust, nominal = fmssim.run_study(study).itertuples()
    assert (robust.makespan, robust.p90_objective_value, robust.priorities_mean) == (11, 11, 11)
    assert nominal.makespan == 10 < nominal.mean_makespan < nominal.p90_objective_value


CELL = {
    "crews": {"setters": {}},
    "fixtures": {"vice": 1},
    "machines": {"Mill": {"setter": "setters"}, "Plating": {"count": "unlimited"}},
    "products": {"shaft": {"operations": [{"times": {"Mill": 10}, "fixture": "vice"}]}},
    "jobs": {
        "A": {"product": "shaft", "due": 10},
        "B": {"due": 10, "weight": 2, "operations": [{"times": {"Mill": 10}, "fixture": "vice"}]},
    },
}


def test_people_fixtures_and_work_centres_can_be_varied(write_study, performed, tmp_path):
    (tmp_path / "line.json").write_text(json.dumps(CELL))
    varied = "crews.setters.count: [1, 2], fixtures.vice: [1, 2], machines.Mill.count: [2]"
    setups = (
        "products.shaft.operations.1.setup: [4], jobs.B.operations.1.setup: [4], machines.*.magazine: [1]"
    )
    frame = fmssim.run_study(write_study(f"methods: [spt]\nvary: {{{varied}, {setups}}}"))
    with_two_vices = frame[frame["fixtures.vice"] == 2]
    assert list(with_two_vices.makespan) == [18, 14]
    assert list(with_two_vices.changeover) == [8, 8]
    assert (frame[frame["fixtures.vice"] == 1].makespan >= 24).all()


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("objective: {makespan: 1, jobs_late: 0.5}", [21]),
        ("objective: job_tardiness", [20]),
        ("vary: {objective: [jobs_late, {makespan: 2}, 'makespan=1,tardiness=0.1']}", [2, 40, 22]),
        ("vary: {objective.job_tardiness: [0, 3]}", [20, 80]),
    ],
)
def test_a_study_weighs_the_terms(write_study, performed, tmp_path, text, values):
    (tmp_path / "line.json").write_text(json.dumps(CELL))
    frame = fmssim.run_study(write_study(f"methods: [fifo]\n{text}"))
    assert list(frame.objective_value) == values


def test_a_study_says_how_its_tables_are_read(write_study, performed, tmp_path):
    (tmp_path / "export.csv").write_text("job,operation,machine,Xq\nA,10,M1,2\n")
    reading = "columns: {time: Xq}\nset: {time_unit: h}"
    frame = fmssim.run_study(write_study(f"scenarios: [export.csv]\nmethods: [spt]\n{reading}"))
    assert (list(frame.makespan), json.loads(performed[0].scenario)["time_unit"]) == ([2], "h")


def test_the_report_shows_the_warnings_about_a_scenario(write_study, performed, tmp_path):
    (tmp_path / "line.json").write_text(json.dumps({**LINE, "fixtures": {"vice": 1}}))
    with pytest.warns(fmssim.InputWarning):
        fmssim.run_study(write_study("methods: [spt]"), out="out")
    assert "no operation uses the fixture" in Path("out/report.html").read_text(encoding="utf-8")


def test_results_beyond_ascii_are_marked_for_excel(write_study, performed):
    fmssim.run_study(write_study("methods: [spt]\nvary: {jobs.A.family: [Gehäuse]}"), out="out")
    assert Path("out/results.csv").read_bytes().startswith(b"\xef\xbb\xbfscenario,")


def test_names_stay_text_and_no_cell_runs_as_a_formula(write_study, performed, tmp_path):
    (tmp_path / "=cmd.json").write_text(json.dumps(LINE))
    study = write_study("scenarios: [=cmd.json]\nmethods: [spt]\nvary: {jobs.A.family: [007, NO, '@SUM(1)']}")
    assert list(fmssim.run_study(study, out="out")["jobs.A.family"]) == ["007", "NO", "@SUM(1)"]
    cells = [(row["scenario"], row["jobs.A.family"]) for row in rows_of("out/results.csv")]
    assert cells == [("'=cmd", "007"), ("'=cmd", "NO"), ("'=cmd", "'@SUM(1)")]


def test_the_same_command_does_only_what_is_missing(write_study, performed, tmp_path):
    def runs_needed(text):
        performed.clear()
        fmssim.run_study(write_study(text), out="out")
        return len(performed)

    assert [runs_needed(GRID), runs_needed(GRID)] == [16, 0]
    assert runs_needed(GRID.replace("seeds: [1, 2]", "seeds: [1, 2, 3]")) == 8
    (tmp_path / "line.json").write_text(json.dumps(LINE, indent=2))
    assert runs_needed(GRID) == 0
    (tmp_path / "line.json").write_text(json.dumps({**LINE, "pallets": 1}))
    assert runs_needed(GRID) == 16


def test_damaged_stored_runs_are_done_again(write_study, performed):
    study = write_study(GRID)
    whole = fmssim.run_study(study, out="out")
    files = sorted(Path("out/runs").iterdir())
    damages = [files[0].read_bytes()[:40], b"", b"\0" * 99, b"{}", b"\xff[]", b'{"figures": {"makespan": 1}}']
    for file, content in zip(files, damages, strict=False):
        file.write_bytes(content)
    performed.clear()
    assert repeatable(fmssim.run_study(study, out="out")).equals(repeatable(whole))
    assert len(performed) == len(damages)


def test_a_failed_run_is_recorded_and_tried_again(write_study, performed, command_line, monkeypatch):
    def solve_or_fail(source, run, solve=task._solve):
        if (run.method, run.settings.get("seed")) == ("lpt", 2):
            raise MemoryError("no room")
        return solve(source, run)

    study = write_study(GRID)
    with monkeypatch.context() as patch:
        patch.setattr(task, "_solve", solve_or_fail)
        answer = command_line("experiment", study, "--out", "out")
    assert answer.status == 1
    assert "4 runs failed" in answer.err
    failed = [row for row in rows_of("out/results.csv") if row["status"] == "failed"]
    assert [(row["makespan"], row["error"]) for row in failed] == [("", "MemoryError: no room")] * 4
    assert "MemoryError: no room" in Path("out/report.html").read_text(encoding="utf-8")

    answer = command_line("experiment", study, "--out", "out")
    assert (answer.status, answer.out.splitlines()[0]) == (0, "16 runs: 12 stored, 4 to do.")


def test_a_study_whose_runs_all_fail_still_has_results(write_study, performed, monkeypatch):
    own_task = design.DesignRow.task
    monkeypatch.setattr(design.DesignRow, "task", lambda row: replace(own_task(row), version="0.0.1"))
    frame = fmssim.run_study(write_study(GRID), out="out")
    assert set(frame.error) == {f"the worker has fmssim {fmssim.__version__}, and the study needs 0.0.1"}
    assert "No run succeeded" in Path("out/report.html").read_text(encoding="utf-8")


def test_the_seed_flag_replaces_the_seeds(write_study, performed, command_line):
    assert command_line("experiment", write_study(GRID), "--seed", 0).status == 0
    assert [row["seed"] for row in rows_of("reports/study/results.csv")] == ["0"] * 8


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("methods: [sptt]", [], "study.yaml: line 2: unknown method"),
        ("objective: jobs_late", [], "line 2: line: jobs_late needs due dates"),
        ("objective: {speed: 1}", [], "line 2: objective: unknown value 'speed'"),
        (GRID, ["--workers", 0], "--workers: "),
        (GRID, ["--seed", -1], "--seed: "),
        (GRID, ["--out", "line.json"], "it is a file"),
    ],
)
def test_bad_input_exits_with_2_before_anything_runs(
    write_study, performed, command_line, text, flags, message
):
    answer = command_line("experiment", write_study(text), *flags)
    assert (answer.status, performed, Path("reports").exists()) == (2, [], False)
    assert message in answer.err
