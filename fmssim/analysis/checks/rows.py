"""Each row on its own: are its names known, and its times possible?"""

from collections.abc import Container, Iterator
from numbers import Integral

from fmssim.analysis.checks.lookup import ScenarioLookup
from fmssim.analysis.checks.violation import Violation
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.model.ticks import to_time

LAST_TICK = 10**30  # far beyond any schedule, yet small enough to be shown as a time


def check_rows(lookup: ScenarioLookup, trace: Trace) -> Iterator[Violation]:
    for row, record in enumerate(trace):
        fault = _time_fault(record) or _name_fault(lookup, record) or _person_fault(lookup, record)
        if fault:
            yield fault._replace(rows=(row,))


def _is_within(number: object, least: int, most: int) -> bool:
    if type(number) is int:
        return least <= number <= most
    return isinstance(number, Integral) and least <= int(number) <= most


def _time_fault(record: Activity) -> Violation | None:
    start, end = record.start, record.end
    if type(start) is type(end) is int and 0 <= start <= end <= LAST_TICK:
        return None
    if not (_is_within(start, -LAST_TICK, LAST_TICK) and _is_within(end, -LAST_TICK, LAST_TICK)):
        return Violation(8, "a row needs a start and an end that are exact times")
    if start < 0:
        return Violation(8, f"a row starts at {to_time(start)}, before time 0")
    if end < start:
        return Violation(8, f"a row ends at {to_time(end)}, before its start at {to_time(start)}")
    return None


def _unknown(rule: int, what: str, name: object, known: Container[str]) -> Violation | None:
    if isinstance(name, str) and name in known:
        return None
    if name is None:
        return Violation(rule, f"a row does not name its {what}")
    return Violation(rule, f"the scenario has no {what} {name!r}")


def _machine_fault(lookup: ScenarioLookup, rule: int, name: object) -> Violation | None:
    fault = _unknown(rule, "machine", name, lookup.machines)
    if fault and isinstance(name, str) and name in lookup.scenario.machines:
        return Violation(19, f"{name} is a work centre: name one of its machines, such as {name} 1")
    return fault


def _name_fault(lookup: ScenarioLookup, record: Activity) -> Violation | None:
    match record.kind:
        case "process" if lookup.is_dropped(record):
            return _machine_fault(lookup, 2, record.resource)
        case "process":
            return (
                _machine_fault(lookup, 2, record.resource)
                or _part_fault(lookup, record)
                or _operation_fault(lookup, record)
            )
        case "attach" | "detach":
            return _machine_fault(lookup, 4, record.resource) or _unknown(
                4, "tool", record.tool, lookup.tools
            )
        case "setup":
            return _machine_fault(lookup, 12, record.resource)
        case "empty_trip" | "loaded_trip":
            return (
                _unknown(6, "vehicle", record.resource, lookup.vehicles)
                or _unknown(6, "place", record.origin, lookup.places)
                or _unknown(6, "place", record.destination, lookup.places)
                or (_part_fault(lookup, record) if record.kind == "loaded_trip" else None)
            )
    return Violation(3, f"{record.kind!r} is not something that a machine or a vehicle does")


def _person_fault(lookup: ScenarioLookup, record: Activity) -> Violation | None:
    if record.person is None:
        return None
    if record.kind in ("empty_trip", "loaded_trip"):
        return Violation(23, f"a trip needs no one, but has {record.person!r}")
    return _unknown(23, "person", record.person, lookup.crews)


def _part_fault(lookup: ScenarioLookup, record: Activity) -> Violation | None:
    if record.start < lookup.now and lookup.is_dropped(record):
        return None
    if fault := _unknown(1, "job", record.job, lookup.jobs):
        return fault
    job_name = record.job or ""
    job = lookup.jobs[job_name]
    if _is_within(record.part, 1, job.parts):
        return None
    if not job.parts:
        return Violation(20, f"all operations of {job_name} are done already")
    rule, parts = (14, "batches") if job.batch > 1 else (1, "parts")
    message = f"{job_name} has no part {record.part}: its {parts} are numbered from 1 to {job.parts}"
    return Violation(rule, message)


def _operation_fault(lookup: ScenarioLookup, record: Activity) -> Violation | None:
    job = lookup.jobs[record.job or ""]
    count, done = len(job.operations), job.spec.done
    if not _is_within(record.operation, done + 1, count):
        if _is_within(record.operation, 1, done):
            return Violation(20, f"operation {record.operation} of {record.job} is done already")
        return Violation(
            1, f"{record.job} has no operation {record.operation}: they are numbered from 1 to {count}"
        )
    if not isinstance(record.tools, (tuple, list)):
        return Violation(2, "the tools of an operation must be a list of names")
    for tool in record.tools:
        if fault := _unknown(2, "tool", tool, lookup.tools):
            return fault
    return None
