"""The work that the machines must share out, and the time that each has for it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fmssim.model.shop import NO_FAMILY, Shop
from fmssim.search.bounds.clock import WorkClock
from fmssim.search.bounds.pools import divide_up
from fmssim.search.bounds.routes import Floor, Route

Chore = tuple[tuple[int, int], ...]  # one piece of work: the machines that can do it, each with its time
Group = frozenset[int]


class Workload(NamedTuple):
    chores: Counter[Chore]
    clocks: list[WorkClock]  # by machine, like the rest
    heads: list[int]  # it does none of the chores before this
    tails: list[int]  # nor later than this before the makespan
    credits: list[int]  # time that the chores may overstate

    def capacities(self, makespan: int) -> list[int]:
        return [
            clock.between(head, max(head, makespan - tail)) + credit
            for clock, head, tail, credit in zip(
                self.clocks, self.heads, self.tails, self.credits, strict=True
            )
        ]


def workloads(floor: Floor, routes: Sequence[Route]) -> Iterator[Workload]:
    """Processing alone; then with tool changes and set-ups, which need not wait for the first part."""
    processing = _processing(floor, routes)
    yield processing
    changes, free_slots = _tool_changes(floor.shop, routes)
    setups, first_setups = _setups(floor, routes)
    preparations = Counter(
        {chore: count for chore, count in (changes + setups).items() if all(time for _, time in chore)}
    )
    if preparations:
        yield processing._replace(
            chores=processing.chores + preparations,
            heads=[0] * len(floor.clocks),
            credits=[slots + setup for slots, setup in zip(free_slots, first_setups, strict=True)],
        )


def _processing(floor: Floor, routes: Sequence[Route]) -> Workload:
    chores: Counter[Chore] = Counter()
    heads: list[list[int]] = [[] for _ in floor.clocks]
    tails: list[list[int]] = [[] for _ in floor.clocks]
    for route in routes:
        for stage in route.stages:
            times: dict[int, int] = {}
            for (machine, time, *_), head, tail in zip(stage.options, stage.heads, stage.tails, strict=True):
                times[machine] = min(time, times.get(machine, time))
                heads[machine].append(head)
                tails[machine].append(tail)
            chores[tuple(sorted(times.items()))] += len(route.parts)
    return Workload(
        chores,
        floor.clocks,
        heads=[min(own, default=0) for own in heads],
        tails=[min(own, default=0) for own in tails],
        credits=[0] * len(floor.clocks),
    )


def _tool_changes(shop: Shop, routes: Sequence[Route]) -> tuple[Counter[Chore], list[int]]:
    """Once the magazines are full, each attach needs a detach too. Free slots are credited with theirs."""
    attaches = _attaches(shop, routes)
    free = [None if m.magazine is None else m.magazine - len(m.loaded) for m in shop.machines]
    crowded = attaches.total() > sum(slots or 0 for slots in free)
    detach = [
        min(machine.detach, default=0) if crowded and slots is not None else 0
        for machine, slots in zip(shop.machines, free, strict=True)
    ]
    chores: Counter[Chore] = Counter()
    for (tool, group), count in attaches.items():
        chores[tuple((m, shop.machines[m].attach[tool] + detach[m]) for m in sorted(group))] += count
    return chores, [time * (slots or 0) for time, slots in zip(detach, free, strict=True)]


def _attaches(shop: Shop, routes: Sequence[Route]) -> Counter[tuple[int, Group]]:
    """How often each tool must be attached within a group of machines, to be there and to be fresh."""
    groups: dict[int, list[Group]] = defaultdict(list)
    wear: Counter[int] = Counter()
    for route in routes:
        for stage in route.stages:
            for tool in stage.tools:
                groups[tool].append(stage.machines)
                wear[tool] += stage.time * len(route.parts)
    attaches: Counter[tuple[int, Group]] = Counter()
    for tool, own in groups.items():
        users = frozenset[int]().union(*own)
        holders = {machine for machine in users if tool in shop.machines[machine].loaded}
        first = _apart(own, holders)
        attaches.update((tool, group) for group in first)
        if life := shop.tools[tool].life:
            attaches[tool, users] += max(0, divide_up(wear[tool], life) - len(holders) - len(first))
    return +attaches


def _setups(floor: Floor, routes: Sequence[Route]) -> tuple[Counter[Chore], list[int]]:
    """A machine without a starting family is credited with its first set-up."""
    machines = floor.shop.machines
    chores: Counter[Chore] = Counter()
    groups: dict[int, list[Group]] = defaultdict(list)
    if any(machine.setup or machine.setups for machine in machines):
        for route in routes:
            for stage in route.stages:
                groups[stage.family].append(stage.machines)
    for family, own in groups.items():
        ready = {index for index, machine in enumerate(machines) if machine.family == family}
        chores.update(
            tuple((machine, floor.setups_into[machine][family]) for machine in sorted(group))
            for group in _apart(own, ready)
        )
    credits = [
        max(times.values(), default=0) if machine.family == NO_FAMILY else 0
        for machine, times in zip(machines, floor.setups_into, strict=True)
    ]
    return chores, credits


def _apart(groups: Iterable[Group], served: set[int]) -> list[Group]:
    """Groups that share no machine with each other or with `served`, so that each needs its own change."""
    taken, chosen = set(served), []
    for group in sorted(dict.fromkeys(groups), key=len):
        if taken.isdisjoint(group):
            taken |= group
            chosen.append(group)
    return chosen
