"""Each row on its own: are its names known, and its times possible?"""

from collections.abc import Container, Iterator
from numbers import Integral

from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.violation import Violation
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.model.ticks import to_time

LAST_TICK = 10**30  # far beyond any schedule, yet small enough to be shown as a time


def check_rows(facts: Facts, trace: Trace) -> Iterator[Violation]:
    for row, activity in enumerate(trace):
        fault = _time_fault(activity) or _name_fault(facts, activity) or _person_fault(facts, activity)
        if fault:
            yield fault._replace(rows=(row,))


def _is_within(number: object, least: int, most: int) -> bool:
    if type(number) is int:
        return least <= number <= most
    return isinstance(number, Integral) and least <= int(number) <= most


def _time_fault(activity: Activity) -> Violation | None:
    start, end = activity.start, activity.end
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


def _machine_fault(facts: Facts, rule: int, name: object) -> Violation | None:
    fault = _unknown(rule, "machine", name, facts.machines)
    if fault and isinstance(name, str) and name in facts.scenario.machines:
        return Violation(19, f"{name} is a work centre: name one of its machines, such as {name} 1")
    return fault


def _name_fault(facts: Facts, activity: Activity) -> Violation | None:
    match activity.kind:
        case "process" if facts.is_dropped(activity):
            return _machine_fault(facts, 2, activity.resource)
        case "process":
            return (
                _machine_fault(facts, 2, activity.resource)
                or _part_fault(facts, activity)
                or _operation_fault(facts, activity)
            )
        case "attach" | "detach":
            return _machine_fault(facts, 4, activity.resource) or _unknown(
                4, "tool", activity.tool, facts.tools
            )
        case "setup":
            return _machine_fault(facts, 12, activity.resource)
        case "empty_trip" | "loaded_trip":
            return (
                _unknown(6, "vehicle", activity.resource, facts.vehicles)
                or _unknown(6, "place", activity.origin, facts.places)
                or _unknown(6, "place", activity.destination, facts.places)
                or (_part_fault(facts, activity) if activity.kind == "loaded_trip" else None)
            )
    return Violation(3, f"{activity.kind!r} is not something that a machine or a vehicle does")


def _person_fault(facts: Facts, activity: Activity) -> Violation | None:
    if activity.person is None:
        return None
    if activity.kind in ("empty_trip", "loaded_trip"):
        return Violation(23, f"a trip needs no one, but has {activity.person!r}")
    return _unknown(23, "person", activity.person, facts.crews)


def _part_fault(facts: Facts, activity: Activity) -> Violation | None:
    if activity.start < facts.now and facts.is_dropped(activity):
        return None
    if fault := _unknown(1, "job", activity.job, facts.lots):
        return fault
    job = activity.job or ""
    lot = facts.lots[job]
    if _is_within(activity.part, 1, lot.parts):
        return None
    if not lot.parts:
        return Violation(20, f"all operations of {job} are done already")
    rule, parts = (14, "batches") if lot.batch > 1 else (1, "parts")
    message = f"{job} has no part {activity.part}: its {parts} are numbered from 1 to {lot.parts}"
    return Violation(rule, message)


def _operation_fault(facts: Facts, activity: Activity) -> Violation | None:
    lot = facts.lots[activity.job or ""]
    count, done = len(lot.steps), lot.spec.done
    if not _is_within(activity.operation, done + 1, count):
        if _is_within(activity.operation, 1, done):
            return Violation(20, f"operation {activity.operation} of {activity.job} is done already")
        return Violation(
            1, f"{activity.job} has no operation {activity.operation}: they are numbered from 1 to {count}"
        )
    if not isinstance(activity.tools, (tuple, list)):
        return Violation(2, "the tools of an operation must be a list of names")
    for tool in activity.tools:
        if fault := _unknown(2, "tool", tool, facts.tools):
            return fault
    return None
