"""The scenario as the simulation and the search read it: indices for names, ticks for times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, zip_longest
from operator import attrgetter
from typing import Literal, NamedTuple

from fmssim.model.scenario.spec import Objective
from fmssim.model.shop.initial_state import InitialState, PartState, Unit
from fmssim.model.shop.precedence import BEGUN, Arc, Precedence

Interval = tuple[int, int]  # from its start up to, but not including, its end
NO_FAMILY = NO_FIXTURE = NO_HOLDER = -1

PoolKind = Literal["pallet", "place", "copy", "fixture"]
PoolKey = tuple[PoolKind, int]  # with the machine, the tool or the kind of fixture that it belongs to
PALLETS: PoolKey = ("pallet", 0)


class Option(NamedTuple):
    machine: int
    time: int  # for the whole batch
    tools: tuple[int, ...]
    family: int
    setup: int | None  # its own time for entering that family
    operators: tuple[int, ...]  # the people of whom it needs one; empty if it needs no one


class Operation(NamedTuple):
    """One operation of one part."""

    part: int
    position: int  # among the part's operations that are not done, from 0
    options: tuple[Option, ...]
    wait: int  # for which the part rests afterwards
    fixture: int


class Part(NamedTuple):
    """What travels and is processed as one: a single part, or a batch."""

    job: str
    number: int  # within the job, from 1
    pieces: int
    release: int
    due: int | None
    weight: float  # of each piece
    operations: range  # indices into `Shop.operations`
    job_index: int


class Job(NamedTuple):
    """A job that has work left."""

    name: str
    parts: range
    done: int  # operations; the numbers in results count them too
    after: tuple[int, ...]  # the jobs that it waits for


class Pool(NamedTuple):
    """Something scarce: numbered units, each taken by one step and given back by another."""

    name: str  # of one unit, as in "waits for a pallet"
    units: range  # numbered across all pools; no more of them than could ever be in use
    size: int  # as the scenario has it


class Tool(NamedTuple):
    name: str
    copies: int | None
    life: int | None


class Calendar(NamedTuple):
    period: int
    open: tuple[Interval, ...]  # sorted, apart, and within one period


class Failures(NamedTuple):
    mtbf: int
    mttr: int


class Person(NamedTuple):
    name: str
    crew: str
    calendar: Calendar | None  # None when always open
    downtime: tuple[Interval, ...]  # sorted and apart, with the holidays


@dataclass(frozen=True)
class Machine:
    name: str
    centre: str  # the scenario's name for it and its like
    unlimited: bool  # it works on any number of parts at once
    magazine: int | None
    loaded: tuple[int, ...]
    life_left: Mapping[int, int]  # of the loaded tools that are not fresh
    attach: tuple[int, ...]  # by tool
    detach: tuple[int, ...]
    places: int | None  # for parts: the buffer and the table
    setup: int
    setups: Mapping[tuple[int, int], int]
    family: int  # at time 0
    has_setups: bool  # some set-up on it takes time, by its own keys or by an option's
    setters: tuple[int, ...]  # the people of whom a set-up or tool change needs one, if it takes time
    calendar: Calendar | None  # None when always open
    downtime: tuple[Interval, ...]  # sorted and apart, with the holidays
    failures: Failures | None

    def change_time(self, tool: int, *, is_attach: bool) -> int:
        return (self.attach if is_attach else self.detach)[tool]

    def setup_time(self, before: int, after: int, own: int | None = None) -> int:
        """The set-up from one family to an option's `family`, given that option's own `setup`."""
        if before == after:
            return 0
        if own is None:
            own = 0 if before == NO_FAMILY else self.setup
        return self.setups.get((before, after), own) if self.setups else own


@dataclass(frozen=True)
class Transport:
    vehicles: tuple[str, ...]
    return_to_station: bool
    handling: int  # loading and unloading together
    travel: tuple[tuple[int, ...], ...]  # by place and place


@dataclass(frozen=True)
class Shop:
    """Places are numbered like the machines, and the station comes after them."""

    machines: tuple[Machine, ...]
    place_names: tuple[str, ...]
    tools: tuple[Tool, ...]
    families: tuple[str, ...]
    fixtures: tuple[str, ...]
    people: tuple[Person, ...]
    jobs: tuple[Job, ...]
    parts: tuple[Part, ...]
    operations: tuple[Operation, ...]
    transport: Transport | None
    pallets: int | None
    pools: Mapping[PoolKey, Pool]
    holidays: tuple[Interval, ...]
    objective: Objective
    processing_variability: float
    travel_variability: float
    initial_state: InitialState | None = None  # of a shop that is replanned

    @property
    def station(self) -> int:
        return len(self.machines)

    @property
    def vehicles(self) -> tuple[str, ...]:
        return self.transport.vehicles if self.transport else ()

    @property
    def workers(self) -> tuple[Machine | Person, ...]:
        """All that have working hours."""
        return (*self.machines, *self.people)

    @cached_property
    def start_state(self) -> InitialState:
        """The floor when planning begins: the initial state of a replanning, or else that of time 0."""
        if self.initial_state:
            return self.initial_state
        station = self.station
        units: list[Unit] = []
        for (kind, tool), pool in self.pools.items():  # only the copies of loaded tools are held
            holders = [at for at, one in enumerate(self.machines) if kind == "copy" and tool in one.loaded]
            units += (Unit(holder, 0) for holder, _ in zip_longest(holders, pool.units, fillvalue=NO_HOLDER))
        parts = (PartState(part.operations.start, station, part.release, False, False) for part in self.parts)
        return InitialState(
            time=0,
            free=(0,) * len(self.workers),
            vehicles=((0, station),) * len(self.vehicles),
            parts=tuple(parts),
            units=tuple(units),
            changeover=0,
            placements={},
        )

    @property
    def part_states(self) -> Sequence[PartState]:
        """By part: how far it has got when planning begins."""
        return self.start_state.parts

    @property
    def remaining(self) -> Sequence[int]:
        """The operations that are to be planned."""
        if not self.initial_state:
            return range(len(self.operations))
        pairs = zip(self.parts, self.initial_state.parts, strict=True)
        return [one for part, state in pairs for one in range(state.operation, part.operations.stop)]

    @cached_property
    def precedence(self) -> Precedence:
        first_part = len(self.operations)
        first_job = first_part + len(self.parts)
        arcs: list[list[Arc]] = [[] for _ in range(first_job + len(self.jobs))]
        counts, earliest = [BEGUN] * first_job + [0] * len(self.jobs), [0] * len(arcs)
        states = self.part_states
        unfinished = {
            part.job_index for part, state in zip(self.parts, states, strict=True) if not state.is_complete
        }
        components = unfinished.intersection(other for job in self.jobs for other in job.after)
        for index, (part, state) in enumerate(zip(self.parts, states, strict=True)):
            if state.is_complete:
                continue
            route = [*range(state.operation, part.operations.stop), first_part + index]
            counts[route[0]], earliest[route[0]] = 0, state.ready
            for before, after in pairwise(route):
                arcs[before].append(Arc(after, self.operations[before].wait))
                counts[after] = 1
            after_jobs = () if state.has_begun else self.jobs[part.job_index].after
            for component in components.intersection(after_jobs):
                arcs[first_job + component].append(Arc(route[0]))
                counts[route[0]] += 1
            if part.job_index in components:
                arcs[route[-1]].append(Arc(first_job + part.job_index))
                counts[first_job + part.job_index] += 1
        return Precedence(arcs, counts, earliest, first_part, first_job)

    def node_at(self, part: int, operation: int) -> int:
        """The node of a part's operation, or of its completion if the index is past its last."""
        return operation if operation < self.parts[part].operations.stop else len(self.operations) + part

    @cached_property
    def trip_times(self) -> Sequence[Sequence[int]]:
        """The nominal time of a loaded trip, by place and place. It is 0 where no trip is needed."""
        transport, places = self.transport, range(self.station + 1)
        if transport is None:
            return [[0] * len(places)] * len(places)
        return [
            [0 if origin == goal else transport.handling + transport.travel[origin][goal] for goal in places]
            for origin in places
        ]

    @property
    def returns_parts(self) -> bool:
        return self.transport is not None and self.transport.return_to_station

    @property
    def has_buffers(self) -> bool:
        return any(machine.places for machine in self.machines)

    @cached_property
    def operation_numbers(self) -> Sequence[int]:
        """By operation: its number within its job, from 1, as results give it."""
        return [self.jobs[self.parts[one.part].job_index].done + one.position + 1 for one in self.operations]

    def operation_number(self, operation: int) -> int:
        return self.operation_numbers[operation]

    @cached_property
    def fastest_options(self) -> list[Option]:
        """By operation. Of equals, the first."""
        return [min(operation.options, key=attrgetter("time")) for operation in self.operations]

    @cached_property
    def has_instant_work(self) -> bool:
        """Whether some operation can take no time."""
        return not all(option.time for option in self.fastest_options)

    @property
    def has_due_dates(self) -> bool:
        return any(part.due is not None for part in self.parts)

    @property
    def has_randomness(self) -> bool:
        return (
            self.processing_variability > 0
            or (self.travel_variability > 0 and self.transport is not None)
            or any(machine.failures for machine in self.machines)
        )
