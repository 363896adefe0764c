"""The one state that each machine, vehicle and person is in, at every instant from 0 to the makespan."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property, partial

import numpy as np

from fmssim.analysis.closures import Closures, closures
from fmssim.analysis.history import KINDS, History, grouped
from fmssim.analysis.phases import Phase, is_listed, phases
from fmssim.analysis.scarcity import Scarcity
from fmssim.analysis.spans import Ints, Spans, first_come, ints, union
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.trace import Kind
from fmssim.model.shop.shop import Calendar, Machine, Person

MACHINE_WORK = ("processing", "tool_change", "setup")
VEHICLE_WORK = ("loaded", "empty")
WORKING_STATES = (*MACHINE_WORK, *VEHICLE_WORK)
CLOSED_STATES = ("down", "off_shift")
STATE_OF_KIND: dict[Kind, str] = {
    "process": "processing",
    "attach": "tool_change",
    "detach": "tool_change",
    "setup": "setup",
    "loaded_trip": "loaded",
    "empty_trip": "empty",
}
_LISTED = (*WORKING_STATES, "blocked", "no_fixture", "no_person", "no_component", "starved", "idle")

Timeline = dict[str, Spans]  # by state


class States:
    """Every resource's states. Its times are sums over the phases of its calendars, usually just one."""

    def __init__(self, history: History, scarcity: Scarcity) -> None:
        self._history = history
        self._in_phase = cache(partial(PhaseStates, history, scarcity))
        self._phases: dict[frozenset[Calendar], list[Phase]] = {}
        # For charts, and for what no calendar affects. It lacks the calendars that are too long to list.
        self.listed = self._in_phase(frozenset())

    @cached_property
    def timelines(self) -> list[Timeline]:
        """Of the machines, the vehicles and the people, with the listed calendars only."""
        shop, listed = self._history.shop, self.listed
        machines, people = range(len(shop.machines)), range(len(shop.people))
        return [*map(listed.machine, machines), *listed.vehicles, *map(listed.person, people)]

    @cached_property
    def ticks(self) -> list[dict[str, int]]:
        """By state, for the same resources."""
        shop = self._history.shop
        machines = (
            _ticks((phase, states.machine(index)) for phase, states in self.of_machine(index))
            for index in range(len(shop.machines))
        )
        vehicles = (_ticks([(Phase(), timeline)]) for timeline in self.listed.vehicles)
        people = (
            _ticks((phase, states.person(index)) for phase, states in self._of([person]))
            for index, person in enumerate(shop.people)
        )
        return [*machines, *vehicles, *people]

    @cached_property
    def unlisted(self) -> frozenset[Calendar]:
        """The calendars with too many windows up to the makespan."""
        calendars = {worker.calendar for worker in self._history.shop.workers}
        return frozenset(one for one in calendars if one and not is_listed(one, self._history.makespan))

    def of_machine(self, index: int) -> list[tuple[Phase, "PhaseStates"]]:
        """The phases of a machine and of the people who work there, with the states in each."""
        history, shop = self._history, self._history.shop
        people = np.unique(history.person[history.lanes[index]]).tolist() if self.unlisted else []
        return self._of([shop.machines[index], *(shop.people[one] for one in people if one != NONE)])

    def _of(self, workers: Sequence[Machine | Person]) -> list[tuple[Phase, "PhaseStates"]]:
        calendars = self.unlisted.intersection(worker.calendar for worker in workers)
        if calendars not in self._phases:
            self._phases[calendars] = phases(calendars, self._history.makespan, workers[0].name)
        return [(phase, self._in_phase(phase.closed)) for phase in self._phases[calendars]]


def _ticks(timelines: Iterable[tuple[Phase, Timeline]]) -> dict[str, int]:
    total: Counter[str] = Counter()
    for phase, timeline in timelines:
        total.update({state: phase.ticks(spans) for state, spans in timeline.items()})
    return dict(total)


