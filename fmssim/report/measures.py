"""The objective and the figures by which runs are compared, for the page and for the terminal."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fmssim.analysis.assessment import Assessment
from fmssim.analysis.figures import gap
from fmssim.model.scenario.spec import Term
from fmssim.model.schedule.objective import weights
from fmssim.model.schedule.records import ResultRecord
from fmssim.model.ticks import to_ticks
from fmssim.report.clock import Clock, Scale
from fmssim.report.wording import TERM_NAMES, is_time, objective_name, percent, rounded, sole_term


class Measure(NamedTuple):
    """A term, or the objective, with a unit that suits the best run's value."""

    name: str
    scale: Scale

    @property
    def heading(self) -> str:
        return self.scale.heading(self.name)


class ComparisonColumn(NamedTuple):
    """Of a table with a row for each run."""

    heading: str
    values: Sequence[float | None]
    texts: Sequence[str]
    is_objective: bool = False


def measure(record: ResultRecord, clock: Clock, term: Term | None = None) -> Measure:
    """A term's, or else the objective's."""
    objective = term or record.scenario.objective
    name = objective_name(objective)
    if not is_time(objective):
        return Measure(name, Scale())
    term = sole_term(objective)
    size = next(filter(None, (getattr(run, term or "objective") for run in record.runs)), 0)
    return Measure(name, clock.scale(size, is_work=term == "changeover", is_exact=term == "makespan"))


def term_columns(assessment: Assessment, clock: Clock, *, brief: bool = False) -> list[ComparisonColumn]:
    """The objective, its gap if that informs, and the other terms. With dates, late orders come first.

    Brief headings name a term as a scenario does.
    """
    record, shop = assessment.record, assessment.shop
    runs, counted = record.runs, weights(shop.objective)

    def column(term: Term | None) -> ComparisonColumn:
        name, scale = measure(record, clock, term)
        if brief:
            name = (term or sole_term(shop.objective) or "objective").replace("_", " ")
        values = [getattr(run, term or "objective") for run in runs]
        return _column(scale.heading(name), values, scale.text, is_objective=term is None)

    columns = [column(None)]
    if assessment.bound_is_close:
        gaps = [gap(run.objective, record.objective_bound) for run in runs]
        columns.append(_column("gap", gaps, lambda share: percent(share, 1)))
    planners = []
    if shop.has_due_dates:
        planners.append(_column("late orders", [len(one.late) for one in assessment.analyses]))
    if clock.start:
        ends = [run.makespan for run in runs]
        planners.append(_column("all done", ends, lambda time: clock.text(to_ticks(time))))
    shown: set[Term] = {"flow_time", "makespan", *counted} - ({"makespan"} if clock.start else set())
    if shop.has_due_dates and not {"tardiness", "job_tardiness"} & shown:
        shown.add("job_tardiness" if clock.start else "tardiness")
    terms = [column(term) for term in TERM_NAMES if term in shown and term != sole_term(shop.objective)]
    return [*planners, *columns, *terms] if clock.start else [*columns, *terms, *planners]


def figure_columns(assessment: Assessment, clock: Clock) -> list[ComparisonColumn]:
    """Those that apply to the shop."""
    record, shop = assessment.record, assessment.shop
    figures = [analysis.figures for analysis in assessment.analyses]
    columns = []
    if any(run.changeover for run in record.runs) and "changeover" not in weights(shop.objective):
        own = measure(record, clock, "changeover")
        columns.append(_column(own.heading, [run.changeover for run in record.runs], own.scale.text))
    if any(one.setups for one in figures):
        columns.append(_column("set-ups", [one.setups for one in figures]))
    if shop.tools:
        columns.append(_column("tool changes", [one.tool_changes for one in figures]))
    if shop.transport:
        scale = clock.scale(figures[0].empty_travel, is_work=True)
        columns.append(
            _column(scale.heading("empty travel"), [one.empty_travel for one in figures], scale.text)
        )
    return [*columns, _column("work in progress", [one.work_in_progress for one in figures])]


def _column(
    heading: str,
    values: Sequence[float | None],
    text: Callable[[float], str] = rounded,
    is_objective: bool = False,
) -> ComparisonColumn:
    texts = ["-" if value is None else text(value) for value in values]
    return ComparisonColumn(
        heading, [None if value is None else float(value) for value in values], texts, is_objective
    )
