"""The shell that all pages share: one offline file with its styles, scripts and data inside."""

import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from fmssim.report import wording

BASE_STYLES = ("base/base.css",)
BASE_SCRIPTS = ("base/dom.js", "base/figures.js", "base/tables.js")


def render_page(
    template: str, *, title: str, styles: Sequence[str] = (), scripts: Sequence[str] = (), **context: Any
) -> str:
    """Fill a template that extends `base.html`. Styles and scripts name files in `static/`."""
    return (
        _environment()
        .get_template(template)
        .render(
            title=title,
            styles=[_static(name) for name in (*BASE_STYLES, *styles)],
            scripts=[_plotly_script(), *(_static(name) for name in (*BASE_SCRIPTS, *scripts))],
            **context,
        )
    )


def embed_json(data: Any) -> Markup:
    """JSON that can stand in a script element, whatever text it holds."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fmssim.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        embed_json=embed_json,
        number=wording.number,
        rounded=wording.rounded,
        percent=wording.percent,
        counted=wording.counted,
        capital=wording.capital,
    )
    return environment


def _static(name: str) -> Markup:
    return Markup((files("fmssim.report") / "static" / name).read_text(encoding="utf-8"))


def _plotly_script() -> Markup:
    return Markup((files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"))
