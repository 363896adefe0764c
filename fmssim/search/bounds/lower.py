"""Values that no schedule of a shop can beat. They are proved in whole ticks, and no clock affects them."""

from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from fmssim.model.objective import OBJECTIVES
from fmssim.model.shop import Shop
from fmssim.model.ticks import TICKS_PER_UNIT, to_time
from fmssim.search.bounds.lateness import lateness_bound
from fmssim.search.bounds.load import first_unrefuted, load_bound
from fmssim.search.bounds.pools import pool_bound, pools, round_trip_bound, round_up, weighted_pool
from fmssim.search.bounds.routes import Floor, routes
from fmssim.search.bounds.sequence import MOST_OPERATIONS, Sequencer
from fmssim.search.bounds.work import workloads


class Bounds(NamedTuple):
    """In the scenario's unit, for the run without randomness."""

    makespan: float
    objective: float  # on the shop's own objective


def lower_bounds(shop: Shop) -> Bounds:
    floor, grid = Floor(shop), time_grid(shop)
    all_routes = routes(floor)
    shared = pools(floor, all_routes)
    bound = max(
        *(route.completion for route in all_routes),
        *(pool_bound(pool) for pool in shared),
        round_trip_bound(floor, all_routes),
    )
    processing, *with_changeovers = workloads(floor, all_routes)
    bound, weights = load_bound(processing, round_up(bound, grid), grid)
    shared.append(weighted_pool(all_routes, weights))
    bound = max(bound, round_up(pool_bound(shared[-1]), grid))
    for workload in with_changeovers:
        bound = load_bound(workload, bound, grid).makespan
    if len(shop.operations) <= MOST_OPERATIONS:
        sequencer = Sequencer(floor, all_routes, weights)
        bound = first_unrefuted(
            lambda time: sequencer.may_finish(time, processing.capacities(time)), bound, grid
        )
    if shop.objective == "makespan":
        return Bounds(to_time(bound), to_time(bound))
    earliest = {part: route.completion for route in all_routes for part in route.parts}
    alone = OBJECTIVES[shop.objective](shop, [earliest[part] for part in range(len(shop.parts))])
    return Bounds(to_time(bound), max(alone, lateness_bound(shop, all_routes, shared, bound, grid)))


def time_grid(shop: Shop) -> int:
    """The greatest common divisor of the shop's times. Without needless waits, all events fall on it."""
    return gcd(*set(_times(shop))) or TICKS_PER_UNIT


def _times(shop: Shop) -> Iterator[int]:
    yield from (option.time for operation in shop.operations for option in operation.options)
    yield from (part.release for part in shop.parts)
    for machine in shop.machines:
        yield from (*machine.attach, *machine.detach, machine.setup, *machine.setups.values())
        yield from (edge for stop in machine.downtime for edge in stop)
        if machine.calendar:
            yield machine.calendar.period
            yield from (edge for shift in machine.calendar.open for edge in shift)
    if shop.transport:
        yield shop.transport.handling
        yield from (time for row in shop.transport.travel for time in row)
