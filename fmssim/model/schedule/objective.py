"""The objective and its terms, from how a run ends. Values are in the scenario's unit."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import fsum
from statistics import fmean, quantiles
from typing import Any, Literal, NamedTuple, Protocol

from fmssim.model.scenario.spec import Objective, Term
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import TICKS_PER_UNIT, to_time

Completions = Sequence[int]  # by part
Statistic = Literal["mean", "p90"]  # what stands for a value over many replications or samples


class Outcome(Protocol):
    """All that the objective needs to know of a run. Times are in ticks."""

    @property
    def completions(self) -> Completions: ...

    @property
    def changeover(self) -> int: ...

    @property
    def moves(self) -> int: ...


class Ending(NamedTuple):
    """An outcome and nothing else."""

    completions: Completions
    changeover: int
    moves: int = 0


def makespan(shop: Shop, completions: Completions) -> float:
    """The last completion."""
    return to_time(max(completions))


def tardiness(shop: Shop, completions: Completions) -> float:
    """The sum of weight * max(0, completion - due) over all pieces."""
    late_ticks = fsum(
        part.weight * part.pieces * (end - part.due)
        for part, end in zip(shop.parts, completions, strict=True)
        if part.due is not None and end > part.due
    )
    return late_ticks / TICKS_PER_UNIT


def flow_time(shop: Shop, completions: Completions) -> float:
    """The mean of completion - release over all pieces."""
    total = sum(part.pieces * (end - part.release) for part, end in zip(shop.parts, completions, strict=True))
    return total / (sum(part.pieces for part in shop.parts) * TICKS_PER_UNIT)


def job_tardiness(shop: Shop, completions: Completions) -> float:
    """The sum over jobs of weight * how late the job's last part is."""
    return fsum(weight * ticks for weight, ticks in _late_jobs(shop, completions)) / TICKS_PER_UNIT


def jobs_late(shop: Shop, completions: Completions) -> float:
    """The sum of the weights of the jobs with a late part."""
    return fsum(weight for weight, _ in _late_jobs(shop, completions))


def _late_jobs(shop: Shop, completions: Completions) -> Iterator[tuple[float, int]]:
    for job in shop.jobs:
        part = shop.parts[job.parts.start]
        if part.due is not None and (end := max(completions[job.parts.start : job.parts.stop])) > part.due:
            yield part.weight, end - part.due


TERMS: dict[Term, Callable[[Shop, Outcome], float]] = {
    "makespan": lambda shop, outcome: makespan(shop, outcome.completions),
    "tardiness": lambda shop, outcome: tardiness(shop, outcome.completions),
    "flow_time": lambda shop, outcome: flow_time(shop, outcome.completions),
    "job_tardiness": lambda shop, outcome: job_tardiness(shop, outcome.completions),
    "jobs_late": lambda shop, outcome: jobs_late(shop, outcome.completions),
    "changeover": lambda shop, outcome: to_time(outcome.changeover),
}
# A replanned run has one more: its operations with another machine or predecessor than in the earlier plan.
ALL_TERMS: dict[Term, Callable[[Shop, Outcome], float]] = {**TERMS, "moves": lambda _, outcome: outcome.moves}
DUE_DATE_TERMS: tuple[Term, ...] = ("tardiness", "job_tardiness", "jobs_late")


def weights(objective: Objective) -> dict[Term, float]:
    """The terms that count, each with its weight."""
    if isinstance(objective, str):
        return {objective: 1}
    return {term: weight for term, weight in objective.items() if weight}


def weighted_sum(objective: Objective, values: Mapping[Term, float]) -> float:
    """A single term keeps its value exactly. A sum is rounded, so that equal sums tie."""
    if isinstance(objective, str):
        return values[objective]
    return round(fsum(weight * values[term] for term, weight in weights(objective).items()), 9)


def measures(shop: Shop, outcome: Outcome) -> dict[str, Any]:
    """Every term under its name, and their weighted sum as `objective`: the fields of a record."""
    values = {term: measure(shop, outcome) for term, measure in ALL_TERMS.items()}
    return {
        **{str(term): value for term, value in values.items()},
        "objective": weighted_sum(shop.objective, values),
    }


class Score(NamedTuple):
    """What schedules are ranked by: the shop's objective, and between equals the moves, then the makespan."""

    value: float
    moves: float
    makespan: float


def score(shop: Shop, outcome: Outcome) -> Score:
    values = {term: ALL_TERMS[term](shop, outcome) for term in weights(shop.objective)}
    return Score(weighted_sum(shop.objective, values), outcome.moves, makespan(shop, outcome.completions))


def p90(values: Sequence[float]) -> float:
    """Interpolated linearly between the sorted values, as by NumPy and Excel's PERCENTILE.INC."""
    return quantiles(values, n=10, method="inclusive")[-1] if len(values) > 1 else values[0]


def figure_of(values: Sequence[float], statistic: Statistic) -> float:
    return fmean(values) if statistic == "mean" else p90(values)


def summed_up(scores: Sequence[Score], statistic: Statistic) -> Score:
    """One score for many replications or samples."""
    figure = fmean if statistic == "mean" else p90
    return Score._make(figure(column) for column in zip(*scores, strict=True))
