"""The least work of the vehicles."""

from collections.abc import Sequence

from fmssim.model.shop.shop import Transport
from fmssim.search.bounds.least_times import LeastTimes, Reach
from fmssim.search.bounds.queues import Demand, Resource
from fmssim.search.bounds.rounding import divide_up
from fmssim.search.bounds.routes import TimedRoute


def fleet(least: LeastTimes, transport: Transport, routes: Sequence[TimedRoute]) -> Resource:
    demands = []
    for index, route in enumerate(routes):
        carried, last = _carrying(least, route), route.stages[-1]
        if least.returns:
            work, tail = least.arrival(carried, least.shop.station), route.onward
        else:
            work, tail = min(time for _, time in carried), last.time + last.tail
        demands.append(Demand(route.release, work, tail, index, len(route.parts)))
    return Resource(len(transport.vehicles), demands, divisible=True)


def round_trip_bound(least: LeastTimes, routes: Sequence[TimedRoute]) -> int:
    """The fleet's work when parts do not return: vehicles must still come back for the next ones.

    Each part leaves a vehicle farther from the station by its last machine's distance. Empty trips must
    undo all of that, but for the distance at which each vehicle ends.
    """
    transport = least.shop.transport
    if transport is None or least.returns:
        return 0
    home = _distances_home(transport)
    work = sum(
        len(route.parts) * min(time + home[place] for place, time in _carrying(least, route))
        for route in routes
    )
    last_delivery = min(
        option.time + tail - home[option.machine]
        for route in routes
        for stage in route.stages
        for option, tail in zip(stage.operation.options, stage.tails, strict=True)
    )
    return min(route.release for route in routes) + divide_up(work, len(transport.vehicles)) + last_delivery


def _carrying(least: LeastTimes, route: TimedRoute) -> Reach:
    """The least time on vehicles that brings a part along its route to each of its last machines."""
    carried = [(least.shop.station, 0)]
    for stage in route.stages:
        carried = [(machine, least.arrival(carried, machine)) for machine in stage.machines]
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
