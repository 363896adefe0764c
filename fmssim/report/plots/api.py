"""The Plotly figures of the Python API. Without a method's name, a figure shows the best run."""

from plotly.graph_objects import Figure

from fmssim.model.build import build_shop
from fmssim.model.errors import InputError
from fmssim.model.records import ResultRecord
from fmssim.report.clock import Clock
from fmssim.report.plots.comparison import convergence_plot
from fmssim.report.plots.run import gantt_plot, utilization_plot
from fmssim.report.run_view import RunView


def gantt_figure(record: ResultRecord, method: str | None = None) -> Figure:
    """A row for each machine and vehicle, and a trace for each state."""
    return Figure(gantt_plot(_view(record, method), Clock(record)))


def utilization_figure(record: ResultRecord, method: str | None = None) -> Figure:
    """Each machine's and vehicle's time by state, in percent of the makespan."""
    return Figure(utilization_plot(_view(record, method), Clock(record)))


def convergence_figure(record: ResultRecord) -> Figure:
    """Each colony's best value over its search time, against the rules and the lower bound."""
    return Figure(convergence_plot(record))


def _view(record: ResultRecord, method: str | None) -> RunView:
    runs = {run.method: run for run in record.runs}
    if method is not None and method not in runs:
        raise InputError(f"no run of {method!r} to draw; choose from {', '.join(runs)}")
    return RunView(build_shop(record.scenario), record.runs[0] if method is None else runs[method])
