"""The report of a study: one offline page."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from typing import NamedTuple

from fmssim.report.experiment.charts import curve_chart, heat_map, response_chart, shared_scale
from fmssim.report.experiment.data import Group, ScenarioData, StudyData
from fmssim.report.experiment.statistics import (
    Combination,
    FactorEffect,
    Measure,
    Rank,
    best_combinations,
    cpu_of,
    effect_of,
    rank_across_scenarios,
    rank_methods,
    responses,
    value_of,
)
from fmssim.report.layout import render_page
from fmssim.report.plots.style import FigureData, axis

PAPER_COLONY = "aco-2003"
_COMBINATIONS_SHOWN = 10
_MOST_HEAT_MAPS = 24


class Chart(NamedTuple):
    caption: str
    figure: FigureData


@dataclass(frozen=True)
class ScenarioSection:
    data: ScenarioData
    ranks: list[Rank]
    leader: str | None  # the method whose effects are put into words
    effects: list[FactorEffect]
    combinations: list[Combination]
    responses: list[Chart]
    cpu: list[Chart]
    heat_maps: list[Chart]
    curves: list[tuple[str, list[Chart]]]  # by what their lines stand for


def render_study_report(study: StudyData) -> str:
    several = len(study.scenarios) > 1 and len(study.methods) > 1
    return render_page(
        "experiment/page.html",
        title=study.name,
        styles=["experiment/experiment.css"],
        scripts=["experiment/experiment.js"],
        study=study,
        overall=rank_across_scenarios(study) if several else [],
        sections=[_section(study, scenario) for scenario in study.scenarios],
    )


def _section(study: StudyData, scenario: ScenarioData) -> ScenarioSection:
    ranks = rank_methods(scenario.observations)
    methods = [rank.method for rank in ranks] or list(study.methods)
    return ScenarioSection(
        data=scenario,
        ranks=ranks,
        leader=methods[0] if len(methods) > 1 else None,
        effects=_effects(study, scenario, methods[0]),
        combinations=best_combinations(study, scenario.observations, _COMBINATIONS_SHOWN),
        responses=list(_response_charts(study, scenario, value_of, scenario.measure_title)),
        cpu=list(_response_charts(study, scenario, cpu_of, "CPU time of a run (s)")),
        heat_maps=list(islice(_heat_maps(study, scenario, methods), _MOST_HEAT_MAPS)),
        curves=list(_curve_charts(study, scenario)) if scenario.curves else [],
    )


def _factors_of(study: StudyData, method: str) -> list[int]:
    return [index for index in study.varied if method in study.factors[index].methods]


def _effects(study: StudyData, scenario: ScenarioData, method: str) -> list[FactorEffect]:
    """The largest first."""
    effects = (effect_of(study, scenario.observations, method, index) for index in _factors_of(study, method))
    return sorted(filter(None, effects), key=lambda effect: effect.best - effect.worst)


def _response_charts(
    study: StudyData, scenario: ScenarioData, measure: Measure, title: str
) -> Iterator[Chart]:
    """They share one scale, so that a steeper line is a larger effect."""
    by_factor = {
        index: {
            name: responses(scenario.observations, name, [index], measure)
            for name in study.factors[index].methods
        }
        for index in study.varied
    }
    scale = shared_scale(response for by_method in by_factor.values() for response in by_method.values())
    for index, by_method in by_factor.items():
        if any(by_method.values()):
            factor = study.factors[index]
            chart = response_chart(factor, by_method, study.methods, axis(title, range=scale))
            yield Chart(f"{title} by {factor.path}", chart)


def _heat_maps(study: StudyData, scenario: ScenarioData, methods: list[str]) -> Iterator[Chart]:
    """Those of the first two factors come first, the best method's ahead of the others."""
    for pair in combinations(study.varied, 2):
        across, up = (study.factors[index] for index in pair)
        for method in methods:
            concerned = method in across.methods and method in up.methods
            if concerned and (response := responses(scenario.observations, method, pair)):
                caption = f"{method}: {across.path} and {up.path}"
                yield Chart(caption, heat_map(across, up, response, scenario.measure_title))


def _curve_charts(study: StudyData, scenario: ScenarioData) -> Iterator[tuple[str, list[Chart]]]:
    factors = {index: study.factors[index] for index in _factors_of(study, PAPER_COLONY)}
    groupings: dict[str, dict[str, Group]] = {
        f"By {factor.path}": {label: (index, level) for level, label in enumerate(factor.labels)}
        for index, factor in factors.items()
    }
    looks: list[tuple[str, str, dict[str, str]]] = [
        ("mean", scenario.scale.heading(f"Ants' mean {scenario.measure}"), {}),
        ("share_on_best", "Ants on the best tour", {"tickformat": ".0%", "rangemode": "tozero"}),
        ("branching", "Node branching", {"rangemode": "tozero"}),
    ]
    for heading, groups in (groupings or {"All runs": {PAPER_COLONY: None}}).items():
        charts = []
        for curve, title, yaxis in looks:
            lines = {name: scenario.curves.means(curve, group) for name, group in groups.items()}
            charts.append(Chart(f"{title} over the iterations", curve_chart(lines, title, **yaxis)))
        yield heading, charts
