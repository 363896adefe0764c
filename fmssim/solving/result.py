"""What solving gives back. pandas, Plotly and the report are imported only by the methods that use them."""

from collections.abc import Iterable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fmssim.analysis.assessment import Assessment
from fmssim.analysis.figures import gap
from fmssim.formats.files import FilePath, write_atomically
from fmssim.formats.results import write_result
from fmssim.formats.schedules import activity_rows, write_schedule
from fmssim.model.errors import InputError
from fmssim.model.scenario.spec import SECONDS
from fmssim.model.schedule.objective import weights
from fmssim.model.schedule.records import ResultRecord, RunRecord
from fmssim.model.shop.shop import Shop
from fmssim.solving.folders import (
    OUTPUT_FILES,
    REPORT_FILE,
    RESULT_FILE,
    SCHEDULE_FILE,
    WORKBOOK_FILE,
    default_folder,
    replanning_folder,
)
from fmssim.solving.outputs import Saved, Writers, write_outputs
from fmssim.solving.summary import risk_figures, run_figures

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure

WORKBOOK_ACTIVITIES = 5_000
# In DataFrames the others come last, so that no column moves for a program that counts them.
_FIRST_MEASURES = ("makespan", "tardiness", "flow_time")
_LAST_MEASURES = ("job_tardiness", "jobs_late", "changeover", "objective")


