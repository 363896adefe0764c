"""Programs and files from release 0.1.0 keep working.

That release wrote `stored`, except for study.yaml, and those files never change: the cell by `convert`, the
result and the schedules by `compare --methods aco,spt --iterations 2 --replications 2`, and `fleet` by
`experiment`. Only what fmssim exports and documents is used here.
"""

import json
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import fmssim

STORED = Path(__file__).parent / "stored"
RESULT = json.loads((STORED / "result.json").read_text())
COLONY, RULE = RESULT["runs"]
TERMS = ("makespan", "tardiness", "flow_time")


@pytest.fixture(autouse=True)
def among_the_files(command_line):
    shutil.copytree(STORED, Path.cwd(), dirs_exist_ok=True)


def has_all_of(new, old):
    return {key: new[key] for key in old} == old


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


@pytest.mark.parametrize("name", ["cell.yaml", "cell.xlsx", "result.json"])
def test_a_scenario_opens_whole(name):
    assert fmssim.load(name, layout=None, decimal="point", date_order="dmy").to_data() == RESULT["scenario"]


def test_a_rule_gives_what_it_gave(command_line):
    flags = ("--seed", 1, "--replications", 2, "--workers", 1, "--objective", "tardiness")
    choices = ("--machine-choice", "earliest-finish", "--encoding", "utf-8")
    assert command_line("run", "cell.yaml", "--method", "spt", "--out", "new", *flags, *choices).status == 0
    result = json.loads(Path("new/result.json").read_text())
    (run,) = result["runs"]
    assert (result.keys() >= RESULT.keys(), run.keys() >= RULE.keys()) == (True, True)
    assert has_all_of(run, {key: RULE[key] for key in (*TERMS, "activities")})
    assert all(has_all_of(*pair) for pair in zip(run["replications"], RULE["replications"], strict=True))
    assert run["figures"].keys() >= RULE["figures"].keys()


@pytest.mark.parametrize("name", ["schedule.csv", "schedule.xlsx"])
def test_a_schedule_is_audited_and_followed(command_line, name):
    assert command_line("check", "cell.xlsx", "--schedule", name).status == 0
    result = fmssim.simulate("cell.yaml", name, seed=1, replications=2)
    assert [getattr(result.best, term) for term in TERMS] == [COLONY[term] for term in TERMS]
    assert pd.read_csv(result.save("new") / "schedule.csv").equals(pd.read_csv("schedule.csv"))


def test_a_result_is_drawn_again(command_line):
    def cells(path):
        return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}

    assert command_line("report", "result.json", "--out", "new", "--workbook").status == 0
    assert "Every key" in Path("new/report.html").read_text(encoding="utf-8")
    assert cells("new/schedule.xlsx") == cells("schedule.xlsx")


def test_a_study_opens_with_its_saved_runs():
    with pytest.warns(fmssim.InputWarning, match="0.1.0 made 6 of the stored runs"):
        fmssim.run_study("study.yaml", out="fleet", workers=1)
    before, now = pd.read_csv(STORED / "fleet" / "results.csv"), pd.read_csv("fleet/results.csv")
    assert now[before.columns].equals(before)
    assert set(now.version) == {"0.1.0"}
    assert contents("fleet/runs") == contents(STORED / "fleet" / "runs")


def test_a_study_that_grows_keeps_its_saved_runs(command_line):
    study = Path("study.yaml")
    study.write_text(study.read_text().replace("spt]", "spt, lpt]"))
    answer = command_line("experiment", study, "--out", "fleet", "--workers", 1, "--seed", 1)
    assert (answer.status, answer.out.splitlines()[0]) == (0, "8 runs: 6 stored, 2 to do.")
    assert list(pd.read_csv("fleet/results.csv").version) == [*["0.1.0"] * 3, fmssim.__version__] * 2
    assert has_all_of(contents("fleet/runs"), contents(STORED / "fleet" / "runs"))


def test_a_program_keeps_working():
    def quick_change(part: fmssim.WaitingPart) -> float:
        return 3 * part.setup_time + part.time

    rule: fmssim.Rule = quick_change
    settings = {"seed": 1, "iterations": 1, "workers": 1, "replications": 2, "objective": "tardiness"}
    choices = {"validate": "best", "machine_choice": "earliest-finish", "time_limit": 30}
    parameters = {"ants": 2, "alpha": 1, "beta": 2, "learning": False, "effort": 0.1}
    cell = fmssim.load("cell.yaml")
    result = fmssim.compare(cell, ["aco", "spt", rule], parameters=parameters, **settings, **choices)

    assert result.lower_bound <= result.makespan == result.best.makespan
    assert (result.run("spt").tardiness, result.best.violations) == (RULE["tardiness"], ())
    assert not result.record.interrupted
    assert result.summary().loc["spt", ["makespan", "gap", "tool_changes"]].makespan == RULE["makespan"]
    assert list(result.schedule("spt").columns) == list(pd.read_csv("schedule.csv").columns)
    assert list(result.utilization("spt").sum(axis=1)) == pytest.approx([RULE["makespan"]] * 4)
    assert set(result.risk().method) == set(result.replications().method) == {"aco", "spt", "quick_change"}
    figures = result.gantt_figure("spt"), result.utilization_figure("spt"), result.convergence_figure()
    assert all(figure.data for figure in figures)
    assert fmssim.simulate(cell.to_data(), result).makespan == result.makespan
    assert set(contents(result.save("new", workbook=False))) == {"report.html", "result.json", "schedule.csv"}
    with pytest.raises(fmssim.FmssimError) as refusal:
        fmssim.solve({**cell.to_data(), "pallets": 0}, "spt")
    assert isinstance(refusal.value, fmssim.InputError)
    assert [fault.place for fault in refusal.value.faults] == ["pallets"]
    assert issubclass(fmssim.StalledError, fmssim.FmssimError)


FLAGS = """
--out --seed --workers --objective --replications --time-limit --iterations --validate --machine-choice
--ants --alpha --beta --learning --no-learning --effort --rho --q --c --n-max --visibility --layout --decimal
--date-order --encoding"""


@pytest.mark.parametrize(("command", "own"), [("run", "--method"), ("compare", "--methods")])
def test_every_flag_is_still_there(command_line, command, own):
    assert set(command_line(command, "--help").out.split()) >= {own, *FLAGS.split()}
