"""Follows a plan: everything on the floor takes its own steps in the plan's order.

Whatever several machines or vehicles use (a part, a pallet, a buffer place, a tool copy) hands out
tickets in that order, like a counter in a shop, and a step starts when all of its tickets are up.
"""

from collections import defaultdict
from typing import Literal

from simpy import Event, Timeout

from fmssim.model.plan import ATTACH, DETACH, NONE, PROCESS, TRIP, Plan
from fmssim.simulation.floor.disturbances import leg_after, leg_to
from fmssim.simulation.floor.floor import Floor, FloorRun, Machine, Story, Vehicle
from fmssim.simulation.floor.wording import part_name


class Turns:
    """Lets the users of one thing have it in the order of their tickets."""

    __slots__ = ("issued", "serving", "waiting")

    def __init__(self) -> None:
        self.issued = 0
        self.serving = 0
        self.waiting: dict[int, tuple[Event, str]] = {}

    def ticket(self) -> "Ticket":
        self.issued += 1
        return self, self.issued - 1

    def wait(self, number: int, who: Machine | Vehicle) -> Event:
        turn = Event(who.env)
        self.waiting[number] = turn, who.name
        return turn

    def pass_on(self) -> None:
        self.serving += 1
        if self.serving in self.waiting:
            self.waiting.pop(self.serving)[0].succeed()


Ticket = tuple[Turns, int]
Unit = tuple[Literal["pallet", "place", "copy"], int, int]  # with its machine or tool, and its number
# Plain tuples, because the colony has millions of steps replayed. Both end with the time before which
# the step may not start, the tickets that it waits for, and what it passes on at its end.
MachineStep = tuple[int, int, int, int, list[Ticket], list[Turns]]  # kind, subject, option
Trip = tuple[int, int, int, int, Turns | None, int, list[Ticket], list[Turns]]  # part, from, to, leg, vacated


def follow(floor: Floor, plan: Plan) -> FloorRun:
    lists = _WorkLists(floor, plan)
    for machine, steps in zip(floor.machines, lists.by_machine, strict=True):
        if steps:
            floor.env.process(_work(machine, steps))
    for vehicle, trips in zip(floor.vehicles, lists.by_vehicle, strict=True):
        if trips:
            floor.env.process(_haul(vehicle, trips))
    floor.env.run()
    if waits := lists.open_waits():
        floor.stall(*waits)
    return floor.outcome()


def _work(machine: Machine, steps: list[MachineStep]) -> Story:
    env, operations = machine.env, machine.floor.shop.operations
    for kind, subject, option, release, tickets, freed in steps:
        if release and release > env.now:
            yield Timeout(env, release - env.now)
        for turns, number in tickets:
            if turns.serving != number:
                yield turns.wait(number, machine)
        if kind == PROCESS:
            yield from machine.process(subject, operations[subject].options[option])
        elif kind == ATTACH:
            yield from machine.attach(subject)
        elif kind == DETACH:
            yield from machine.detach(subject)
        else:
            yield from machine.set_up(subject)
        for turns in freed:
            turns.pass_on()


def _haul(vehicle: Vehicle, trips: list[Trip]) -> Story:
    env = vehicle.env
    for part, origin, destination, leg, vacated, release, tickets, freed in trips:
        if vehicle.place != origin:
            yield from vehicle.drive_to(origin, leg)
        if release and release > env.now:
            yield Timeout(env, release - env.now)
        for turns, number in tickets:
            if turns.serving != number:
                yield turns.wait(number, vehicle)
        if vacated:
            vacated.pass_on()
        yield from vehicle.carry(part, destination, leg)
        for turns in freed:
            turns.pass_on()


