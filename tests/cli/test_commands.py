import csv
import json
import shlex
import signal
from pathlib import Path

import pytest

import fmssim
from fmssim.search.parameters import PARAMETERS
from fmssim.simulation.dispatching.rules import RULES
from tests.solving.cells import fragile_or_steady, one_machine


def write(name, data):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(json.dumps(data), encoding="utf-8")
    return name


def saved(folder="out"):
    return json.loads(Path(folder, "result.json").read_text(encoding="utf-8"))


def edit_schedule(path, change):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    change(rows)
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


@pytest.fixture
def pair(command_line):
    return write("pair.json", one_machine())


def test_version_and_help(command_line):
    assert command_line("--version") == (0, f"fmssim {fmssim.__version__}\n", "")
    answer = command_line("run", "--help")
    assert answer.status == 0
    assert {"--ants", "--rho", "--no-learning", "--time-limit", "--date-order"} <= set(answer.out.split())


def test_the_help_names_every_method(command_line):
    text = "".join(command_line("run", "--help").out.split())
    assert [method for method in (*PARAMETERS, *RULES) if method not in text] == []


def test_compare_ranks_in_the_terminal_and_in_the_files(command_line, pair):
    answer = command_line("compare", pair, "--methods", "lpt, spt", "--objective", "flow_time")
    assert (answer.status, answer.err) == (0, "")
    rows = [line.split() for line in answer.out.splitlines() if line.startswith(("spt", "lpt"))]
    assert rows == [["spt", "5.5", "0.0%", "10", "1", "1"], ["lpt", "9.5", "72.7%", "10", "0", "0"]]
    assert "Lower bound on the mean flow time: 5.5 min." in answer.out
    assert [run["method"] for run in saved("reports/pair")["runs"]] == ["spt", "lpt"]
    assert "short" in Path("reports/pair/schedule.csv").read_text(encoding="utf-8-sig").splitlines()[1]


def test_a_rule_keeps_any_budget(command_line, pair):
    assert (
        command_line(
            "run", pair, "--method", "spt", "--time-limit", 1, "--iterations", 2, "--workers", 1
        ).status
        == 0
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "missing.yaml"], "missing.yaml"),
        (["run", "."], "error: ."),
        (["run", "pair.json", "--method", "best"], "choose from aco, aco-2003, fifo"),
        (["compare", "pair.json", "--methods", ""], "no method is named"),
        (["run", "pair.json", "--time-limit", "-1"], "--time-limit: should be greater"),
        (["run", "pair.json", "--iterations", "many"], "--iterations"),
        (["run", "pair.json", "--workers", "0"], "--workers: should be greater"),
        (["run", "pair.json", "--rho", "0.5"], "--rho: applies only to aco-2003"),
        (["run", "pair.json", "--method", "spt", "--no-learning"], "--learning: applies only to aco"),
        (["run", "pair.json", "--layout", "round"], "layout"),
        (["run", "pair.json", "--out", "pair.json"], "cannot write into this folder"),
        (["simulate", "pair.json"], "--plan"),
        (["simulate", "pair.json", "--plan", "missing.csv"], "missing.csv"),
        (["simulate", "pair.json", "--plan", "pair.json"], "pair.json"),
        (["check", "pair.json", "--schedule", "missing.csv"], "missing.csv"),
        (["report", "pair.json"], "pair.json"),
        (["convert", "pair.json", "pair.txt"], ".yaml"),
        (["convert", "pair.json", "./pair.json"], "would overwrite"),
        (["example", "pair.json"], "cannot write into this folder"),
        (["optimise"], "No such command"),
    ],
)
def test_bad_input_is_status_2_and_writes_nothing(command_line, pair, words, message):
    answer = command_line(*words)
    assert answer.status == 2
    assert message in answer.err
    assert [file.name for file in Path().iterdir()] == ["pair.json"]


def test_a_fault_in_a_scenario_is_named_with_its_line(command_line):
    Path("cell.yaml").write_text("machines: [M1]\njobs:\n  J:\n    operations:\n      - times: {M9: 1}\n")
    answer = command_line("check", "cell.yaml")
    assert answer.status == 2
    assert answer.err.startswith("error: cell.yaml: line 5")


def test_a_warning_is_one_clean_line(command_line):
    data = one_machine()
    data["jobs"]["long"]["operations"] = [{"times": {"M1": 1.00001}}, {"times": {"M1": 2.00001}}]
    answer = command_line("compare", write("fine.json", data), "--methods", "spt,lpt")
    assert answer.status == 0
    assert [line.split()[0] for line in answer.err.splitlines()] == ["warning:"]


def test_names_are_not_read_as_markup(command_line):
    name = "[/b][red]cell :smile:"
    answer = command_line("run", write("cell.json", one_machine(name=name)), "--method", "spt")
    assert answer.status == 0
    assert answer.out.startswith(name)


