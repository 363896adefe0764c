"""The Plotly figures of one run."""

from collections import defaultdict
from typing import Any

import numpy as np

from fmssim.analysis.run import Analysis
from fmssim.analysis.spans import Levels
from fmssim.analysis.timelines import work_in_progress
from fmssim.model.schedule.plan import NONE
from fmssim.model.ticks import to_time
from fmssim.report.bars import Bars
from fmssim.report.clock import Clock
from fmssim.report.palette import ACCENT, STATE_LOOKS, Look
from fmssim.report.plots.style import FigureData, axis, figure, plain_label, rows_axis, short_label

MOST_LEVELS = 1200  # about one for each pixel


def gantt_plot(analysis: Analysis, clock: Clock) -> FigureData:
    bars = Bars(analysis)
    starts, ends = bars.start.tolist(), bars.end.tolist()
    # Work that needs a person is drawn twice: in the machine's row and in the person's.
    by_state: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for rows in (bars.resource, bars.person):
        for bar in np.flatnonzero(rows != NONE).tolist():
            by_state[bars.sorts[bars.sort[bar]].state].append((bar, int(rows[bar])))
    traces = [
        {
            **_bar_trace(look),
            "y": [row for _, row in placed],
            "base": [clock.position(starts[bar]) for bar, _ in placed],
            "x": [clock.length(ends[bar] - starts[bar]) for bar, _ in placed],
            "text": [plain_label(_part_name(analysis, bars.part[bar])) for bar, _ in placed],
            "hovertext": [
                "<br>".join(map(plain_label, _describe(analysis, bars, bar, clock))) for bar, _ in placed
            ],
        }
        for state, look in STATE_LOOKS.items()
        if (placed := by_state[state])
    ]
    span = [clock.position(0), clock.position(max(analysis.history.makespan, 1))]
    return _by_resource(traces, analysis.names, barmode="overlay", xaxis=_time_axis(clock, range=span))


def utilization_plot(analysis: Analysis, clock: Clock) -> FigureData:
    """An unlimited machine has no utilization, and so no row."""
    unlimited = {machine.name for machine in analysis.shop.machines if machine.unlimited}
    limited = {
        name: own for name, own in zip(analysis.names, analysis.ticks, strict=True) if name not in unlimited
    }
    traces = []
    for state in states_in_use(analysis):
        look = STATE_LOOKS[state]
        rows = [
            (row, name, ticks[state]) for row, (name, ticks) in enumerate(limited.items()) if state in ticks
        ]
        shares = [100 * ticks / analysis.history.makespan for _, _, ticks in rows]
        trace = {
            "y": [row for row, _, _ in rows],
            "x": [round(share, 4) for share in shares],
            "text": ["" if look.hatch or not share else f"{share:.0f}%" for share in shares],
            "hovertext": [
                f"{plain_label(name)}<br>{look.label}: {clock.duration(to_time(ticks))} ({share:.1f}%)"
                for (_, name, ticks), share in zip(rows, shares, strict=True)
            ],
        }
        traces.append(_bar_trace(look) | trace)
    shares_axis = axis("Share of the makespan", range=[0, 100], ticksuffix="%", fixedrange=True)
    return _by_resource(traces, list(limited), barmode="stack", xaxis=shares_axis)


def states_in_use(analysis: Analysis) -> list[str]:
    return [state for state in STATE_LOOKS if any(ticks.get(state) for ticks in analysis.ticks)]


def work_in_progress_plot(analysis: Analysis, clock: Clock) -> FigureData:
    times, values = _outline(work_in_progress(analysis.history))
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": [clock.position(time) for time in times.tolist()],
        "y": values.tolist(),
        "line": {"shape": "hv", "color": ACCENT, "width": 1.5},
        "fill": "tozeroy",
        "fillcolor": "rgba(59, 118, 173, 0.14)",
        "hovertemplate": "%{x}<br>%{y} in progress<extra></extra>",
    }
    whole_steps = {"dtick": 1} if values.max() < 6 else {}
    parts_axis = axis("Pieces", rangemode="tozero", fixedrange=True, **whole_steps)
    return figure([trace], height=220, xaxis=_time_axis(clock), yaxis=parts_axis, showlegend=False)


def _time_axis(clock: Clock, **settings: Any) -> dict[str, Any]:
    if clock.start:
        return axis(type="date", hoverformat="%a %-d %b %H:%M", **settings)
    return axis(f"Time ({clock.unit})", **settings)


def _outline(levels: Levels) -> Levels:
    """Of more levels than a chart can show, the lowest and the highest of each short run of them."""
    times, values = levels
    if len(times) <= MOST_LEVELS:
        return levels
    size = 2 * len(times) // MOST_LEVELS + 1
    kept = {0, len(times) - 1}
    for first in range(0, len(times), size):
        run = values[first : first + size]
        kept |= {first + int(run.argmin()), first + int(run.argmax())}
    return Levels(times[sorted(kept)], values[sorted(kept)])


def _bar_trace(look: Look) -> dict[str, Any]:
    pattern = {"shape": look.hatch, "bgcolor": look.colour, "fgcolor": "white", "size": 6, "solidity": 0.2}
    return {
        "type": "bar",
        "orientation": "h",
        "width": 0.82,
        "name": look.label,
        "marker": {
            "color": look.colour,
            "line": {"width": 0},
            **({"pattern": pattern} if look.hatch else {}),
        },
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"size": 10},
        "hoverinfo": "text",
    }


def _by_resource(traces: list[dict[str, Any]], names: list[str], **layout: Any) -> FigureData:
    rows = rows_axis([short_label(name, 18) for name in names])
    height = 70 + len(names) * max(17, min(28, 560 // max(len(names), 1)))
    labels = {"mode": "hide", "minsize": 8}
    return figure(traces, height=height, yaxis=rows, uniformtext=labels, showlegend=True, **layout)


def _part_name(analysis: Analysis, index: int) -> str:
    if index == NONE:
        return ""
    part = analysis.shop.parts[index]
    return f"{part.job} #{part.number}"


def _describe(analysis: Analysis, bars: Bars, bar: int, clock: Clock) -> list[str]:
    places, operation, person = analysis.shop.place_names, bars.operation[bar], bars.person[bar]
    state, note, origin, destination = bars.sorts[bars.sort[bar]]
    lines = (
        f"{analysis.names[bars.resource[bar]]}: {STATE_LOOKS[state].label}",
        _part_name(analysis, bars.part[bar]) + ("" if operation == NONE else f", operation {operation}"),
        note if origin == NONE else f"{places[origin]} → {places[destination]}",
        "" if person == NONE else f"By {analysis.names[person]}",
        f"{clock.text(int(bars.start[bar]))} to {clock.text(int(bars.end[bar]))}",
    )
    return [line for line in lines if line]
