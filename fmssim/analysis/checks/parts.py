"""Rules 1, 2, 6, 7 and 14, for a part: its operations, their options, and its way through the shop."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.ties import follow
from fmssim.analysis.checks.violation import Violation, part_name
from fmssim.analysis.checks.work import Schedule, Work, overlaps, rows_of
from fmssim.model.scenario import TransportSpec
from fmssim.model.ticks import to_ticks, to_time


def check_parts(facts: Facts, schedule: Schedule) -> Iterator[Violation]:
    for job, count in facts.part_counts.items():
        for number in range(1, count + 1):
            yield from _check_part(facts, job, number, schedule.parts.get((job, number), []))


def _check_part(facts: Facts, job: str, number: int, works: list[Work]) -> Iterator[Violation]:
    release = facts.scenario.jobs[job].release
    if works and works[0].start < to_ticks(release):
        message = f"{works[0]} starts before the release at {to_time(to_ticks(release))}"
        yield Violation(1, message, works[0].rows)

    runs: list[list[Work]] = [[] for _ in facts.ways[job]]
    for work in works:
        if work.activity.kind == "process":
            runs[(work.activity.operation or 0) - 1].append(work)
            yield from _check_option(facts, job, number, work)

    faults = list(_check_sequence(part_name(job, number), runs))
    yield from faults
    transport = facts.scenario.transport
    if transport and not faults:
        route = _Route(
            part_name(job, number), [run.activity.resource for (run,) in runs], transport, facts.has_buffers
        )
        yield from list(overlaps(6, works)) or follow(
            works, (transport.station, 0), _event, partial(_step, route), partial(_finish, route)
        )


def _check_option(facts: Facts, job: str, number: int, work: Work) -> Iterator[Violation]:
    activity = work.activity
    ways = facts.ways[job][(activity.operation or 0) - 1]
    here = [way for way in ways if way.machine == activity.resource]
    tools, pieces = frozenset(activity.tools), facts.pieces(job, number)
    times = [pieces * way.ticks for way in here if way.tools == tools]
    if work.ticks in times:
        return
    if not here:
        machines = " or ".join(dict.fromkeys(way.machine for way in ways))
        yield Violation(2, f"{work} can only run on {machines}", work.rows)
    elif not times:
        allowed = " or ".join(dict.fromkeys(_tool_list(way.tools) for way in here))
        yield Violation(2, f"{work} names {_tool_list(tools)}, but there it needs {allowed}", work.rows)
    else:
        rule, batch = (14, f" for a batch of {pieces}") if facts.scenario.jobs[job].batch > 1 else (2, "")
        allowed = " or ".join(str(to_time(ticks)) for ticks in times)
        yield Violation(
            rule, f"{work} takes {to_time(work.ticks)}, but must take {allowed}{batch}", work.rows
        )


def _tool_list(tools: frozenset[str]) -> str:
    return " + ".join(sorted(tools)) or "no tools"


def _check_sequence(part: str, runs: list[list[Work]]) -> Iterator[Violation]:
    missing = [str(position) for position, works in enumerate(runs, start=1) if not works]
    if missing:
        yield Violation(1, f"{part} lacks operation{'s' * (len(missing) > 1)} {', '.join(missing)}")
    for works in runs:
        if len(works) > 1:
            yield Violation(1, f"{works[1]} repeats {works[0]}", rows_of(works))
    for before, after in pairwise(works[0] for works in runs if len(works) == 1):
        if after.start < before.end:
            yield Violation(1, f"{after} starts before the end of {before}", rows_of((before, after)))


class _Route(NamedTuple):
    part: str
    machines: list[str]  # by operation
    transport: TransportSpec
    may_park: bool


_Event = tuple[int, str, str]  # the operation, or 0 for a trip; the place before; the place after
_State = tuple[str, int]  # the part's place, and how many operations are done


def _event(work: Work) -> _Event:
    activity = work.activity
    if activity.kind == "process":
        return activity.operation or 0, activity.resource, activity.resource
    return 0, activity.origin or "", activity.destination or ""


def _step(route: _Route, state: _State | None, event: _Event) -> _State | Violation | None:
    operation, origin, destination = event
    if state is None:
        return (destination, operation) if operation else None
    place, done = state
    if origin != place:
        return Violation(6, f"needs the part at {origin}, but it is at {place}")
    if operation:
        return (place, operation) if operation == done + 1 else Violation(1, "is out of its turn")
    if origin == destination:
        return Violation(6, "leads nowhere")
    station = route.transport.station
    if done == len(route.machines):
        if not route.transport.return_to_station or place == station:
            return Violation(7, "moves a part that is complete")
        goal = station
    else:
        goal = route.machines[done]
    parks = route.may_park and done > 0 and destination == station
    return (
        (destination, done) if destination == goal or parks else Violation(6, f"must go straight to {goal}")
    )


def _finish(route: _Route, state: _State) -> Violation | None:
    station = route.transport.station
    if route.transport.return_to_station and state[0] != station:
        return Violation(7, f"{route.part} is not brought back to {station}")
    return None
