"""From the work so far to the shop that the rest is planned in.

A part that the scenario no longer has is taken off the floor by hand, as soon as no work is done on it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from fmssim.model.errors import InputError
from fmssim.model.schedule.holds import holds_of_machine, takes_fixture
from fmssim.model.schedule.plan import NONE
from fmssim.model.shop.calendar import FOREVER
from fmssim.model.shop.initial_state import InitialState, PartState, Placement, Unit
from fmssim.model.shop.shop import NO_FIXTURE, PALLETS, Machine, Operation, PoolKey, Shop
from fmssim.simulation.building.activities import STEP_KINDS, Names, WholeActivity
from fmssim.simulation.floor.wording import listed, part_name
from fmssim.simulation.resuming.past_floor import PastFloor

Activities = Sequence[WholeActivity]
TimedHold = tuple[PoolKey, int, int, int]  # with its start, its end (`FOREVER` if it goes on) and its holder


def resumed_shop(names: Names, done: Activities, at: int, planned: Activities) -> Shop:
    """The shop after the work that is `done` or cannot be changed. Moves count against what is `planned`."""
    shop, floor = names.shop, PastFloor(names)
    for activity in done:
        floor.add(activity)
    parts = _part_states(floor, at)
    holds: defaultdict[PoolKey, list[TimedHold]] = defaultdict(list)
    for hold in (*_holds_of_parts(floor, parts), *_holds_of_machines(floor)) if shop.pools else ():
        holds[hold[0]].append(hold)
    free = [0 if machine.unlimited else floor.free[machine.name] for machine in shop.machines]
    free += (floor.people_free[person.name] for person in shop.people)
    state = InitialState(
        time=at,
        free=tuple(max(time, at) for time in free),
        vehicles=tuple((max(floor.free[name], at), floor.place_of(name)) for name in shop.vehicles),
        parts=tuple(parts),
        units=tuple(unit for pool in shop.pools for unit in _units(shop, pool, holds[pool], at)),
        changeover=sum(one.ticks for one in done if one.row.kind in ("setup", "attach", "detach")),
        placements=_placements(names, planned, parts),
    )
    machines = tuple(_machines(floor))
    return replace(shop, machines=machines, operations=_operations(floor, parts), initial_state=state)


def _machines(floor: PastFloor) -> Iterator[Machine]:
    for machine, magazine in zip(floor.shop.machines, floor.magazines, strict=True):
        held, tools = magazine.life_left, floor.shop.tools
        lives = {tool: left for tool, left in held.items() if tools[tool].life is not None}
        yield replace(machine, loaded=tuple(held), life_left=lives, family=floor.families[machine.name])


def _part_states(floor: PastFloor, at: int) -> list[PartState]:
    shop = floor.shop
    states = [_part_state(floor, part, at) for part in range(len(shop.parts))]
    for job in shop.jobs:
        # The parts that have not begun start level, after the components that are no longer planned.
        waiting = [part for part in job.parts if not states[part].has_begun]
        components = (states[part] for other in job.after for part in shop.jobs[other].parts)
        ends = [one.ready for one in components if one.is_complete]
        ready = max([at, *ends, *(states[part].ready for part in waiting)])
        for part in waiting:
            states[part] = states[part]._replace(ready=ready)
    return states


def _part_state(floor: PastFloor, part: int, at: int) -> PartState:
    names, spec = floor.names, floor.shop.parts[part]
    operation, place, ready, has_begun, rested = spec.operations.start, floor.place_of(spec[:2]), 0, False, 0
    for activity in floor.routes.get(spec[:2], ()):
        required = None if activity.is_trip else names.requirements(activity)
        rested = max(rested, end := activity.end + (required.wait if required else 0))
        if (index := names.operation(activity.row)) != NONE or activity.is_trip:
            operation, ready, has_begun = max(operation, index + 1), end, True
    if operation == spec.operations.stop and (place == floor.shop.station or not floor.shop.returns_parts):
        return PartState(operation, place, ready, has_begun=True, is_complete=True)
    return PartState(operation, place, max(rested, at, spec.release), has_begun, is_complete=False)


def _operations(floor: PastFloor, states: Sequence[PartState]) -> tuple[Operation, ...]:
    """A trip leads straight to its part's next machine, so one that has begun settles that machine."""
    operations = list(floor.shop.operations)
    for part, (index, place, *_) in zip(floor.shop.parts, states, strict=True):
        if (route := floor.routes.get(part[:2])) and route[-1].is_trip and index in part.operations:
            options = operations[index].options
            here = tuple(option for option in options if option.machine == place)
            operations[index] = operations[index]._replace(options=here or options)
    return tuple(operations)


