"""What the audit looks up in a scenario, with times in ticks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from fmssim.analysis.checks.hours import AuditClock, holidays
from fmssim.model.scenario.spec import (
    Crews,
    CrewSpec,
    JobSpec,
    MachineSpec,
    OperationSpec,
    Scenario,
    crew_names,
)
from fmssim.model.scenario.stops import Stop
from fmssim.model.schedule.records import Replanning
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.model.ticks import TICKS_PER_UNIT, to_ticks

_HALF_A_TICK = 0.500001  # with a margin for binary fractions


class AuditOption(NamedTuple):
    """An option of an operation."""

    machine: str  # or a work centre
    tools: frozenset[str]
    time: float  # for one piece, in the scenario's unit
    fixed: int
    operator: Crews | None  # None leaves it to the machine
    family: str
    setup: int | None

    def ticks(self, pieces: int) -> int:
        return to_ticks(pieces * self.time) + self.fixed

    def may_take(self, pieces: int, ticks: int) -> bool:
        """A time halfway between two ticks may be rounded to either."""
        return abs(pieces * self.time * TICKS_PER_UNIT - (ticks - self.fixed)) < _HALF_A_TICK


class AuditOperation(NamedTuple):
    """An operation of a job."""

    options: list[AuditOption]
    wait: int
    fixture: str | None  # its own


class AuditJob(NamedTuple):
    """A job."""

    spec: JobSpec
    operations: list[AuditOperation]  # those that are done included
    batch: int
    parts: int


class ScenarioLookup:
    def __init__(self, scenario: Scenario, replanning: Replanning | None = None, trace: Trace = ()) -> None:
        self.scenario = scenario
        self.now = to_ticks(replanning.at) if replanning else 0
        stops = replanning.stops if replanning else ()
        retired = replanning.retired if replanning else ()
        self.retired_families = {(one.job, one.part, one.operation): one.family for one in retired}
        self.jobs = _jobs(scenario)
        self.centres = _groups(scenario.machines)  # by machine
        self.crews = _groups(scenario.crews)  # by person
        self.machines = {name: scenario.machines[centre] for name, centre in self.centres.items()}
        self.machine_hours = _hours(scenario, scenario.machines, self.centres, stops)
        self.person_hours = _hours(scenario, scenario.crews, self.crews, stops)
        options = [
            option
            for job in self.jobs.values()
            for operation in job.operations
            for option in operation.options
        ]
        self.tools = set(scenario.tools).union(
            *{option.tools for option in options},
            *((*machine.loaded, *machine.tools) for machine in scenario.machines.values()),
        )
        if self.now:
            self.tools.update(
                tool for row in trace if row.start < self.now for tool in (row.tool, *row.tools) if tool
            )
        # What was begun of the operations that the scenario no longer has. It may still be under way.
        begun = (row for row in trace if row.start < self.now and row.job is not None) if self.now else ()
        self.dropped = {(row.job, row.part, row.operation) for row in begun if not self._has(row)}
        own_setups = {option.machine for option in options if option.setup}
        self.set_up = {
            name
            for name, machine in self.machines.items()
            if machine.setup or machine.setups or not own_setups.isdisjoint((name, self.centres[name]))
        }
        transport = scenario.transport
        self.vehicles = {f"AGV{index + 1}" for index in range(transport.vehicles if transport else 0)}
        self.places = {**self.centres, transport.station: transport.station} if transport else {}
        self.has_buffers = any(machine.buffer is not None for machine in scenario.machines.values())
        self._changes: dict[tuple[str, str | None, str], int] = {}

        given = {
            (origin, destination): to_ticks(time)
            for origin, times in (transport.travel.items() if transport else ())
            for destination, time in times.items()
        }
        self._travel = {
            **{(destination, origin): ticks for (origin, destination), ticks in given.items()},
            **given,
            **{(place, place): 0 for place in self.places.values()},
        }

    def _has(self, row: Activity) -> bool:
        job = self.jobs.get(row.job or "")
        if job is None or (row.part or 0) > job.parts:
            return False
        return row.operation is None or job.spec.done < row.operation <= len(job.operations)

    def is_dropped(self, row: Activity) -> bool:
        return bool(self.dropped) and (row.job, row.part, row.operation) in self.dropped

    def travel(self, origin: str | None, destination: str | None) -> int | None:
        """The machines of a work centre stand in one place."""
        return self._travel.get((self.places[origin or ""], self.places[destination or ""]))

    def operation_of(self, process: Activity) -> AuditOperation:
        return self.jobs[process.job or ""].operations[(process.operation or 0) - 1]

    def options_here(self, process: Activity) -> list[AuditOption]:
        """The operation's options on the row's machine."""
        names = process.resource, self.centres[process.resource]
        return [option for option in self.operation_of(process).options if option.machine in names]

    def pieces(self, process: Activity) -> int:
        job = self.jobs[process.job or ""]
        if (step := job.spec.steps.get(process.operation or 0)) and step.left is not None:
            return step.left
        return min(job.batch, job.spec.quantity - ((process.part or 0) - 1) * job.batch)

    def change_ticks(self, change: Activity) -> int:
        """How long an attach or a detach takes."""
        if (key := (change.resource, change.tool, change.kind)) not in self._changes:
            machine = self.machines[change.resource]
            own = getattr(machine.tools.get(change.tool or ""), change.kind, None)
            self._changes[key] = to_ticks(getattr(machine, change.kind) if own is None else own)
        return self._changes[key]

    def operator(self, option: AuditOption, machine: str) -> Crews | None:
        return self.machines[machine].operator if option.operator is None else option.operator

    def is_staffed(self, crews: Crews | None, person: str | None) -> bool:
        """Whether work has one of the people that it needs, or nobody if it needs no one."""
        if not crews or person is None:
            return not crews and person is None
        return self.crews[person] in crew_names(crews)


def _groups(specs: Mapping[str, MachineSpec | CrewSpec]) -> dict[str, str]:
    """Shop rule 19: the name of each member, with that of its work centre or crew."""
    groups = {}
    for name, spec in specs.items():
        if spec.count == "unlimited" or spec.count == 1:
            groups[name] = name
        else:
            groups |= {f"{name} {index + 1}": name for index in range(spec.count)}
    return groups


def _hours(
    scenario: Scenario,
    specs: Mapping[str, MachineSpec | CrewSpec],
    groups: dict[str, str],
    stops: Sequence[Stop],
) -> dict[str, AuditClock]:
    days_off = list(holidays(scenario))

    @cache
    def hours(group: str, *more: tuple[float, float]) -> AuditClock:
        spec = specs[group]
        return AuditClock(
            [*spec.downtime, *more], scenario.calendars[spec.calendar] if spec.calendar else None, days_off
        )

    def own_stops(member: str, group: str) -> Iterator[tuple[float, float]]:
        yield from ((stop.start, stop.end) for stop in stops if stop.name in (member, group))
        if member in specs[group].members:
            yield from specs[group].members[member].downtime

    return {member: hours(group, *own_stops(member, group)) for member, group in groups.items()}


def _jobs(scenario: Scenario) -> dict[str, AuditJob]:
    jobs = {}
    routings: dict[tuple[bool, str, str], list[AuditOperation]] = {}
    for name, spec in scenario.jobs.items():
        owner = spec.product or name
        key = (spec.product is None, owner, family := spec.family or owner)
        if key not in routings:
            operations = scenario.products[spec.product].operations if spec.product else spec.operations
            routings[key] = [
                AuditOperation(
                    list(_options(each, family, f"{owner} op {number}")), to_ticks(each.wait), each.fixture
                )
                for number, each in enumerate(operations, start=1)
            ]
        batch = spec.quantity if spec.batch == "all" else spec.batch
        parts = -(-spec.quantity // batch) if spec.done < len(routings[key]) else 0
        jobs[name] = AuditJob(spec, routings[key], batch, parts)
    return jobs


def _options(operation: OperationSpec, jobs_family: str, own_family: str) -> Iterator[AuditOption]:
    """Shop rules 16, 17 and 23: what an option does not say, its operation does."""
    fixed, operator = to_ticks(operation.fixed), operation.operator
    setup = None if operation.setup is None else to_ticks(operation.setup)
    family = operation.family or (jobs_family if setup is None else own_family)
    tools = frozenset(operation.tools)
    for machine, time in operation.times.items():
        yield AuditOption(machine, tools, time, fixed, operator, family, setup)
    if not operation.options:
        return
    on_machine = Counter(written.machine for written in operation.options)
    for number, written in enumerate(operation.options, start=1):
        option = AuditOption(
            written.machine,
            frozenset(written.tools),
            written.time,
            fixed if written.fixed is None else to_ticks(written.fixed),
            operator if written.operator is None else written.operator,
            family,
            setup,
        )
        if written.setup is not None:
            own = own_family if on_machine[written.machine] == 1 else f"{own_family} option {number}"
            option = option._replace(family=operation.family or own, setup=to_ticks(written.setup))
        yield option
