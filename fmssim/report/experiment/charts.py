"""The charts of a study's report."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fmssim.analysis.statistics import Estimate
from fmssim.report.experiment.data import FactorData, Levels
from fmssim.report.palette import SEQUENTIAL, series_colour
from fmssim.report.plots.style import FigureData, axis, figure, plain_label, short_label
from fmssim.report.wording import rounded

Response = Mapping[Levels, Estimate]
_MOST_LABELLED_COLUMNS = 12
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")  # they tell series apart without colour


def response_chart(
    factor: FactorData, by_method: Mapping[str, Response], methods: Sequence[str], yaxis: dict[str, Any]
) -> FigureData:
    """Each method's mean and interval at each value. A method's place in `methods` gives its colour."""
    traces = []
    for place, (method, response) in enumerate(by_method.items()):
        # Side by side, so that one interval does not hide another.
        shift = (place - (len(by_method) - 1) / 2) * min(0.04, 0.3 / len(by_method))
        means = list(response.values())
        traces.append(
            {
                **_series(method, methods.index(method), "lines+markers"),
                "x": [level + shift for (level,) in response],
                "y": [one.mean for one in means],
                "error_y": {"array": [_margin(one) for one in means], "thickness": 1.2, "width": 4},
                "text": [
                    f"{plain_label(factor.labels[at])}: {_in_words(one)}" for (at,), one in response.items()
                ],
                "hovertemplate": "%{text}",
            }
        )
    xaxis = _level_axis(factor, range=[-0.4, len(factor.labels) - 0.6])
    return figure(traces, height=290, xaxis=xaxis, yaxis=yaxis, showlegend=len(methods) > 1)


def shared_scale(responses: Iterable[Response]) -> list[float] | None:
    """An axis range that holds all the means with their intervals, none of which is shown below zero."""
    means = [mean for response in responses for mean in response.values()]
    ends = [max(mean.mean + side * (_margin(mean) or 0), 0) for mean in means for side in (-1, 1)]
    if len(set(ends)) < 2:
        return None
    room = 0.06 * (max(ends) - min(ends))
    return [min(ends) - room, max(ends) + room]


def heat_map(across: FactorData, up: FactorData, response: Response, title: str) -> FigureData:
    columns, rows = range(len(across.labels)), range(len(up.labels))
    grid = [[response.get((column, row)) for column in columns] for row in rows]
    trace = {
        "type": "heatmap",
        "z": [[one and one.mean for one in row] for row in grid],
        "text": [[rounded(one.mean) if one else "" for one in row] for row in grid],
        "customdata": [[_in_words(one) if one else "" for one in row] for row in grid],
        "texttemplate": "%{text}" if len(columns) <= _MOST_LABELLED_COLUMNS else "",
        "hovertemplate": "%{customdata}<extra></extra>",
        "hoverongaps": False,
        "colorscale": [[step / (len(SEQUENTIAL) - 1), colour] for step, colour in enumerate(SEQUENTIAL)],
        "colorbar": {
            "title": {"text": plain_label(title), "side": "right", "font": {"size": 12}},
            "thickness": 10,
            "outlinewidth": 0,
        },
        "xgap": 2,
        "ygap": 2,
    }
    height = min(max(110 + 40 * len(rows), 240), 700)
    return figure([trace], height=height, xaxis=_level_axis(across), yaxis=_level_axis(up))


def curve_chart(curves: Mapping[str, Mapping[int, float]], title: str, **yaxis: Any) -> FigureData:
    """One line over the iterations for each name."""
    traces = [
        {
            **_series(name, index, "lines" if len(curve) > 1 else "markers"),
            "x": list(curve),
            "y": [round(value, 4) for value in curve.values()],
        }
        for index, (name, curve) in enumerate(curves.items())
    ]
    return figure(traces, height=260, xaxis=axis("Iteration"), yaxis=axis(title, **yaxis), hovermode="x")


def _series(name: str, index: int, mode: str) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": mode,
        "name": short_label(name),
        "line": {"color": series_colour(index), "width": 1.8},
        "marker": {"size": 7, "symbol": _SYMBOLS[index % len(_SYMBOLS)]},
    }


def _level_axis(factor: FactorData, **settings: Any) -> dict[str, Any]:
    """Values stand evenly spaced in the study's order, since they need not be numbers."""
    levels = range(0, len(factor.labels), -(-len(factor.labels) // _MOST_LABELLED_COLUMNS))
    labels = [short_label(factor.labels[level]) for level in levels]
    return axis(factor.path, tickvals=list(levels), ticktext=labels, showgrid=False, **settings)


def _margin(mean: Estimate) -> float | None:
    return None if mean.high is None or mean.high == mean.mean else mean.high - mean.mean


def _in_words(mean: Estimate) -> str:
    margin = _margin(mean)
    return rounded(mean.mean) + ("" if margin is None else f" ± {rounded(margin)}")
