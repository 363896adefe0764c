"""What all Plotly figures share. A figure is plain data here, since Plotly's classes are slow to load."""

from typing import Any

from fmssim.report.palette import FONT, GRID, INK, MUTED, SERIES

FigureData = dict[str, Any]  # {"data": [traces], "layout": {...}}

# Plotly reads tags and entities in labels, %{...} in templates and $...$ as mathematics.
_MARKUP = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


def plain_label(text: str) -> str:
    """A user's text, such that Plotly shows it letter for letter."""
    return text.translate(_MARKUP)


def short_label(text: str, limit: int = 24) -> str:
    """A plain label that leaves room for the chart beside it."""
    return plain_label(text if len(text) <= limit else text[: limit - 1] + "…")


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    """An axis in the reports' style. Its title is plain text."""
    return {
        "title": {"text": plain_label(title), "standoff": 8, "font": {"size": 12, "color": MUTED}},
        "gridcolor": GRID,
        "linecolor": GRID,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
        **settings,
    }


def rows_axis(labels: list[str]) -> dict[str, Any]:
    """Rows 0, 1, ... from the top. They are numbers, so that two labels that look alike stay two rows."""
    return axis(
        tickvals=list(range(len(labels))),
        ticktext=labels,
        range=[len(labels) - 0.5, -0.5],
        ticklabelstandoff=6,
        showgrid=False,
        fixedrange=True,
    )


def figure(traces: list[dict[str, Any]], *, height: int = 320, **layout: Any) -> FigureData:
    """A figure in the reports' style."""
    style = {
        "height": height,
        "font": {"family": FONT, "size": 12, "color": INK},
        "colorway": list(SERIES),
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "legend": {"orientation": "h", "traceorder": "normal", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK}, "namelength": -1},
        "xaxis": axis(),
        "yaxis": axis(),
    }
    return {"data": traces, "layout": style | layout}
