"""The work that machines or people must share out, and the time that each has for it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fmssim.model.shop.calendar import WorkClock
from fmssim.search.bounds.least_times import LeastTimes
from fmssim.search.bounds.routes import TimedRoute

_MOST_OPTIONS = 300_000  # options times their people; beyond that, only the crews' queues count

WorkItem = tuple[tuple[int, int], ...]  # one piece of work: the workers that can do it, each with its time


class LoadProblem(NamedTuple):
    """Its workers are the machines, or the people."""

    items: Counter[WorkItem]
    clocks: list[WorkClock]  # by worker, like the rest
    heads: list[int]  # it does none of the work items before this
    tails: list[int]  # nor later than this before the makespan
    credits: list[int]  # time that the work items may overstate

    def capacities(self, makespan: int) -> list[int]:
        return [
            clock.between(head, max(head, makespan - tail)) + credit
            for clock, head, tail, credit in zip(
                self.clocks, self.heads, self.tails, self.credits, strict=True
            )
        ]


class Changeovers(NamedTuple):
    """Tool changes or set-ups that no schedule avoids, as work items of the machines."""

    certain: Counter[WorkItem]
    usual: Counter[WorkItem]  # at the times that all but a machine's first few take
    credits: list[int]  # by machine: what those first few can save

    def least_time(self) -> int:
        return max(_least_time(self.certain), _least_time(self.usual) - sum(self.credits))


def machine_work(least: LeastTimes, routes: Sequence[TimedRoute]) -> LoadProblem:
    """The processing. What an unlimited machine can do needs no other's time."""
    tally = _Tally(least.clocks)
    for route in routes:
        for stage in route.stages:
            rows = zip(stage.operation.options, stage.heads, stage.tails, strict=True)
            tally.add(
                [(option.machine, option.time, head, tail) for option, head, tail in rows],
                len(route.parts) if least.unlimited.isdisjoint(stage.machines) else 0,
            )
    return tally.workload()


def with_changeovers(processing: LoadProblem, changeovers: Sequence[Changeovers]) -> Iterator[LoadProblem]:
    """The machines' work with their changeovers, if any take time. Those need not wait for a part."""
    if usual := _taking_time(one.usual for one in changeovers):
        yield processing._replace(
            items=processing.items + usual,
            heads=[0] * len(processing.clocks),
            credits=[sum(own) for own in zip(*(one.credits for one in changeovers), strict=True)],
        )


def crew_workloads(
    least: LeastTimes,
    routes: Sequence[TimedRoute],
    processing: LoadProblem,
    changeovers: Sequence[Changeovers],
) -> Iterator[LoadProblem]:
    """The people's share of the processing, and then that with the changeovers."""
    if not least.shop.people or _options_with_people(least, routes) > _MOST_OPTIONS:
        return
    tally = _Tally(least.person_clocks)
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
    machines = least.shop.machines
    for item, count in _taking_time(one.certain for one in changeovers).items():
        if all(machines[machine].setters for machine, _ in item):
            tally.add(
                [
                    (person, time, 0, processing.tails[machine])
                    for machine, time in item
                    for person in machines[machine].setters
                ],
                count,
            )
    if (setting := tally.workload()).items != operating.items:
        yield setting


def _options_with_people(least: LeastTimes, routes: Sequence[TimedRoute]) -> int:
    machines = least.shop.machines
    return sum(
        len(option.operators) + len(machines[option.machine].setters)
        for route in routes
        for stage in route.stages
        for option in stage.operation.options
    )


class _Tally:
    def __init__(self, clocks: list[WorkClock]) -> None:
        self._clocks = clocks
        self._items: Counter[WorkItem] = Counter()
        self._heads: list[list[int]] = [[] for _ in clocks]
        self._tails: list[list[int]] = [[] for _ in clocks]

    def add(self, options: list[tuple[int, int, int, int]], count: int) -> None:
        """Each option is a worker, a time, a head and a tail."""
        times: dict[int, int] = {}
        for worker, time, head, tail in sorted(options):
            times.setdefault(worker, time)
            self._heads[worker].append(head)
            self._tails[worker].append(tail)
        item = tuple(times.items())
        self._items[item] = self._items.get(item, 0) + count

    def workload(self) -> LoadProblem:
        return LoadProblem(
            +self._items,
            self._clocks,
            heads=[min(own, default=0) for own in self._heads],
            tails=[min(own, default=0) for own in self._tails],
            credits=[0] * len(self._clocks),
        )


def _taking_time(items: Iterable[Counter[WorkItem]]) -> Counter[WorkItem]:
    total = sum(items, Counter[WorkItem]())
    return Counter({item: count for item, count in total.items() if all(time for _, time in item)})


def _least_time(items: Counter[WorkItem]) -> int:
    return sum(count * min(time for _, time in item) for item, count in items.items())
