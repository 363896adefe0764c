"""The objectives, from the tick at which each part is complete. Values are in the scenario's unit."""

from collections.abc import Callable, Sequence
from math import fsum
from typing import NamedTuple

from fmssim.model.scenario import Objective
from fmssim.model.shop import Shop
from fmssim.model.ticks import TICKS_PER_UNIT, to_time

Completions = Sequence[int]  # by part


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


OBJECTIVES: dict[Objective, Callable[[Shop, Completions], float]] = {
    "makespan": makespan,
    "tardiness": tardiness,
    "flow_time": flow_time,
}


class Score(NamedTuple):
    """What schedules are ranked by: the shop's objective, and the makespan between equals."""

    value: float
    makespan: float


def score(shop: Shop, completions: Completions) -> Score:
    return Score(OBJECTIVES[shop.objective](shop, completions), makespan(shop, completions))
