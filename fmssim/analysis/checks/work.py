"""From rows to pieces of work: the stretches of an activity that pauses belong together."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fmssim.analysis.checks.facts import Facts, Way
from fmssim.analysis.checks.violation import Violation, describe, during
from fmssim.model.schedule.trace import Activity, Trace


class Work(NamedTuple):
    """An operation, a tool change, a set-up or a trip, from its first start to its last end."""

    start: int
    end: int
    ticks: int  # without its pauses
    rows: tuple[int, ...]
    activity: Activity  # its first row
    ways: tuple[Way, ...] = ()  # of an operation: the options that it fits in every respect
    wait: int = 0

    def __str__(self) -> str:
        return f"{describe(self.activity)} ({self.activity.resource}, {during(self.start, self.end)})"


class Schedule:
    """The work of each machine, vehicle and part, in the order of time."""

    def __init__(self, facts: Facts, trace: Trace) -> None:
        self.trace = trace
        self.machines: dict[str, list[Work]] = {machine: [] for machine in facts.machines}
        self.vehicles: defaultdict[str, list[Work]] = defaultdict(list)
        self.parts: defaultdict[tuple[str | None, int | None], list[Work]] = defaultdict(list)

        times = [(activity.start, activity.end) for activity in trace]
        machine_rows: defaultdict[str, list[int]] = defaultdict(list)
        for row in sorted(range(len(trace)), key=times.__getitem__):
            activity = trace[row]
            if activity.kind in ("empty_trip", "loaded_trip"):
                self.vehicles[activity.resource].append(_work(facts, trace, [row]))
            else:
                machine_rows[activity.resource].append(row)
        for machine, rows in machine_rows.items():
            self.machines[machine] = sorted(_work(facts, trace, each) for each in _join(facts, trace, rows))

        for works in (*self.machines.values(), *self.vehicles.values()):
            for work in works:
                if work.activity.kind in ("process", "loaded_trip") and not facts.is_dropped(work.activity):
                    self.parts[work.activity.job, work.activity.part].append(work)
        for works in self.parts.values():
            works.sort()
        self.completions = {
            part: max([work.end + work.wait for work in works]) for part, works in self.parts.items()
        }


def _work(facts: Facts, trace: Trace, rows: list[int]) -> Work:
    first = trace[rows[0]]
    if len(rows) == 1:
        end, ticks = first.end, first.end - first.start
    else:
        end, ticks = trace[rows[-1]].end, sum(trace[row].end - trace[row].start for row in rows)
    if first.kind != "process" or facts.is_dropped(first):
        return Work(first.start, end, ticks, tuple(rows), first)
    tools, pieces = frozenset(first.tools), facts.pieces(first)
    ways = [
        way
        for way in facts.ways_here(first)
        if way.tools == tools
        and way.may_take(pieces, ticks)
        and (not ticks or facts.is_staffed(facts.operator(way, first.resource), first.person))
    ]
    return Work(first.start, end, ticks, tuple(rows), first, tuple(ways), facts.step(first).wait)


def _join(facts: Facts, trace: Trace, rows: list[int]) -> list[list[int]]:
    """Group one machine's rows: a row goes on with an earlier one of its kind that still lacks time."""
    groups: list[list[int]] = []
    unfinished: dict[object, tuple[list[int], int]] = {}  # with the ticks so far
    for row in rows:
        activity = trace[row]
        if activity.kind == "process":
            unfinished.pop(("setup", None), None)
            key: object = (activity.job, activity.part, activity.operation, frozenset(activity.tools))
        else:
            if facts.now:  # an inferred change may be cut short, and is over when the next one begins
                unfinished.pop(("attach" if activity.kind == "detach" else "detach", activity.tool), None)
            key = (activity.kind, None if activity.kind == "setup" else activity.tool)
        ticks = activity.end - activity.start
        if activity.kind == "setup" and not ticks:
            groups.append([row])
            continue
        group, done = unfinished.get(key, ([], 0))
        if not group or not _goes_on(
            facts, trace[group[0]].start < facts.now, trace[group[-1]], activity, done
        ):
            group, done = [], 0
            groups.append(group)
        group.append(row)
        unfinished[key] = (group, done + ticks)
    return groups


def _goes_on(facts: Facts, is_fact: bool, before: Activity, activity: Activity, done: int) -> bool:
    if activity.start < before.end or (not done and activity.start == activity.end):
        return False
    if activity.kind == "setup":
        return not is_fact or before.destination == activity.destination
    if activity.kind == "process" and is_fact:
        return True  # it takes as long as it took, or was to take
    if activity.kind == "process":
        pieces = facts.pieces(activity)
        needed = max((way.ticks(pieces) for way in facts.ways_here(activity)), default=0)
    else:
        needed = facts.change_ticks(activity)
    return done < needed


def split_at(now: int, works: list[Work]) -> tuple[list[Work], list[Work]]:
    """Sorted work, as what began before a time and the rest."""
    count = bisect_left(works, now, key=lambda work: work.start) if now else 0
    return works[:count], works[count:]


def rows_of(works: Iterable[Work]) -> tuple[int, ...]:
    return tuple(sorted(row for work in works for row in work.rows))


def overlaps(rule: int, works: Iterable[Work]) -> Iterator[Violation]:
    """Work that starts before earlier work has ended. Work of time 0 fits only between two others."""
    last = None
    for work in works:
        if last and work.start < last.end:
            yield Violation(rule, f"{work} overlaps {last}", rows_of((last, work)))
        if not last or work.end > last.end:
            last = work
