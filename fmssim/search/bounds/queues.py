"""The least makespan at which one resource has served all that queues for it."""

from collections.abc import Iterable
from heapq import heappop, heappush, nsmallest
from operator import itemgetter, mul
from typing import NamedTuple

from fmssim.model.shop.calendar import WorkClock
from fmssim.search.bounds.clock import WALL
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


def queue_bound(resources: Iterable[Resource], known: int) -> int:
    """Raise a known bound as far as any one of the resources proves."""
    ceilings = [(_ceiling(resource), resource) for resource in resources if resource.demands]
    for ceiling, resource in sorted(ceilings, key=itemgetter(0), reverse=True):
        if ceiling > known:
            known = max(known, _preemptive_bound(resource))
            if resource.size > 1 and not resource.divisible:
                known = max(known, _parallel_bound(resource))
    return known


def _ceiling(resource: Resource) -> int:
    """More than the resource can prove, quickly. Most resources then need no closer look."""
    heads, works, tails, _, parts = zip(*resource.demands, strict=True)
    work = sum(map(mul, works, parts)) // resource.size + 1 + (0 if resource.divisible else max(works))
    longest_tail: int = max(tails)
    return resource.clock.finish(max(heads), work) + longest_tail


def _preemptive_bound(resource: Resource) -> int:
    """Jackson's schedule on one unit of the resource's whole speed: the longest tail always goes first."""
    size, demands, clock, _ = resource
    arrivals = [(clock.worked(head) * size, tail, work * parts) for head, work, tail, _, parts in demands]
    arrivals.sort(key=itemgetter(0))
    left: dict[int, int] = {}  # the work that waits, by its tail
    urgent: list[int] = []  # those tails, negated
    ends: dict[int, int] = {}  # by tail, the last
    now = 0  # in working time, times the size
    for arrival, tail, work in arrivals:
        while urgent and now + left[-urgent[0]] <= arrival:
            served = -heappop(urgent)
            ends[served] = now = now + left.pop(served)
        if urgent:
            left[-urgent[0]] -= arrival - now
        now = arrival
        if tail not in left:
            heappush(urgent, -tail)
        left[tail] = left.get(tail, 0) + work
    for tail in sorted(left, reverse=True):
        ends[tail] = now = now + left[tail]
    return max([clock.reached(-(-end // size)) + tail for tail, end in ends.items()])


def _parallel_bound(resource: Resource) -> int:
    """Every unit has a first and a last demand of its own, and some unit has its full share of them."""
    heads, works, tails, _, parts = zip(*resource.demands, strict=True)
    count = sum(parts)
    units = min(resource.size, count)
    work = sum(map(mul, works, parts))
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
