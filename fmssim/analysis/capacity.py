"""Work against open hours: of work centres, crews and the fleet, in all and period by period."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from fmssim.analysis.spans import Ints
from fmssim.analysis.states import CLOSED_STATES, WORKING_STATES, Timeline
from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.shop import Shop

GroupKind = Literal["machine", "vehicles", "crew"]
TicksByState = Mapping[str, int]


class Group(NamedTuple):
    """Resources that stand in for one another."""

    kind: GroupKind
    name: str
    members: tuple[int, ...]  # among the machines, then the vehicles, then the people


class Bottleneck(NamedTuple):
    kind: GroupKind
    name: str  # of a work centre or a crew, or "vehicles"
    utilization: float  # from 0 to 1


class PeriodLoad(NamedTuple):
    """By period, in ticks."""

    work: list[int]
    capacity: list[int]


def groups(shop: Shop, centres: Sequence[str] = ()) -> list[Group]:
    """All that has a limited capacity. `centres` names each machine's, in place of the scenario's."""
    centres = centres or [machine.centre for machine in shop.machines]
    keys: list[tuple[GroupKind, str]] = [("machine", centre) for centre in centres]
    keys += [("vehicles", "vehicles")] * (len(shop.transport.vehicles) if shop.transport else 0)
    keys += [("crew", person.crew) for person in shop.people]
    members = defaultdict(list)
    for index, key in enumerate(keys):
        if key[0] != "machine" or not shop.machines[index].unlimited:
            members[key].append(index)
    return [Group(*key, tuple(indices)) for key, indices in members.items()]


def apparent_centres(shop: Shop) -> list[str]:
    """By machine. Those named like "Lathe 1" and "Lathe 2" form a centre too, if they share operations."""
    stems = [re.sub(r"(?<=\S) \d+$", "", machine.name) for machine in shop.machines]
    taken = {machine.centre for machine in shop.machines}
    sharing: set[int] = set()
    if not taken.issuperset(stems):
        routes = (shop.parts[job.parts.start].operations for job in shop.jobs)
        choices = {
            frozenset(option.machine for option in shop.operations[operation].options)
            for route in routes
            for operation in route
        }
        for machines in choices:
            counts = Counter(stems[machine] for machine in machines)
            sharing.update(machine for machine in machines if counts[stems[machine]] > 1)
    return [
        stem if index in sharing and stem not in taken and not machine.unlimited else machine.centre
        for index, (machine, stem) in enumerate(zip(shop.machines, stems, strict=True))
    ]


def open_ticks(members: Iterable[TicksByState]) -> Counter[str]:
    """The time of some resources together, by state, while they are open."""
    total: Counter[str] = Counter()
    for ticks in members:
        total.update({state: count for state, count in ticks.items() if state not in CLOSED_STATES})
    return total


def work_ticks(members: Iterable[TicksByState]) -> int:
    return sum(ticks.get(state, 0) for ticks in members for state in WORKING_STATES)


def utilization(members: Sequence[TicksByState]) -> float:
    """The share of their open time in which some resources work."""
    work = work_ticks(members)
    return work / open_ticks(members).total() if work else 0.0


def bottleneck(among: Iterable[Group], ticks: Sequence[TicksByState]) -> Bottleneck | None:
    """The group with the highest utilization. None if nothing is limited."""
    found = (
        Bottleneck(kind, name, utilization([ticks[member] for member in members]))
        for kind, name, members in among
    )
    return max(found, key=lambda candidate: candidate.utilization, default=None)


def load(shop: Shop, group: Group, timelines: Sequence[Timeline], edges: Ints) -> PeriodLoad:
    """A group's work and open time between each edge and the next, which may lie after the makespan."""
    workers = [
        *shop.machines,
        *[None] * (len(shop.transport.vehicles) if shop.transport else 0),
        *shop.people,
    ]
    starts, ends = edges[:-1], edges[1:]
    work, capacity = np.zeros((2, len(starts)), dtype=np.int64)
    for member in group.members:
        if worker := workers[member]:
            clock = WorkClock(worker.calendar, worker.downtime)
            capacity += np.diff([clock.worked(edge) for edge in edges.tolist()])
        else:
            capacity += ends - starts
        for state, spans in timelines[member].items():
            if state in WORKING_STATES:
                work += spans.within(starts, ends)
    return PeriodLoad(work.tolist(), capacity.tolist())
