"""Stops that were entered by hand, beside a scenario's own downtime."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from fmssim.model.scenario.spec import CrewSpec, MachineSpec, MemberSpec, Scenario, member_names

Spec = TypeVar("Spec", MachineSpec, CrewSpec)


@dataclass(frozen=True)
class Stop:
    name: str  # of a machine or a person, or of a whole work centre or crew
    start: float
    end: float


def members_named(scenario: Scenario, name: str) -> list[str]:
    """Those of a work centre or a crew, or else the one machine or person."""
    spec = scenario.machines.get(name) or scenario.crews.get(name)
    return member_names(name, spec.count) if spec else [name]


def revised(scenario: Scenario, earlier: Sequence[Stop], later: Sequence[Stop]) -> tuple[Stop, ...]:
    """All the stops. A later one that begins within an earlier one says when that one ends."""
    stops = list(earlier)
    for new in later:
        stops = [one for old in stops for one in _ended_by(scenario, old, new)]
    return tuple(stop for stop in dict.fromkeys([*stops, *later]) if stop.start < stop.end)


def _ended_by(scenario: Scenario, old: Stop, new: Stop) -> Iterator[Stop]:
    members, concerned = members_named(scenario, old.name), members_named(scenario, new.name)
    if not old.start <= new.start < old.end or set(members).isdisjoint(concerned):
        yield old
    elif set(members) <= set(concerned):
        yield replace(old, end=new.start)
    else:
        yield from (Stop(one, old.start, new.start if one in concerned else old.end) for one in members)


def with_stops_as_downtime(scenario: Scenario, stops: Sequence[Stop]) -> Scenario:
    if not stops:
        return scenario
    machines = {name: _with_own(name, spec, stops) for name, spec in scenario.machines.items()}
    crews = {name: _with_own(name, spec, stops) for name, spec in scenario.crews.items()}
    return scenario.model_copy(update={"machines": machines, "crews": crews})


def _with_own(name: str, spec: Spec, stops: Sequence[Stop]) -> Spec:
    def spans(owner: str) -> list[tuple[float, float]]:
        return [(stop.start, stop.end) for stop in stops if stop.name == owner]

    members = dict(spec.members)
    for member in member_names(name, spec.count):
        if member != name and spans(member):
            own = members.get(member, MemberSpec())
            members[member] = own.model_copy(update={"downtime": own.downtime + spans(member)})
    return spec.model_copy(update={"downtime": spec.downtime + spans(name), "members": members})
