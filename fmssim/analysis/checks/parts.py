"""The shop rules for a part: its operations, their options, its waits, and its way through the shop."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from fmssim.analysis.checks.activities import AuditActivity, AuditSchedule, overlaps, rows_of, split_at
from fmssim.analysis.checks.crews import wrong_person
from fmssim.analysis.checks.lookup import ScenarioLookup
from fmssim.analysis.checks.ties import follow
from fmssim.analysis.checks.violation import Violation, part_name
from fmssim.model.scenario.spec import TransportSpec
from fmssim.model.ticks import to_ticks, to_time


def check_parts(lookup: ScenarioLookup, schedule: AuditSchedule) -> Iterator[Violation]:
    for job_name, job in lookup.jobs.items():
        for number in range(1, job.parts + 1):
            yield from _check_part(lookup, job_name, number, schedule.parts.get((job_name, number), []))


def check_assemblies(lookup: ScenarioLookup, schedule: AuditSchedule) -> Iterator[Violation]:
    complete: dict[str | None, int] = {}
    for (job_name, _), completion in schedule.completions.items():
        complete[job_name] = max(completion, complete.get(job_name, 0))
    for job_name, job in lookup.jobs.items():
        if not job.spec.after:
            continue
        ready, last = max((complete.get(other, 0), other) for other in job.spec.after)
        for number in range(1, job.parts + 1):
            if (activities := schedule.parts.get((job_name, number))) and activities[0].start < ready:
                message = f"{activities[0]} starts before {last} is complete at {to_time(ready)}"
                yield Violation(22, message, activities[0].rows)


def _check_part(
    lookup: ScenarioLookup, job_name: str, number: int, activities: list[AuditActivity]
) -> Iterator[Violation]:
    job = lookup.jobs[job_name]
    release, done = to_ticks(job.spec.release), job.spec.done
    if activities and activities[0].start < release:
        yield Violation(
            1, f"{activities[0]} starts before the release at {to_time(release)}", activities[0].rows
        )

    runs: dict[int, list[AuditActivity]] = {
        operation: [] for operation in range(done + 1, len(job.operations) + 1)
    }
    for activity in activities:
        if activity.record.kind == "process":
            runs[activity.record.operation or 0].append(activity)
            if not activity.options:
                yield _mismatch(lookup, activity)

    faults = list(_check_sequence(part_name(job_name, number), runs))
    yield from faults
    transport = lookup.scenario.transport
    if transport and not faults:
        machines = {operation: run.record.resource for operation, (run,) in runs.items()}
        route = _PartRoute(
            part_name(job_name, number), machines, transport, lookup.has_buffers, bool(lookup.now)
        )
        past, future = split_at(lookup.now, activities)
        start: _State = (transport.station, done, 0)
        for event in map(_event, past):
            place = start[0] if event.operation else event.destination
            start = place, max(start[1], event.operation), max(start[2], event.rested)
        clashes = list(overlaps(6, [*sorted(past, key=lambda activity: activity.end)[-1:], *future]))
        yield from clashes or follow(
            future, start, _event, partial(_transition, route), partial(_finish, route)
        )


def _mismatch(lookup: ScenarioLookup, activity: AuditActivity) -> Violation:
    """Why an operation fits none of its options."""
    record = activity.record
    tools, pieces = frozenset(record.tools), lookup.pieces(record)
    if not (here := lookup.options_here(record)):
        machines = " or ".join(
            dict.fromkeys(option.machine for option in lookup.operation_of(record).options)
        )
        return Violation(2, f"{activity} can only run on {machines}", activity.rows)
    if not (tooled := [option for option in here if option.tools == tools]):
        allowed = " or ".join(dict.fromkeys(_tool_list(option.tools) for option in here))
        return Violation(
            2, f"{activity} names {_tool_list(tools)}, but there it needs {allowed}", activity.rows
        )
    operators = [lookup.operator(option, record.resource) for option in tooled]
    staffed = [
        option
        for option, crews in zip(tooled, operators, strict=True)
        if not activity.ticks or lookup.is_staffed(crews, record.person)
    ]
    if not staffed:
        return wrong_person(activity, operators)
    rule, batch = (14, f" for a batch of {pieces}") if lookup.jobs[record.job or ""].batch > 1 else (2, "")
    allowed = " or ".join(dict.fromkeys(str(to_time(option.ticks(pieces))) for option in staffed))
    message = f"{activity} takes {to_time(activity.ticks)}, but must take {allowed}{batch}"
    return Violation(16 if staffed[0].fixed else rule, message, activity.rows)


def _tool_list(tools: frozenset[str]) -> str:
    return " + ".join(sorted(tools)) or "no tools"


def _check_sequence(part: str, runs: dict[int, list[AuditActivity]]) -> Iterator[Violation]:
    missing = [str(operation) for operation, activities in runs.items() if not activities]
    if missing:
        yield Violation(1, f"{part} lacks operation{'s' * (len(missing) > 1)} {', '.join(missing)}")
    for activities in runs.values():
        if len(activities) > 1:
            yield Violation(1, f"{activities[1]} repeats {activities[0]}", rows_of(activities))
    for before, after in pairwise(activities[0] for activities in runs.values() if len(activities) == 1):
        if after.start < before.end:
            yield Violation(1, f"{after} starts before the end of {before}", rows_of((before, after)))
        elif after.start < (rested := before.end + before.wait):
            yield Violation(18, f"{after} {_too_soon(rested)}", rows_of((before, after)))


def _too_soon(rested: int) -> str:
    return f"starts before the part's wait ends at {to_time(rested)}"


class _PartRoute(NamedTuple):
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


def _event(activity: AuditActivity) -> _Event:
    record = activity.record
    if record.kind == "process":
        rested = activity.end + activity.wait if activity.wait else 0
        return _Event(record.operation or 0, record.resource, record.resource, activity.start, rested)
    return _Event(0, record.origin or "", record.destination or "", activity.start, 0)


def _transition(route: _PartRoute, state: _State | None, event: _Event) -> _State | Violation | None:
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
    next_place = route.machines.get(done + 1, station)
    if next_place == station and (place == station or not route.transport.return_to_station):
        return Violation(7, "moves a part that is complete")
    parks = route.may_park and (done in route.machines or route.is_replanned) and destination == station
    if destination == next_place or parks:
        return destination, done, 0
    return Violation(6, f"must go straight to {next_place}")


def _finish(route: _PartRoute, state: _State) -> Violation | None:
    station = route.transport.station
    if route.transport.return_to_station and state[0] != station:
        return Violation(7, f"{route.part} is not brought back to {station}")
    return None
