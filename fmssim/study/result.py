"""What a study gives back. pandas, Plotly and the report are imported only by the methods that use them."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from fmssim.formats.files import write_atomically
from fmssim.formats.results import write_result
from fmssim.formats.schedules import activity_rows, write_schedule
from fmssim.model.errors import InputError
from fmssim.model.records import ResultRecord, RunRecord
from fmssim.study.folders import (
    REPORT_FILE,
    RESULT_FILE,
    SCHEDULE_FILE,
    WORKBOOK_FILE,
    default_folder,
    prepare_folder,
)
from fmssim.study.source import FilePath

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure


class Result:
    """The runs of a study, the best first. Where a method can be named, the default is the best."""

    def __init__(self, record: ResultRecord, inputs: Iterable[Path] = ()) -> None:
        self.record = record
        self._inputs = tuple(path.absolute() for path in inputs)

    def __repr__(self) -> str:
        objective = self.record.scenario.objective
        runs = ", ".join(f"{run.method} {getattr(run, objective):g}" for run in self.record.runs)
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

    def schedule(self, method: str | None = None) -> "DataFrame":
        """A row for each activity, as in `schedule.csv`."""
        from pandas import DataFrame

        rows = DataFrame(activity_rows(self.record.scenario, self.run(method).activities))
        return rows.astype({column: "Int64" for column in ("part", "operation") if column in rows})

    def replications(self) -> "DataFrame":
        """A row for each method, way of running (live, strict or priorities) and replication."""
        from pandas import DataFrame

        rows = [
            {"method": run.method, "running": way, "replication": number, **asdict(replication)}
            for run in self.record.runs
            for way, replications in (
                ("live" if run.is_rule else "strict", run.replications),
                ("priorities", run.priority_replications),
            )
            for number, replication in enumerate(replications, start=1)
        ]
        columns = ["method", "running", "replication", "makespan", "tardiness", "flow_time", "late_jobs"]
        return DataFrame(rows, columns=columns)

    def gantt_figure(self, method: str | None = None) -> "Figure":
        from fmssim.report.charts import gantt_figure

        return gantt_figure(self.record, self.run(method).method)

    def utilization_figure(self, method: str | None = None) -> "Figure":
        from fmssim.report.charts import utilization_figure

        return utilization_figure(self.record, self.run(method).method)

    def convergence_figure(self) -> "Figure":
        from fmssim.report.charts import convergence_figure

        return convergence_figure(self.record)

    def save(self, folder: FilePath | None = None) -> Path:
        """Write the result, the best run's schedule and the report. Returns the folder: `reports/<name>`."""
        from fmssim.report.page import render_report

        scenario = self.record.scenario
        target = default_folder(scenario.name) if folder is None else Path(folder)
        prepare_folder(target, self._inputs)
        # The result goes first: all else can be made from it again.
        write_result(self.record, target / RESULT_FILE)
        write_schedule(scenario, self.best.activities, target / SCHEDULE_FILE)
        write_atomically(target / REPORT_FILE, render_report(self.record))
        write_schedule(scenario, self.best.activities, target / WORKBOOK_FILE)
        return target