def test_control_characters_are_spelled_out(command_line):
    answer = command_line("check", "\x1b[2J\x07.yaml")
    assert answer.err.startswith(r"error: \x1b[2J\x07.yaml")


def test_an_edited_plan_is_checked_simulated_and_spared(command_line, pair):
    command_line("run", pair, "--method", "spt")
    plan = Path("reports/pair/schedule.csv")
    assert "obeys the rules. Its makespan is 10 min." in command_line("check", pair, "--schedule", plan).out

    edit_schedule(plan, lambda rows: rows[0].update(start=20, end=21))
    edited = plan.read_bytes()
    answer = command_line("simulate", pair, "--plan", plan)
    assert (
        "The file's times end at 21 min. With its choices and order, the floor ends at 10 min." in answer.out
    )
    assert saved("reports/pair/again")["runs"][0]["flow_time"] == 9.5
    assert command_line("simulate", pair, "--plan", plan, "--out", plan.parent).status == 2
    assert plan.read_bytes() == edited


def test_a_broken_schedule_is_status_1(command_line, pair):
    command_line("run", pair, "--method", "spt", "--out", "out")
    edit_schedule("out/schedule.csv", lambda rows: rows[1].update(start=0, end=9))
    answer = command_line("check", pair, "--schedule", "out/schedule.csv")
    assert answer.status == 1
    assert "rule 3" in answer.out.lower()

    edit_schedule("out/schedule.csv", lambda rows: rows.pop())
    answer = command_line("simulate", pair, "--plan", "out/schedule.csv")
    assert answer.status == 1
    assert "long" in answer.err


def test_a_run_that_fails_its_audit_is_saved_and_status_1(command_line, pair, monkeypatch):
    monkeypatch.setattr("fmssim.solving.instance.audit", lambda *_: ["two parts at once"])
    answer = command_line("run", pair, "--method", "spt", "--out", "out")
    assert (answer.status, answer.err) == (1, "error: spt: two parts at once\n")
    assert saved()["runs"][0]["makespan"] == 10


def test_ctrl_c_while_saving_lets_the_files_be_finished(command_line, pair, monkeypatch, heeding_ctrl_c):
    monkeypatch.setattr(
        "fmssim.report.page.render_report", lambda _: signal.raise_signal(signal.SIGINT) or "page"
    )
    assert command_line("run", pair, "--method", "spt", "--out", "out").status == 130
    assert Path("out/report.html").read_text() == "page"


def test_the_report_comes_again_from_the_result_alone(command_line, pair):
    command_line("run", pair, "--method", "spt", "--out", "out")
    Path(pair).unlink()
    assert command_line("report", "out/result.json", "--out", "copy").status == 0
    assert Path("copy/report.html").read_bytes() == Path("out/report.html").read_bytes()


def test_a_long_schedules_workbook_is_written_on_request(command_line, pair, monkeypatch):
    command_line("run", pair, "--method", "lpt", "--out", "out")
    monkeypatch.setattr("fmssim.solving.result.WORKBOOK_ACTIVITIES", 1)
    assert "fmssim report --workbook" in command_line("run", pair, "--method", "spt", "--out", "out").out
    assert not Path("out/schedule.xlsx").exists()
    assert command_line("report", "out/result.json", "--workbook").status == 0
    assert fmssim.simulate(pair, "out/schedule.xlsx").best.flow_time == 5.5


def test_convert_goes_round_without_loss(command_line, pair):
    for source, target in [(pair, "a.xlsx"), ("a.xlsx", "b.yaml"), ("b.yaml", "new/c.json")]:
        assert command_line("convert", source, target).status == 0
    assert fmssim.load("new/c.json") == fmssim.load(pair)


def test_example_writes_the_bundle_and_keeps_a_changed_file(command_line, bundled):
    assert command_line("example").status == 0
    written = {file.relative_to("scenarios") for file in Path("scenarios").rglob("*")}
    assert written == {file.relative_to(bundled) for file in bundled.rglob("*")}
    Path("scenarios/gearbox_cell.yaml").write_text("mine")
    assert "gearbox_cell.yaml: it differs" in command_line("example").out
    assert Path("scenarios/gearbox_cell.yaml").read_text() == "mine"


def test_schema_prints_json(command_line):
    assert set(json.loads(command_line("schema").out)["required"]) == {"machines", "jobs"}


@pytest.mark.parametrize("name", ["-my cell's $HOME.json", "a&b/cell.json"])
def test_the_recorded_command_gives_the_result_again(command_line, name):
    write(name, fragile_or_steady())
    flags = ["--methods", "random,spt", "--seed", 7, "--replications", 3, "--machine-choice", "fastest"]
    command_line("compare", f"./{name}", *flags, "--objective", "flow_time", "--out", "out")
    program, *words = shlex.split(saved()["command"])
    assert program == "fmssim"
    assert command_line(*words, "--out", "again").status == 0
    assert saved("again") == saved()
