"""A trace's rows as whole pieces of work, and what their names stand for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from fmssim.model.plan import NONE
from fmssim.model.routings import index_of
from fmssim.model.shop import NO_FAMILY, NO_FIXTURE, Interval, Option, Shop
from fmssim.model.trace import Activity, Trace
from fmssim.simulation.floor.hours import Hours

PartName = tuple[str | None, int | None]  # a job, and a number within it


@dataclass(eq=False)
class Work:
    """An operation, a set-up, a tool change or a trip: a row for each of its stretches."""

    rows: list[Activity]
    option: Option | None = None  # of a simulated operation, whose tools wear by its nominal time

    @property
    def head(self) -> Activity:
        return self.rows[0]

    @property
    def start(self) -> int:
        return self.rows[0].start

    @property
    def end(self) -> int:
        return self.rows[-1].end

    @property
    def ticks(self) -> int:
        return sum(row.end - row.start for row in self.rows)

    @property
    def part_name(self) -> PartName:
        return self.head.job, self.head.part

    @property
    def is_trip(self) -> bool:
        return self.head.kind in ("empty_trip", "loaded_trip")


def work_in(activity: Activity, stretches: Iterable[Interval]) -> Work:
    """Stretches that touch become one row."""
    rows: list[Activity] = []
    for start, end in stretches:
        rows.append(
            activity._replace(start=rows.pop().start if rows and rows[-1].end == start else start, end=end)
        )
    return Work(rows)


def works_of(trace: Trace) -> list[Work]:
    """In the order of their starts."""
    works: list[Work] = []
    latest: dict[object, Work] = {}  # by resource, and by operation
    for row in trace:
        own = (row.job, row.part, row.operation) if row.kind == "process" else row.resource
        work = latest.get(own)
        if work and not work.is_trip and work.head._replace(start=row.start, end=row.end) == row:
            work.rows.append(row)
        else:
            works.append(work := Work([row]))
        latest[own] = latest[row.resource] = work
    return works


def trace_of(works: Iterable[Work]) -> list[Activity]:
    return sorted((row for work in works for row in work.rows), key=attrgetter("start"))


class Needs(NamedTuple):
    """What an operation took, in the indices of the shop as it is now."""

    option: Option
    wait: int
    fixture: int


class Names:
    """The indices of a shop's names. What the shop no longer has is looked up in the one before it."""

    def __init__(self, shop: Shop, earlier: "Names | None" = None) -> None:
        self.shop, self.earlier = shop, earlier
        self.places = index_of(shop.place_names)
        self.vehicles = index_of(shop.transport.vehicles if shop.transport else ())
        self.people = index_of(person.name for person in shop.people)
        self.tools = index_of(tool.name for tool in shop.tools)
        self.families = index_of(shop.families)
        self._fixtures = index_of(shop.fixtures)
        self.parts: dict[PartName, int] = {(one.job, one.number): at for at, one in enumerate(shop.parts)}
        self._machine_hours = [Hours(machine) for machine in shop.machines]
        self._person_hours = {person.name: Hours(person) for person in shop.people}

    def operation(self, row: Activity) -> int:
        """`NONE` for a row that is no operation, or one that the shop does not have to do."""
        if row.operation is None or (part := self.parts.get((row.job, row.part))) is None:
            return NONE
        operations = self.shop.parts[part].operations
        position = row.operation - self.shop.operation_number(operations.start)
        return operations[position] if 0 <= position < len(operations) else NONE

    def part_numbers(self, job: str | None) -> range:
        if (first := self.parts.get((job, 1))) is None:
            return self.earlier.part_numbers(job) if self.earlier else range(0)
        return range(1, len(self.shop.jobs[self.shop.parts[first].job_index].parts) + 1)

    def nominal_time(self, row: Activity) -> int:
        """Of a trip, a set-up or a tool change."""
        if row.kind in ("empty_trip", "loaded_trip") and (transport := self.shop.transport):
            travel = transport.travel[self.places[row.origin or ""]][self.places[row.destination or ""]]
            return travel + transport.handling * (row.kind == "loaded_trip")
        index = self.places[row.resource]
        machine = self.shop.machines[index]
        if row.kind != "setup":
            return (machine.attach if row.kind == "attach" else machine.detach)[self.tools[row.tool or ""]]
        before, after = (self.families.get(name or "", NO_FAMILY) for name in (row.origin, row.destination))
        options = (option for operation in self.shop.operations for option in operation.options)
        own = next((one.setup for one in options if (one.machine, one.family) == (index, after)), None)
        return machine.setup_time(before, after, own)

    def choice(self, work: Work, options: Sequence[Option], family: int = NO_FAMILY) -> int:
        """The option that is most like an operation's rows, on a machine that is set up for a family."""
        if len(options) == 1:
            return 0
        row, ticks = work.head, work.ticks
        machine, person = self.places.get(row.resource), self.people.get(row.person or "")
        tools = {self.tools.get(tool) for tool in row.tools}

        def misfit(option: Option) -> tuple[bool, ...]:
            is_staffed = person in option.operators if option.operators else person is None
            setup = self.shop.machines[option.machine].setup_time(family, option.family, option.setup)
            is_exact = option.time == ticks and is_staffed
            return (
                option.machine != machine,
                set(option.tools) != tools,
                not is_exact,
                setup > 0,
                not is_staffed,
            )

        return options.index(min(options, key=misfit))

    def needs(self, work: Work, family: int = NO_FAMILY) -> Needs | None:
        """`None` for an operation that neither shop has."""
        if (index := self.operation(work.head)) != NONE:
            operation = self.shop.operations[index]
            option = work.option or operation.options[self.choice(work, operation.options, family)]
            return Needs(option, operation.wait, operation.fixture)
        if not (self.earlier and (found := self.earlier.needs(work))):
            return None
        old, option = self.earlier.shop, found.option
        operators = (self.people.get(old.people[person].name) for person in option.operators)
        option = option._replace(
            tools=tuple(self.tools[old.tools[tool].name] for tool in option.tools),
            family=self.families[old.families[option.family]],
            operators=tuple(person for person in operators if person is not None),
        )
        fixture = "" if found.fixture == NO_FIXTURE else old.fixtures[found.fixture]
        return Needs(option, found.wait, self._fixtures.get(fixture, NO_FIXTURE))

    def stretches(self, row: Activity, start: int, ticks: int) -> list[Interval]:
        """When a row's machine and person would do so much work from `start` on."""
        hours = self._machine_hours[self.places[row.resource]]
        return hours.stretches(start, ticks, self._person_hours.get(row.person or ""))

    def open_stretches(self, row: Activity, start: int, end: int) -> list[Interval]:
        """The time in between in which a row's machine and person can work."""
        return [
            (opens, min(closes, end))
            for opens, closes in self.stretches(row, start, end - start)
            if opens < end
        ]
