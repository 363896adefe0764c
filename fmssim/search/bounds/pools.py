"""Bounds from things that parts must share: groups of machines, tool copies, pallets and vehicles."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush, nsmallest
from typing import NamedTuple

from fmssim.model.shop import Shop, Transport
from fmssim.search.bounds.routes import Floor, Reach, Route, Stage

_GROUPS_WEIGHED = 300
_GROUPS_KEPT = 16


class Demand(NamedTuple):
    """Work that starts no sooner than `head`, and ends at least `tail` before its part is complete."""

    head: int
    work: int
    tail: int
    route: int
    parts: int  # each of which brings this work


class Pool(NamedTuple):
    size: int  # the work that it does in a tick
    demands: list[Demand]
    divisible: bool = False  # whether a demand may be spread over several of its units


def pools(floor: Floor, routes: Sequence[Route]) -> list[Pool]:
    found = [*_machine_pools(routes), *_tool_pools(floor.shop, routes)]
    if floor.shop.pallets is not None:
        held = [Demand(r.release, r.duration, 0, index, len(r.parts)) for index, r in enumerate(routes)]
        found.append(Pool(floor.shop.pallets, held))
    if floor.shop.transport is not None:
        found.append(_vehicle_pool(floor, floor.shop.transport, routes))
    return found


def weighted_pool(routes: Sequence[Route], weights: Sequence[int]) -> Pool:
    """All machines as one, with a tick of each counted by its weight."""
    demands = [
        demand._replace(work=work)
        for stage, demand in _stage_demands(routes)
        if (work := min(weights[option.machine] * option.time for option in stage.options))
    ]
    return Pool(sum(weights), demands, divisible=True)


def pool_bound(pool: Pool) -> int:
    if not pool.demands:
        return 0
    return _preemptive_bound(pool) if pool.divisible else max(_preemptive_bound(pool), _parallel_bound(pool))


def round_trip_bound(floor: Floor, routes: Sequence[Route]) -> int:
    """The fleet's work when parts do not return: vehicles must still come back for the next ones.

    Each part leaves a vehicle farther from the station by its last machine's distance. Empty trips must
    undo all of that, but for the distance at which each vehicle ends.
    """
    transport = floor.shop.transport
    if transport is None or floor.returns:
        return 0
    home = _distances_home(transport)
    work = sum(
        len(route.parts) * min(time + home[place] for place, time in _carrying(floor, route))
        for route in routes
    )
    last_delivery = min(
        option.time + tail - home[option.machine]
        for route in routes
        for stage in route.stages
        for option, tail in zip(stage.options, stage.tails, strict=True)
    )
    return min(route.release for route in routes) + divide_up(work, len(transport.vehicles)) + last_delivery


def divide_up(amount: int, divisor: int) -> int:
    return -(-amount // divisor)


def round_up(ticks: int, grid: int) -> int:
    return divide_up(ticks, grid) * grid


def _preemptive_bound(pool: Pool) -> int:
    """Jackson's schedule on one unit of the pool's whole speed: the longest tail always goes first."""
    arrivals = sorted(pool.demands, reverse=True)
    waiting: list[tuple[int, int]] = []  # the tail negated, and the work left
    now = bound = 0  # in ticks times the pool's size
    while arrivals or waiting:
        if not waiting:
            now = max(now, arrivals[-1].head * pool.size)
        while arrivals and arrivals[-1].head * pool.size <= now:
            demand = arrivals.pop()
            heappush(waiting, (-demand.tail, demand.work * demand.parts))
        urgency, left = heappop(waiting)
        done = min(left, arrivals[-1].head * pool.size - now) if arrivals else left
        now += done
        if done < left:
            heappush(waiting, (urgency, left - done))
        else:
            bound = max(bound, now - urgency * pool.size)
    return divide_up(bound, pool.size)


def _parallel_bound(pool: Pool) -> int:
    """Every unit has a first and a last demand of its own, and some unit has its full share of them."""
    demands = pool.demands
    count = sum(demand.parts for demand in demands)
    units = min(pool.size, count)
    heads = _sum_of_least(units, ((demand.head, demand.parts) for demand in demands))
    tails = _sum_of_least(units, ((demand.tail, demand.parts) for demand in demands))
    work = sum(demand.work * demand.parts for demand in demands)
    share = _sum_of_least(divide_up(count, units), ((demand.work, demand.parts) for demand in demands))
    busiest = min(demand.head for demand in demands) + share + min(demand.tail for demand in demands)
    return max(divide_up(heads + work + tails, units), busiest)


def _sum_of_least(wanted: int, repeated: Iterable[tuple[int, int]]) -> int:
    total = 0
    for value, repeats in nsmallest(wanted, repeated):
        taken = min(wanted, repeats)
        total += value * taken
        wanted -= taken
    return total


def _stage_demands(routes: Sequence[Route]) -> Iterator[tuple[Stage, Demand]]:
    for index, route in enumerate(routes):
        for stage in route.stages:
            yield stage, Demand(stage.head, stage.time, stage.tail, index, len(route.parts))


def _machine_pools(routes: Sequence[Route]) -> Iterator[Pool]:
    """Single machines, the most loaded groups and whole departments, with the work that cannot leave them."""
    demands: dict[frozenset[int], list[Demand]] = defaultdict(list)
    work: Counter[frozenset[int]] = Counter()
    for stage, demand in _stage_demands(routes):
        demands[stage.machines].append(demand)
        work[stage.machines] += demand.work * demand.parts
    yield from (Pool(1, own) for group, own in demands.items() if len(group) == 1)

    def load(group: frozenset[int]) -> int:
        return sum(amount for inner, amount in work.items() if inner <= group) // len(group)

    groups = [group for group, _ in work.most_common() if len(group) > 1][:_GROUPS_WEIGHED]
    busiest = sorted(groups, key=load, reverse=True)[:_GROUPS_KEPT]
    for group in dict.fromkeys([*busiest, *_departments(demands)]):
        if len(group) > 1:
            yield Pool(len(group), [one for inner, own in demands.items() if inner <= group for one in own])


def _departments(groups: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """The groups, joined wherever they share a machine."""
    department: dict[int, frozenset[int]] = {}
    for group in groups:
        joined = group.union(*{department[machine] for machine in group if machine in department})
        department.update(dict.fromkeys(joined, joined))
    return list(dict.fromkeys(department.values()))


def _tool_pools(shop: Shop, routes: Sequence[Route]) -> Iterator[Pool]:
    demands: dict[int, list[Demand]] = defaultdict(list)
    for stage, demand in _stage_demands(routes):
        for tool in stage.tools:
            demands[tool].append(demand)
    for tool, own in demands.items():
        if (copies := shop.tools[tool].copies) is not None:
            yield Pool(copies, own)


def _vehicle_pool(floor: Floor, transport: Transport, routes: Sequence[Route]) -> Pool:
    demands = []
    for index, route in enumerate(routes):
        carried = _carrying(floor, route)
        if floor.returns:
            work, tail = floor.arrival(carried, floor.shop.station), 0
        else:
            work, tail = min(time for _, time in carried), route.stages[-1].time
        demands.append(Demand(route.release, work, tail, index, len(route.parts)))
    return Pool(len(transport.vehicles), demands, divisible=True)


def _carrying(floor: Floor, route: Route) -> Reach:
    """The least time on vehicles that brings a part along its route to each of its last machines."""
    carried = [(floor.shop.station, 0)]
    for stage in route.stages:
        carried = [(machine, floor.arrival(carried, machine)) for machine in stage.machines]
    return carried


def _distances_home(transport: Transport) -> list[int]:
    """The shortest way from each place to the station, through any others (Dijkstra)."""
    distances = [row[-1] for row in transport.travel]
    unsettled = set(range(len(distances)))
    while unsettled:
        nearest = min(unsettled, key=distances.__getitem__)
        unsettled.remove(nearest)
        for place in unsettled:
            distances[place] = min(distances[place], transport.travel[place][nearest] + distances[nearest])
    return distances
