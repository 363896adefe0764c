"""The one state that each machine, vehicle and person is in, at every instant from 0 to the makespan."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from fmssim.analysis.closures import Closures, closures
from fmssim.analysis.history import KINDS, History, grouped
from fmssim.analysis.scarcity import Scarcity
from fmssim.analysis.spans import Ints, Spans, first_come, ints, union
from fmssim.model.plan import NONE
from fmssim.model.shop import Machine, Person
from fmssim.model.trace import Kind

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
    """Where several states could apply, the first one named here does."""

    def __init__(self, history: History, scarcity: Scarcity) -> None:
        self._history = history
        self._scarcity = scarcity
        self._closures: dict[object, Closures] = {}

    @cached_property
    def machines(self) -> list[Timeline]:
        """A state that the shop's limits rule out for all machines is left out, except `blocked`."""
        history, shop = self._history, self._history.shop
        timelines = []
        for index, (machine, rows) in enumerate(zip(shop.machines, history.lanes, strict=False)):
            layers = self._work(rows, MACHINE_WORK) | self._closures_of(machine)._asdict()
            layers["blocked"] = self._blocked(rows, machine.places) if machine.places else Spans()
            if shop.fixtures:
                layers["no_fixture"] = self._fixture_waits(index)
            if shop.people:
                layers["no_person"] = union(self.person_waits[index].values())
            if self._has_assemblies:
                layers["no_component"] = self._component_waits(rows)
            timelines.append(self._timeline(layers, "starved"))
        return timelines

    @cached_property
    def vehicles(self) -> list[Timeline]:
        """Loading and unloading are part of a loaded trip."""
        lanes = self._history.lanes[len(self._history.shop.machines) :]
        return [self._timeline(self._work(rows, VEHICLE_WORK), "idle") for rows in lanes]

    @cached_property
    def people(self) -> list[Timeline]:
        """A person is blocked while held by work whose machine is closed."""
        history = self._history
        return [
            self._timeline(
                self._work(rows, MACHINE_WORK)
                | self._closures_of(person)._asdict()
                | {"blocked": self._held(rows)},
                "idle",
            )
            for person, rows in zip(history.shop.people, history.duties, strict=True)
        ]

    @cached_property
    def person_waits(self) -> list[dict[str, Spans]]:
        """By machine and crew: when work is there for the machine, but its person is busy or away."""
        return [self._person_waits(rows) for rows in self._history.lanes[: len(self._history.shop.machines)]]

    def closed(self, worker: Machine | Person) -> Spans:
        return self._closures_of(worker).closed

    def _closures_of(self, worker: Machine | Person) -> Closures:
        hours = (worker.calendar, worker.downtime)
        if hours not in self._closures:
            self._closures[hours] = closures(self._history.shop, worker, self._history.makespan)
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
            waits[crew] |= Spans(since, history.start[own]) - self.people[person]["idle"]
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
