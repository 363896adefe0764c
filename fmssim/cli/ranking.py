"""A result in the terminal: the ranked table, the risks, and what they come to in plain words."""

from collections.abc import Iterator, Sequence

from fmssim.analysis.figures import gap
from fmssim.analysis.risk import Risk, best_rule, risks
from fmssim.analysis.statistics import Estimate
from fmssim.cli.terminal import say, say_table
from fmssim.model.objective import OBJECTIVES
from fmssim.model.records import ResultRecord, RunRecord
from fmssim.report.findings import SAFE_CHANCE
from fmssim.report.wording import counted, listed, number, percent, rounded
from fmssim.solving.methods import GIVEN_PLAN


def show_ranking(record: ResultRecord) -> None:
    scenario, spread = record.scenario, risks(record)
    mean = "mean " if spread else ""
    say(f"{scenario.name}: ranked by {mean}{_words(scenario.objective)}, in {scenario.time_unit}\n")
    if spread:
        _show_risks(spread)
        say("\nWithout randomness:\n")
    _show_runs(record)
    say()
    for sentence in _findings(record, spread):
        say(sentence)


def _words(objective: str) -> str:
    return objective.replace("_", " ")


def _show_runs(record: ResultRecord) -> None:
    objective = record.scenario.objective
    has_due_dates = any(job.due is not None for job in record.scenario.jobs.values())
    others = [name for name in OBJECTIVES if name != objective and (name != "tardiness" or has_due_dates)]
    rows = []
    for run in record.runs:
        share = gap(getattr(run, objective), record.objective_bound)
        above = "-" if share is None else percent(share, 1)
        rows.append([run.method, _value(run, objective), above, *(_value(run, name) for name in others)])
    say_table(["method", _words(objective), "gap", *map(_words, others)], rows)


def _value(run: RunRecord, figure: str) -> str:
    return number(getattr(run, figure), 4 if figure == "makespan" else 2)


def _show_risks(spread: Sequence[Risk]) -> None:
    baseline = spread[0].baseline if len(spread) > 1 else None
    header = ["method", "mean", "95% interval", "P90"]
    rows = [
        [_name(risk), rounded(risk.estimate.mean), _range(risk.estimate), rounded(risk.p90)]
        for risk in spread
    ]
    if baseline:
        header += [f"vs {baseline}", "95% interval"]
        for row, risk in zip(rows, spread, strict=True):
            row += [_signed(risk.difference.mean), _range(risk.difference)] if risk.difference else ["", ""]
    say_table(header, rows)


def _name(risk: Risk) -> str:
    return f"{risk.method} as priorities" if risk.mode == "priorities" else risk.method


def _range(estimate: Estimate) -> str:
    if estimate.low is None or estimate.high is None:
        return "-"
    return f"{rounded(estimate.low)} to {rounded(estimate.high)}"


def _signed(value: float) -> str:
    return f"+{rounded(value)}" if value > 0 else rounded(value)


def _findings(record: ResultRecord, spread: Sequence[Risk]) -> Iterator[str]:
    yield _bound_finding(record)
    for run in record.runs:
        if run.method == GIVEN_PLAN:
            yield from _plan_finding(run)
        elif not run.is_rule:
            work = f"{counted(run.iterations, 'iteration')}, {counted(run.candidates, 'candidate')}"
            simulated = f"{run.candidates_simulated:,} simulated"
            yield f"{run.method} searched for {run.search_seconds:.1f} s: {work}, {simulated}."
    yield from _risk_findings(record, spread) if spread else _lead_finding(record)


def _bound_finding(record: ResultRecord) -> str:
    objective = record.scenario.objective
    sentence = f"Lower bound on the {_words(objective)}: {number(record.objective_bound)}."
    optimal = [run.method for run in record.runs if getattr(run, objective) <= record.objective_bound]
    return f"{sentence} Reached by {listed(optimal)}: that is optimal." if optimal else sentence


def _plan_finding(run: RunRecord) -> Iterator[str]:
    if run.planned_makespan is not None and run.planned_makespan != run.makespan:
        yield (
            f"The file's times end at {number(run.planned_makespan)}. "
            f"With its choices and order, the floor ends at {number(run.makespan)}."
        )


def _lead_finding(record: ResultRecord) -> Iterator[str]:
    rule = best_rule(record)
    colony = next((run for run in record.runs if not run.is_rule), None)
    if rule is None or colony is None:
        return
    own, other = (getattr(run, record.scenario.objective) for run in (colony, rule))
    if own < other:
        yield f"{colony.method} is {percent(1 - own / other, 1)} below the best rule, {rule.method}."
    elif own == other:
        yield f"{colony.method} ties with the best rule, {rule.method}."
    else:
        yield f"The rule {rule.method} wins: it is {percent(1 - other / own, 1)} below {colony.method}."


def _risk_findings(record: ResultRecord, spread: Sequence[Risk]) -> Iterator[str]:
    best = spread[0]
    plans = [risk for risk in spread if risk.mode != "live"]
    shared = ", the same for every method" if len(record.runs) > 1 else ""
    yield f"The means are over {counted(len(best.values), 'replication')}{shared}."
    for risk in plans or spread[1:2]:
        if risk.difference is not None:
            yield _verdict(risk, risk.difference)
    at_risk = sorted((chance, job) for job, chance in best.on_time.items() if chance < SAFE_CHANCE)
    if at_risk:
        jobs = listed([f"{job} {percent(chance)}" for chance, job in at_risk], limit=6)
        yield f"Lowest chances of being on time, with {_name(best)}: {jobs}."


def _verdict(risk: Risk, difference: Estimate) -> str:
    name, amount = _name(risk), rounded(abs(difference.mean))
    if not difference.significant:
        return f"The difference between {name} and the best rule, {risk.baseline}, is not significant."
    if difference.mean < 0:
        return f"{name} beats the best rule, {risk.baseline}, by {amount} on average."
    return f"The rule {risk.baseline} wins against {name}, by {amount} on average."
