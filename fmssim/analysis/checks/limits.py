"""Shop rules 9, 10 and 24, and the counting that tool copies share with them: at most so many at once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import groupby
from typing import NamedTuple

from fmssim.analysis.checks.activities import AuditActivity, AuditSchedule
from fmssim.analysis.checks.lookup import ScenarioLookup
from fmssim.analysis.checks.ties import instants
from fmssim.analysis.checks.violation import Violation, part_name
from fmssim.model.ticks import to_time


class AuditHold(NamedTuple):
    """One unit of something scarce, held by a part or a machine."""

    start: int
    end: float  # infinite when never given back
    rows: tuple[int, ...]  # those that take it
    holder: str


def excess(holds: Iterable[AuditHold], limit: int) -> Iterator[AuditHold]:
    """The uses that find every unit taken. A unit may be handed over within an instant."""
    ends: list[float] = []
    for hold in sorted(holds):
        while ends and ends[0] <= hold.start:
            heappop(ends)
        if len(ends) >= limit:
            yield hold
        heappush(ends, hold.end)


def check_pallets(lookup: ScenarioLookup, schedule: AuditSchedule) -> Iterator[Violation]:
    pallets = lookup.scenario.pallets
    if pallets is None:
        return
    holds = (
        AuditHold(activities[0].start, schedule.completions[part], activities[0].rows, part_name(*part))
        for part, activities in schedule.parts.items()
    )
    for hold in excess(holds, pallets):
        message = (
            f"{hold.holder} starts at {to_time(hold.start)}, when no pallet is free (pallets: {pallets})"
        )
        yield Violation(10, message, hold.rows)


def check_fixtures(lookup: ScenarioLookup, schedule: AuditSchedule) -> Iterator[Violation]:
    if not lookup.scenario.fixtures:
        return

    def fixture(activity: AuditActivity) -> str | None:
        return (
            lookup.operation_of(activity.record).fixture
            or lookup.jobs[activity.record.job or ""].spec.fixture
        )

    holds: defaultdict[str | None, list[AuditHold]] = defaultdict(list)
    for part, activities in schedule.parts.items():
        operations = [activity for activity in activities if activity.record.kind == "process"]
        operations.sort(key=lambda activity: activity.record.operation or 0)
        for needed, group in groupby(operations, fixture):
            run = list(group)
            holds[needed].append(AuditHold(run[0].start, run[-1].end, run[0].rows, part_name(*part)))
    for kind, count in lookup.scenario.fixtures.items():
        for hold in excess(holds[kind], count):
            message = f"{hold.holder} needs a fixture at {to_time(hold.start)}, when none is free"
            yield Violation(24, f"{message} ({kind}: {count})", hold.rows)


def check_buffers(lookup: ScenarioLookup, schedule: AuditSchedule) -> Iterator[Violation]:
    transport = lookup.scenario.transport
    if transport is None or not lookup.has_buffers:
        return
    stays: defaultdict[str | None, list[AuditHold]] = defaultdict(list)
    for part, activities in schedule.parts.items():
        for trip, end in _stays(activities, schedule.completions[part], transport.station):
            stays[trip.record.destination].append(AuditHold(trip.end, end, trip.rows, part_name(*part)))
    for name, machine in lookup.machines.items():
        for hold in () if machine.buffer is None else excess(stays[name], machine.buffer + 1):
            message = f"{hold.holder} arrives at {to_time(hold.start)}, when {name} is full"
            yield Violation(9, f"{message} (buffer: {machine.buffer})", hold.rows)


def _stays(
    activities: list[AuditActivity], completion: int, station: str
) -> Iterator[tuple[AuditActivity, int]]:
    """Each trip of a part, and when the part leaves the place that the trip brings it to."""
    groups = list(instants(activity for activity in activities if activity.record.kind == "loaded_trip"))
    departures = [*(group[0].start for group in groups), completion][1:]
    place: str | None = station
    for group, departure in zip(groups, departures, strict=True):
        if len(group) == 1:
            place = group[0].record.destination
            yield group[0], departure
            continue
        # Of trips that tie, the last leads to the one place that the part reaches more often than it leaves.
        balance = Counter([place, *(trip.record.destination for trip in group)])
        balance.subtract(trip.record.origin for trip in group)
        last = max(group, key=lambda trip: balance[trip.record.destination])
        place = last.record.destination
        yield from ((trip, departure if trip is last else trip.end) for trip in group)
