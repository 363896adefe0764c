"""What a result means, in plain sentences. The first one is the advice."""

from collections.abc import Sequence

from fmssim.analysis.figures import gap
from fmssim.analysis.risk import Risk, best_rule
from fmssim.analysis.statistics import Estimate
from fmssim.model.records import ResultRecord, RunRecord
from fmssim.report.clock import Clock
from fmssim.report.run_view import RunView
from fmssim.report.wording import MODE_NAMES, OBJECTIVE_NAMES, counted, listed, percent, rounded

SAFE_CHANCE = 0.9  # a job that is on time less often than this is named


class Findings:
    def __init__(self, record: ResultRecord, best: RunView, risks: Sequence[Risk], clock: Clock) -> None:
        self._record = record
        self._best = best
        self._risks = risks
        self._clock = clock
        self._objective = OBJECTIVE_NAMES[record.scenario.objective]
        self._rule = best_rule(record)

    def sentences(self) -> list[str]:
        if self._risks:
            head = [
                self._advice_under_risk(),
                self._spread(),
                *self._plan_against_rule(),
                self._undisturbed(),
            ]
        else:
            head = [self._advice(), self._lead()]
        rest = [self._bound(), self._late_jobs(), self._jobs_at_risk(), self._bottleneck()]
        return [sentence for sentence in (*head, *rest) if sentence]

    def _advice(self) -> str:
        run = self._best.run
        if run.violations:
            return f"Do not use {_name(run)}: it fails the audit."
        if len(self._record.runs) == 1:
            return f"{_capital(_name(run))} {self._outcome()}."
        return f"Use {_name(run)}. It {self._outcome()}."

    def _outcome(self) -> str:
        best, clock = self._best, self._clock
        finish = f"finishes all work in {clock.duration(best.run.makespan)}"
        if clock.start:
            finish += f", on {clock.text(best.history.makespan)}"
        if best.shop.objective == "makespan":
            return finish
        return f"has a {self._objective} of {self._amount(best.value)}, and {finish}"

    def _undisturbed(self) -> str:
        return f"If nothing goes wrong, {_name(self._best.run)} {self._outcome()}. {self._lead()}".strip()

    def _lead(self) -> str:
        """Against the best rule or, for a rule that came first, against the nearest rival."""
        run, others = self._best.run, self._record.runs[1:]
        if not run.is_rule and self._rule:
            return self._against(self._rule, f"the best dispatching rule, {self._rule.method}")
        if not others:
            return ""
        rival = next((other for other in others if not other.is_rule), others[0])
        wins = run.is_rule and not rival.is_rule and self._best.value < self._value(rival) and not self._risks
        return ("A dispatching rule wins here. " if wins else "") + self._against(rival, _name(rival))

    def _against(self, rival: RunRecord, name: str) -> str:
        value, other = self._best.value, self._value(rival)
        if value == other:
            return f"Its {self._objective} is the same as that of {name}."
        share = f" ({percent(abs(other - value) / other, 1)})" if other else ""
        side = "below" if value < other else "above"
        return f"Its {self._objective} is {self._exact(abs(other - value))}{share} {side} that of {name}."

    def _advice_under_risk(self) -> str:
        if self._best.run.violations:
            return self._advice()
        top = self._risks[0]
        name = f"the rule {top.method}" if top.mode == "live" else _way(top)
        if top.difference and not top.difference.significant:
            return f"No clear winner. Best is {name}, but its lead over {top.baseline} is not significant."
        if len(self._risks) == 1:
            return f"With {name}, expect a {self._objective} of {self._amount(top.estimate.mean)}."
        return f"Use {name}."

    def _spread(self) -> str:
        top = self._risks[0]
        return (
            f"Over {counted(top.estimate.size, 'replication')}, its {self._objective} averages "
            f"{self._amount(top.estimate.mean)}, and 9 runs in 10 stay within {self._amount(top.p90)}."
        )

    def _plan_against_rule(self) -> list[str]:
        """A sentence for each way of running the best plan."""
        plans = [risk for risk in self._risks if risk.mode != "live"]
        return [self._way_sentence(risk) for risk in plans if risk.method == plans[0].method]

    def _way_sentence(self, risk: Risk) -> str:
        start = f"{_capital(MODE_NAMES[risk.mode])}, {_plan_name(risk.method)}"
        difference, rule = risk.difference, f"the best rule, {risk.baseline}"
        if difference is None:
            return f"{start} averages {self._amount(risk.estimate.mean)}{self._interval(risk.estimate)}."
        side = "better" if difference.mean < 0 else "worse"
        size = self._amount(abs(difference.mean))
        interval = self._interval(difference, -1 if difference.mean < 0 else 1)
        comparison = f"is on average {size} {side} than {rule}{interval}"
        if difference.mean == 0:
            comparison = f"has the same mean as {rule}"
        if not difference.significant:
            return f"{start} {comparison}. The difference is not significant."
        return f"{start} {comparison}." + (" The rule wins." if difference.mean > 0 else "")

    def _interval(self, estimate: Estimate, sign: int = 1) -> str:
        if estimate.low is None or estimate.high is None:
            return ""
        low, high = sorted((sign * estimate.low, sign * estimate.high))
        return f" (95% interval {rounded(low)} to {rounded(high)})"

    def _bound(self) -> str:
        bound = self._record.objective_bound
        distance = gap(self._best.value, bound)
        calm = " without disturbances" if self._risks else ""
        if distance == 0:
            return f"That is optimal: no schedule can have a lower {self._objective}{calm}."
        if distance is None:
            return f"The lower bound on {self._objective} is 0, so it does not tell what could be gained."
        return (
            f"It is {percent(distance, 1)} above the lower bound of {self._exact(bound)}, "
            "which no schedule can beat."
        )

    def _late_jobs(self) -> str:
        figures = self._best.figures
        if not self._best.shop.has_due_dates:
            return ""
        if not figures.late_jobs:
            return "In this schedule every job meets its due date."
        late = [job.name for job in self._best.jobs_with_due_dates if job.name in figures.late_jobs]
        sentence = (
            f"In this schedule {len(late):,} of {counted(len(self._record.scenario.jobs), 'job')} "
            f"{'is' if len(late) == 1 else 'are'} late, with {counted(figures.late_parts, 'late part')}: "
            f"{listed(late, 6)}."
        )
        if self._best.shop.objective != "tardiness" and not self._best.run.is_rule:
            return f"{sentence} If due dates matter most, search with the objective tardiness."
        return sentence

    def _jobs_at_risk(self) -> str:
        if not self._risks or not (chances := self._risks[0].on_time):
            return ""
        shaky = sorted((job for job in chances if chances[job] < SAFE_CHANCE), key=chances.__getitem__)
        if not shaky:
            return f"In the replications every job is on time in at least {percent(SAFE_CHANCE)} of the runs."
        jobs = listed([f"{job} ({percent(chances[job])})" for job in shaky], 5)
        return f"Least likely to be on time in the replications: {jobs}."

    def _bottleneck(self) -> str:
        kind, name, utilization = self._best.figures.bottleneck
        if not utilization:
            return ""
        if kind == "vehicles":
            return f"The bottleneck is transport: vehicles are on a trip {percent(utilization)} of the time."
        return f"The bottleneck is {name}: it is busy for {percent(utilization)} of its available time."

    def _value(self, run: RunRecord) -> float:
        return float(getattr(run, self._record.scenario.objective))

    def _exact(self, value: float) -> str:
        """A makespan is a time on the schedule, and is not rounded as a mean is."""
        return self._clock.duration(value) if self._best.shop.objective == "makespan" else self._amount(value)

    def _amount(self, value: float) -> str:
        return f"{rounded(value)} {self._clock.unit}"


def _name(run: RunRecord) -> str:
    return f"the rule {run.method}" if run.is_rule else _plan_name(run.method)


def _plan_name(method: str) -> str:
    return "your plan" if method == "plan" else f"the {method} schedule"


def _way(risk: Risk) -> str:
    return f"{_plan_name(risk.method)}, {MODE_NAMES[risk.mode]}"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
