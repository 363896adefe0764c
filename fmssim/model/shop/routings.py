"""From a job's operations as written to the options of a batch, in indices and ticks."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from fmssim.model.scenario.spec import Crews, JobSpec, OperationSpec, Scenario, crew_names, member_names
from fmssim.model.shop.calendar import calendar_of, common_hours
from fmssim.model.shop.shop import NO_FIXTURE, Option
from fmssim.model.ticks import to_ticks

Index = dict[str, int]


class Stage(NamedTuple):
    """What all batches of one size have in common in an operation."""

    options: tuple[Option, ...]
    wait: int
    fixture: int


class Choice(NamedTuple):
    """An option with the operation's keys filled in."""

    machine: str
    time: float
    tools: list[str]
    fixed: float
    setup: float | None
    operator: Crews | None


def index_of(names: Iterable[str]) -> Index:
    return {name: index for index, name in enumerate(dict.fromkeys(names))}


def number(index: Index, name: str) -> int:
    """A name's index, which is the next free one if the name is new."""
    return index.setdefault(name, len(index))


def families_of(name: str, job: JobSpec, position: int, operation: OperationSpec) -> Iterator[str]:
    """The family of each of an operation's options as written. `position` counts from 1.

    A family of its own is named like "housing op 2". Options that bring their own set-up to the same
    machine are told apart as "housing op 2 option 1".
    """
    usual = operation.family or job.family or job.product or name
    own = operation.family or f"{job.product or name} op {position}"
    inherited = usual if operation.setup is None else own
    machines = [option.machine for option in operation.options]
    yield from (inherited for _ in operation.times)
    for count, option in enumerate(operation.options, start=1):
        if option.setup is None:
            yield inherited
        elif operation.family or machines.count(option.machine) == 1:
            yield own
        else:
            yield f"{own} option {count}"


def batch_time(pieces: int, time: float, fixed: float) -> int:
    """Rounded as a whole, not piece by piece."""
    return to_ticks(pieces * time) + to_ticks(fixed)


class Routings:
    """Numbers the tools and families as it meets them."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.machines = _members(
            {name: member_names(name, spec.count) for name, spec in scenario.machines.items()}
        )
        self._crews = _members(
            {name: member_names(name, spec.count) for name, spec in scenario.crews.items()}
        )
        self._specs = [spec for name, spec in scenario.machines.items() for _ in self.machines[name]]
        self._calendars = {name: calendar_of(spec) for name, spec in scenario.calendars.items()}
        self._people: dict[tuple[str, ...], tuple[int, ...]] = {}
        self._operators = [self.people(spec.operator, index) for index, spec in enumerate(self._specs)]
        self.fixtures = index_of(scenario.fixtures)
        self.tools: Index = {}
        self.families: Index = {}
        self.with_own_setups: set[int] = set()  # machines

    def people(self, crews: Crews | None, machine: int) -> tuple[int, ...]:
        """Without those who are never at work while the machine is open."""
        key = (calendar := self._specs[machine].calendar or "", *crew_names(crews))
        if key not in self._people:
            met = (
                crew for crew in key[1:] if self._meet(calendar, self._scenario.crews[crew].calendar or "")
            )
            self._people[key] = tuple(dict.fromkeys(person for crew in met for person in self._crews[crew]))
        return self._people[key]

    def _meet(self, calendar: str, other: str) -> bool:
        hours = common_hours(self._calendars.get(calendar), self._calendars.get(other))
        return hours is None or hours.open > 0

    def stages(self, name: str, job: JobSpec, pieces: int) -> list[Stage]:
        """For the operations that are not done."""
        stages = []
        for position, operation in enumerate(self._scenario.operations_of(job)[job.done :], job.done + 1):
            families, left = families_of(name, job, position, operation), job.step(position).left
            worked = pieces if left is None else left
            options = tuple(
                option
                for choice, family in zip(choices(operation), families, strict=True)
                for option in self._options(choice, number(self.families, family), worked)
            )
            fixture = operation.fixture or job.fixture
            kind = self.fixtures[fixture] if fixture else NO_FIXTURE
            stages.append(Stage(options, to_ticks(operation.wait), kind))
        return stages

    def _options(self, choice: Choice, family: int, pieces: int) -> Iterator[Option]:
        """One for each machine of the work centre."""
        time = batch_time(pieces, choice.time, choice.fixed)
        tools = (
            tuple(number(self.tools, tool) for tool in dict.fromkeys(choice.tools)) if choice.tools else ()
        )
        setup = None if choice.setup is None else to_ticks(choice.setup)
        for machine in self.machines[choice.machine]:
            if setup:
                self.with_own_setups.add(machine)
            operators = (
                self._operators[machine] if choice.operator is None else self.people(choice.operator, machine)
            )
            yield Option(machine, time, tools, family, setup, operators if time else ())


def _members(groups: Mapping[str, list[str]]) -> dict[str, range]:
    """The indices that a name stands for: all of a group, or one of its members."""
    members: dict[str, range] = {}
    count = 0
    for group, names in groups.items():
        members[group] = range(count, count + len(names))
        for count_before, name in enumerate(names, count):
            members.setdefault(name, range(count_before, count_before + 1))
        count += len(names)
    return members


def choices(operation: OperationSpec) -> Iterator[Choice]:
    fixed, setup, operator = operation.fixed, operation.setup, operation.operator
    for machine, time in operation.times.items():
        yield Choice(machine, time, operation.tools, fixed, setup, operator)
    for option in operation.options:
        yield Choice(
            option.machine,
            option.time,
            option.tools,
            fixed if option.fixed is None else option.fixed,
            setup if option.setup is None else option.setup,
            operator if option.operator is None else option.operator,
        )
