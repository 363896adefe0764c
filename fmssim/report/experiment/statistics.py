"""Responses and rankings in a study.

Only the seed is random in a study: the varied values were chosen. So each seed's runs are averaged first,
and an interval is taken over the seeds. Counting every run as a sample would pass off the effect of the
other factors as noise. Where a run failed, its counterparts are left out too, so that like meets like.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple, TypeVar

from fmssim.analysis.figures import gap
from fmssim.analysis.statistics import Estimate, estimate, paired_difference
from fmssim.report.experiment.data import Levels, Observation, StudyData

Name = TypeVar("Name", bound=Hashable)
Measure = Callable[[Observation], float]
Matched = dict[Name, list[Observation]]  # the lists line up: the same seed and other values at each index


class Rank(NamedTuple):
    method: str
    mean: Estimate
    difference: Estimate | None  # from the best method; None for that one
    wins: int  # pairs in which it beats the best method
    ties: int
    losses: int
    cpu_seconds: float  # a run, on average


class FactorEffect(NamedTuple):
    """How far a factor moves a method's mean, from its worst value to its best."""

    path: str
    best_label: str
    best: float
    worst_label: str
    worst: float
    is_noise: bool  # the paired difference has an interval, and that holds 0


class Combination(NamedTuple):
    method: str
    levels: tuple[int | None, ...]  # None for a factor that does not concern the method
    mean: Estimate
    cpu_seconds: float


def value_of(observation: Observation) -> float:
    return observation.value


def cpu_of(observation: Observation) -> float:
    return observation.cpu_seconds


def responses(
    observations: Iterable[Observation], method: str, factors: Sequence[int], measure: Measure = value_of
) -> dict[Levels, Estimate]:
    """A method's mean at each combination of these factors' levels, over all values of the others."""
    samples = _samples(observations, method, factors, measure)
    return {levels: estimate(sample) for levels, sample in samples.items()}


def effect_of(
    study: StudyData, observations: Iterable[Observation], method: str, index: int
) -> FactorEffect | None:
    """None if fewer than two of the factor's values have runs to compare."""
    samples = _samples(observations, method, [index], value_of)
    if len(samples) < 2:
        return None
    means = {levels: fmean(sample) for levels, sample in samples.items()}
    best, worst = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    difference = paired_difference(samples[worst], samples[best])
    is_noise = difference.size > 1 and not difference.significant
    path, labels, _ = study.factors[index]
    return FactorEffect(path, labels[best[0]], means[best], labels[worst[0]], means[worst], is_noise)


def rank_methods(observations: Iterable[Observation]) -> list[Rank]:
    """The best mean first. A pair is two methods' runs with the same varied values and seed."""
    matched = _by_method(observations)
    return _ranked(
        samples={method: _by_seed(runs, value_of) for method, runs in matched.items()},
        pairs={method: [run.value for run in runs] for method, runs in matched.items()},
        cpu={method: fmean(map(cpu_of, runs)) for method, runs in matched.items()},
    )


def rank_across_scenarios(study: StudyData) -> list[Rank]:
    """By the percent above each scenario's best method. Here a pair is a scenario."""
    excess: dict[str, list[float]] = defaultdict(list)
    cpu: dict[str, list[float]] = defaultdict(list)
    for scenario in study.scenarios:
        ranks = rank_methods(scenario.observations)
        gaps = [gap(rank.mean.mean, ranks[0].mean.mean) for rank in ranks]
        if len(ranks) == len(study.methods) and None not in gaps:
            for rank, share in zip(ranks, gaps, strict=True):
                excess[rank.method].append(100 * (share or 0))
                cpu[rank.method].append(rank.cpu_seconds)
    return _ranked(excess, excess, {method: fmean(seconds) for method, seconds in cpu.items()})


def best_combinations(study: StudyData, observations: Iterable[Observation], count: int) -> list[Combination]:
    """The best mean first. Of equals, the one whose values come first in the study."""
    runs: dict[tuple[str, tuple[int | None, ...]], dict[int, Observation]] = defaultdict(dict)
    for one in observations:
        concerns = (one.method in factor.methods for factor in study.factors)
        levels = tuple(level if own else None for level, own in zip(one.levels, concerns, strict=True))
        runs[one.method, levels][one.seed] = one
    best = sorted(runs.items(), key=lambda item: fmean(map(value_of, item[1].values())))[:count]
    return [
        Combination(*key, estimate([one.value for one in own.values()]), fmean(map(cpu_of, own.values())))
        for key, own in best
    ]


def _samples(
    observations: Iterable[Observation], method: str, factors: Sequence[int], measure: Measure
) -> dict[Levels, list[float]]:
    matched = _matched(
        (one for one in observations if one.method == method),
        group=lambda one: tuple(one.levels[factor] for factor in factors),
        context=lambda one: tuple(level for factor, level in enumerate(one.levels) if factor not in factors),
    )
    return {levels: _by_seed(matched[levels], measure) for levels in sorted(matched)}


def _by_method(observations: Iterable[Observation]) -> Matched[str]:
    return _matched(observations, group=lambda one: one.method, context=lambda one: one.levels)


def _matched(
    observations: Iterable[Observation],
    group: Callable[[Observation], Name],
    context: Callable[[Observation], Hashable],
) -> Matched[Name]:
    """Each group's runs, in those contexts and seeds in which every group has one."""
    blocks: dict[Hashable, dict[Name, Observation]] = defaultdict(dict)
    groups = set()
    for one in observations:
        blocks[context(one), one.seed][group(one)] = one
        groups.add(group(one))
    matched: Matched[Name] = defaultdict(list)
    for block in blocks.values():
        if len(block) == len(groups):
            for name, one in block.items():
                matched[name].append(one)
    return matched


def _by_seed(runs: Iterable[Observation], measure: Measure) -> list[float]:
    values = defaultdict(list)
    for run in runs:
        values[run.seed].append(measure(run))
    return [fmean(own) for own in values.values()]


def _ranked(
    samples: Mapping[str, list[float]], pairs: Mapping[str, list[float]], cpu: Mapping[str, float]
) -> list[Rank]:
    order = sorted(samples, key=lambda method: fmean(samples[method]))
    ranks = []
    for method in order:
        difference = None if method == order[0] else paired_difference(samples[method], samples[order[0]])
        paired = list(zip(pairs[method], pairs[order[0]], strict=True))
        wins, ties = sum(own < best for own, best in paired), sum(own == best for own, best in paired)
        losses = len(paired) - wins - ties
        ranks.append(Rank(method, estimate(samples[method]), difference, wins, ties, losses, cpu[method]))
    return ranks
