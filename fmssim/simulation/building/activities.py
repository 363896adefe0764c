"""A trace's rows as whole activities, and what their names stand for."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.plan import ATTACH, DETACH, NONE, PROCESS, SETUP, TRIP
from fmssim.model.schedule.records import Replanning, RetiredOperation
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.model.shop.build import build_shop, with_stops
from fmssim.model.shop.calendar import WorkClock
from fmssim.model.shop.routings import index_of
from fmssim.model.shop.shop import NO_FAMILY, NO_FIXTURE, Interval, Option, Shop
from fmssim.model.ticks import to_ticks, to_time
from fmssim.simulation.floor.magazine import Magazine

PartName = tuple[str | None, int | None]  # a job, and a number within it
ByName = Mapping[Any, int]  # any field of a row may be looked up, also one that can be empty
STEP_KINDS = {"process": PROCESS, "loaded_trip": TRIP, "attach": ATTACH, "detach": DETACH, "setup": SETUP}


@dataclass(eq=False)
class WholeActivity:
    """An operation, a set-up, a tool change or a trip: a row for each of its stretches."""

    rows: list[Activity]
    option: Option | None = None  # of a simulated operation, whose tools wear by its nominal time

    @property
    def row(self) -> Activity:
        """The first. The others differ only in their times."""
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

    def stretches_before(self, time: int) -> list[Interval]:
        return [(row.start, min(row.end, time)) for row in self.rows if row.start < time]

    @property
    def part_name(self) -> PartName:
        return self.row.job, self.row.part

    @property
    def is_trip(self) -> bool:
        return self.row.kind in ("empty_trip", "loaded_trip")


def stretched(row: Activity, stretches: Iterable[Interval], option: Option | None = None) -> WholeActivity:
    """Stretches that touch become one row."""
    rows: list[Activity] = []
    for start, end in stretches:
        since = rows.pop().start if rows and rows[-1].end == start else start
        rows.append(row._replace(start=since, end=end))
    return WholeActivity(rows, option)


def whole_activities(trace: Trace) -> list[WholeActivity]:
    """In the order of their starts."""
    activities: list[WholeActivity] = []
    latest: dict[object, WholeActivity] = {}  # by resource, and by operation
    for row in trace:
        own = (row.job, row.part, row.operation) if row.kind == "process" else row.resource
        activity = latest.get(own)
        if activity and not activity.is_trip and activity.row._replace(start=row.start, end=row.end) == row:
            activity.rows.append(row)
        else:
            activities.append(activity := WholeActivity([row]))
        latest[own] = latest[row.resource] = activity
    return activities


def trace_of(activities: Iterable[WholeActivity]) -> list[Activity]:
    return sorted((row for activity in activities for row in activity.rows), key=attrgetter("start"))


class Requirements(NamedTuple):
    """What an operation took, in the indices of the shop as it is now."""

    option: Option
    wait: int
    fixture: int


class Names:
    """The indices of a shop's names, and what is known of the operations that it no longer has."""

    def __init__(self, shop: Shop, retired: Sequence[RetiredOperation] = ()) -> None:
        self.shop, self.retired = shop, retired
        self._retired: Mapping[Any, RetiredOperation] = {(r.job, r.part, r.operation): r for r in retired}
        self.places: ByName = index_of(shop.place_names)
        self.vehicles = index_of(shop.vehicles)
        self.people: ByName = index_of(person.name for person in shop.people)
        self.tools: ByName = index_of(tool.name for tool in shop.tools)
        self.families: ByName = index_of(shop.families)
        self._fixtures: ByName = index_of(shop.fixtures)
        self.parts: dict[PartName, int] = {(one.job, one.number): at for at, one in enumerate(shop.parts)}
        self.machines = index_of(machine.name for machine in shop.machines)
        self.jobs = index_of(job.name for job in shop.jobs)
        self.clocks = [WorkClock.of(worker) for worker in shop.workers]

    @classmethod
    def of(cls, scenario: Scenario, replanning: Replanning, trace: Trace) -> "Names":
        """With the stops, and with the tools and families that only the past has."""
        tools = (tool for row in trace for tool in (row.tool, *row.tools) if tool)
        families = [name for row in trace if (name := row.destination if row.kind == "setup" else row.job)]
        shop = build_shop(scenario, tools, [*families, *(one.family for one in replanning.retired)])
        return cls(with_stops(shop, replanning.stops), replanning.retired)

    def operation(self, row: Activity) -> int:
        """`NONE` for a row that is no operation, or one that the shop does not have to do."""
        if row.operation is None or (part := self.parts.get((row.job, row.part))) is None:
            return NONE
        operations = self.shop.parts[part].operations
        position = row.operation - self.shop.operation_number(operations.start)
        return operations[position] if 0 <= position < len(operations) else NONE

    def nominal_time(self, row: Activity) -> int:
        """Of a trip, a set-up or a tool change."""
        if row.kind in ("empty_trip", "loaded_trip") and (transport := self.shop.transport):
            travel = transport.travel[self.places[row.origin]][self.places[row.destination]]
            return travel + transport.handling * (row.kind == "loaded_trip")
        index = self.places[row.resource]
        machine = self.shop.machines[index]
        if row.kind != "setup":
            return machine.change_time(self.tools[row.tool], is_attach=row.kind == "attach")
        before, after = (self.families.get(name, NO_FAMILY) for name in (row.origin, row.destination))
        options = (option for operation in self.shop.operations for option in operation.options)
        own = next((one.setup for one in options if (one.machine, one.family) == (index, after)), None)
        return machine.setup_time(before, after, own)

    def choice(
        self, row: Activity, ticks: int, family: int, setup: Activity | None, magazine: Magazine | None
    ) -> int:
        """The option that is most like an operation's row and time, after a family and perhaps a set-up."""
        options = self.shop.operations[self.operation(row)].options
        machine, person = self.places.get(row.resource), self.people.get(row.person)

        def misfit(option: Option) -> tuple[int, ...]:
            is_staffed = person in option.operators if option.operators else person is None
            time = self.shop.machines[option.machine].setup_time(family, option.family, option.setup)
            return (
                set(option.tools) != set(map(self.tools.get, row.tools)),
                len(magazine.lacking(option)) if magazine else 0,
                person is not None and not is_staffed,
                option.time != ticks,
                not is_staffed,
                (time > 0) != (setup is not None),
                bool(setup and setup.destination not in (None, self.shop.families[option.family])),
                bool(setup and time != setup.end - setup.start),
                option.time,
            )

        here = [index for index, one in enumerate(options) if one.machine == machine] or range(len(options))
        return here[0] if len(here) == 1 else min(here, key=lambda index: misfit(options[index]))

    def requirements(self, activity: WholeActivity, family: int = NO_FAMILY) -> Requirements | None:
        """`None` for an operation of which nothing is known."""
        row = activity.row
        if (index := self.operation(row)) != NONE:
            _, _, options, wait, fixture = self.shop.operations[index]
            option = activity.option or options[self.choice(row, activity.ticks, family, None, None)]
            return Requirements(option, wait, fixture)
        if (one := self._retired.get((row.job, row.part, row.operation))) is None:
            return None
        tools = tuple(self.tools[tool] for tool in row.tools)
        setup = None if one.setup is None else to_ticks(one.setup)
        machine = self.places.get(row.resource, NONE)
        option = Option(machine, to_ticks(one.time), tools, self.families[one.family], setup, ())
        return Requirements(option, to_ticks(one.wait), self._fixtures.get(one.fixture, NO_FIXTURE))

    def retire(self, activity: WholeActivity, family: int = NO_FAMILY) -> RetiredOperation | None:
        """What a later scenario that lacks an operation has to know of it."""
        if (required := self.requirements(activity, family)) is None:
            return None
        (option, wait, fixture), row = required, activity.row
        return RetiredOperation(
            *(row.job or "", row.part or 0, row.operation or 0),
            family=self.shop.families[option.family],
            time=to_time(option.time),
            setup=None if option.setup is None else to_time(option.setup),
            wait=to_time(wait),
            fixture=None if fixture == NO_FIXTURE else self.shop.fixtures[fixture],
        )

    def stretches(self, row: Activity, start: int, ticks: int) -> list[Interval]:
        """When a row's machine and person would do so much work from `start` on."""
        return self.clocks[self.places[row.resource]].stretches(start, ticks, self._clock_of(row.person))

    def resumed(self, activity: WholeActivity, at: int, ticks: int) -> WholeActivity:
        """An activity of so much work in all. What it had not done by `at` is done from then on."""
        row, worked = activity.row, activity.stretches_before(at)
        if activity.is_trip:
            return stretched(row, [(row.start, max(row.start + ticks, at))])
        left = max(ticks - sum(end - start for start, end in worked), 0)
        return stretched(row, [*worked, *self.stretches(row, at, left)], activity.option)

    def open_stretches(self, row: Activity, start: int, end: int) -> list[Interval]:
        """The time in between in which a row's machine and person can work."""
        clock, stretches = self.clocks[self.places[row.resource]], []
        while (window := clock.window(start, self._clock_of(row.person)))[0] < end:
            stretches.append((window[0], start := min(window[1], end)))
        return stretches

    def _clock_of(self, person: str | None) -> WorkClock | None:
        return self.clocks[len(self.machines) + self.people[person]] if person in self.people else None
