"""The rules for a part: its operations, their options, its waits, and its way through the shop."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from fmssim.analysis.checks.crews import wrong_person
from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.ties import follow
from fmssim.analysis.checks.violation import Violation, part_name
from fmssim.analysis.checks.work import Schedule, Work, overlaps, rows_of, split_at
from fmssim.model.scenario.spec import TransportSpec
from fmssim.model.ticks import to_ticks, to_time


def check_parts(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    for job, lot in facts.lots.items():
        for number in range(1, lot.parts + 1):
            yield from _check_part(facts, job, number, schedule.parts.get((job, number), []))


def check_assemblies(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    complete: dict[str | None, int] = {}
    for (job, _), completion in schedule.completions.items():
        complete[job] = max(completion, complete.get(job, 0))
    for job, lot in facts.lots.items():
        if not lot.spec.after:
            continue
        ready, last = max((complete.get(other, 0), other) for other in lot.spec.after)
        for number in range(1, lot.parts + 1):
            if (works := schedule.parts.get((job, number))) and works[0].start < ready:
                message = f"{works[0]} starts before {last} is complete at {to_time(ready)}"
                yield Violation(22, message, works[0].rows)


def _check_part(facts: Facts, job: str, number: int, works: list[Work]) -> Iterator[Violation]:
    lot = facts.lots[job]
    release, done = to_ticks(lot.spec.release), lot.spec.done
    if works and works[0].start < release:
        yield Violation(1, f"{works[0]} starts before the release at {to_time(release)}", works[0].rows)

    runs: dict[int, list[Work]] = {operation: [] for operation in range(done + 1, len(lot.steps) + 1)}
    for work in works:
        if work.activity.kind == "process":
            runs[work.activity.operation or 0].append(work)
            if not work.ways:
                yield _misfit(facts, work)

    faults = list(_check_sequence(part_name(job, number), runs))
    yield from faults
    transport = facts.scenario.transport
    if transport and not faults:
        machines = {operation: run.activity.resource for operation, (run,) in runs.items()}
        route = _Route(part_name(job, number), machines, transport, facts.has_buffers, bool(facts.now))
        past, future = split_at(facts.now, works)
        start: _State = (transport.station, done, 0)
        for event in map(_event, past):
            place = start[0] if event.operation else event.destination
            start = place, max(start[1], event.operation), max(start[2], event.rested)
        clashes = list(overlaps(6, [*sorted(past, key=lambda work: work.end)[-1:], *future]))
        yield from clashes or follow(future, start, _event, partial(_step, route), partial(_finish, route))


def _misfit(facts: Facts, work: Work) -> Violation:
    """Why an operation fits none of its options."""
    activity = work.activity
    tools, pieces = frozenset(activity.tools), facts.pieces(activity)
    if not (here := facts.ways_here(activity)):
        machines = " or ".join(dict.fromkeys(way.machine for way in facts.step(activity).ways))
        return Violation(2, f"{work} can only run on {machines}", work.rows)
    if not (tooled := [way for way in here if way.tools == tools]):
        allowed = " or ".join(dict.fromkeys(_tool_list(way.tools) for way in here))
        return Violation(2, f"{work} names {_tool_list(tools)}, but there it needs {allowed}", work.rows)
    operators = [facts.operator(way, activity.resource) for way in tooled]
    staffed = [
        way
        for way, crews in zip(tooled, operators, strict=True)
        if not work.ticks or facts.is_staffed(crews, activity.person)
    ]
    if not staffed:
        return wrong_person(work, operators)
    rule, batch = (14, f" for a batch of {pieces}") if facts.lots[activity.job or ""].batch > 1 else (2, "")
    allowed = " or ".join(dict.fromkeys(str(to_time(way.ticks(pieces))) for way in staffed))
    message = f"{work} takes {to_time(work.ticks)}, but must take {allowed}{batch}"
    return Violation(16 if staffed[0].fixed else rule, message, work.rows)


def _tool_list(tools: frozenset[str]) -> str:
    return " + ".join(sorted(tools)) or "no tools"


def _check_sequence(part: str, runs: dict[int, list[Work]]) -> Iterator[Violation]:
    missing = [str(operation) for operation, works in runs.items() if not works]
    if missing:
        yield Violation(1, f"{part} lacks operation{'s' * (len(missing) > 1)} {', '.join(missing)}")
    for works in runs.values():
        if len(works) > 1:
            yield Violation(1, f"{works[1]} repeats {works[0]}", rows_of(works))
    for before, after in pairwise(works[0] for works in runs.values() if len(works) == 1):
        if after.start < before.end:
            yield Violation(1, f"{after} starts before the end of {before}", rows_of((before, after)))
        elif after.start < (rested := before.end + before.wait):
            yield Violation(18, f"{after} {_too_soon(rested)}", rows_of((before, after)))


def _too_soon(rested: int) -> str:
    return f"starts before the part's wait ends at {to_time(rested)}"


class _Route(NamedTuple):
    part: str
    machines: dict[int, str]  # by operation, without those that were done at the start
    transport: TransportSpec
    may_park: bool
    is_replanned: bool  # then a part that was brought too early may be parked before its first operation


class _Event(NamedTuple):
    operation: int  # 0 for a trip
    origin: str
    destination: str
    start: int
    rested: int  # the end of its wait, or 0 without one


_State = tuple[str, int, int]  # the part's place, how many operations are done, and the end of its wait


def _event(work: Work) -> _Event:
    activity = work.activity
    if activity.kind == "process":
        rested = work.end + work.wait if work.wait else 0
        return _Event(activity.operation or 0, activity.resource, activity.resource, work.start, rested)
    return _Event(0, activity.origin or "", activity.destination or "", work.start, 0)


def _step(route: _Route, state: _State | None, event: _Event) -> _State | Violation | None:
    operation, origin, destination, start, rested = event
    if state is None:
        return (destination, operation, rested) if operation else None
    place, done, ready = state
    if origin != place:
        return Violation(6, f"needs the part at {origin}, but it is at {place}")
    if start < ready:
        return Violation(18, _too_soon(ready))
    if operation:
        return (place, operation, rested) if operation == done + 1 else Violation(1, "is out of its turn")
    if origin == destination:
        return Violation(6, "leads nowhere")
    station = route.transport.station
    goal = route.machines.get(done + 1, station)
    if goal == station and (place == station or not route.transport.return_to_station):
        return Violation(7, "moves a part that is complete")
    parks = route.may_park and (done in route.machines or route.is_replanned) and destination == station
    if destination == goal or parks:
        return destination, done, 0
    return Violation(6, f"must go straight to {goal}")


def _finish(route: _Route, state: _State) -> Violation | None:
    station = route.transport.station
    if route.transport.return_to_station and state[0] != station:
        return Violation(7, f"{route.part} is not brought back to {station}")
    return None
