"""From the work so far to the shop that the rest is planned in.

A part that the scenario no longer has is taken off the floor by hand, as soon as no work is done on it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from fmssim.model.errors import InputError
from fmssim.model.schedule.holds import takes_fixture
from fmssim.model.schedule.plan import NONE
from fmssim.model.shop.initial_state import InitialState, PartState, Placement, Unit
from fmssim.model.shop.shop import NO_FIXTURE, PALLETS, Machine, Operation, PoolKey, Shop
from fmssim.simulation.building.activities import Names, PartName, WholeActivity
from fmssim.simulation.floor.wording import listed, part_name
from fmssim.simulation.resuming.equipment import Equipment


class _Use(NamedTuple):
    """Of a pool's unit."""

    start: int
    end: int
    holder: int = NONE  # if it goes on; the end means nothing then


def resumed_shop(
    names: Names, done: Sequence[WholeActivity], at: int, planned: Sequence[WholeActivity]
) -> Shop:
    """The shop after the work that is `done` or cannot be changed. Moves count against what is `planned`."""
    shop, equipment = names.shop, Equipment(names)
    routes: defaultdict[PartName, list[WholeActivity]] = defaultdict(list)
    for work in done:
        equipment.take(work)
        if work.head.job is not None:
            routes[work.part_name].append(work)
    machines = tuple(_equipped(shop, index, equipment) for index in range(len(shop.machines)))
    part_states = _part_states(names, routes, at)

    uses: defaultdict[PoolKey, list[_Use]] = defaultdict(list)
    for name, route in routes.items() if shop.pools else ():
        part = names.parts.get(name)
        for pool, use in _uses_of_part(names, route, part, None if part is None else part_states[part]):
            uses[pool].append(use)
    for pool, use in _uses_of_copies(names, done, machines):
        uses[pool].append(use)

    free = [0 if one.unlimited else equipment.free.get(one.name, 0) for one in machines]
    free += (equipment.people_free.get(person.name, 0) for person in shop.people)
    vehicles = zip(names.vehicles, equipment.vehicle_places, strict=True)
    initial_state = InitialState(
        time=at,
        free=tuple(max(time, at) for time in free),
        vehicles=tuple((max(equipment.free.get(name, 0), at), place) for name, place in vehicles),
        parts=tuple(part_states),
        units=tuple(unit for pool in shop.pools for unit in _units(shop, pool, uses[pool], at)),
        changeover=sum(work.ticks for work in done if work.head.kind in ("setup", "attach", "detach")),
        placements=_slots(names, planned, part_states),
    )
    return replace(
        shop,
        machines=machines,
        operations=_operations(names, routes, part_states),
        initial_state=initial_state,
    )


def _equipped(shop: Shop, machine: int, equipment: Equipment) -> Machine:
    life_left = equipment.magazines[machine].life_left
    return replace(
        shop.machines[machine],
        loaded=tuple(life_left),
        life_left={tool: left for tool, left in life_left.items() if shop.tools[tool].life is not None},
        family=equipment.families[machine],
    )


def _part_states(names: Names, routes: dict[PartName, list[WholeActivity]], at: int) -> list[PartState]:
    shop = names.shop
    part_states = [_part_state(names, part, routes.get(name, ()), at) for name, part in names.parts.items()]
    for job in shop.jobs:
        # The parts that have not begun start level, after the components that are no longer planned.
        waiting = [part for part in job.parts if not part_states[part].has_begun]
        components = (part_states[part] for other in job.after for part in shop.jobs[other].parts)
        ends = [one.ready for one in components if one.is_complete]
        ready = max([at, *ends, *(part_states[part].ready for part in waiting)])
        for part in waiting:
            part_states[part] = part_states[part]._replace(ready=ready)
    return part_states


def _part_state(names: Names, part: int, route: Sequence[WholeActivity], at: int) -> PartState:
    shop = names.shop
    spec = shop.parts[part]
    operation, place, ready, has_begun, rested = spec.operations.start, shop.station, 0, False, 0
    for work in route:
        needs = None if work.is_trip else names.needs(work)
        rested = max(rested, end := work.end + (needs.wait if needs else 0))
        if work.is_trip:
            place, ready, has_begun = names.places[work.head.destination or ""], end, True
        elif (index := names.operation(work.head)) != NONE:
            operation, ready, has_begun = max(operation, index + 1), end, True
    returns = shop.transport is not None and shop.transport.return_to_station
    if operation == spec.operations.stop and (place == shop.station or not returns):
        return PartState(operation, place, ready, has_begun=True, is_complete=True)
    return PartState(operation, place, max(rested, at, spec.release), has_begun, is_complete=False)


