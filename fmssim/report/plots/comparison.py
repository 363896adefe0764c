"""The Plotly figures that compare methods."""

from collections.abc import Sequence
from typing import Any

from fmssim.analysis.risk import Risk, best_rule
from fmssim.analysis.statistics import Estimate
from fmssim.model.schedule.records import ResultRecord, RunRecord
from fmssim.report.clock import Scale
from fmssim.report.measures import Measure
from fmssim.report.palette import ACCENT, INK, MUTED, NEUTRAL, series_colour
from fmssim.report.plots.style import FigureData, axis, figure, plain_label, rows_axis, short_label
from fmssim.report.wording import capital, is_time, objective_name, rounded

MOST_POINTS = 300
Trace = dict[str, Any]


def convergence_plot(record: ResultRecord) -> FigureData:
    """In the scenario's unit, as `result.json` has it."""
    objective = record.scenario.objective
    scale = Scale(record.scenario.time_unit if is_time(objective) else "")
    searches = [run for run in record.runs if run.convergence]
    end = max((_seconds(run) for run in searches), default=0) or 1
    traces = [
        trace for index, run in enumerate(searches) for trace in _search_traces(run, series_colour(index))
    ]
    leader = best_rule(record)
    others = [run for run in record.runs if run.is_rule and run is not leader]
    values = {run.method: run.objective for run in record.runs}
    if leader:
        name, level = f"Best rule ({short_label(leader.method)})", {leader.method: values[leader.method]}
        traces.append(_levels(name, level, end, color=INK, width=1.5, dash="dash"))
    if others:
        levels = {run.method: values[run.method] for run in others}
        traces.append(_levels("Other rules", levels, end, color="#c9ced4", width=1))
    bound = {"Lower bound": record.objective_bound}
    traces.append(_levels("Lower bound", bound, end, color=INK, width=1.5, dash="dot"))
    # Plotly draws the last trace on top, and the first ones here matter most.
    ranked = [trace | {"legendrank": rank} for rank, trace in enumerate(traces, start=1)]
    return figure(
        ranked[::-1],
        height=380,
        xaxis=axis("Search time (s)"),
        yaxis=axis(scale.heading(capital(objective_name(objective)))),
    )


def distribution_plot(objective: Measure, risks: Sequence[Risk]) -> FigureData:
    traces = [
        {
            "type": "box",
            "orientation": "h",
            "x": [value / objective.scale.size for value in risk.values],
            "y0": row,
            "name": _risk_label(risk),
            "boxpoints": "all" if len(risk.values) <= MOST_POINTS else "outliers",
            "pointpos": 0,
            "jitter": 0.7,
            "width": 0.6,
            "line": {"width": 1},
            "marker": {"color": _risk_colour(risk), "size": 3.5},
            "hoveron": "points",
            "hoverinfo": "x+name",
        }
        for row, risk in enumerate(risks)
    ]
    return _by_risk(traces, risks, axis(capital(objective.heading)))


def difference_plot(objective: Measure, risks: Sequence[Risk]) -> FigureData:
    """Each method's paired difference from the best rule, with its interval."""
    traces = [_difference_trace(row, risk, objective.scale) for row, risk in enumerate(risks)]
    title = f"{objective.scale.heading('Difference')}; left of 0 is better"
    return _by_risk(traces, risks, axis(title, zeroline=True, zerolinecolor=MUTED))


def _difference_trace(row: int, risk: Risk, scale: Scale) -> Trace:
    mean, low, high, _ = difference = risk.difference or Estimate(0, None, None, 0)
    colour = _risk_colour(risk)
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [mean / scale.size],
        "y": [row],
        "error_x": {
            "array": [((high or 0) - (low or 0)) / 2 / scale.size],
            "color": colour,
            "thickness": 1.5,
            "width": 3,
        },
        "marker": {
            "color": colour if difference.significant else "white",
            "line": {"color": colour, "width": 1.5},
            "size": 8,
        },
        "hovertext": f"{_risk_label(risk)}: {scale.amount(mean)}",
        "hoverinfo": "text",
    }


def _by_risk(traces: list[Trace], risks: Sequence[Risk], values: dict[str, Any]) -> FigureData:
    rows = rows_axis([_risk_label(risk) for risk in risks])
    return figure(traces, height=70 + 26 * len(risks), xaxis=values, yaxis=rows, showlegend=False)


def _risk_label(risk: Risk) -> str:
    return (
        short_label(risk.method, 16)
        + {"live": "", "plan": ", strictly", "priorities": ", priorities", "replanning": ", replanned"}[
            risk.mode
        ]
    )


def _risk_colour(risk: Risk) -> str:
    return NEUTRAL if risk.mode == "live" else ACCENT


def _seconds(run: RunRecord) -> float:
    return max(run.search_seconds, run.convergence[-1].seconds)


def _search_traces(run: RunRecord, colour: str) -> list[Trace]:
    points = run.convergence
    gains = [
        point for index, point in enumerate(points) if index == 0 or point.best != points[index - 1].best
    ]
    means = [point for point in points if point.mean is not None]
    means = means[:: len(means) // MOST_POINTS + 1]
    name = short_label(run.method)
    best = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": f"{name}, best so far",
        "x": [point.seconds for point in gains] + [_seconds(run)],
        "y": [point.best for point in (*gains, points[-1])],
        "customdata": [point.iteration for point in (*gains, points[-1])],
        "line": {"shape": "hv", "color": colour, "width": 2.5},
        "marker": {"size": 5},
        "hovertemplate": "%{y:,.6~r} after %{x:.2f} s, iteration %{customdata}<extra></extra>",
    }
    mean = {
        "type": "scatter",
        "mode": "markers",
        "name": f"{name}, mean of the ants",
        "x": [point.seconds for point in means],
        "y": [point.mean for point in means],
        "marker": {"color": colour, "size": 4, "opacity": 0.35},
        "hovertemplate": "Mean %{y:,.6~r}<extra></extra>",
    }
    return [best, mean] if means else [best]


def _levels(name: str, values: dict[str, float], end: float, **line: Any) -> Trace:
    """A level line for each value. Each has many points, since Plotly shows a hover label only near one."""
    times = [*(end * step / 20 for step in range(21)), None]
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": times * len(values),
        "y": [value for value in values.values() for _ in times],
        "line": line,
        "hovertext": [
            f"{plain_label(key)}: {rounded(value)}" for key, value in values.items() for _ in times
        ],
        "hoverinfo": "text",
    }
