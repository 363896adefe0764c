"""Rules 9, 10 and 24, and the counting that tool copies share with them: at most so many at once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import groupby
from typing import NamedTuple

from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.ties import instants
from fmssim.analysis.checks.violation import Violation, part_name
from fmssim.analysis.checks.work import Schedule, Work
from fmssim.model.ticks import to_time


class Use(NamedTuple):
    """One unit of something scarce, held by a part or a machine."""

    start: int
    end: float  # infinite when never given back
    rows: tuple[int, ...]  # those that take it
    holder: str


def excess(uses: Iterable[Use], limit: int) -> Iterator[Use]:
    """The uses that find every unit taken. A unit may be handed over within an instant."""
    ends: list[float] = []
    for use in sorted(uses):
        while ends and ends[0] <= use.start:
            heappop(ends)
        if len(ends) >= limit:
            yield use
        heappush(ends, use.end)


def check_pallets(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    pallets = facts.scenario.pallets
    if pallets is None:
        return
    uses = (
        Use(works[0].start, schedule.completions[part], works[0].rows, part_name(*part))
        for part, works in schedule.parts.items()
    )
    for use in excess(uses, pallets):
        message = f"{use.holder} starts at {to_time(use.start)}, when no pallet is free (pallets: {pallets})"
        yield Violation(10, message, use.rows)


def check_fixtures(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    if not facts.scenario.fixtures:
        return

    def fixture(work: Work) -> str | None:
        return facts.step(work.activity).fixture or facts.lots[work.activity.job or ""].spec.fixture

    uses: defaultdict[str | None, list[Use]] = defaultdict(list)
    for part, works in schedule.parts.items():
        operations = [work for work in works if work.activity.kind == "process"]
        operations.sort(key=lambda work: work.activity.operation or 0)
        for needed, group in groupby(operations, fixture):
            run = list(group)
            uses[needed].append(Use(run[0].start, run[-1].end, run[0].rows, part_name(*part)))
    for kind, count in facts.scenario.fixtures.items():
        for use in excess(uses[kind], count):
            message = f"{use.holder} needs a fixture at {to_time(use.start)}, when none is free"
            yield Violation(24, f"{message} ({kind}: {count})", use.rows)


def check_buffers(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    transport = facts.scenario.transport
    if transport is None or not facts.has_buffers:
        return
    stays: defaultdict[str | None, list[Use]] = defaultdict(list)
    for part, works in schedule.parts.items():
        for trip, end in _stays(works, schedule.completions[part], transport.station):
            stays[trip.activity.destination].append(Use(trip.end, end, trip.rows, part_name(*part)))
    for name, machine in facts.machines.items():
        for use in () if machine.buffer is None else excess(stays[name], machine.buffer + 1):
            message = f"{use.holder} arrives at {to_time(use.start)}, when {name} is full"
            yield Violation(9, f"{message} (buffer: {machine.buffer})", use.rows)


def _stays(works: list[Work], completion: int, station: str) -> Iterator[tuple[Work, int]]:
    """Each trip of a part, and when the part leaves the place that the trip brings it to."""
    groups = list(instants(work for work in works if work.activity.kind == "loaded_trip"))
    departures = [*(group[0].start for group in groups), completion][1:]
    place: str | None = station
    for group, departure in zip(groups, departures, strict=True):
        if len(group) == 1:
            place = group[0].activity.destination
            yield group[0], departure
            continue
        # Of trips that tie, the last leads to the one place that the part reaches more often than it leaves.
        balance = Counter([place, *(trip.activity.destination for trip in group)])
        balance.subtract(trip.activity.origin for trip in group)
        last = max(group, key=lambda trip: balance[trip.activity.destination])
        place = last.activity.destination
        yield from ((trip, departure if trip is last else trip.end) for trip in group)
