"""Names that clash, that are nearly alike, or that nothing uses."""

import unicodedata
from collections.abc import Iterator
from itertools import islice

from fmssim.formats.faults import Finding, KeyPath, near_miss, shown
from fmssim.formats.validation.walks import steps, written_operations
from fmssim.model.scenario.spec import Scenario, crew_names, member_names
from fmssim.model.shop.routings import families_of

Mentions = dict[str, KeyPath]  # each name, and where it first appears
_MAX_DOUBTS = 20


def name_faults(scenario: Scenario) -> Iterator[Finding]:
    for kind, mentions in _mentions(scenario).items():
        yield from _lookalikes(kind, mentions)
    yield from _clashes(scenario)


def name_doubts(scenario: Scenario) -> Iterator[Finding]:
    """Harmless, unless they are typing slips."""
    machines = scenario.machines.values()
    has_setups = any(machine.setup or machine.setups for machine in machines)
    families = family_mentions(scenario) if has_setups else {}
    yield from islice(_unused(scenario, families), _MAX_DOUBTS)
    for kind, mentions in {"family": families, **_mentions(scenario)}.items():
        yield from islice(_lookalikes(kind, mentions, loosely=True), _MAX_DOUBTS)


def tool_mentions(scenario: Scenario) -> Mentions:
    mentions: Mentions = {}
    for path, operation in written_operations(scenario):
        for tool in operation.tools:
            mentions.setdefault(tool, (*path, "tools"))
        for number, option in enumerate(operation.options):
            for tool in option.tools:
                mentions.setdefault(tool, (*path, "options", number, "tools"))
    for name, machine in scenario.machines.items():
        for tool in machine.loaded:
            mentions.setdefault(tool, ("machines", name, "loaded"))
    return mentions


def family_mentions(scenario: Scenario) -> Mentions:
    mentions: Mentions = {}
    for name, job, at, operation in steps(scenario):
        for family in families_of(name, job, at + 1, operation):
            mentions.setdefault(family, ("jobs", name, "family"))
    for name, machine in scenario.machines.items():
        if machine.family:
            mentions.setdefault(machine.family, ("machines", name, "family"))
    return mentions


def _mentions(scenario: Scenario) -> dict[str, Mentions]:
    kinds = ("machine", "job", "calendar", "crew", "fixture", "product")
    tools = tool_mentions(scenario)
    return {
        **{kind: {name: (f"{kind}s", name) for name in getattr(scenario, f"{kind}s")} for kind in kinds},
        "tool": tools | {name: ("tools", name) for name in scenario.tools if name not in tools},
    }


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _lookalikes(kind: str, mentions: Mentions, loosely: bool = False) -> Iterator[Finding]:
    first: dict[str, str] = {}
    for name, path in mentions.items():
        key = _folded(name)
        if (other := first.setdefault(key.replace(" ", "").rstrip(".,;:") if loosely else key, name)) != name:
            way = "case" if name.casefold() == other.casefold() else "spacing or punctuation"
            yield Finding(
                path, f"{kind} {shown(name)} differs from {shown(other)} only by {way}; spell them alike"
            )


def _clashes(scenario: Scenario) -> Iterator[Finding]:
    """Results tell machines, vehicles and people apart by name alone."""
    taken: dict[str, str] = {}
    if transport := scenario.transport:
        taken = {_folded(vehicle): "a vehicle" for vehicle in transport.vehicle_names}
    for section, noun, group in (("machines", "machine", "work centre"), ("crews", "person", "crew")):
        specs = getattr(scenario, section)
        own = {_folded(name): name for name in specs}
        members: dict[str, str] = {}
        for name, spec in specs.items():
            for member in member_names(name, spec.count):
                key = _folded(member)
                if key in taken:
                    who = shown(name) if member == name else f"its {noun} {shown(member)}"
                    yield Finding((section, name), f"{who} is also the name of {taken[key]}; rename one")
                    break
                if member != name and key in own:
                    message = f"is also the name of a {noun} of the {group} {shown(name)}; rename one"
                    yield Finding((section, own[key]), f"{shown(own[key])} {message}")
                members[key] = member
        if transport and section == "machines" and (like := (own | members).get(_folded(transport.station))):
            message = f"the station is named like machine {shown(like)}; rename one"
            yield Finding(("transport", "station"), message)
        taken |= dict.fromkeys(members, f"a {noun}")


def _unused(scenario: Scenario, families: Mentions) -> Iterator[Finding]:
    named: list[tuple[str, str, KeyPath]] = [("tool", tool, ("tools", tool)) for tool in scenario.tools]
    for name, machine in scenario.machines.items():
        named += (("tool", tool, ("machines", name, "tools", tool)) for tool in machine.tools)
        for before, row in machine.setups.items():
            named.append(("family", before, ("machines", name, "setups", before)))
            named += (("family", after, ("machines", name, "setups", before, after)) for after in row)
    named += (("crew", crew, ("crews", crew)) for crew in scenario.crews)
    named += (("fixture", fixture, ("fixtures", fixture)) for fixture in scenario.fixtures)
    used = {
        "tool": dict.fromkeys(tool_mentions(scenario)) if named else {},
        "family": dict.fromkeys(families),
        "crew": dict.fromkeys(_crews_named(scenario)) if scenario.crews else {},
        "fixture": dict.fromkeys(_fixtures_named(scenario)) if scenario.fixtures else {},
    }
    told = set()
    for kind, name, path in named:
        if name not in used[kind] and (kind, name) not in told:
            told.add((kind, name))
            close = near_miss(name, used[kind])
            hint = f"; did you mean {shown(close)}?" if close else ""
            yield Finding(path, f"no operation uses the {kind} {shown(name)}{hint}")


def _crews_named(scenario: Scenario) -> Iterator[str]:
    for machine in scenario.machines.values():
        yield from (*crew_names(machine.setter), *crew_names(machine.operator))
    for _, operation in written_operations(scenario):
        for written in (operation.operator, *(option.operator for option in operation.options)):
            yield from crew_names(written)


def _fixtures_named(scenario: Scenario) -> Iterator[str]:
    yield from (job.fixture for job in scenario.jobs.values() if job.fixture)
    yield from (operation.fixture for _, operation in written_operations(scenario) if operation.fixture)
