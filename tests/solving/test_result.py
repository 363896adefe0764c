import json
import subprocess
import sys

import pytest

import fmssim
from tests.solving.cells import one_machine


@pytest.fixture(scope="module")
def result():
    return fmssim.compare(one_machine(objective="flow_time"), ["lpt", "spt"])


def test_the_summary_has_each_runs_figures(result):
    summary = result.summary()
    assert list(summary.index) == ["spt", "lpt"]
    assert list(summary.late_parts) == [1, 0]
    assert list(summary.work_in_progress) == [1, 1]
    assert repr(result) == "<Result of 'pair', flow_time: spt 5.5, lpt 9.5>"


def test_the_schedule_of_any_method(result):
    rows = result.schedule("lpt")[["job", "start", "end"]]
    assert rows.to_numpy().tolist() == [["long", 0, 9], ["short", 9, 10]]
    assert list(result.schedule().job) == ["short", "long"]
    with pytest.raises(fmssim.InputError, match="choose from spt, lpt"):
        result.schedule("aco")


def test_each_resources_states_add_up_to_the_makespan(bundled):
    result = fmssim.solve(bundled / "gearbox_cell.yaml", "spt")
    totals = result.utilization().sum(axis="columns")
    assert list(totals) == pytest.approx([result.makespan] * 9)


def test_risk_is_empty_without_replications(result):
    assert result.risk().empty
    assert result.replications().empty


def test_risk_compares_with_the_best_rule():
    varied = one_machine(objective="flow_time", variability={"processing": 0.1})
    risk = fmssim.compare(varied, ["lpt", "spt"]).risk().set_index("method")
    assert list(risk.index) == ["spt", "lpt"]
    assert risk.difference_low["lpt"] < 4 < risk.difference_high["lpt"]
    assert risk.significant["lpt"]


def test_figures_are_plotly_figures(result):
    assert result.gantt_figure("lpt").data
    assert result.utilization_figure().data


def test_saving_writes_the_four_files(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = result.save()
    assert folder.resolve() == tmp_path / "reports" / "pair"
    assert {file.name for file in folder.iterdir()} == {
        "report.html",
        "result.json",
        "schedule.csv",
        "schedule.xlsx",
    }
    figures = json.loads((folder / "result.json").read_text())["runs"][0]["figures"]
    assert figures["late_jobs"] == ["long"]
    assert figures["time_by_state"]["M1"]["processing"] == 10
    assert fmssim.load(folder / "result.json") == result.record.scenario


def test_a_result_can_be_simulated_on_another_floor(result):
    slower = one_machine()
    slower["jobs"]["short"]["operations"] = [{"times": {"M1": 3}}]
    run = fmssim.simulate(slower, result).best
    assert (run.method, run.planned_makespan, run.makespan, run.flow_time) == ("plan", 10, 12, 7.5)


def test_saving_spares_the_plan_that_was_simulated(result, tmp_path):
    result.save(tmp_path)
    with pytest.raises(fmssim.InputError, match="would overwrite"):
        fmssim.simulate(one_machine(), tmp_path / "schedule.csv").save(tmp_path)


def test_every_public_name_resolves():
    assert [name for name in fmssim.__all__ if getattr(fmssim, name) is None] == []
    assert not hasattr(fmssim, "solver")


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import fmssim.cli.app", {"numpy", "simpy", "rich", "jinja2"}),
        (f"import fmssim; fmssim.solve({one_machine()!r}, 'spt')", set()),
    ],
)
def test_heavy_libraries_are_imported_late(code, unwanted):
    # Older releases of typer import rich themselves.
    program = f"import sys, typer; before = set(sys.modules); {code}; print(*sys.modules.keys() - before)"
    listing = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert not {"numba", "pandas", "plotly", "openpyxl", "dask", *unwanted} & set(listing.split())
