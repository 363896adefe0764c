"""Follows a plan: everything on the floor takes its own steps in the plan's order.

Whatever several machines or vehicles use in turn (a person, a unit of a pool, a part that is carried) hands
out tickets in that order. A step starts when its tickets are up and the precedence graph lets it.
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
from fmssim.simulation.floor.floor import Floor, Machine, Process, Vehicle
from fmssim.simulation.floor.wording import operation_name, part_name


class Turns:
    """Lets the users of one thing have it in the order of their tickets."""

    __slots__ = ("issued", "serving", "waiting")

    def __init__(self) -> None:
        self.issued = self.serving = 0
        self.waiting: dict[int, tuple[Event, str]] = {}

    def wait(self, number: int, who: Machine | Vehicle) -> Event:
        return self.waiting.setdefault(number, (Event(who.env), who.name))[0]

    def pass_on(self) -> None:
        self.serving += 1
        if self.serving in self.waiting:
            self.waiting.pop(self.serving)[0].succeed()


class Tickets:
    """What a step waits its turn for, and what it passes on. Most steps have none."""

    __slots__ = ("held", "passes")

    def __init__(self) -> None:
        self.held: list[tuple[Turns, int]] = []
        self.passes: tuple[list[Turns], ...] = [], [], []  # by moment

    def pass_on(self, moment: int) -> None:
        for turns in self.passes[moment]:
            turns.pass_on()


class Follower:
    def __init__(self, floor: Floor, plan: Plan) -> None:
        self._floor, self._env, self._shop = floor, floor.env, floor.shop
        self._steps: list[list[int]] = plan.steps.tolist()
        self._tickets: defaultdict[int, Tickets] = defaultdict(Tickets)  # by row
        self._people = [Turns() for _ in floor.shop.people]
        self._units: defaultdict[int, Turns] = defaultdict(Turns)
        self._parts: defaultdict[int, Turns] = defaultdict(Turns)
        self._awaited: dict[int, tuple[Event, str]] = {}  # by node of the precedence graph
        floor.on_ready = self._wake
        for unit, (holder, free) in enumerate(floor.initial_state.units if floor.initial_state else ()):
            if holder == NONE and free > self._env.now:
                self._units[unit].issued += 1
                floor.at(free, self._units[unit].pass_on)
        for unit, taker, giver, moment in plan.holds.tolist():
            self._hold(self._units[unit], taker, giver, moment)
        for row, step in enumerate(self._steps if self._people else ()):
            if step[PERSON] != NONE:
                self._hold(self._people[step[PERSON]], row, row, AT_END)

    def run(self) -> None:
        """The plan may leave work undone."""
        floor, operations = self._floor, self._shop.operations
        by_machine: list[list[tuple[int, int]]] = [
            [] for _ in floor.machines
        ]  # rows, with the part's tickets
        by_vehicle: list[list[tuple[int, int, int]]] = [[] for _ in floor.vehicles]  # and with the pick-ups
        place_of, next_operation = list(floor.place_of), list(floor.next_operation)
        self._legs: dict[int, int] = {}  # by row
        for row, (kind, resource, subject, target, _) in enumerate(self._steps):
            ticket = NONE
            if by_vehicle and kind in (PROCESS, TRIP):
                turns = self._parts[part := subject if kind == TRIP else operations[subject].part]
                ticket, turns.issued = turns.issued, turns.issued + 1
                next_operation[part] += kind == PROCESS
            if kind == TRIP:
                self._legs[row] = floor.leg(next_operation[subject], target)
                by_vehicle[resource].append((row, ticket, place_of[subject]))
                place_of[subject] = target
            else:
                by_machine[resource].append((row, ticket))
        for machine, steps in zip(floor.machines, by_machine, strict=True):
            for in_turn in ([step] for step in steps) if machine.spec.unlimited else [steps]:
                self._env.process(self._work(machine, in_turn))
        for vehicle, trips in zip(floor.vehicles, by_vehicle, strict=True):
            self._env.process(self._haul(vehicle, trips))
        self._env.run()
        if waits := list(self._open_waits()):
            floor.stall(*waits)

    def _work(self, machine: Machine, steps: list[tuple[int, int]]) -> Process:
        floor, operations = self._floor, self._shop.operations
        for row, ticket in steps:
            kind, _, subject, option, person = self._steps[row]
            part = None if ticket == NONE else self._parts[operations[subject].part]
            if part and part.serving != ticket:
                yield part.wait(ticket, machine)
            if kind == PROCESS and not floor.is_ready(subject):
                yield from self._await(subject, machine)
            if tickets := self._tickets.get(row):
                yield from _take_turns(tickets, machine)
            if kind == PROCESS:
                yield from machine.process(subject, operations[subject].options[option], person)
            elif kind == ATTACH:
                yield from machine.attach(subject, person)
            elif kind == DETACH:
                yield from machine.detach(subject, person)
            else:
                yield from machine.set_up(operations[subject].options[option], person)
            if part:
                part.pass_on()
            if tickets:
                tickets.pass_on(AT_END)
                if tickets.passes[AFTER_WAIT]:
                    floor.at(self._env.now + operations[subject].wait, tickets.pass_on, AFTER_WAIT)

    def _haul(self, vehicle: Vehicle, trips: list[tuple[int, int, int]]) -> Process:
        floor = self._floor
        if vehicle.first_wait:
            yield Timeout(self._env, vehicle.first_wait)
        for row, ticket, origin in trips:
            (_, _, subject, destination, _), leg = self._steps[row], self._legs[row]
            if vehicle.place != origin:
                yield from vehicle.drive_to(origin, leg)
            if (part := self._parts[subject]).serving != ticket:
                yield part.wait(ticket, vehicle)
            if not floor.is_ready(node := floor.next_node(subject)):
                yield from self._await(node, vehicle)
            if tickets := self._tickets.get(row):
                yield from _take_turns(tickets, vehicle)
            yield from vehicle.carry(subject, destination, leg)
            part.pass_on()
            if tickets:
                tickets.pass_on(AT_END)

    def _await(self, node: int, who: Machine | Vehicle) -> Process:
        readiness = self._floor.readiness
        if readiness.unmet[node]:
            yield self._awaited.setdefault(node, (Event(self._env), who.name))[0]
        if (delay := readiness.ready[node] - self._env.now) > 0:
            yield Timeout(self._env, delay)

    def _wake(self, node: int) -> None:
        if node in self._awaited:
            self._awaited.pop(node)[0].succeed()

    def _hold(self, turns: Turns, taker: int, giver: int, moment: int) -> None:
        self._tickets[taker].held.append((turns, turns.issued))
        turns.issued += 1
        self._tickets[giver].passes[moment].append(turns)

    def _open_waits(self) -> Iterator[str]:
        """Who still waits for what, after the run."""
        shop = self._shop
        for node, (_, who) in self._awaited.items():
            is_operation = node < self._floor.first_part
            yield (
                f"{who} waits for the part to start "
                f"{operation_name(shop, node) if is_operation else 'its trip'}"
            )
        things = [(part_name(shop, part), turns) for part, turns in self._parts.items() if turns.waiting]
        things += ((person.name, turns) for person, turns in zip(shop.people, self._people, strict=True))
        for pool in shop.pools.values():
            things += ((pool.name, self._units[unit]) for unit in pool.units if unit in self._units)
        yield from (
            f"{who} waits for {thing}" for thing, turns in things for _, who in turns.waiting.values()
        )


def _take_turns(tickets: Tickets, who: Machine | Vehicle) -> Process:
    for turns, number in tickets.held:
        if turns.serving != number:
            yield turns.wait(number, who)
    tickets.pass_on(AT_START)