class Result:
    """The runs on one scenario, the best first. Where a method can be named, the default is the best."""

    def __init__(self, record: ResultRecord, inputs: Iterable[Path] = (), shop: Shop | None = None) -> None:
        self.record = record
        # For fmssim's own use: the files and the terminal draw on one analysis of each run.
        self.assessment = Assessment(record, shop)
        self.saved_as: Path | None = None  # its `result.json`, once there is one
        self._inputs = tuple(path.absolute() for path in inputs)

    def __repr__(self) -> str:
        objective = " + ".join(weights(self.record.scenario.objective))
        runs = ", ".join(f"{run.method} {run.objective:g}" for run in self.record.runs)
        return f"<Result of {self.record.scenario.name!r}, {objective}: {runs}>"

    @property
    def best(self) -> RunRecord:
        return self.record.runs[0]

    @property
    def makespan(self) -> float:
        """Of the best run, without randomness."""
        return self.best.makespan

    @property
    def lower_bound(self) -> float:
        """No schedule has a shorter makespan."""
        return self.record.lower_bound

    def run(self, method: str | None = None) -> RunRecord:
        """One method's run."""
        for run in self.record.runs:
            if method in (None, run.method):
                return run
        names = ", ".join(run.method for run in self.record.runs)
        raise InputError(f"this result has no run of {method!r}; choose from {names}")

    def summary(self) -> "DataFrame":
        """A row for each method, the best first, with the figures of its run without randomness."""
        from pandas import DataFrame

        record = self.record
        rows = [
            {
                "method": run.method,
                **{name: getattr(run, name) for name in _FIRST_MEASURES},
                "gap": gap(run.objective, record.objective_bound),
                **{name: value for name, value in figures.items() if name != "time_by_state"},
                "search_seconds": run.search_seconds,
                **{name: getattr(run, name) for name in _LAST_MEASURES},
            }
            for run, figures in zip(record.runs, self._figures, strict=True)
        ]
        return DataFrame(rows).set_index("method")

    def utilization(self, method: str | None = None) -> "DataFrame":
        """A row for each machine, vehicle and person, with its time in each state up to the makespan."""
        from pandas import DataFrame

        figures = self._figures[self.record.runs.index(self.run(method))]
        times = DataFrame.from_dict(figures.get("time_by_state", {}), orient="index")
        return times.fillna(0).rename_axis("resource")

    def risk(self) -> "DataFrame":
        """A row for each method and mode of running it, the best first. Empty without replications."""
        from pandas import DataFrame

        return DataFrame([{"method": risk.method, **risk_figures(risk)} for risk in self.assessment.risks])

    def promises(self, method: str | None = None) -> "DataFrame":
        """A row for each job: when it is done with a chance of 90%, in the method's better mode.

        With a `start` in the scenario, `date` has that moment by the calendar. Empty with fewer than nine
        replications.
        """
        from pandas import DataFrame, to_timedelta

        scenario, wanted = self.record.scenario, self.run(method).method
        rows = [
            (job, risk.mode, scenario.jobs[job].due, risk.on_time.get(job), time)
            for risk in [risk for risk in self.assessment.risks if risk.method == wanted][:1]
            for job, time in risk.promised.items()
        ]
        table = DataFrame(rows, columns=["job", "mode", "due", "on_time", "promised"]).set_index("job")
        if scenario.start:
            seconds = table["promised"].astype(float) * SECONDS[scenario.time_unit]
            table["date"] = (scenario.start + to_timedelta(seconds, unit="s")).dt.round("ms").dt.ceil("s")
        return table

    def schedule(self, method: str | None = None) -> "DataFrame":
        """A row for each activity, as in `schedule.csv`."""
        from pandas import DataFrame

        rows = DataFrame(activity_rows(self.record.scenario, self.run(method).activities))
        return rows.astype({column: "Int64" for column in ("part", "operation") if column in rows})

    def replications(self) -> "DataFrame":
        """A row for each method, mode (live, plan or priorities) and replication."""
        from pandas import DataFrame

        rows = [
            {"method": run.method, "mode": mode, "replication": number, **vars(replication)}
            for run in self.record.runs
            for mode, replications in run.by_mode.items()
            for number, replication in enumerate(replications, start=1)
        ]
        columns = ["method", "mode", "replication", *_FIRST_MEASURES, "late_jobs", *_LAST_MEASURES]
        return DataFrame(rows, columns=columns)

    def gantt_figure(self, method: str | None = None) -> "Figure":
        from fmssim.report.plots.api import gantt_figure

        return gantt_figure(self.record, self.run(method).method)

    def utilization_figure(self, method: str | None = None) -> "Figure":
        from fmssim.report.plots.api import utilization_figure

        return utilization_figure(self.record, self.run(method).method)

    def convergence_figure(self) -> "Figure":
        from fmssim.report.plots.api import convergence_figure

        return convergence_figure(self.record)

    def save(self, folder: FilePath | None = None, *, workbook: bool | None = None) -> Path:
        """Write the result, the best run's schedule and the report. Returns the folder.

        The default folder is `reports/<name>`, or a new one in it for a replanned result. The schedule's
        workbook is slow to write, so by default it is left out above 5,000 activities. If a file cannot be
        written, `InputError` names it. The others still are, unless an earlier `result.json` has to stay.

        A result that fails its audit replaces no earlier output. It then goes into `failed-audit` inside the
        folder, with a warning, and that folder is returned.
        """
        saved = self._write(folder, workbook)
        saved.warn_and_raise()
        return saved.folder

    def _write(self, folder: FilePath | None, workbook: bool | None = None) -> Saved:
        """`save` for the command line, which words the outcome itself."""
        from fmssim.report.page import render_report

        scenario, activities = self.record.scenario, self.best.activities
        usual = replanning_folder if self.record.replanning else default_folder
        schedule = partial(write_schedule, scenario, activities, replanned_at=self.record.replanned_at)
        wants_workbook = len(activities) <= WORKBOOK_ACTIVITIES if workbook is None else workbook
        writers: Writers = {
            RESULT_FILE: lambda file: write_result(self.record, file, self._figures_with_risks()),
            SCHEDULE_FILE: schedule,
            **({WORKBOOK_FILE: schedule} if wants_workbook else {}),
            REPORT_FILE: lambda file: write_atomically(file, render_report(self.assessment)),
        }
        saved = write_outputs(
            usual(scenario.name) if folder is None else Path(folder),
            writers,
            inputs=self._inputs,
            replaces=OUTPUT_FILES,
            fails_audit=any(run.violations for run in self.record.runs),
        )
        if RESULT_FILE in saved.written:
            self.saved_as = saved.folder / RESULT_FILE
        return saved

    @cached_property
    def _figures(self) -> list[dict[str, Any]]:
        return list(map(run_figures, self.record.runs, self.assessment.analyses))

    def _figures_with_risks(self) -> list[dict[str, Any]]:
        spread = self.assessment.risks
        return [
            {**figures, "risk": [risk_figures(risk) for risk in spread if risk.method == run.method]}
            for run, figures in zip(self.record.runs, self._figures, strict=True)
        ]
