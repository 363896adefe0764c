"""What a result says about due dates, in plain sentences. Each is empty where there is nothing to say."""

from collections import Counter
from math import ceil, floor, log10
from operator import attrgetter

from fmssim.analysis.assessment import Assessment
from fmssim.analysis.capacity import apparent_centres
from fmssim.analysis.delays import Cause
from fmssim.analysis.run import Analysis
from fmssim.model.scenario.spec import Term
from fmssim.model.schedule.objective import DUE_DATE_TERMS, weights
from fmssim.model.schedule.records import RunRecord
from fmssim.model.ticks import to_time
from fmssim.report.clock import Clock
from fmssim.report.measures import measure
from fmssim.report.wording import cause_name, counted, listed, objective_flag, percent


def late_count(analysis: Analysis) -> str:
    """Such as "9 of 120 orders are late"."""
    late, total = len(analysis.late), len(analysis.deliveries)
    dated = " with a due date" if total < len(analysis.shop.jobs) else ""
    if total == 1:
        return f"the order{dated} is {'late' if late else 'on time'}"
    if not late:
        return f"{'both' if total == 2 else f'all {total:,}'} orders{dated} are on time"
    return f"{late:,} of {total:,} orders{dated} {'is' if late == 1 else 'are'} late"


def latest_orders(analysis: Analysis, clock: Clock) -> str:
    late = [f"{one.name} by {clock.duration(to_time(one.lateness))}" for one in analysis.late]
    return f"Late: {listed(late, 5)}." if late else ""


def main_waits(analysis: Analysis) -> str:
    """What the late orders waited for. Closed hours are left out, since any wait or work can meet them."""
    shop = analysis.shop
    centres = dict(zip((machine.name for machine in shop.machines), apparent_centres(shop), strict=True))
    waits: Counter[Cause] = Counter()
    for (reason, name), ticks in analysis.late_waits.items():
        if reason not in ("closed", "resting"):
            waits[Cause(reason, centres[name] if reason in ("queue", "changeover") else name)] += ticks
    shares = [
        f"{cause_name(*cause)} ({percent(ticks / waits.total())})"
        for cause, ticks in waits.most_common(3)
        if ticks >= waits.total() / 10
    ]
    lead_in = (
        "Apart from closed hours, the"
        if any(one.reason == "closed" for one in analysis.late_waits)
        else "The"
    )
    subject = "late order" if len(analysis.late) == 1 else "late orders"
    return f"{lead_in} {subject} waited mostly for {listed(shares)}." if shares else ""


def due_date_advice(assessment: Assessment, clock: Clock) -> str:
    """Where the winner is later than a rule, or due dates did not count, the flag that would weigh them."""
    record = assessment.record
    best, counted_terms = record.runs[0], weights(record.scenario.objective)
    if not assessment.shop.has_due_dates or best.violations or not best.job_tardiness:
        return ""
    rules = [run for run in record.runs if run.is_rule and not run.violations and run is not best]
    minds_lateness = bool(counted_terms) and set(counted_terms) <= set(DUE_DATE_TERMS)
    terms: tuple[Term, ...] = ("job_tardiness", "jobs_late", "tardiness")
    if minds_lateness:  # only the other way of counting is news
        terms = ("job_tardiness",) if "jobs_late" in counted_terms else ("jobs_late",)
    for term in terms:
        rule = min(rules, key=attrgetter(term, "objective"), default=None)
        if rule is not None and getattr(rule, term) < getattr(best, term):
            tie = (rule.objective - best.objective) / (getattr(best, term) - getattr(rule, term))
            flag = _flag(best, counted_terms, term, least=2 * tie)
            return f"{_comparison(assessment, clock, rule, term)} To weigh that, add {flag}"
    if set(counted_terms).isdisjoint(DUE_DATE_TERMS) and not best.is_rule and not rules:
        return f"Due dates did not count in this objective. To weigh them, add {_flag(best, counted_terms)}"
    return ""


def _comparison(assessment: Assessment, clock: Clock, rule: RunRecord, term: Term) -> str:
    record = assessment.record
    best = record.runs[0]
    own, other = (
        len(analysis.late)
        for wanted in (best, rule)
        for run, analysis in zip(record.runs, assessment.analyses, strict=True)
        if run is wanted
    )
    name, scale = measure(record, clock, term)
    amounts = [scale.amount(getattr(run, term)) for run in (rule, best)]
    values = f"a {name} of {amounts[0]} against {amounts[1]}"
    orders = f"{counted(other, 'late order')} against {own:,}"
    if other > own:
        return (
            f"With {best.method} fewer orders are late than with the rule {rule.method}, but they are later: "
            f"a {name} of {amounts[1]} against {amounts[0]}."
        )
    details = values if other == own else orders if term == "jobs_late" else f"{orders}, and {values}"
    return f"The rule {rule.method} keeps due dates better than {best.method}: {details}."


def _flag(best: RunRecord, terms: dict[Term, float], term: Term = "job_tardiness", least: float = 0) -> str:
    """With a weight at which the term counts about as much as the objective does now, or else the least."""
    weight = terms.get(term, 0) + (max(best.objective / getattr(best, term), least) or 1)
    step = 10.0 ** floor(log10(weight))
    return objective_flag(terms | {term: round(ceil(round(weight / step, 6)) * step, 12)})
