"""What each part needs when it has the shop to itself. Identical parts share one route."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from fmssim.model.shop import NO_FAMILY, Machine, Operation, Option, Part, Shop
from fmssim.search.bounds.clock import WorkClock

Reach = list[tuple[int, int]]  # places, each with a time


class Stage(NamedTuple):
    """One operation of a route."""

    options: tuple[Option, ...]
    family: int
    heads: list[int]  # by option: its earliest start
    tails: list[int]  # by option: the least time from its end to the part's completion
    machines: frozenset[int]
    tools: frozenset[int]  # those that every option needs
    head: int  # the least over the options, like `time` and `tail`
    time: int
    tail: int


class Route(NamedTuple):
    parts: list[int]
    stages: list[Stage]
    release: int
    duration: int  # the least time from the first trip or operation to the completion
    completion: int  # the earliest


class Floor:
    """The least times that the shop's rules allow for moving a part and for preparing a machine."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.clocks = [WorkClock(machine) for machine in shop.machines]
        self.moves = _least_moves(shop)
        self.returns = shop.transport is not None and shop.transport.return_to_station
        self.setups_into = _least_setups(shop)

    def arrival(self, ready: Reach, place: int) -> int:
        """The earliest time at a place, for a part that is ready at any one of several."""
        moves = self.moves
        return min([time + moves[origin][place] for origin, time in ready])

    def arrivals(self, ready: Reach, options: Sequence[Option]) -> list[int]:
        if self.shop.transport is None:
            return [min(time for _, time in ready)] * len(options)
        return [self.arrival(ready, option.machine) for option in options]

    def departures(self, options: Sequence[Option], remaining: Reach) -> list[int]:
        """The least time left after each option, given the time left on arriving at the next places."""
        if self.shop.transport is None:
            return [min(time for _, time in remaining)] * len(options)
        return [
            min([self.moves[option.machine][place] + time for place, time in remaining]) for option in options
        ]

    def prepared(self, option: Option, family: int) -> int:
        """The earliest time at which the option's machine can have its tools and its set-up."""
        machine = self.shop.machines[option.machine]
        work = _first_tool_change(machine, option.tools) if option.tools else 0
        if machine.family not in (family, NO_FAMILY):
            work += self.setups_into[option.machine][family]
        return self.clocks[option.machine].finish(0, work)

    def changeover(self, before: Option, family: int, after: Option, next_family: int) -> int:
        """The least work between two operations on one machine, whatever else runs between them."""
        machine = self.shop.machines[after.machine]
        work = 0 if family == next_family else self.setups_into[after.machine][next_family]
        swaps = 0 if machine.magazine is None else len({*before.tools, *after.tools}) - machine.magazine
        if swaps > 0:
            work += sum(
                sorted(machine.detach[tool] for tool in before.tools if tool not in after.tools)[:swaps]
            )
            work += sum(
                sorted(machine.attach[tool] for tool in after.tools if tool not in before.tools)[:swaps]
            )
        return work


def identical_parts(shop: Shop) -> list[list[int]]:
    """The parts, in groups whose members can trade places in any schedule without changing its value."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    has_setups = any(machine.setup or machine.setups for machine in shop.machines)
    for index, part in enumerate(shop.parts):
        work = tuple((step.options, step.family if has_setups else None) for step in _operations(shop, part))
        groups[part.release, part.due, part.weight, part.pieces, work].append(index)
    return list(groups.values())


def routes(floor: Floor) -> list[Route]:
    return [_route(floor, parts) for parts in identical_parts(floor.shop)]


def _operations(shop: Shop, part: Part) -> Sequence[Operation]:
    return shop.operations[part.operations.start : part.operations.stop]


def _route(floor: Floor, parts: list[int]) -> Route:
    part = floor.shop.parts[parts[0]]
    operations = _operations(floor.shop, part)
    heads, completion = _heads(floor, operations, part.release)
    tails, duration = _tails(floor, operations)
    stages = [_stage(*values) for values in zip(operations, heads, tails, strict=True)]
    return Route(parts, stages, part.release, duration, completion)


def _stage(operation: Operation, heads: list[int], tails: list[int]) -> Stage:
    machines, times, tools = zip(*operation.options, strict=True)
    return Stage(
        options=operation.options,
        family=operation.family,
        heads=heads,
        tails=tails,
        machines=frozenset(machines),
        tools=frozenset(tools[0]).intersection(*tools),
        head=min(heads),
        time=min(times),
        tail=min(tails),
    )


def _heads(floor: Floor, operations: Sequence[Operation], release: int) -> tuple[list[list[int]], int]:
    station = floor.shop.station
    ready = [(station, release)]
    heads = []
    for operation in operations:
        options = operation.options
        starts = [
            max(arrival, floor.prepared(option, operation.family))
            for option, arrival in zip(options, floor.arrivals(ready, options), strict=True)
        ]
        ready = [
            (option.machine, floor.clocks[option.machine].finish(start, option.time))
            for option, start in zip(options, starts, strict=True)
        ]
        heads.append(starts)
    return heads, floor.arrival(ready, station) if floor.returns else min(time for _, time in ready)


def _tails(floor: Floor, operations: Sequence[Operation]) -> tuple[list[list[int]], int]:
    station = floor.shop.station
    remaining = [(station, 0)] if floor.returns else []
    tails = []
    for operation in reversed(operations):
        options = operation.options
        after = floor.departures(options, remaining) if remaining else [0] * len(options)
        remaining = [
            (option.machine, option.time + tail) for option, tail in zip(options, after, strict=True)
        ]
        tails.append(after)
    return tails[::-1], min(floor.moves[station][place] + time for place, time in remaining)


def _least_moves(shop: Shop) -> list[list[int]]:
    """The time on vehicles between two places. Parking is the only way round by a third place."""
    places = range(shop.station + 1)
    transport = shop.transport
    if transport is None:
        return [[0] * len(places)] * len(places)
    direct = [[transport.handling + transport.travel[a][b] if a != b else 0 for b in places] for a in places]
    if all(machine.places is None for machine in shop.machines):
        return direct
    onward = direct[shop.station]
    return [[min(row[b], row[shop.station] + onward[b]) for b in places] for row in direct]


def _least_setups(shop: Shop) -> list[dict[int, int]]:
    """By machine and family: the shortest set-up from any other family that the machine may have had."""
    families: list[set[int]] = [set() for _ in shop.machines]
    for operation in shop.operations:
        for option in operation.options:
            families[option.machine].add(operation.family)
    return [_setups_into(*pair) for pair in zip(shop.machines, families, strict=True)]


def _setups_into(machine: Machine, families: set[int]) -> dict[int, int]:
    possible = (families | {machine.family}) - {NO_FAMILY}
    listed: dict[int, list[int]] = defaultdict(list)
    for (before, after), time in machine.setups.items():
        if before != after and before in possible:
            listed[after].append(time)
    least = {}
    for family in families:
        times = listed[family]
        some_unlisted = len(times) < len(possible) - 1
        least[family] = min([*times, machine.setup] if some_unlisted else times, default=0)
    return least


def _first_tool_change(machine: Machine, tools: tuple[int, ...]) -> int:
    """Attaching the tools that are not loaded, after detaching the quickest others to make room."""
    missing = [machine.attach[tool] for tool in tools if tool not in machine.loaded]
    surplus = 0 if machine.magazine is None else len(machine.loaded) + len(missing) - machine.magazine
    if surplus <= 0:
        return sum(missing)
    others = sorted(machine.detach[tool] for tool in machine.loaded if tool not in tools)
    return sum(missing) + sum(others[:surplus])
