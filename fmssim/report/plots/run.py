"""The Plotly figures of one run."""

from collections import defaultdict
from typing import Any

from fmssim.analysis.timelines import Level, work_in_progress_in
from fmssim.model.ticks import to_time
from fmssim.report.bars import NONE, Bar
from fmssim.report.clock import Clock
from fmssim.report.palette import ACCENT, STATE_LOOKS, Look
from fmssim.report.plots.style import FigureData, axis, figure, plain_label, rows_axis, short_label
from fmssim.report.run_view import RunView

MOST_LEVELS = 1200  # about one for each pixel


def gantt_plot(view: RunView, clock: Clock) -> FigureData:
    by_state: dict[str, list[Bar]] = defaultdict(list)
    for bar in view.bars.all():
        by_state[bar.state].append(bar)
    traces = [
        {
            **_bar_trace(look),
            "y": [bar.resource for bar in bars],
            "base": [clock.position(bar.start) for bar in bars],
            "x": [clock.length(bar.end - bar.start) for bar in bars],
            "text": [plain_label(_part_name(view, bar)) for bar in bars],
            "hovertext": ["<br>".join(map(plain_label, _describe(view, bar, clock))) for bar in bars],
        }
        for state, look in STATE_LOOKS.items()
        if (bars := by_state[state])
    ]
    span = [clock.position(0), clock.position(max(view.history.makespan, 1))]
    return _by_resource(traces, view.bars.resources, barmode="overlay", xaxis=clock.axis(range=span))


def utilization_plot(view: RunView, clock: Clock) -> FigureData:
    makespan = view.history.makespan
    traces = []
    for state in states_in_use(view):
        look = STATE_LOOKS[state]
        rows = [
            (row, name, ticks[state])
            for row, (name, ticks) in enumerate(view.ticks_by_state.items())
            if state in ticks
        ]
        shares = [100 * ticks / makespan for _, _, ticks in rows]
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
    return _by_resource(traces, view.bars.resources, barmode="stack", xaxis=shares_axis)


def states_in_use(view: RunView) -> list[str]:
    times = view.ticks_by_state.values()
    return [state for state in STATE_LOOKS if any(ticks.get(state) for ticks in times)]


def work_in_progress_plot(view: RunView, clock: Clock) -> FigureData:
    levels = _outline(work_in_progress_in(view.history))
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": [clock.position(level.time) for level in levels],
        "y": [level.value for level in levels],
        "line": {"shape": "hv", "color": ACCENT, "width": 1.5},
        "fill": "tozeroy",
        "fillcolor": "rgba(59, 118, 173, 0.14)",
        "hovertemplate": "%{x}<br>%{y} in progress<extra></extra>",
    }
    whole_steps = {"dtick": 1} if view.figures.peak_work_in_progress < 6 else {}
    parts_axis = axis("Parts", rangemode="tozero", fixedrange=True, **whole_steps)
    return figure([trace], height=220, xaxis=clock.axis(), yaxis=parts_axis, showlegend=False)


def _outline(levels: list[Level]) -> list[Level]:
    """Of more levels than a chart can show, the lowest and the highest of each short run of them."""
    if len(levels) <= MOST_LEVELS:
        return levels
    size = 2 * len(levels) // MOST_LEVELS + 1
    kept = {levels[0], levels[-1]}
    for first in range(0, len(levels), size):
        ordered = sorted(levels[first : first + size], key=lambda level: level.value)
        kept |= {ordered[0], ordered[-1]}
    return sorted(kept)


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
    height = 70 + len(names) * max(17, min(28, 560 // len(names)))
    labels = {"mode": "hide", "minsize": 8}
    return figure(traces, height=height, yaxis=rows, uniformtext=labels, showlegend=True, **layout)


def _part_name(view: RunView, bar: Bar) -> str:
    if bar.part == NONE:
        return ""
    part = view.shop.parts[bar.part]
    return f"{part.job} #{part.number}"


def _describe(view: RunView, bar: Bar, clock: Clock) -> list[str]:
    places = view.shop.place_names
    lines = (
        f"{view.bars.resources[bar.resource]}: {STATE_LOOKS[bar.state].label}",
        _part_name(view, bar) + ("" if bar.operation == NONE else f", operation {bar.operation}"),
        bar.note if bar.origin == NONE else f"{places[bar.origin]} → {places[bar.destination]}",
        f"{clock.text(bar.start)} to {clock.text(bar.end)}",
    )
    return [line for line in lines if line]
