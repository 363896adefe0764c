"""How the methods of a result fare under failures and varied times."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from statistics import fmean
from typing import Literal

from fmssim.analysis.statistics import Estimate, estimate, paired_difference, percentile
from fmssim.model.records import Replication, ResultRecord, RunRecord
from fmssim.model.scenario import Scenario

Mode = Literal["live", "plan", "priorities"]  # a rule deciding; a plan followed strictly; or as priorities


@dataclass(frozen=True)
class Risk:
    """One way of running one method, over its replications."""

    method: str
    mode: Mode
    values: tuple[float, ...]  # the scenario's objective in each replication
    estimate: Estimate  # of the objective
    p90: float
    makespan: Estimate
    on_time: dict[str, float]  # for each job with a due date, the chance that none of its parts is late
    baseline: str | None  # the rule with the best mean
    difference: Estimate | None  # from the baseline, so below 0 is better; None for the baseline itself


def best_rule(record: ResultRecord) -> RunRecord | None:
    """The rule that does best without randomness."""
    rules = (run for run in record.runs if run.is_rule)
    return min(rules, key=attrgetter("objective", "makespan"), default=None)


def risks(record: ResultRecord) -> list[Risk]:
    """Every method and mode that has replications, the best mean first."""
    scenario = record.scenario
    baseline = min(
        (run for run in record.runs if run.is_rule and run.replications),
        key=lambda run: fmean(_objective_values(run.replications)),
        default=None,
    )
    found = [
        _risk(scenario, run, mode, replications, baseline)
        for run in record.runs
        for mode, replications in _modes(run)
        if replications
    ]
    return sorted(found, key=lambda risk: (risk.estimate.mean, risk.makespan.mean))


def _modes(run: RunRecord) -> Iterator[tuple[Mode, Sequence[Replication]]]:
    yield "live" if run.is_rule else "plan", run.replications
    yield "priorities", run.priority_replications


def _objective_values(replications: Sequence[Replication]) -> tuple[float, ...]:
    return tuple(replication.objective for replication in replications)


def _risk(
    scenario: Scenario,
    run: RunRecord,
    mode: Mode,
    replications: Sequence[Replication],
    baseline: RunRecord | None,
) -> Risk:
    values = _objective_values(replications)
    difference = None
    if baseline is not None and baseline is not run:
        # An interrupted comparison may have run more replications of one method than of another.
        pairs = min(len(values), len(baseline.replications))
        difference = paired_difference(values[:pairs], _objective_values(baseline.replications[:pairs]))
    return Risk(
        method=run.method,
        mode=mode,
        values=values,
        estimate=estimate(values),
        p90=percentile(values, 90),
        makespan=estimate([replication.makespan for replication in replications]),
        on_time=_on_time(scenario, replications),
        baseline=baseline.method if baseline else None,
        difference=difference,
    )


def _on_time(scenario: Scenario, replications: Sequence[Replication]) -> dict[str, float]:
    late = Counter(job for replication in replications for job in replication.late_jobs)
    return {
        name: (len(replications) - late[name]) / len(replications)
        for name, job in scenario.jobs.items()
        if job.due is not None
    }
