"""What an ant may spend.

Work is counted, not timed, so that a seed gives one result on any machine. Each kernel charges its
loops in units that take about a nanosecond on a current core.
"""

from typing import NamedTuple

from fmssim.search.kernels.jit import Ints, inlined
from fmssim.search.kernels.rng import Rng, exponential

WORK_PER_SECOND = 10**9


class Budget(NamedTuple):
    work: int
    target: float  # in ticks: reaching it ends the search
    stop: Ints  # another thread sets stop[0] to end the search at once

    def share(self, fraction: float) -> "Budget":
        return self._replace(work=int(self.work * fraction))


class Cooling(NamedTuple):
    """An annealing search's first and last temperature, in ticks."""

    first: float
    last: float


class Temperatures(NamedTuple):
    """Temperatures as shares of a time that is typical of the shop."""

    highest_start: float  # lets the search rebuild a tour
    lowest_start: float  # lets it only polish one
    last: float

    def cooling(self, exploration: float, scale: float) -> Cooling:
        """`exploration` runs from 0 for the lowest start to 1 for the highest."""
        return Cooling(
            scale * self.lowest_start * (self.highest_start / self.lowest_start) ** exploration,
            scale * self.last,
        )


@inlined
def is_spent(budget: Budget, work: int, incumbent: float) -> bool:
    return bool(work >= budget.work or incumbent <= budget.target or budget.stop[0])


@inlined
def temperature(cooling: Cooling, budget: Budget, work: int) -> float:
    return float(cooling.first * (cooling.last / cooling.first) ** (work / max(budget.work, 1)))


@inlined
def tolerance(temperature: float, rng: Rng) -> float:
    """By how much the next change may be worse: Metropolis' test, drawn beforehand to reject early."""
    return temperature * exponential(rng)
