"""What an ant may spend.

Work is counted, not timed, so that a seed gives one result on any machine. Each kernel charges its
loops in units that take about a nanosecond on a current core.
"""

from typing import NamedTuple

from fmssim.search.kernels.chance import Chance, exponential
from fmssim.search.kernels.jit import Ints, inlined

WORK_PER_SECOND = 10**9


class Budget(NamedTuple):
    work: int
    target: float  # in ticks: reaching it ends the search
    stop: Ints  # another thread sets stop[0] to end the search at once

    def share(self, fraction: float) -> "Budget":
        return self._replace(work=int(self.work * fraction))


class Cooling(NamedTuple):
    """An annealing search's first and last temperature, in ticks."""

    hot: float
    cold: float


class Climate(NamedTuple):
    """Temperatures as shares of a time that is typical of the shop."""

    hottest: float  # lets the search rebuild a tour
    mildest: float  # lets it only polish one
    cold: float

    def cooling(self, heat: float, scale: float) -> Cooling:
        """`heat` runs from 0 for the mildest start to 1 for the hottest."""
        return Cooling(scale * self.mildest * (self.hottest / self.mildest) ** heat, scale * self.cold)


@inlined
def is_spent(budget: Budget, work: int, record: float) -> bool:
    return bool(work >= budget.work or record <= budget.target or budget.stop[0])


@inlined
def temperature(cooling: Cooling, budget: Budget, work: int) -> float:
    return float(cooling.hot * (cooling.cold / cooling.hot) ** (work / max(budget.work, 1)))


@inlined
def tolerance(temperature: float, chance: Chance) -> float:
    """By how much the next change may be worse: Metropolis' test, drawn beforehand to reject early."""
    return temperature * exponential(chance)
