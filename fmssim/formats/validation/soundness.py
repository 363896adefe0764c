"""Whether the parts of a scenario fit together, so that every job can be made."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations, islice

from fmssim.formats.faults import Finding, KeyPath, listed, near_miss, shown, unknown
from fmssim.formats.limits import choices
from fmssim.model.scenario import JobSpec, MachineSpec, OperationSpec, Scenario, TransportSpec
from fmssim.model.ticks import to_ticks, to_time

Mentions = dict[str, KeyPath]  # each name, and where it first appears
_MAX_DOUBTS = 20


def soundness_faults(scenario: Scenario) -> Iterator[Finding]:
    for kind, mentions in _mentions(scenario, _tool_mentions(scenario)).items():
        yield from _lookalikes(kind, mentions)
    yield from _calendar_faults(scenario)
    for name, machine in scenario.machines.items():
        yield from _machine_faults(("machines", name), machine, scenario)
    yield from _copy_faults(scenario)
    if scenario.transport:
        yield from _transport_faults(scenario.transport, scenario)
    for name, job in scenario.jobs.items():
        for at, operation in enumerate(job.operations):
            yield from _operation_faults(("jobs", name, "operations", at), operation, job, scenario)
    if scenario.objective == "tardiness" and all(job.due is None for job in scenario.jobs.values()):
        yield Finding(("objective",), "tardiness needs due dates; give at least one job a due")


def doubts(scenario: Scenario) -> Iterator[Finding]:
    """Names that nothing uses, or that are nearly alike: harmless, unless they are typing slips."""
    tools, families = _tool_mentions(scenario), _family_mentions(scenario)
    named: list[tuple[str, str, KeyPath]] = [("tool", tool, ("tools", tool)) for tool in scenario.tools]
    for name, machine in scenario.machines.items():
        named += (("tool", tool, ("machines", name, "tools", tool)) for tool in machine.tools)
        for before, row in machine.setups.items():
            named.append(("family", before, ("machines", name, "setups", before)))
            named += (("family", after, ("machines", name, "setups", before, after)) for after in row)
    used = {"tool": tools, "family": families}
    unused = {(kind, name): path for kind, name, path in reversed(named) if name not in used[kind]}
    for (kind, name), path in islice(reversed(unused.items()), _MAX_DOUBTS):
        close = near_miss(name, used[kind])
        hint = f"; did you mean {shown(close)}?" if close else ""
        yield Finding(path, f"no operation uses the {kind} {shown(name)}{hint}")
    if any(machine.setup or machine.setups for machine in scenario.machines.values()):
        yield from islice(_lookalikes("family", families, loosely=True), _MAX_DOUBTS)
    for kind, mentions in _mentions(scenario, tools).items():
        yield from islice(_lookalikes(kind, mentions, loosely=True), _MAX_DOUBTS)
    travel = scenario.transport.travel if scenario.transport else {}
    for place in islice((place for place, row in travel.items() if row.get(place)), 1):
        yield Finding(("transport", "travel", place, place), "not used: staying in one place takes no time")


def _mentions(scenario: Scenario, tools: Mentions) -> dict[str, Mentions]:
    sections: dict[str, Iterable[str]] = {
        "machine": scenario.machines,
        "job": scenario.jobs,
        "calendar": scenario.calendars,
    }
    return {
        **{kind: {name: (f"{kind}s", name) for name in names} for kind, names in sections.items()},
        "tool": tools | {name: ("tools", name) for name in scenario.tools if name not in tools},
    }


def _tool_mentions(scenario: Scenario) -> Mentions:
    mentions: Mentions = {}
    for name, job in scenario.jobs.items():
        for at, operation in enumerate(job.operations):
            for tool in operation.tools:
                mentions.setdefault(tool, ("jobs", name, "operations", at, "tools"))
            for number, option in enumerate(operation.options):
                for tool in option.tools:
                    mentions.setdefault(tool, ("jobs", name, "operations", at, "options", number, "tools"))
    for name, machine in scenario.machines.items():
        for tool in machine.loaded:
            mentions.setdefault(tool, ("machines", name, "loaded"))
    return mentions


def _family_mentions(scenario: Scenario) -> Mentions:
    mentions: Mentions = {}
    for name, job in scenario.jobs.items():
        for operation in job.operations:
            mentions.setdefault(operation.family or job.family or name, ("jobs", name, "family"))
    for name, machine in scenario.machines.items():
        if machine.family:
            mentions.setdefault(machine.family, ("machines", name, "family"))
    return mentions


def _lookalikes(kind: str, mentions: Mentions, loosely: bool = False) -> Iterator[Finding]:
    first: dict[str, str] = {}
    for name, path in mentions.items():
        key = unicodedata.normalize("NFKC", name).casefold()
        if (other := first.setdefault(key.replace(" ", "").rstrip(".,;:") if loosely else key, name)) != name:
            way = "case" if name.casefold() == other.casefold() else "spacing or punctuation"
            yield Finding(
                path, f"{kind} {shown(name)} differs from {shown(other)} only by {way}; spell them alike"
            )


def _backward_windows(path: KeyPath, windows: Iterable[tuple[float, float]]) -> Iterator[Finding]:
    for at, (start, end) in enumerate(windows):
        if end < start:
            yield Finding((*path, at), f"ends at {end}, before it starts at {start}; write [from, to]")


def _calendar_faults(scenario: Scenario) -> Iterator[Finding]:
    for name, calendar in scenario.calendars.items():
        yield from _backward_windows(("calendars", name, "open"), calendar.open)
        if all(opens == closes for opens, closes in calendar.open):
            yield Finding(
                ("calendars", name, "open"), f"calendar {shown(name)} never opens; give it a window"
            )


def _machine_faults(path: KeyPath, machine: MachineSpec, scenario: Scenario) -> Iterator[Finding]:
    if machine.magazine is not None and (count := len(set(machine.loaded))) > machine.magazine:
        yield Finding(
            (*path, "loaded"), f"{count} tools are loaded, but the magazine holds {machine.magazine}"
        )
    if machine.buffer is not None and scenario.transport is None:
        yield Finding(
            (*path, "buffer"), "buffer needs transport; add vehicles and travel times, or remove it"
        )
    if machine.calendar is not None and machine.calendar not in scenario.calendars:
        yield Finding((*path, "calendar"), unknown("calendar", machine.calendar, scenario.calendars))
    yield from _backward_windows((*path, "downtime"), machine.downtime)


def _copy_faults(scenario: Scenario) -> Iterator[Finding]:
    loaded = Counter(tool for machine in scenario.machines.values() for tool in set(machine.loaded))
    for name, tool in scenario.tools.items():
        if tool.copies is not None and loaded[name] > tool.copies:
            holders = listed(key for key, machine in scenario.machines.items() if name in machine.loaded)
            message = (
                f"{shown(name)} is loaded in {loaded[name]} machines ({holders}), but copies is {tool.copies}"
            )
            yield Finding(("tools", name, "copies"), message)


def _transport_faults(transport: TransportSpec, scenario: Scenario) -> Iterator[Finding]:
    vehicles = {f"agv{number}" for number in range(1, transport.vehicles + 1)}
    for name in scenario.machines:
        if name.casefold() in vehicles:
            yield Finding(("machines", name), f"{shown(name)} is the name of a vehicle; rename the machine")
        if name.casefold() == transport.station.casefold():
            yield Finding(
                ("transport", "station"), f"the station is named like machine {shown(name)}; rename one"
            )
    places = dict.fromkeys([transport.station, *scenario.machines])
    for origin, row in transport.travel.items():
        if origin not in places:
            yield Finding(("transport", "travel", origin), unknown("place", origin, places))
        for destination in row:
            if destination not in places:
                yield Finding(
                    ("transport", "travel", origin, destination), unknown("place", destination, places)
                )
    for place in transport.positions:
        if place not in places:
            yield Finding(("transport", "positions", place), unknown("place", place, places))
    yield from _missing_travel(transport, scenario)


def _missing_travel(transport: TransportSpec, scenario: Scenario) -> Iterator[Finding]:
    """An empty vehicle may have to drive between any two places that parts visit."""
    operations = (operation for job in scenario.jobs.values() for operation in job.operations)
    used = {machine for operation in operations for machine, _, _ in choices(operation)}
    places = dict.fromkeys([transport.station, *(name for name in scenario.machines if name in used)])
    travel = transport.travel
    for one, other in combinations(places, 2):
        if other not in travel.get(one, ()) and one not in travel.get(other, ()):
            message = f"no travel time between {shown(one)} and {shown(other)}; give it in either direction"
            yield Finding(("transport", "travel", one, other), message)


def _operation_faults(
    path: KeyPath, operation: OperationSpec, job: JobSpec, scenario: Scenario
) -> Iterator[Finding]:
    if bool(operation.times) == bool(operation.options):
        both = "has both times and options; keep one"
        yield Finding(path, both if operation.times else "needs times, such as {M1: 5}, or options")
    if operation.options and operation.tools:
        yield Finding((*path, "tools"), "tools cannot stand beside options; list them in each option")
    pieces = min(job.batch, job.quantity)
    for at, (name, time, tools) in enumerate(choices(operation)):
        if name in scenario.machines and not tools:
            continue
        option = (*path, "options", at) if operation.options else path
        time_path = (*option, "time") if operation.options else (*path, "times", name)
        if (machine := scenario.machines.get(name)) is None:
            machine_path = (*option, "machine") if operation.options else (*time_path, "machine")
            yield Finding(machine_path, unknown("machine", name, scenario.machines))
        elif machine.magazine is not None and (count := len(set(tools))) > machine.magazine:
            message = f"needs {count} tools, but the magazine of {shown(name)} holds {machine.magazine}"
            yield Finding((*option, "tools"), message)
        for tool in tools:
            life = scenario.tools[tool].life if tool in scenario.tools else None
            if life is not None and (ticks := pieces * to_ticks(time)) > to_ticks(life):
                batch = f" for a batch of {pieces}" if pieces > 1 else ""
                message = f"takes {to_time(ticks)}{batch}, longer than the life {life} of tool {shown(tool)}"
                yield Finding(time_path, message)
