"""Follows a plan: everything on the floor takes its own steps in the plan's order.

Whatever several machines or vehicles use (a part, a person, a unit of a pool) hands out tickets in that
order, like a counter in a shop, and a step starts when all of its tickets are up.
"""

from collections import defaultdict
from collections.abc import Iterator

from simpy import Event, Timeout

from fmssim.model.schedule.plan import (
    AFTER_WAIT,
    AT_END,
    AT_START,
    ATTACH,
    DETACH,
    NONE,
    PERSON,
    PROCESS,
    TRIP,
    Plan,
)
from fmssim.model.shop.disturbances import leg_after, leg_to
from fmssim.simulation.floor.floor import Floor, FloorRun, Machine, Process, Vehicle
from fmssim.simulation.floor.wording import part_name

_PART_STEPS = (PROCESS, TRIP)


class Turns:
    """Lets the users of one thing have it in the order of their tickets."""

    __slots__ = ("issued", "serving", "waiting")

    def __init__(self) -> None:
        self.issued = 0
        self.serving = 0
        self.waiting: dict[int, tuple[Event, str]] = {}

    def wait(self, number: int, who: Machine | Vehicle) -> Event:
        return self.waiting.setdefault(number, (Event(who.env), who.name))[0]

    def pass_on(self) -> None:
        self.serving += 1
        if self.serving in self.waiting:
            self.waiting.pop(self.serving)[0].succeed()


Ticket = tuple[Turns, int]


class Terms:
    """What a step needs besides its part, and what it passes on. Most steps have none."""

    __slots__ = ("passes", "person", "release", "tickets")

    def __init__(self) -> None:
        self.release = 0
        self.person = NONE
        self.tickets: list[Ticket] = []
        self.passes: tuple[list[Turns], ...] = [], [], []  # by moment


# Plain tuples, because the colony has millions of steps replayed. Both end with a ticket for the part.
MachineStep = tuple[int, int, int, Turns | None, int, Terms | None]  # kind, subject, option
Trip = tuple[int, int, int, int, Turns, int, Terms | None]  # part, from, to, leg


def follow(floor: Floor, plan: Plan) -> FloorRun:
    take_steps(floor, plan)
    return floor.outcome()


def take_steps(floor: Floor, plan: Plan) -> None:
    """The plan may leave work undone."""
    lists = _WorkLists(floor, plan)
    for machine, steps in zip(floor.machines, lists.by_machine, strict=True):
        if machine.spec.unlimited:
            for step in steps:
                floor.env.process(_work(machine, [step]))
        elif steps:
            floor.env.process(_work(machine, steps))
    for vehicle, trips in zip(floor.vehicles, lists.by_vehicle, strict=True):
        if trips:
            floor.env.process(_haul(vehicle, trips))
    floor.env.run()
    if waits := lists.open_waits():
        floor.stall(*waits)


def _work(machine: Machine, steps: list[MachineStep]) -> Process:
    operations = machine.floor.shop.operations
    for kind, subject, option, part, number, terms in steps:
        if part and part.serving != number:
            yield part.wait(number, machine)
        person = NONE
        if terms:
            yield from _meet(terms, machine)
            person = terms.person
        if kind == PROCESS:
            yield from machine.process(subject, operations[subject].options[option], person)
        elif kind == ATTACH:
            yield from machine.attach(subject, person)
        elif kind == DETACH:
            yield from machine.detach(subject, person)
        else:
            yield from machine.set_up(operations[subject].options[option], person)
        if part and (wait := operations[subject].wait):
            machine.floor.later(wait, _pass_on, [part, *terms.passes[AFTER_WAIT]] if terms else [part])
            _pass_on(terms.passes[AT_END] if terms else [])
            continue
        if part:
            part.pass_on()
        if terms:
            _pass_on(terms.passes[AT_END] + terms.passes[AFTER_WAIT])


def _haul(vehicle: Vehicle, trips: list[Trip]) -> Process:
    if vehicle.first_wait:
        yield Timeout(vehicle.env, vehicle.first_wait)
    for subject, origin, destination, leg, part, number, terms in trips:
        if vehicle.place != origin:
            yield from vehicle.drive_to(origin, leg)
        if part.serving != number:
            yield part.wait(number, vehicle)
        if terms:
            yield from _meet(terms, vehicle)
        yield from vehicle.carry(subject, destination, leg)
        part.pass_on()
        if terms:
            _pass_on(terms.passes[AT_END] + terms.passes[AFTER_WAIT])


