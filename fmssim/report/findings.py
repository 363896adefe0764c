"""What a result means, in plain sentences. The first one is the advice."""

import re

from fmssim.analysis.assessment import Assessment
from fmssim.analysis.capacity import apparent_centres, groups, utilization
from fmssim.analysis.figures import gap
from fmssim.analysis.risk import Risk
from fmssim.analysis.statistics import Estimate
from fmssim.model.schedule.objective import DUE_DATE_TERMS, weights
from fmssim.model.schedule.records import ResultRecord, RunRecord
from fmssim.model.ticks import to_ticks
from fmssim.report.clock import Clock, Scale
from fmssim.report.lateness import due_date_advice, late_count, latest_orders, main_waits
from fmssim.report.measures import measure
from fmssim.report.wording import MODE_NAMES, capital, counted, is_time, listed, number, percent, sole_term

SAFE_CHANCE = 0.9  # an order that is on time less often than this is named


class Findings:
    def __init__(self, assessment: Assessment, clock: Clock) -> None:
        record = assessment.record
        self._assessment = assessment
        self._record = record
        self._run = record.runs[0]
        self._risks = assessment.risks
        self._clock = clock
        self._objective, self._scale = measure(record, clock)
        self._term = sole_term(record.scenario.objective)
        minds_due_dates = not set(weights(record.scenario.objective)).isdisjoint(DUE_DATE_TERMS)
        self._leads_with_orders = assessment.shop.has_due_dates and bool(clock.start or minds_due_dates)

    def sentences(self) -> list[str]:
        if self._run.violations:
            return [f"Do not use {_name(self._run)}: it fails the audit."]
        strengths = [self._lead(), self._bound()]
        if self._risks:
            nominal = self.calm_outcome(named=not self._clock.start)
            spread = [self._spread(), *self._plan_against_rule()]
            advice = self._advice_under_risk()
            head = [f"{advice} {nominal}"] if self._clock.start else [advice, *spread, nominal]
            if self._clock.start:
                lead, bound = strengths
                strengths = [*spread, lead.replace("Its ", "If nothing goes wrong, its ", 1), bound]
        elif len(self._record.runs) > 1:
            head = [f"Use {_name(self._run)}. {capital(self.outcome(named=False))}"]
        else:
            head = [capital(self.outcome())]
        orders = [*self.due_dates(), self._jobs_at_risk(), self.bottleneck()]
        rest = [*orders, *_with_subject(strengths)] if self._leads_with_orders else [*strengths, *orders]
        return [sentence for sentence in (*head, *rest) if sentence]

    def outcome(self, *, named: bool = True) -> str:
        """What the best run comes to. It starts in lower case, to follow other words."""
        clock, run = self._clock, self._run
        subject, length = _name(run) if named else "it", clock.duration(run.makespan)
        when = f"on {clock.text(to_ticks(run.makespan))}, after {length}" if clock.start else f"in {length}"
        if self._leads_with_orders:
            orders = late_count(self._assessment.analyses[0])
            return f"with {subject}, {orders}, and all work is done {when}."
        return f"{subject} finishes all work {when}."

    def calm_outcome(self, *, named: bool = True) -> str:
        """The same, for a result with replications."""
        return f"If nothing goes wrong, {self.outcome(named=named).removeprefix('with it, ')}"

    def due_dates(self) -> list[str]:
        if not self._assessment.shop.has_due_dates:
            return []
        best = self._assessment.analyses[0]
        count = "" if self._leads_with_orders else f"In this schedule {late_count(best)}."
        found = (
            f"{count} {latest_orders(best, self._clock)}".strip(),
            main_waits(best),
            due_date_advice(self._assessment, self._clock),
        )
        return [sentence for sentence in found if sentence]

    def bottleneck(self) -> str:
        best, shop = self._assessment.analyses[0], self._assessment.shop
        if best.figures.bottleneck is None or not best.figures.bottleneck.utilization:
            return ""
        kind, name, share = best.figures.bottleneck
        if kind == "vehicles":
            return f"The bottleneck is transport: vehicles are on a trip {percent(share)} of the time."
        subject = f"the crew {name}" if kind == "crew" else name
        sentence = f"The bottleneck is {subject}: it is busy for {percent(share)} of its open hours"
        for group in groups(shop, apparent_centres(shop)) if kind == "machine" else ():
            if group.name != name and name in (best.names[member] for member in group.members):
                together = utilization([best.ticks[member] for member in group.members])
                return f"{sentence}, and {group.name} as a whole for {percent(together)}."
        return f"{sentence}."

    def _lead(self) -> str:
        """Against the best rule or, for a rule that came first, against the nearest rival."""
        run, others, rule = self._run, self._record.runs[1:], self._assessment.best_rule
        subject = f"Its {self._objective}"
        if not others:
            return "" if self._term == "makespan" else f"{subject} is {self._amount(run.objective)}."
        if self._term != "makespan":
            subject += f", {self._amount(run.objective)},"
        if not run.is_rule and rule:
            return self._against(subject, rule, f"the best dispatching rule, {rule.method}")
        rival = next((other for other in others if not other.is_rule), others[0])
        wins = run.is_rule and not rival.is_rule and run.objective < rival.objective and not self._risks
        return ("A dispatching rule wins here. " if wins else "") + self._against(
            subject, rival, _name(rival)
        )

    def _against(self, subject: str, rival: RunRecord, name: str) -> str:
        value, other = self._run.objective, rival.objective
        if value == other:
            return f"{subject} is the same as that of {name}."
        share = f" ({percent(abs(other - value) / other, 1)})" if other else ""
        side = "below" if value < other else "above"
        return f"{subject} is {self._amount(abs(other - value))}{share} {side} that of {name}."

    def _advice_under_risk(self) -> str:
        top = self._risks[0]
        name = f"the rule {top.method}" if top.mode == "live" else _way(top)
        if self._record.statistic == "p90" and len(self._risks) > 1:
            return f"For the lowest 90th percentile, use {name}."
        if top.difference and not top.difference.significant:
            return f"No clear winner. Best is {name}, but its lead over {top.baseline} is not significant."
        if len(self._risks) == 1:
            return f"With {name}, expect a {self._objective} of {self._mean(top.estimate.mean)}."
        return f"Use {name}."

    def _spread(self) -> str:
        top = self._risks[0]
        scale = self._scale_for(top.estimate.mean)
        limit = f"stay within {scale.amount(top.p90)}"
        if self._clock.start and self._term == "makespan":
            limit = f"are done by {self._clock.text(to_ticks(top.p90))}"
        return (
            f"Over {counted(top.estimate.size, 'replication')}, its {self._objective} averages "
            f"{scale.amount(top.estimate.mean)}, and 9 runs in 10 {limit}."
        )

    def _plan_against_rule(self) -> list[str]:
        """A sentence for each way of running the best plan."""
        plans = [risk for risk in self._risks if risk.mode != "live"]
        return [self._way_sentence(risk) for risk in plans if risk.method == plans[0].method]

    def _way_sentence(self, risk: Risk) -> str:
        start = f"{capital(MODE_NAMES[risk.mode])}, {_plan_name(risk.method)}"
        difference, rule = risk.difference, f"the best rule, {risk.baseline}"
        if difference is None:
            return f"{start} averages {self._mean(risk.estimate.mean)}{self._interval(risk.estimate)}."
        side = "better" if difference.mean < 0 else "worse"
        interval = self._interval(difference, -1 if difference.mean < 0 else 1)
        comparison = f"is on average {self._mean(abs(difference.mean))} {side} than {rule}{interval}"
        if difference.mean == 0:
            comparison = f"has the same mean as {rule}"
        if not difference.significant:
            return f"{start} {comparison}. The difference is not significant."
        rule_wins = difference.mean > 0 and self._record.statistic == "mean"
        return f"{start} {comparison}." + (" The rule wins." if rule_wins else "")

    def _interval(self, estimate: Estimate, sign: int = 1) -> str:
        if estimate.low is None or estimate.high is None:
            return ""
        low, high = sorted((sign * estimate.low, sign * estimate.high))
        scale = self._scale_for(estimate.mean)
        return f" (95% interval {scale.text(low)} to {scale.text(high)})"

    def _bound(self) -> str:
        bound = self._record.objective_bound
        distance = gap(self._run.objective, bound)
        nominal = " without disturbances" if self._risks else ""
        if distance == 0:
            meaning = (
                "" if self._record.doubts else f": no schedule can have a lower {self._objective}{nominal}"
            )
            return f"That is {optimal(self._record)}{meaning}."
        doubt = " with the times as they were read" if self._record.doubts else ""
        if distance is None:
            return ""
        if not self._assessment.bound_is_close:
            return f"No schedule can have a {self._objective} below {self._amount(bound)}{nominal}{doubt}."
        return (
            f"It is {percent(distance, 1)} above the lower bound of {self._amount(bound)}, "
            f"which no schedule can beat{doubt}."
        )

    def _jobs_at_risk(self) -> str:
        if not self._risks or not (chances := self._risks[0].on_time):
            return ""
        at_risk = sorted((job for job in chances if chances[job] < SAFE_CHANCE), key=chances.__getitem__)
        if not at_risk:
            return (
                f"In the replications every order is on time in at least {percent(SAFE_CHANCE)} of the runs."
            )
        jobs = listed([f"{job} ({percent(chances[job])})" for job in at_risk], 5)
        late = number(sum(1 - chance for chance in chances.values()), 1)
        orders = "order" if late == "1" else "orders"
        return f"The replications average {late} late {orders}. Least often on time: {jobs}."

    def _scale_for(self, value: float) -> Scale:
        if not is_time(self._record.scenario.objective):
            return self._scale
        return self._clock.scale(value, is_work=self._term == "changeover")

    def _amount(self, value: float) -> str:
        """A makespan is a time on the schedule, and is not rounded as a mean is."""
        return self._scale_for(value)._replace(is_exact=self._scale.is_exact, is_brief=True).amount(value)

    def _mean(self, value: float) -> str:
        return self._scale_for(value).amount(value)


def optimal(record: ResultRecord) -> str:
    """The word, with what it rests on where a warning puts the times in doubt."""
    if not record.doubts:
        return "optimal"
    more = f"; and {counted(len(record.doubts) - 1, 'more warning')}" if len(record.doubts) > 1 else ""
    doubt = record.doubts[0].partition("; ")[0].rstrip(".")  # without its remedy
    return f"optimal only for the times as they were read, which are in doubt ({doubt}{more})"


def _name(run: RunRecord) -> str:
    return f"the rule {run.method}" if run.is_rule else _plan_name(run.method)


def _plan_name(method: str) -> str:
    return "your plan" if method == "plan" else f"the {method} schedule"


def _way(risk: Risk) -> str:
    return f"{_plan_name(risk.method)}, {MODE_NAMES[risk.mode]}"


def _with_subject(sentences: list[str]) -> list[str]:
    """After a sentence on the bottleneck, "it" would seem to mean that machine."""
    first, *rest = [sentence for sentence in sentences if sentence] or [""]
    return [re.sub("^(It|That) is ", "The schedule is ", re.sub("^Its ", "The schedule's ", first)), *rest]
