"""Which machines and people share a clock of working time."""

from collections.abc import Iterable, Sequence

from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.shop import Machine, Person

WALL = WorkClock(None, ())


def clocks_of(workers: Sequence[Machine] | Sequence[Person]) -> list[WorkClock]:
    """Those with the same hours get the same clock."""
    hours = [(worker.calendar, worker.downtime) for worker in workers]
    clocks = {own: WorkClock(*own) if any(own) else WALL for own in set(hours)}
    return [clocks[own] for own in hours]


def common_clock(clocks: Sequence[WorkClock], members: Iterable[int]) -> WorkClock:
    """A clock that runs whenever one of the members works."""
    distinct = {clocks[member] for member in members}
    return distinct.pop() if len(distinct) == 1 else WALL
