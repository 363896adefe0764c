"""What each part needs when it has the shop to itself. Identical parts share one route."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from graphlib import TopologicalSorter
from itertools import groupby
from operator import add
from typing import NamedTuple

from fmssim.model.schedule.objective import weights
from fmssim.model.shop.shop import Operation, Shop
from fmssim.search.bounds.clock import common_clock
from fmssim.search.bounds.least_times import LeastTimes
from fmssim.search.bounds.rounding import divide_up

_NO_TOOLS = frozenset[int]()


class TimedOperation(NamedTuple):
    """One operation of a route."""

    operation: Operation  # of the route's first part
    heads: list[int]  # by option: its earliest start
    tails: list[int]  # by option: the least time from its end to the makespan
    machines: frozenset[int]
    tools: frozenset[int]  # those that every option needs
    head: int  # the least over the options, like `time` and `tail`
    time: int
    tail: int


class TimedRoute(NamedTuple):
    parts: list[int]
    stages: list[TimedOperation]
    release: int  # or the earliest completion of the jobs that it comes after
    duration: int  # the least time from the first trip or operation to the completion
    completion: int  # the earliest
    onward: int  # the least time from the completion to the makespan, for the jobs that wait for it


class TimedRoutes(NamedTuple):
    routes: list[TimedRoute]
    of_jobs: list[Counter[int]]  # by job: how many of its parts take each route
    job_completions: list[int]  # the earliest


def identical_parts(shop: Shop) -> list[list[int]]:
    """The parts, in groups whose members can trade places in any schedule without changing its value."""
    has_setups = any(machine.has_setups for machine in shop.machines)
    jobs_count = not weights(shop.objective).keys().isdisjoint(("job_tardiness", "jobs_late"))
    awaited = {other for job in shop.jobs for other in job.after}
    lots = [
        (index, list(parts))
        for index, job in enumerate(shop.jobs)
        for _, parts in groupby(job.parts, lambda part: shop.parts[part].pieces)
    ]

    def outline(job: int, first: int) -> Hashable:
        """Quicker to compare than the work, and enough to tell most lots apart."""
        part = shop.parts[first]
        apart = job if jobs_count or job in awaited else None
        sample = tuple([step.options[0].time for step in _operations(shop, first)])
        return part.release, part.due, part.weight, part.pieces, shop.jobs[job].after, apart, sample

    def work(first: int) -> Hashable:
        return tuple(
            (
                step.options
                if has_setups
                else tuple([(*option[:3], option.operators) for option in step.options]),
                step.wait,
                step.fixture,
            )
            for step in _operations(shop, first)
        )

    outlines = [outline(job, parts[0]) for job, parts in lots]
    alike = Counter(outlines)
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for own, (_, parts) in zip(outlines, lots, strict=True):
        groups[own, work(parts[0]) if alike[own] > 1 else None] += parts
    return list(groups.values())


def routes_of(least: LeastTimes) -> TimedRoutes:
    """Tails are worked out backwards through the chains of `after`, and heads forwards."""
    shop = least.shop
    groups = identical_parts(shop)
    of_jobs: list[Counter[int]] = [Counter() for _ in shop.jobs]
    for index, parts in enumerate(groups):
        for part in parts:
            of_jobs[shop.parts[part].job_index][index] += 1
    order: Sequence[int] = range(len(shop.jobs))
    if any(job.after for job in shop.jobs):
        order = list(TopologicalSorter(dict(enumerate(job.after for job in shop.jobs))).static_order())

    onward = [0] * len(shop.jobs)
    tails: dict[int, _Tails] = {}
    for job in reversed(order):
        for index, count in of_jobs[job].items():
            operations = _operations(shop, groups[index][0])
            if index not in tails:
                tails[index] = _tails(least, operations, onward[job])
            if after := shop.jobs[job].after:
                span = _span(least, operations, tails[index], count)
                for other in after:
                    onward[other] = max(onward[other], span)

    routes: dict[int, TimedRoute] = {}
    completions = [0] * len(shop.jobs)
    for job in order:
        ready = max([completions[other] for other in shop.jobs[job].after], default=0)
        for index, count in of_jobs[job].items():
            if index not in routes:
                routes[index] = _route(least, groups[index], ready, tails[index], onward[job])
            completions[job] = max(completions[job], _last_completion(least, routes[index], count))
    return TimedRoutes([routes[index] for index in range(len(groups))], of_jobs, completions)


class _Tails(NamedTuple):
    by_operation: list[list[int]]
    whole: int  # from the part's first trip or operation to the makespan


def _operations(shop: Shop, part: int) -> Sequence[Operation]:
    operations = shop.parts[part].operations
    return shop.operations[operations.start : operations.stop]


def _tails(least: LeastTimes, operations: Sequence[Operation], onward: int) -> _Tails:
    shop, moves = least.shop, least.moves
    tails = []
    if shop.transport is None:
        for operation in reversed(operations):
            onward += operation.wait
            tails.append([onward] * len(operation.options))
            onward += min([option.time for option in operation.options])
        return _Tails(tails[::-1], onward)
    remaining = [(shop.station, onward)] if least.returns else []  # on arriving at each next place
    for operation in reversed(operations):
        after = [
            operation.wait + min([moves[option.machine][to] + time for to, time in remaining] or [onward])
            for option in operation.options
        ]
        remaining = [
            (option.machine, option.time + tail)
            for option, tail in zip(operation.options, after, strict=True)
        ]
        tails.append(after)
    return _Tails(tails[::-1], min(moves[shop.station][place] + time for place, time in remaining))


def _span(least: LeastTimes, operations: Sequence[Operation], tails: _Tails, parts: int) -> int:
    """The least time from the first start of so many parts to the makespan."""
    span, before = tails.whole, 0
    for operation, after in zip(operations, tails.by_operation, strict=True):
        time = min(option.time for option in operation.options)
        turns = _turns(least, frozenset(option.machine for option in operation.options), parts)
        span = max(span, before + turns * time + min(after))
        before += time + operation.wait
    return span


def _last_completion(least: LeastTimes, route: TimedRoute, parts: int) -> int:
    """The earliest time at which so many of the route's parts are complete."""
    last = route.completion
    for stage in route.stages if parts > 1 else ():
        work = _turns(least, stage.machines, parts) * stage.time
        end = common_clock(least.clocks, stage.machines).finish(stage.head, work)
        last = max(last, end + stage.tail - route.onward)
    return last


