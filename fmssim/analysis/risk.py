"""How the methods of a result fare under failures and varied times."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from fmssim.analysis.statistics import Estimate, estimate, paired_difference, safe_limit
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.objective import Score, Statistic, p90, summed_up
from fmssim.model.schedule.records import Mode, Replication, ResultRecord, RunRecord


@dataclass(frozen=True)
class Risk:
    """One way of running one method, over its replications."""

    method: str
    mode: Mode
    values: tuple[float, ...]  # the scenario's objective in each replication
    estimate: Estimate  # of the objective
    p90: float
    makespan: Estimate
    on_time: dict[str, float]  # for each job with a due date, the probability that none of its parts is late
    promised: dict[str, float]  # for each job with work left, when it is done with a probability of 90%
    baseline: str | None  # the rule that ranks first
    difference: Estimate | None  # from the baseline, so below 0 is better; None for the baseline itself


def best_rule(record: ResultRecord) -> RunRecord | None:
    """The rule that does best without randomness."""
    rules = (run for run in record.runs if run.is_rule)
    return min(rules, key=attrgetter("objective", "makespan"), default=None)


def risks(record: ResultRecord) -> list[Risk]:
    """Every method and mode that has replications, the best first."""
    scenario, statistic = record.scenario, record.statistic
    baseline = min(
        (run for run in record.runs if run.is_rule and run.replications),
        key=lambda run: standing(run.replications, statistic),
        default=None,
    )
    entries = [(run, mode, own) for run in record.runs for mode, own in run.by_mode.items()]
    entries.sort(key=lambda entry: standing(entry[2], statistic))
    return [_risk(scenario, *entry, baseline) for entry in entries]


def standing(replications: Sequence[Replication], statistic: Statistic) -> Score:
    """What a way of running the floor is ranked by."""
    return summed_up([Score(one.objective, one.moves, one.makespan) for one in replications], statistic)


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
        p90=p90(values),
        makespan=estimate([replication.makespan for replication in replications]),
        on_time=_on_time(scenario, replications),
        promised=_promised(scenario, replications),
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


def _promised(scenario: Scenario, replications: Sequence[Replication]) -> dict[str, float]:
    """Empty if the replications are too few, or were stored without the jobs' ends."""
    names = [name for name, job in scenario.jobs.items() if job.done < len(scenario.operations_of(job))]
    if any(len(replication.job_ends) != len(names) for replication in replications):
        return {}
    limits = map(safe_limit, zip(*(replication.job_ends for replication in replications), strict=True))
    return {name: limit for name, limit in zip(names, limits, strict=True) if limit is not None}
