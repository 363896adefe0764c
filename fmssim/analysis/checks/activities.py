"""From rows to activities: the stretches of an activity that pauses belong together."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fmssim.analysis.checks.lookup import AuditOption, ScenarioLookup
from fmssim.analysis.checks.violation import Violation, describe, during
from fmssim.model.schedule.trace import Activity, Trace


class AuditActivity(NamedTuple):
    """An operation, a tool change, a set-up or a trip, from its first start to its last end."""

    start: int
    end: int
    ticks: int  # without its pauses
    rows: tuple[int, ...]
    record: Activity  # its first row
    options: tuple[AuditOption, ...] = ()  # of an operation: the options that it fits in every respect
    wait: int = 0

    def __str__(self) -> str:
        return f"{describe(self.record)} ({self.record.resource}, {during(self.start, self.end)})"


class AuditSchedule:
    """The work of each machine, vehicle and part, in the order of time."""

    def __init__(self, lookup: ScenarioLookup, trace: Trace) -> None:
        self.trace = trace
        self.machines: dict[str, list[AuditActivity]] = {machine: [] for machine in lookup.machines}
        self.vehicles: defaultdict[str, list[AuditActivity]] = defaultdict(list)
        self.parts: defaultdict[tuple[str | None, int | None], list[AuditActivity]] = defaultdict(list)

        times = [(record.start, record.end) for record in trace]
        machine_rows: defaultdict[str, list[int]] = defaultdict(list)
        for row in sorted(range(len(trace)), key=times.__getitem__):
            record = trace[row]
            if record.kind in ("empty_trip", "loaded_trip"):
                self.vehicles[record.resource].append(_activity(lookup, trace, [row]))
            else:
                machine_rows[record.resource].append(row)
        for machine, rows in machine_rows.items():
            self.machines[machine] = sorted(
                _activity(lookup, trace, each) for each in _join(lookup, trace, rows)
            )

        for activities in (*self.machines.values(), *self.vehicles.values()):
            for activity in activities:
                if activity.record.kind in ("process", "loaded_trip") and not lookup.is_dropped(
                    activity.record
                ):
                    self.parts[activity.record.job, activity.record.part].append(activity)
        for activities in self.parts.values():
            activities.sort()
        self.completions = {
            part: max([activity.end + activity.wait for activity in activities])
            for part, activities in self.parts.items()
        }


def _activity(lookup: ScenarioLookup, trace: Trace, rows: list[int]) -> AuditActivity:
    first = trace[rows[0]]
    if len(rows) == 1:
        end, ticks = first.end, first.end - first.start
    else:
        end, ticks = trace[rows[-1]].end, sum(trace[row].end - trace[row].start for row in rows)
    if first.kind != "process" or lookup.is_dropped(first):
        return AuditActivity(first.start, end, ticks, tuple(rows), first)
    tools, pieces = frozenset(first.tools), lookup.pieces(first)
    options = [
        option
        for option in lookup.options_here(first)
        if option.tools == tools
        and option.may_take(pieces, ticks)
        and (not ticks or lookup.is_staffed(lookup.operator(option, first.resource), first.person))
    ]
    return AuditActivity(
        first.start, end, ticks, tuple(rows), first, tuple(options), lookup.operation_of(first).wait
    )


def _join(lookup: ScenarioLookup, trace: Trace, rows: list[int]) -> list[list[int]]:
    """Group one machine's rows: a row goes on with an earlier one of its kind that still lacks time."""
    groups: list[list[int]] = []
    unfinished: dict[object, tuple[list[int], int]] = {}  # with the ticks so far
    for row in rows:
        record = trace[row]
        if record.kind == "process":
            unfinished.pop(("setup", None), None)
            key: object = (record.job, record.part, record.operation, frozenset(record.tools))
        else:
            if lookup.now:  # an inferred change may be cut short, and is over when the next one begins
                unfinished.pop(("attach" if record.kind == "detach" else "detach", record.tool), None)
            key = (record.kind, None if record.kind == "setup" else record.tool)
        ticks = record.end - record.start
        if record.kind == "setup" and not ticks:
            groups.append([row])
            continue
        group, done = unfinished.get(key, ([], 0))
        if not group or not _goes_on(
            lookup, trace[group[0]].start < lookup.now, trace[group[-1]], record, done
        ):
            group, done = [], 0
            groups.append(group)
        group.append(row)
        unfinished[key] = (group, done + ticks)
    return groups


def _goes_on(lookup: ScenarioLookup, is_past: bool, before: Activity, record: Activity, done: int) -> bool:
    if record.start < before.end or (not done and record.start == record.end):
        return False
    if record.kind == "setup":
        return not is_past or before.destination == record.destination
    if record.kind == "process" and is_past:
        return True  # it takes as long as it took, or was to take
    if record.kind == "process":
        pieces = lookup.pieces(record)
        needed = max((option.ticks(pieces) for option in lookup.options_here(record)), default=0)
    else:
        needed = lookup.change_ticks(record)
    return done < needed


def split_at(now: int, activities: list[AuditActivity]) -> tuple[list[AuditActivity], list[AuditActivity]]:
    """Sorted work, as what began before a time and the rest."""
    count = bisect_left(activities, now, key=lambda activity: activity.start) if now else 0
    return activities[:count], activities[count:]


def rows_of(activities: Iterable[AuditActivity]) -> tuple[int, ...]:
    return tuple(sorted(row for activity in activities for row in activity.rows))


def overlaps(rule: int, activities: Iterable[AuditActivity]) -> Iterator[Violation]:
    """Work that starts before earlier work has ended. Work of time 0 fits only between two others."""
    last = None
    for activity in activities:
        if last and activity.start < last.end:
            yield Violation(rule, f"{activity} overlaps {last}", rows_of((last, activity)))
        if not last or activity.end > last.end:
            last = activity