def _operations(
    names: Names, routes: dict[PartName, list[WholeActivity]], part_states: Sequence[PartState]
) -> tuple[Operation, ...]:
    """A trip leads straight to its part's next machine, so one that has begun settles that machine."""
    operations = list(names.shop.operations)
    for name, route in routes.items():
        if route[-1].is_trip and (part := names.parts.get(name)) is not None:
            index, place = part_states[part][:2]
            if index in names.shop.parts[part].operations:
                options = operations[index].options
                here = tuple(option for option in options if option.machine == place)
                operations[index] = operations[index]._replace(options=here or options)
    return tuple(operations)


def _uses_of_part(
    names: Names, route: Sequence[WholeActivity], part: int | None, standing: PartState | None
) -> Iterator[tuple[PoolKey, _Use]]:
    shop, holder, end, clamped = names.shop, NONE, route[-1].end, NO_FIXTURE
    if part is not None and standing and standing.is_complete:
        end = max(end, standing.ready)
    elif part is not None and standing and standing.has_begun:
        holder, index = part, standing.operation
        if index in shop.parts[part].operations and not takes_fixture(shop, index):
            clamped = shop.operations[index].fixture
    yield PALLETS, _Use(route[0].start, end, holder)

    trips = [work for work in route if work.is_trip]
    for trip, following in pairwise([*trips, None]):
        if trip:
            use = _Use(trip.start, following.start) if following else _Use(trip.start, end, holder)
            yield ("place", names.places[trip.head.destination or ""]), use

    def fixture(work: WholeActivity) -> int:
        return needs.fixture if (needs := names.needs(work)) else NO_FIXTURE

    operations = [work for work in route if not work.is_trip] if shop.fixtures else []
    for kind, group in groupby(operations, fixture):
        run = list(group)
        goes_on = kind == clamped and run[-1] is operations[-1]
        yield ("fixture", kind), _Use(run[0].start, run[-1].end, holder if goes_on else NONE)


def _uses_of_copies(
    names: Names, done: Sequence[WholeActivity], machines: Sequence[Machine]
) -> Iterator[tuple[PoolKey, _Use]]:
    attached: dict[tuple[int, int], int] = {}  # by machine and tool
    for work in done:
        if work.head.tool is not None:
            machine, tool = names.places[work.head.resource], names.tools[work.head.tool]
            if work.head.kind == "attach":
                attached[machine, tool] = work.start
            else:
                yield ("copy", tool), _Use(attached.get((machine, tool), 0), work.end)
    for machine, spec in enumerate(machines):
        for tool in spec.loaded:
            yield ("copy", tool), _Use(attached.get((machine, tool), 0), 0, machine)


def _units(shop: Shop, pool: PoolKey, uses: list[_Use], at: int) -> list[Unit]:
    """First those that are held, then the others as they come free."""
    holders = sorted(use.holder for use in uses if use.holder != NONE)
    spare, room = shop.pools[pool].size - len(holders), len(shop.pools[pool].units) - len(holders)
    if spare < 0:
        who = [shop.machines[one].name if pool[0] == "copy" else part_name(shop, one) for one in holders]
        raise InputError(
            f"{listed(who)} each hold {shop.pools[pool].name} at that time, but the scenario has only "
            f"{shop.pools[pool].size}; correct the progress or the scenario"
        )
    ends: list[int] = []
    for start, end, holder in sorted(uses, key=lambda use: (use.start, use.holder != NONE, use.end)):
        if holder != NONE or end > at:
            if passed_on := [time for time in ends if time <= start]:
                ends.remove(max(passed_on))
            ends += [end] if holder == NONE else []
    times = sorted([at] * min(spare, room + len(ends)) + ends)[len(ends) :]
    return [*(Unit(holder, at) for holder in holders), *(Unit(NONE, time) for time in times[:room])]


def _slots(
    names: Names, planned: Sequence[WholeActivity], part_states: Sequence[PartState]
) -> dict[int, Placement]:
    shop, slots = names.shop, {}
    last: dict[int, int] = {}  # by machine
    for work in planned:
        operation = names.operation(work.head)
        if operation != NONE and operation >= part_states[shop.operations[operation].part].operation:
            machine = names.places.get(work.head.resource, shop.station)
            slots[operation] = Placement(machine, last.get(machine, NONE))
            if machine != shop.station and not shop.machines[machine].unlimited:
                last[machine] = operation
    return slots
