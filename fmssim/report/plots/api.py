"""The Plotly figures of the Python API. Without a method's name, a figure shows the best run."""

from plotly.graph_objects import Figure

from fmssim.analysis.run import Analysis
from fmssim.model.errors import InputError
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.shop.build import build_shop
from fmssim.report.clock import Clock
from fmssim.report.plots.comparison import convergence_plot
from fmssim.report.plots.run import gantt_plot, utilization_plot


def gantt_figure(record: ResultRecord, method: str | None = None) -> Figure:
    """A row for each machine, vehicle and person, and a trace for each state."""
    return Figure(gantt_plot(_analysis(record, method), Clock(record)))


def utilization_figure(record: ResultRecord, method: str | None = None) -> Figure:
    """Each resource's time by state, in percent of the makespan."""
    return Figure(utilization_plot(_analysis(record, method), Clock(record)))


def convergence_figure(record: ResultRecord) -> Figure:
    """Each colony's best value over its search time, against the rules and the lower bound."""
    return Figure(convergence_plot(record))


def _analysis(record: ResultRecord, method: str | None) -> Analysis:
    runs = {run.method: run for run in record.runs}
    if method is not None and method not in runs:
        raise InputError(f"no run of {method!r} to draw; choose from {', '.join(runs)}")
    run = record.runs[0] if method is None else runs[method]
    return Analysis(build_shop(record.scenario), run.activities)
