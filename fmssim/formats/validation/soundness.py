"""Whether the parts of a scenario fit together, so that every job can be made."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations, islice

from fmssim.formats.faults import Finding, KeyPath, listed, shown, unknown
from fmssim.formats.validation.names import name_doubts, name_faults
from fmssim.formats.validation.routes import route_faults
from fmssim.formats.validation.staffing import StaffingCheck
from fmssim.formats.validation.walks import centres, steps
from fmssim.formats.values import START
from fmssim.model.scenario.spec import CrewSpec, MachineSpec, Scenario, TransportSpec, member_names
from fmssim.model.schedule.objective import DUE_DATE_TERMS, weights
from fmssim.model.shop.routings import choices

KEYS_OF_UNLIMITED = ("count", "calendar", "downtime")


def soundness_faults(scenario: Scenario) -> Iterator[Finding]:
    staffing = StaffingCheck(scenario)
    yield from name_faults(scenario)
    yield from _calendar_faults(scenario)
    for name, crew in scenario.crews.items():
        yield from _hours_faults(("crews", name), crew, scenario)
    for name, machine in scenario.machines.items():
        yield from _hours_faults(("machines", name), machine, scenario)
        yield from _machine_faults(name, machine, scenario, staffing)
    yield from _copy_faults(scenario)
    if scenario.transport:
        yield from _transport_faults(scenario.transport, scenario)
    yield from route_faults(scenario, staffing)


def doubts(scenario: Scenario) -> Iterator[Finding]:
    """What has no effect, and may be a slip."""
    yield from name_doubts(scenario)
    travel = scenario.transport.travel if scenario.transport else {}
    for place in islice((place for place, row in travel.items() if row.get(place)), 1):
        yield Finding(("transport", "travel", place, place), "not used: staying in one place takes no time")
    specs = (*scenario.machines.values(), *scenario.crews.values())
    if scenario.holidays and all(spec.calendar is None for spec in specs):
        yield Finding(("holidays",), "not used: holidays close calendars, and no machine or crew has one")
    for term in terms_without_dues(scenario):
        yield Finding(("objective",), f"no job has a due date, so {term} is always 0")


def terms_without_dues(scenario: Scenario) -> list[str]:
    """The objective's terms that measure lateness, if nothing can be late."""
    if any(job.due is not None for job in scenario.jobs.values()):
        return []
    return [term for term in weights(scenario.objective) if term in DUE_DATE_TERMS]


def objective_faults(scenario: Scenario) -> Iterator[Finding]:
    if len(terms := terms_without_dues(scenario)) == len(weights(scenario.objective)):
        yield Finding(("objective",), f"{terms[0]} needs due dates; give at least one job a due")


def _backward_windows(path: KeyPath, windows: Iterable[tuple[float, float]]) -> Iterator[Finding]:
    for at, (start, end) in enumerate(windows):
        if end < start:
            yield Finding((*path, at), f"ends at {end}, before it starts at {start}; write [from, to]")


def _calendar_faults(scenario: Scenario) -> Iterator[Finding]:
    for name, calendar in scenario.calendars.items():
        path = ("calendars", name, "open")
        yield from _backward_windows(path, calendar.open)
        if all(opens == closes for opens, closes in calendar.open):
            yield Finding(path, f"calendar {shown(name)} never opens; give it a window")
    if scenario.holidays and scenario.start is None:
        yield Finding(("holidays",), f"holidays need {START}")
    for at, days in enumerate(scenario.holidays):
        if isinstance(days, tuple) and days[1] < days[0]:
            yield Finding(("holidays", at), f"ends on {days[1]}, before {days[0]}; write [first, last]")


def _hours_faults(path: KeyPath, spec: MachineSpec | CrewSpec, scenario: Scenario) -> Iterator[Finding]:
    if spec.calendar is not None and spec.calendar not in scenario.calendars:
        yield Finding((*path, "calendar"), unknown("calendar", spec.calendar, scenario.calendars))
    yield from _backward_windows((*path, "downtime"), spec.downtime)
    for name, member in spec.members.items():
        if name not in (members := member_names(str(path[-1]), spec.count)):
            yield Finding((*path, "members", name), unknown("member", name, members))
        yield from _backward_windows((*path, "members", name, "downtime"), member.downtime)


def _machine_faults(
    name: str, machine: MachineSpec, scenario: Scenario, staffing: StaffingCheck
) -> Iterator[Finding]:
    path = ("machines", name)
    if machine.count == "unlimited":
        for key in machine.model_dump(exclude_defaults=True, exclude=set(KEYS_OF_UNLIMITED)):
            yield Finding(
                (*path, key), f"an unlimited machine takes only calendar and downtime; remove {key}"
            )
        return
    if machine.magazine is not None and (count := len(set(machine.loaded))) > machine.magazine:
        yield Finding(
            (*path, "loaded"), f"{count} tools are loaded, but the magazine holds {machine.magazine}"
        )
    for tool, left in machine.loaded.items() if isinstance(machine.loaded, dict) else ():
        life = scenario.tools[tool].life if tool in scenario.tools else None
        if left is not None and life is None:
            yield Finding((*path, "loaded", tool), f"tool {shown(tool)} has no life; give it one under tools")
        elif left is not None and life is not None and left > life:
            message = f"{left:g} is more than the life {life:g} of a fresh {shown(tool)}"
            yield Finding((*path, "loaded", tool), message)
    if machine.buffer is not None and scenario.transport is None:
        yield Finding(
            (*path, "buffer"), "buffer needs transport; add vehicles and travel times, or remove it"
        )
    for key, crews in (("setter", machine.setter), ("operator", machine.operator)):
        yield from (Finding((*path, key), message) for message in staffing.faults(crews, name, machine))


def _copy_faults(scenario: Scenario) -> Iterator[Finding]:
    machines = {
        member: spec for name, spec in scenario.machines.items() for member in member_names(name, spec.count)
    }
    loaded = Counter(tool for machine in machines.values() for tool in set(machine.loaded))
    for name, tool in scenario.tools.items():
        if tool.copies is not None and loaded[name] > tool.copies:
            holders = listed(key for key, machine in machines.items() if name in machine.loaded)
            message = f"is loaded in {loaded[name]} machines ({holders}), but copies is {tool.copies}"
            yield Finding(("tools", name, "copies"), f"{shown(name)} {message}")


def _transport_faults(transport: TransportSpec, scenario: Scenario) -> Iterator[Finding]:
    centre_of, travel = centres(scenario), transport.travel
    places = dict.fromkeys([transport.station, *scenario.machines])
    named: list[tuple[str, ...]] = [("positions", place) for place in transport.positions]
    for origin, row in travel.items():
        named += [("travel", origin), *(("travel", origin, place) for place in row if place not in places)]
    for *path, place in named:
        if place in centre_of and place not in places:
            message = f"{shown(place)} shares the place of its work centre; write {shown(centre_of[place])}"
            yield Finding(("transport", *path, place), message)
        elif place not in places:
            yield Finding(("transport", *path, place), unknown("place", place, places))
    # An empty vehicle may have to drive between any two places that parts visit.
    used = {centre_of.get(choice.machine) for step in steps(scenario) for choice in choices(step.operation)}
    for one, other in combinations((name for name in places if name in used or name == transport.station), 2):
        if other not in travel.get(one, ()) and one not in travel.get(other, ()):
            message = f"no travel time between {shown(one)} and {shown(other)}; give it in either direction"
            yield Finding(("transport", "travel", one, other), message)
