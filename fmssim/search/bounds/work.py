"""The work that machines or people must share out, and the time that each has for it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fmssim.model.shop.calendar import WorkClock
from fmssim.search.bounds.floor import Floor
from fmssim.search.bounds.routes import Route

_MOST_WAYS = 300_000  # options times their people; beyond that, only the crews' queues count

Chore = tuple[tuple[int, int], ...]  # one piece of work: the workers that can do it, each with its time


class Workload(NamedTuple):
    """Its workers are the machines, or the people."""

    chores: Counter[Chore]
    clocks: list[WorkClock]  # by worker, like the rest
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


class Preparations(NamedTuple):
    """Tool changes or set-ups that no schedule avoids, as chores of the machines."""

    certain: Counter[Chore]
    usual: Counter[Chore]  # at the times that all but a machine's first few take
    credits: list[int]  # by machine: what those first few can save

    def least_time(self) -> int:
        return max(_least_time(self.certain), _least_time(self.usual) - sum(self.credits))


def machine_work(floor: Floor, routes: Sequence[Route]) -> Workload:
    """The processing. What an unlimited machine can do needs no other's time."""
    tally = _Tally(floor.clocks)
    for route in routes:
        for stage in route.stages:
            rows = zip(stage.operation.options, stage.heads, stage.tails, strict=True)
            tally.add(
                [(option.machine, option.time, head, tail) for option, head, tail in rows],
                len(route.parts) if floor.unlimited.isdisjoint(stage.machines) else 0,
            )
    return tally.workload()


def with_preparations(processing: Workload, preparations: Sequence[Preparations]) -> Iterator[Workload]:
    """The machines' work with their preparations, if any take time. Those need not wait for a part."""
    if usual := _taking_time(one.usual for one in preparations):
        yield processing._replace(
            chores=processing.chores + usual,
            heads=[0] * len(processing.clocks),
            credits=[sum(own) for own in zip(*(one.credits for one in preparations), strict=True)],
        )


def crew_workloads(
    floor: Floor, routes: Sequence[Route], processing: Workload, preparations: Sequence[Preparations]
) -> Iterator[Workload]:
    """The people's share of the processing, and then that with the preparations."""
    if not floor.shop.people or _ways_with_people(floor, routes) > _MOST_WAYS:
        return
    tally = _Tally(floor.person_clocks)
    for route in routes:
        for stage in route.stages:
            if all(option.operators for option in stage.operation.options):
                rows = zip(stage.operation.options, stage.heads, stage.tails, strict=True)
                tally.add(
                    [
                        (one, option.time, head, tail)
                        for option, head, tail in rows
                        for one in option.operators
                    ],
                    len(route.parts),
                )
    operating = tally.workload()
    yield operating
    machines = floor.shop.machines
    for chore, count in _taking_time(one.certain for one in preparations).items():
        if all(machines[machine].setters for machine, _ in chore):
            tally.add(
                [
                    (person, time, 0, processing.tails[machine])
                    for machine, time in chore
                    for person in machines[machine].setters
                ],
                count,
            )
    if (setting := tally.workload()).chores != operating.chores:
        yield setting


def _ways_with_people(floor: Floor, routes: Sequence[Route]) -> int:
    machines = floor.shop.machines
    return sum(
        len(option.operators) + len(machines[option.machine].setters)
        for route in routes
        for stage in route.stages
        for option in stage.operation.options
    )


class _Tally:
    def __init__(self, clocks: list[WorkClock]) -> None:
        self._clocks = clocks
        self._chores: Counter[Chore] = Counter()
        self._heads: list[list[int]] = [[] for _ in clocks]
        self._tails: list[list[int]] = [[] for _ in clocks]

    def add(self, ways: list[tuple[int, int, int, int]], count: int) -> None:
        """Each way is a worker, a time, a head and a tail."""
        times: dict[int, int] = {}
        for worker, time, head, tail in sorted(ways):
            times.setdefault(worker, time)
            self._heads[worker].append(head)
            self._tails[worker].append(tail)
        chore = tuple(times.items())
        self._chores[chore] = self._chores.get(chore, 0) + count

    def workload(self) -> Workload:
        return Workload(
            +self._chores,
            self._clocks,
            heads=[min(own, default=0) for own in self._heads],
            tails=[min(own, default=0) for own in self._tails],
            credits=[0] * len(self._clocks),
        )


def _taking_time(chores: Iterable[Counter[Chore]]) -> Counter[Chore]:
    total = sum(chores, Counter[Chore]())
    return Counter({chore: count for chore, count in total.items() if all(time for _, time in chore)})


def _least_time(chores: Counter[Chore]) -> int:
    return sum(count * min(time for _, time in chore) for chore, count in chores.items())
