"""Means with confidence intervals, paired differences and safe limits."""

from collections.abc import Sequence
from math import sqrt
from statistics import mean, stdev
from typing import NamedTuple

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """A sample's mean with its 95% confidence interval. One value gives no interval."""

    mean: float
    low: float | None
    high: float | None
    size: int

    @property
    def significant(self) -> bool:
        """Whether the interval leaves out 0."""
        return self.low is not None and self.high is not None and not self.low <= 0 <= self.high


def estimate(values: Sequence[float]) -> Estimate:
    """The mean, give or take t(0.975, n - 1) * s / sqrt(n)."""
    sample = [float(value) for value in values]
    size, centre = len(sample), mean(sample)
    if size == 1:
        return Estimate(centre, None, None, size)

    from scipy.special import stdtrit

    margin = float(stdtrit(size - 1, (1 + CONFIDENCE) / 2)) * stdev(sample) / sqrt(size)
    return Estimate(centre, centre - margin, centre + margin, size)


def paired_difference(values: Sequence[float], baseline: Sequence[float]) -> Estimate:
    """The mean of value - baseline, over pairs that met the same disturbances."""
    return estimate([value - other for value, other in zip(values, baseline, strict=True)])


def safe_limit(values: Sequence[float]) -> float | None:
    """The least of the values that a further draw stays within with a probability of at least 90%.

    Whatever the distribution, the k-th smallest of n does so with a probability of k / (n + 1). So fewer than
    nine values give none.
    """
    rank = -(-9 * (len(values) + 1) // 10)
    return sorted(values)[rank - 1] if rank <= len(values) else None
