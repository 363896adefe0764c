"""The least makespan at which one resource has served all that queues for it."""

from collections.abc import Iterable
from heapq import heappop, heappush, nsmallest
from typing import NamedTuple

from fmssim.search.bounds.clock import WALL, WorkClock
from fmssim.search.bounds.rounding import divide_up


class Demand(NamedTuple):
    """Work that starts no sooner than `head`, and ends at least `tail` before the makespan."""

    head: int
    work: int
    tail: int
    route: int
    parts: int  # each of which brings this work


class Resource(NamedTuple):
    size: int  # the work that it does in a tick
    demands: list[Demand]
    clock: WorkClock = WALL  # it works only while this runs
    divisible: bool = False  # whether a demand may be spread over several of its units


def queue_bound(resource: Resource) -> int:
    if not resource.demands:
        return 0
    bound = _preemptive_bound(resource)
    return bound if resource.divisible or resource.size == 1 else max(bound, _parallel_bound(resource))


def _preemptive_bound(resource: Resource) -> int:
    """Jackson's schedule on one unit of the resource's whole speed: the longest tail always goes first."""
    size, demands, clock, _ = resource
    arrivals = [(clock.worked(head) * size, -tail, work * parts) for head, work, tail, _, parts in demands]
    arrivals.sort(reverse=True)
    waiting: list[tuple[int, int]] = []  # the tail negated, and the work left
    ends: dict[int, int] = {}  # by tail, the last
    now = 0  # in working time, times the size
    while arrivals or waiting:
        if not waiting:
            now = max(now, arrivals[-1][0])
        while arrivals and arrivals[-1][0] <= now:
            heappush(waiting, arrivals.pop()[1:])
        urgency, left = heappop(waiting)
        if arrivals and (excess := now + left - arrivals[-1][0]) > 0:
            now = arrivals[-1][0]
            heappush(waiting, (urgency, excess))
        else:
            ends[-urgency] = now = now + left
    return max([clock.reached(-(-end // size)) + tail for tail, end in ends.items()])


def _parallel_bound(resource: Resource) -> int:
    """Every unit has a first and a last demand of its own, and some unit has its full share of them."""
    heads, works, tails, _, parts = zip(*resource.demands, strict=True)
    count = sum(parts)
    units = min(resource.size, count)
    work = sum(map(int.__mul__, works, parts))
    margins = _sum_of_least(units, zip(heads, parts, strict=True))
    margins += _sum_of_least(units, zip(tails, parts, strict=True))
    share = _sum_of_least(divide_up(count, units), zip(works, parts, strict=True))
    return max(divide_up(margins + work, units), resource.clock.finish(min(heads), share) + min(tails))


def _sum_of_least(wanted: int, repeated: Iterable[tuple[int, int]]) -> int:
    total = 0
    for value, repeats in nsmallest(wanted, list(repeated)):
        taken = min(wanted, repeats)
        total += value * taken
        wanted -= taken
    return total
