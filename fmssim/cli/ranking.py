"""A result in the terminal: the ranked table, the risks, and what they come to in plain words."""

from collections.abc import Iterator, Sequence

from fmssim.analysis.assessment import Assessment
from fmssim.analysis.risk import Risk
from fmssim.analysis.statistics import Estimate
from fmssim.cli.terminal import say, say_table
from fmssim.model.schedule.records import ResultRecord, RunRecord
from fmssim.model.ticks import to_ticks
from fmssim.report.changes import Changes
from fmssim.report.clock import Clock, Scale
from fmssim.report.findings import SAFE_CHANCE, Findings, optimal
from fmssim.report.measures import Measure, measure, term_columns
from fmssim.report.wording import capital, counted, listed, objective_formula, percent
from fmssim.solving.methods import GIVEN_PLAN


def show_ranking(assessment: Assessment) -> None:
    record, spread, clock = assessment.record, assessment.risks, Clock(assessment.record)
    objective, findings = measure(record, clock), Findings(assessment, clock)
    formula = objective_formula(record.scenario.objective, clock.unit)
    statistic = ", on average" if record.statistic == "mean" else ", at its 90th percentile"
    say(f"{record.scenario.name}: ranked by {formula}{statistic if spread else ''}")
    if clock.start and not record.runs[0].violations:
        say(findings.calm_outcome() if spread else capital(findings.outcome()))
    if record.replanning and not record.runs[0].violations:
        for sentence in Changes(assessment, record.replanning, clock).sentences():
            say(sentence)
    say()
    if spread:
        _show_risks(spread, objective.scale._replace(is_exact=False))
        say("\nWithout randomness:\n")
    columns = term_columns(assessment, clock, brief=True)
    rows = zip((run.method for run in record.runs), *(column.texts for column in columns), strict=True)
    say_table(["method", *(column.heading for column in columns)], list(rows))
    say()
    due_dates = [] if record.runs[0].violations else findings.due_dates()
    merits = list(_merits(assessment, objective, clock))
    for sentence in [*due_dates, *merits] if clock.start else [*merits, *due_dates]:
        say(sentence)


def _show_risks(spread: Sequence[Risk], scale: Scale) -> None:
    baseline = spread[0].baseline if len(spread) > 1 else None
    header = ["method", scale.heading("mean"), "95% interval", "P90"]
    rows = [
        [_name(risk), scale.text(risk.estimate.mean), _range(risk.estimate, scale), scale.text(risk.p90)]
        for risk in spread
    ]
    if baseline:
        header += [f"vs {baseline}", "95% interval"]
        for row, risk in zip(rows, spread, strict=True):
            if (difference := risk.difference) is None:
                row += ["", ""]
            else:
                row += ["+" * (difference.mean > 0) + scale.text(difference.mean), _range(difference, scale)]
    say_table(header, rows)


def _name(risk: Risk) -> str:
    return risk.method + {"priorities": " as priorities", "replanning": " replanned"}.get(risk.mode, "")


def _range(estimate: Estimate, scale: Scale) -> str:
    if estimate.low is None or estimate.high is None:
        return "-"
    return f"{scale.text(estimate.low)} to {scale.text(estimate.high)}"


def _merits(assessment: Assessment, objective: Measure, clock: Clock) -> Iterator[str]:
    record = assessment.record
    yield from _bound_finding(record, objective)
    for run in record.runs:
        if run.method == GIVEN_PLAN:
            yield from _plan_finding(run, clock)
        elif not run.is_rule:
            work = f"{counted(run.iterations, 'iteration')}, {counted(run.candidates, 'candidate')}"
            simulated = f"{run.candidates_simulated:,} simulated"
            yield f"{run.method} searched for {run.search_seconds:.1f} s: {work}, {simulated}."
    if assessment.risks:
        yield from _risk_findings(record, assessment.risks, objective.scale._replace(is_exact=False))
    else:
        yield from _lead_finding(record, assessment.best_rule)


def _bound_finding(record: ResultRecord, objective: Measure) -> Iterator[str]:
    """A bound of 0 is news only where it is reached."""
    bound = record.objective_bound
    sentence = f"Lower bound on the {objective.name}: {objective.scale.amount(bound)}."
    if best := [run.method for run in record.runs if run.objective <= bound and not run.violations]:
        yield f"{sentence} Reached by {listed(best)}: that is {optimal(record)}."
    elif bound:
        yield sentence


def _plan_finding(run: RunRecord, clock: Clock) -> Iterator[str]:
    if run.planned_makespan is not None and run.planned_makespan != run.makespan:
        planned, simulated = (clock.text(to_ticks(time)) for time in (run.planned_makespan, run.makespan))
        yield f"The file's times end at {planned}. With its choices and order, the floor ends at {simulated}."


def _lead_finding(record: ResultRecord, rule: RunRecord | None) -> Iterator[str]:
    colony = next((run for run in record.runs if not run.is_rule), None)
    if rule is None or colony is None:
        return
    own, other = colony.objective, rule.objective
    if own < other:
        yield f"{colony.method} is {percent(1 - own / other, 1)} below the best rule, {rule.method}."
    elif own == other:
        yield f"{colony.method} ties with the best rule, {rule.method}."
    else:
        yield f"The rule {rule.method} wins: it is {percent(1 - other / own, 1)} below {colony.method}."


def _risk_findings(record: ResultRecord, spread: Sequence[Risk], scale: Scale) -> Iterator[str]:
    best = spread[0]
    plans = [risk for risk in spread if risk.mode != "live"]
    shared = ", the same for every method" if len(record.runs) > 1 else ""
    yield f"The means are over {counted(len(best.values), 'replication')}{shared}."
    for risk in plans or spread[1:2]:
        if risk.difference is not None:
            yield _verdict(risk, risk.difference, scale)
    at_risk = sorted((chance, job) for job, chance in best.on_time.items() if chance < SAFE_CHANCE)
    if at_risk:
        jobs = listed([f"{job} {percent(chance)}" for chance, job in at_risk], limit=6)
        yield f"Lowest chances of being on time, with {_name(best)}: {jobs}."


def _verdict(risk: Risk, difference: Estimate, scale: Scale) -> str:
    name, amount = _name(risk), scale.amount(abs(difference.mean))
    if not difference.significant:
        return f"The difference between {name} and the best rule, {risk.baseline}, is not significant."
    if difference.mean < 0:
        return f"{name} beats the best rule, {risk.baseline}, by {amount} on average."
    return f"The rule {risk.baseline} wins against {name}, by {amount} on average."