def _meet(terms: Terms, who: Machine | Vehicle) -> Process:
    """Wait until a step can start."""
    if terms.release and (delay := terms.release - who.env.now) > 0:
        yield Timeout(who.env, delay)
    for turns, number in terms.tickets:
        if turns.serving != number:
            yield turns.wait(number, who)
    for turns in terms.passes[AT_START]:
        turns.pass_on()


def _pass_on(things: list[Turns]) -> None:
    for turns in things:
        turns.pass_on()


class _WorkLists:
    """A plan dealt out to the machines and vehicles, each step with its tickets."""

    def __init__(self, floor: Floor, plan: Plan) -> None:
        self._shop = shop = floor.shop
        self._parts = [Turns() for _ in shop.parts]
        self._people = [Turns() for _ in shop.people]
        self._units: defaultdict[int, Turns] = defaultdict(Turns)
        self._components = {component: Turns() for job in shop.jobs for component in job.after}
        self._terms: defaultdict[int, Terms] = defaultdict(Terms)  # by row
        self.by_machine: list[list[MachineStep]] = [[] for _ in floor.machines]
        self.by_vehicle: list[list[Trip]] = [[] for _ in floor.vehicles]

        steps = plan.steps.tolist()
        for unit, (holder, free) in enumerate(floor.initial_state.units if floor.initial_state else ()):
            if holder == NONE and free > floor.env.now:
                self._units[unit].issued += 1
                floor.later(free - floor.env.now, self._units[unit].pass_on)
        for unit, taker, giver, moment in plan.holds.tolist():
            self._hold(self._units[unit], taker, giver, moment)
        for row, step in enumerate(steps if shop.people else ()):
            if (person := step[PERSON]) != NONE:
                self._terms[row].person = person
                self._hold(self._people[person], row, row, AT_END)
        if self._components:
            self._add_assemblies(floor, steps)
        self._deal(floor, steps)

    def open_waits(self) -> list[str]:
        """Who still waits for what, after the run."""
        return [
            f"{who} waits for {thing}"
            for thing, turns in self._awaited()
            for _, who in turns.waiting.values()
        ]

    def _hold(self, turns: Turns, taker: int, giver: int, moment: int) -> None:
        self._terms[taker].tickets.append((turns, turns.issued))
        turns.issued += 1
        self._terms[giver].passes[moment].append(turns)

    def _add_assemblies(self, floor: Floor, steps: list[list[int]]) -> None:
        """Each part of a component passes its job's turn on. An assembly's ticket is the one after all."""
        shop, components = self._shop, self._components
        rows: defaultdict[int, list[int]] = defaultdict(list)  # by part
        for row, (kind, _, subject, _, _) in enumerate(steps):
            if kind in _PART_STEPS:
                rows[subject if kind == TRIP else shop.operations[subject].part].append(row)
        for part, (first, *later) in rows.items():
            job = shop.parts[part].job_index
            for component in () if floor.has_begun[part] else shop.jobs[job].after:
                self._terms[first].tickets.append((components[component], floor.unfinished_parts[component]))
            if job in components:
                self._terms[later[-1] if later else first].passes[AFTER_WAIT].append(components[job])

    def _deal(self, floor: Floor, steps: list[list[int]]) -> None:
        operations, parts, turns_of, terms = self._shop.operations, self._shop.parts, self._parts, self._terms
        by_machine, place_of, next_operation = (
            self.by_machine,
            list(floor.place_of),
            list(floor.next_operation),
        )
        for row, (kind, resource, subject, target, _) in enumerate(steps):
            if kind not in _PART_STEPS:
                by_machine[resource].append((kind, subject, target, None, NONE, terms.get(row)))
                continue
            part = subject if kind == TRIP else operations[subject].part
            turns = turns_of[part]
            number, turns.issued = turns.issued, turns.issued + 1
            if not number and (release := floor.resting_until[part] or parts[part].release):
                terms[row].release = release
            if kind == PROCESS:
                next_operation[part] = subject + 1
                by_machine[resource].append((kind, subject, target, turns, number, terms.get(row)))
            else:
                origin, place_of[part], operation = place_of[part], target, next_operation[part]
                leg = leg_after(operation - 1) if target == floor.station else leg_to(operation)
                self.by_vehicle[resource].append((part, origin, target, leg, turns, number, terms.get(row)))

    def _awaited(self) -> Iterator[tuple[str, Turns]]:
        shop = self._shop
        yield from ((part_name(shop, part), turns) for part, turns in enumerate(self._parts) if turns.waiting)
        yield from ((shop.jobs[job].name, turns) for job, turns in self._components.items())
        yield from ((person.name, turns) for person, turns in zip(shop.people, self._people, strict=True))
        for unit, turns in self._units.items():
            if turns.waiting:
                yield next(pool.name for pool in shop.pools.values() if unit in pool.units), turns
