"""Keeping the cheapest of the moves that are evaluated in one step."""

from typing import Any, NamedTuple

import numpy as np

from fmssim.search.kernels.jit import inlined
from fmssim.search.kernels.rng import Rng, random_below
from fmssim.search.local.tabu.memory import TabuMemory

# A partner goes to the machine that the node leaves. `work` counts what the evaluation has looked at.
MOVE = np.dtype([(name, np.int64) for name in ("cost", "ties", "node", "option", "slot", "partner", "work")])
Move = Any  # a record of MOVE


class TabuStep(NamedTuple):
    number: int
    incumbent: int  # a move that is estimated at less than this makespan is never tabu
    memory: TabuMemory
    best: Move
    rng: Rng


@inlined
def offer(step: TabuStep, cost: int, node: int, option: int, slot: int, partner: int) -> None:
    """Offer a move that is no more expensive than the best. Each of equal moves has the same probability."""
    best = step.best
    best.ties = best.ties + 1 if cost == best.cost else 1
    if best.ties == 1 or random_below(step.rng, best.ties) == 0:
        best.cost, best.node, best.option, best.slot, best.partner = cost, node, option, slot, partner