class _WorkLists:
    """A plan dealt out to the machines and vehicles, each step with its tickets."""

    def __init__(self, floor: Floor, plan: Plan) -> None:
        self._shop = shop = floor.shop
        self._returns_parts = floor.returns_parts
        self._station = shop.station
        self._pallets: list[int] = plan.pallets.tolist()
        self._parts = [Turns() for _ in shop.parts]
        self._units: defaultdict[Unit, Turns] = defaultdict(Turns)
        self._place_of = list(floor.place_of)
        self._next_operation = list(floor.next_operation)
        self._held_place: dict[int, Turns] = {}  # by part
        self._held_copy: dict[tuple[int, int], Turns] = {}  # by machine and tool
        self.by_machine: list[list[MachineStep]] = [[] for _ in floor.machines]
        self.by_vehicle: list[list[Trip]] = [[] for _ in floor.vehicles]

        for tool in floor.spare_copies:
            holders = (index for index, machine in enumerate(shop.machines) if tool in machine.loaded)
            for copy, machine in enumerate(holders):
                self._take_copy(machine, tool, copy)
        for kind, resource, subject, target, unit in plan.steps.tolist():
            if kind == PROCESS:
                self._add_operation(resource, subject, target)
            elif kind == TRIP:
                self._add_trip(resource, subject, target, unit)
            else:
                tickets = [] if unit == NONE else [self._take_copy(resource, subject, unit)]
                held = self._held_copy and kind == DETACH and self._held_copy.pop((resource, subject), None)
                self.by_machine[resource].append((kind, subject, NONE, 0, tickets, [held] if held else []))

    def open_waits(self) -> list[str]:
        """Who still waits for what, after the run."""
        waits = [
            (part_name(self._shop, part), turns) for part, turns in enumerate(self._parts) if turns.waiting
        ]
        waits += [(self._unit_name(unit), turns) for unit, turns in self._units.items() if turns.waiting]
        return [f"{who} waits for {thing}" for thing, turns in waits for _, who in turns.waiting.values()]

    def _add_operation(self, machine: int, operation: int, option: int) -> None:
        part = self._shop.operations[operation].part
        turns = self._parts[part]
        tickets, freed = [turns.ticket()], [turns]
        release = self._begin(part, tickets) if turns.issued == 1 else 0
        self._next_operation[part] = operation + 1
        if not self._returns_parts and operation + 1 == self._shop.parts[part].operations.stop:
            self._finish(part, freed)
        self.by_machine[machine].append((PROCESS, operation, option, release, tickets, freed))

    def _add_trip(self, vehicle: int, part: int, destination: int, place: int) -> None:
        turns = self._parts[part]
        tickets, freed = [turns.ticket()], [turns]
        release = self._begin(part, tickets) if turns.issued == 1 else 0
        vacated = self._held_place.pop(part, None)
        if place != NONE:
            self._held_place[part] = self._units["place", destination, place]
            tickets.append(self._held_place[part].ticket())
        origin, self._place_of[part] = self._place_of[part], destination
        operation = self._next_operation[part]
        leg = leg_after(operation - 1) if destination == self._station else leg_to(operation)
        if self._returns_parts and operation == self._shop.parts[part].operations.stop:
            self._finish(part, freed)
        self.by_vehicle[vehicle].append((part, origin, destination, leg, vacated, release, tickets, freed))

    def _begin(self, part: int, tickets: list[Ticket]) -> int:
        """A part's first step waits for its pallet, and for its release, which is returned."""
        if self._pallets[part] != NONE:
            tickets.append(self._units["pallet", NONE, self._pallets[part]].ticket())
        return self._shop.parts[part].release

    def _finish(self, part: int, freed: list[Turns]) -> None:
        if self._pallets[part] != NONE:
            freed.append(self._units["pallet", NONE, self._pallets[part]])
        if part in self._held_place:
            freed.append(self._held_place.pop(part))

    def _take_copy(self, machine: int, tool: int, copy: int) -> Ticket:
        turns = self._held_copy[machine, tool] = self._units["copy", tool, copy]
        return turns.ticket()

    def _unit_name(self, unit: Unit) -> str:
        kind, owner, number = unit
        if kind == "place":
            return f"buffer place {number + 1} at {self._shop.place_names[owner]}"
        return (
            f"copy {number + 1} of {self._shop.tools[owner].name}"
            if kind == "copy"
            else f"pallet {number + 1}"
        )
