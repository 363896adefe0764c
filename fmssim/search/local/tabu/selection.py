"""Keeping the cheapest of the moves that are priced in one step."""

from typing import Any, NamedTuple

import numpy as np

from fmssim.search.kernels.chance import Chance, below
from fmssim.search.kernels.jit import inlined
from fmssim.search.local.tabu.memory import Memory

# A partner goes to the machine that the node leaves. `work` counts what the pricing has looked at.
MOVE = np.dtype([(name, np.int64) for name in ("price", "ties", "node", "option", "slot", "partner", "work")])
Move = Any  # a record of MOVE


class Step(NamedTuple):
    number: int
    record: int  # a move that promises less than this makespan is never tabu
    memory: Memory
    best: Move
    chance: Chance


@inlined
def offer(step: Step, price: int, node: int, option: int, slot: int, partner: int) -> None:
    """Offer a move that is no dearer than the best. Each of equal moves has the same chance."""
    best = step.best
    best.ties = best.ties + 1 if price == best.price else 1
    if best.ties == 1 or below(step.chance, best.ties) == 0:
        best.price, best.node, best.option, best.slot, best.partner = price, node, option, slot, partner
