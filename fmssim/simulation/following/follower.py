"""Follows a plan: everything on the floor takes its own steps in the plan's order.

Whatever several machines or vehicles use (a part, a person, a unit of a pool) hands out tickets in that
order, like a counter in a shop, and a step starts when all of its tickets are up.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from simpy import Event, Timeout

from fmssim.model.plan import AFTER_WAIT, AT_END, AT_START, ATTACH, DETACH, NONE, PROCESS, TRIP, Plan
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
        return self.waiting.setdefault(number, (Event(who.env), who.name))[0]

    def pass_on(self) -> None:
        self.serving += 1
        if self.serving in self.waiting:
            self.waiting.pop(self.serving)[0].succeed()


class OffBeat(NamedTuple):
    """What a step passes on at another moment than its end."""

    at_start: Sequence[Turns]
    after_wait: Sequence[Turns]
    wait: int


Ticket = tuple[Turns, int]
# A plain tuple, because the colony has millions of steps replayed. For a machine it starts with the kind,
# the subject, the option and the person; for a vehicle with the part, from, to and the leg. Then come the
# time before which the step may not start, the tickets that it waits for, and what it passes on.
Step = tuple[int, int, int, int, int, list[Ticket], list[Turns], OffBeat | None]


def follow(floor: Floor, plan: Plan) -> FloorRun:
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
    return floor.outcome()


def _work(machine: Machine, steps: list[Step]) -> Story:
    env, operations = machine.env, machine.floor.shop.operations
    for kind, subject, option, person, release, tickets, freed, off_beat in steps:
        if release and release > env.now:
            yield Timeout(env, release - env.now)
        for turns, number in tickets:
            if turns.serving != number:
                yield turns.wait(number, machine)
        if off_beat:
            _pass_on(off_beat.at_start)
        if kind == PROCESS:
            yield from machine.process(subject, operations[subject].options[option], person)
        elif kind == ATTACH:
            yield from machine.attach(subject, person)
        elif kind == DETACH:
            yield from machine.detach(subject, person)
        else:
            yield from machine.set_up(operations[subject].options[option], person)
        for turns in freed:
            turns.pass_on()
        if off_beat and off_beat.wait:
            machine.floor.later(off_beat.wait, _pass_on, off_beat.after_wait)


def _haul(vehicle: Vehicle, trips: list[Step]) -> Story:
    env = vehicle.env
    for part, origin, destination, leg, release, tickets, freed, off_beat in trips:
        if vehicle.place != origin:
            yield from vehicle.drive_to(origin, leg)
        if release and release > env.now:
            yield Timeout(env, release - env.now)
        for turns, number in tickets:
            if turns.serving != number:
                yield turns.wait(number, vehicle)
        if off_beat:
            _pass_on(off_beat.at_start)
        yield from vehicle.carry(part, destination, leg)
        for turns in freed:
            turns.pass_on()


def _pass_on(things: Sequence[Turns]) -> None:
    for turns in things:
        turns.pass_on()


class _WorkLists:
    """A plan dealt out to the machines and vehicles, each step with its tickets."""

    def __init__(self, floor: Floor, plan: Plan) -> None:
        self._floor, self._shop = floor, floor.shop
        self._parts = [Turns() for _ in floor.shop.parts]
        self._people = [Turns() for _ in floor.shop.people]
        # Each part of a component passes its job's turn on, and an assembly's ticket is the one after all.
        self._components = {component: Turns() for job in floor.shop.jobs for component in job.after}
        self._units: defaultdict[int, Turns] = defaultdict(Turns)
        self._takes: dict[int, list[Ticket]] = {}  # by row
        self._gives: dict[int, tuple[list[Turns], ...]] = {}  # by row and moment
        self.by_machine: list[list[Step]] = [[] for _ in floor.machines]
        self.by_vehicle: list[list[Step]] = [[] for _ in floor.vehicles]

        for unit, taker, giver, moment in plan.holds.tolist():
            turns = self._units[unit]
            self._takes.setdefault(taker, []).append(turns.ticket())
            self._gives.setdefault(giver, ([], [], []))[moment].append(turns)
        self._deal(plan.steps.tolist())

    def open_waits(self) -> list[str]:
        """Who still waits for what, after the run."""
        return [
            f"{who} waits for {thing}"
            for thing, turns in self._awaited()
            for _, who in turns.waiting.values()
        ]

    def _deal(self, steps: list[list[int]]) -> None:
        floor, shop, takes, gives = self._floor, self._shop, self._takes, self._gives
        operations, parts, of_part, components = shop.operations, shop.parts, self._parts, self._components
        place_of, next_operation = list(floor.place_of), list(floor.next_operation)
        for row, (kind, resource, subject, target, person) in enumerate(steps):
            release = wait = 0
            if kind == PROCESS or kind == TRIP:  # noqa: SIM109
                if kind == TRIP:
                    part = subject
                else:
                    operation = operations[subject]
                    part, wait = operation.part, operation.wait
                    next_operation[part] = subject + 1
                turns = of_part[part]
                tickets, freed = [(turns, turns.issued)], [turns]
                if not turns.issued:
                    release = parts[part].release
                    tickets += self._component_tickets(part) if components else ()
                turns.issued += 1
                if components and self._completes(kind, part, next_operation[part]):
                    freed.append(components[parts[part].job_index])
            else:
                tickets, freed = [], []

            off_beat = None
            if wait:
                off_beat, freed = OffBeat((), freed, wait), []
            if row in takes:
                tickets += takes[row]
            if row in gives:
                given = gives[row]
                freed += given[AT_END]
                rested = [*off_beat.after_wait, *given[AFTER_WAIT]] if off_beat else ()
                freed += () if off_beat else given[AFTER_WAIT]
                if off_beat or given[AT_START]:
                    off_beat = OffBeat(given[AT_START], rested, wait)
            if person != NONE:
                tickets.append(self._people[person].ticket())
                freed.append(self._people[person])

            if kind == TRIP:
                origin, place_of[subject] = place_of[subject], target
                ahead = next_operation[subject]
                leg = leg_after(ahead - 1) if target == floor.station else leg_to(ahead)
                self.by_vehicle[resource].append(
                    (subject, origin, target, leg, release, tickets, freed, off_beat)
                )
            else:
                self.by_machine[resource].append(
                    (kind, subject, target, person, release, tickets, freed, off_beat)
                )

    def _component_tickets(self, part: int) -> list[Ticket]:
        jobs = self._shop.jobs
        after = jobs[self._shop.parts[part].job_index].after
        return [(self._components[component], len(jobs[component].parts)) for component in after]

    def _completes(self, kind: int, part: int, next_operation: int) -> bool:
        """Whether this is the last step of a part that an assembly waits for."""
        spec = self._shop.parts[part]
        is_last = next_operation == spec.operations.stop and (kind == TRIP) == self._floor.returns_parts
        return is_last and spec.job_index in self._components

    def _awaited(self) -> Iterator[tuple[str, Turns]]:
        shop = self._shop
        yield from ((part_name(shop, part), turns) for part, turns in enumerate(self._parts) if turns.waiting)
        yield from ((shop.jobs[job].name, turns) for job, turns in self._components.items())
        yield from ((person.name, turns) for person, turns in zip(shop.people, self._people, strict=True))
        for unit, turns in self._units.items():
            if turns.waiting:
                yield next(pool.name for pool in shop.pools.values() if unit in pool.units), turns
