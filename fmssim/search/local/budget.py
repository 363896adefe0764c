"""What a local search may spend.

Work is counted, not timed, so that a seed gives one result on any machine. Each search charges its
loops in units that take about a nanosecond on a current core.
"""

from typing import NamedTuple

from fmssim.search.kernels.jit import Floats, Ints

WORK_PER_SECOND = 10**9


class Budget(NamedTuple):
    work: int
    heat: float  # from 1, where an annealing search may rebuild a tour, to 0, where it only polishes
    target: float  # the lower bound, in ticks: reaching it ends the search
    stop: Ints  # another thread sets stop[0] to end the search at once
    k: Floats