def _holds_of_parts(floor: PastFloor, states: Sequence[PartState]) -> Iterator[TimedHold]:
    """Unlike a plan's routes, these break off, and may have operations that the shop no longer has."""
    names, shop = floor.names, floor.shop

    def fixture(activity: WholeActivity) -> int:
        return required.fixture if (required := names.requirements(activity)) else NO_FIXTURE

    for name, route in floor.routes.items():
        part, end, clamped = names.parts.get(name, NONE), route[-1].end, NO_FIXTURE
        if part != NONE and (state := states[part]).has_begun:
            end = max(end, state.ready) if state.is_complete else FOREVER
            if state.operation in shop.parts[part].operations and not takes_fixture(shop, state.operation):
                clamped = shop.operations[state.operation].fixture
        yield PALLETS, route[0].start, end, part

        trips = [activity for activity in route if activity.is_trip]
        for trip, leaves in zip(trips, [*(trip.start for trip in trips[1:]), end], strict=False):
            yield ("place", names.places[trip.row.destination]), trip.start, leaves, part

        operations = [activity for activity in route if not activity.is_trip] if shop.fixtures else []
        for kind, group in groupby(operations, fixture):
            run = list(group)
            goes_on = kind == clamped and run[-1] is operations[-1]
            yield ("fixture", kind), run[0].start, FOREVER if goes_on else run[-1].end, part


def _holds_of_machines(floor: PastFloor) -> Iterator[TimedHold]:
    names, changes = floor.names, [activity for activity in floor.activities if activity.row.tool]
    for name, machine in names.machines.items():
        own = (one for one in changes if one.row.resource == name)
        steps = [(one, STEP_KINDS[one.row.kind], names.tools[one.row.tool]) for one in own]
        for pool, _, attach, detach in holds_of_machine(floor.shop, machine, steps):
            yield pool, attach.start if attach else 0, detach.end if detach else FOREVER, machine


def _units(shop: Shop, pool: PoolKey, holds: list[TimedHold], at: int) -> list[Unit]:
    """First those that are held, then the others as they come free."""
    holders = sorted(holder for _, _, end, holder in holds if end == FOREVER)
    spare, room = shop.pools[pool].size - len(holders), len(shop.pools[pool].units) - len(holders)
    if spare < 0:
        who = [shop.machines[one].name if pool[0] == "copy" else part_name(shop, one) for one in holders]
        raise InputError(
            f"{listed(who)} each hold {shop.pools[pool].name} at that time, but the scenario has only "
            f"{shop.pools[pool].size}; correct the progress or the scenario"
        )
    ends: list[int] = []
    for _, start, end, _ in sorted(hold for hold in holds if hold[2] > at):
        if passed_on := [time for time in ends if time <= start]:
            ends.remove(max(passed_on))
        ends += [end] if end < FOREVER else []
    times = sorted([at] * min(spare, room + len(ends)) + ends)[len(ends) :]
    return [*(Unit(holder, at) for holder in holders), *(Unit(NONE, time) for time in times[:room])]


def _placements(names: Names, planned: Activities, states: Sequence[PartState]) -> dict[int, Placement]:
    shop, placements = names.shop, {}
    last: dict[int, int] = {}  # by machine
    for activity in planned:
        operation = names.operation(activity.row)
        if operation != NONE and operation >= states[shop.operations[operation].part].operation:
            machine = names.places.get(activity.row.resource, shop.station)
            placements[operation] = Placement(machine, last.get(machine, NONE))
            if machine != shop.station and not shop.machines[machine].unlimited:
                last[machine] = operation
    return placements