def _turns(least: LeastTimes, machines: frozenset[int], parts: int) -> int:
    """One of the machines must take this many of the parts, one after another."""
    return divide_up(parts, len(machines)) if least.unlimited.isdisjoint(machines) else 1


def _route(least: LeastTimes, parts: list[int], ready: int, tails: _Tails, onward: int) -> TimedRoute:
    shop = least.shop
    ready = release = max(ready, shop.parts[parts[0]].release)
    places = [(shop.station, release)]  # where the part may be, each with the time at which it can leave
    stages = []
    for operation, after in zip(_operations(shop, parts[0]), tails.by_operation, strict=True):
        options, wait = operation.options, operation.wait
        machines, times, tools, _, _, operators = zip(*options, strict=True)
        if shop.transport is None:
            heads = [ready] * len(options)
        else:
            heads = [least.arrival(places, machine) for machine in machines]
        if ready < least.prepared_by:
            heads = list(map(max, heads, map(least.prepared, options)))
        if least.is_always_open:
            ends = list(map(add, heads, times))
        else:
            ends = list(map(least.finish, machines, operators, heads, times))
        ready = min(ends) + wait
        if shop.transport is not None:
            places = [(machine, end + wait) for machine, end in zip(machines, ends, strict=True)]
        needed = frozenset(tools[0]).intersection(*tools) if tools[0] else _NO_TOOLS
        stages.append(
            TimedOperation(
                operation, heads, after, frozenset(machines), needed, min(heads), min(times), min(after)
            )
        )
    completion = least.arrival(places, shop.station) if least.returns else ready
    return TimedRoute(parts, stages, release, tails.whole - onward, completion, onward)


def operators_of(operation: Operation) -> frozenset[int]:
    """The people of whom it needs one, whatever its option. Empty if it can do without."""
    crews = {option.operators for option in operation.options}
    return frozenset() if () in crews else frozenset[int]().union(*crews)