class PhaseStates:
    """The states in one phase. Where several states could apply, the first one named here does."""

    def __init__(self, history: History, scarcity: Scarcity, closed: frozenset[Calendar]) -> None:
        self._history = history
        self._scarcity = scarcity
        self._closed = closed
        self._closures: dict[object, Closures] = {}
        self._machines: dict[int, Timeline] = {}
        self._people: dict[int, Timeline] = {}
        self._waits: dict[int, dict[str, Spans]] = {}

    def machine(self, index: int) -> Timeline:
        """A state that the shop's limits rule out for all machines is left out, except `blocked`."""
        if index not in self._machines:
            shop = self._history.shop
            machine, rows = shop.machines[index], self._history.lanes[index]
            layers = self._work(rows, MACHINE_WORK) | self._closures_of(machine)._asdict()
            layers["blocked"] = self._blocked(rows, machine.places) if machine.places else Spans()
            if shop.fixtures:
                layers["no_fixture"] = self._fixture_waits(index)
            if shop.people:
                layers["no_person"] = union(self.person_waits(index).values())
            if self._has_assemblies:
                layers["no_component"] = self._component_waits(rows)
            self._machines[index] = self._timeline(layers, "starved")
        return self._machines[index]

    @cached_property
    def vehicles(self) -> list[Timeline]:
        """Loading and unloading are part of a loaded trip."""
        lanes = self._history.lanes[len(self._history.shop.machines) :]
        return [self._timeline(self._work(rows, VEHICLE_WORK), "idle") for rows in lanes]

    def person(self, index: int) -> Timeline:
        """A person is blocked while held by work whose machine is closed."""
        if index not in self._people:
            person, rows = self._history.shop.people[index], self._history.person_rows[index]
            layers = self._work(rows, MACHINE_WORK) | self._closures_of(person)._asdict()
            self._people[index] = self._timeline(layers | {"blocked": self._held(rows)}, "idle")
        return self._people[index]

    def person_waits(self, machine: int) -> dict[str, Spans]:
        """By crew: when work is there for the machine, but its person is busy or away."""
        if machine not in self._waits:
            self._waits[machine] = self._person_waits(self._history.lanes[machine])
        return self._waits[machine]

    def closed(self, worker: Machine | Person) -> Spans:
        return self._closures_of(worker).closed

    def _closures_of(self, worker: Machine | Person) -> Closures:
        hours, history = (worker.calendar, worker.downtime), self._history
        if hours not in self._closures:
            self._closures[hours] = closures(history.shop, worker, history.makespan, self._closed)
        return self._closures[hours]

    def _timeline(self, layers: Timeline, otherwise: str) -> Timeline:
        shares = first_come(layers.values(), Spans([0], [self._history.makespan]))
        found = dict(zip((*layers, otherwise), shares, strict=True))
        return {state: found[state] for state in (*_LISTED, *CLOSED_STATES) if state in found}

    def _work(self, rows: Ints, states: tuple[str, ...]) -> Timeline:
        history = self._history
        state_of = np.array([STATE_OF_KIND[kind] for kind in KINDS])
        return {state: history.spans(rows[(state_of == state)[history.kind[rows]]]) for state in states}

    def _held(self, rows: Ints) -> Spans:
        """Work with its pauses."""
        history = self._history
        before = history.resumes[rows]
        return Spans(np.where(before == NONE, history.start[rows], history.end[before]), history.end[rows])

    def _blocked(self, rows: Ints, places: int) -> Spans:
        """All places hold parts that rest, or wait to be taken away."""
        history = self._history
        rows = rows[history.part[rows] != NONE]
        after = history.after_on_part[rows]
        leaves = (after != NONE) & (history.number[after] == NONE)
        until = np.where(leaves, history.start[after], history.rested[rows])
        return Spans.crowded(history.end[rows], until, places)

    def _fixture_waits(self, machine: int) -> Spans:
        pools = self._scarcity.pools.items()
        shortages = (pool.shortages for (kind, _), pool in pools if kind == "fixture")
        return union(by_machine[machine] for by_machine in shortages if machine in by_machine)

    def _person_waits(self, rows: Ints) -> dict[str, Spans]:
        history = self._history
        waits: defaultdict[str, Spans] = defaultdict(Spans)
        rows = rows[history.person[rows] != NONE]
        for person, own in grouped(rows, history.person[rows]):
            since = np.where(history.part[own] == NONE, history.wanted[own], history.ready[own])
            before = history.resumes[own]
            since = np.where(before == NONE, since, history.end[before])
            crew = history.shop.people[person].crew
            waits[crew] |= Spans(since, history.start[own]) - self.person(person)["idle"]
        return waits

    def _component_waits(self, rows: Ints) -> Spans:
        """Only for the machine's next operation, or an assembly far ahead would explain all idle time."""
        history = self._history
        rows = rows[history.part[rows] != NONE]
        parts = history.part[rows]
        since = np.maximum(history.releases[parts], history.machine_free[rows])
        is_first = history.operation[rows] == self._first_operations[parts]
        return Spans(since[is_first], history.available[parts][is_first])

    @cached_property
    def _has_assemblies(self) -> bool:
        return any(job.after for job in self._history.shop.jobs)

    @cached_property
    def _first_operations(self) -> Ints:
        return ints([part.operations.start for part in self._history.shop.parts])
