"""The core of the model: optional intervals on machines, in the order of each part's operations."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, product
from math import gcd
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr

from benchmarks.cp_sat.start import KnownOperation
from fmssim.model.schedule.objective import DUE_DATE_TERMS, weights
from fmssim.model.shop.shop import NO_FIXTURE, Option, Shop
from fmssim.search.bounds.rounding import time_grid
from fmssim.search.bounds.routes import identical_parts


class Task(NamedTuple):
    """An operation's variables."""

    start: IntVar
    duration: IntVar
    end: IntVar
    interval: IntervalVar
    chosen: list[IntVar]  # by option


class Booking(NamedTuple):
    """One option of an operation, as its machine sees it."""

    operation: int
    option: Option
    chosen: IntVar


class JobModel:
    """Times are in steps: ticks divided by `grid`."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.cp = CpModel()
        dated = not weights(shop.objective).keys().isdisjoint(DUE_DATE_TERMS)
        self.grid = gcd(time_grid(shop), *(part.due or 0 for part in shop.parts if dated))
        self.horizon = self.steps(_serial_time(shop))
        self.makespan = self.new_time()
        self.bookings: list[list[Booking]] = [[] for _ in shop.machines]
        self.tasks = [self._task(index) for index in range(len(shop.operations))]
        self._order_operations()
        self._share_machines()
        self._share_fixtures()
        self._order_identical_parts()

    def steps(self, ticks: int) -> int:
        return ticks // self.grid

    def new_time(self, earliest: int = 0) -> IntVar:
        return self.cp.new_int_var(earliest, self.horizon, "")

    def new_flag(self) -> IntVar:
        return self.cp.new_bool_var("")

    def interval(self, operation: int, options: Sequence[tuple[Option, IntVar]]) -> IntervalVar:
        """The operation, if it runs by one of these options. One interval for all of them propagates best."""
        cp, task = self.cp, self.tasks[operation]
        if [taken.index for _, taken in options] == [chosen.index for chosen in task.chosen]:
            return task.interval
        if len(options) == 1:
            ((option, taken),) = options
            return cp.new_optional_fixed_size_interval_var(task.start, self.steps(option.time), taken, "")
        times, present = [self.steps(option.time) for option, _ in options], self.new_flag()
        cp.add_exactly_one(~present, *(taken for _, taken in options))
        duration = cp.new_int_var(min(times), max(times), "")
        cp.add(duration == task.duration).only_enforce_if(present)
        return cp.new_optional_interval_var(task.start, duration, task.end, present, "")

    def load(self, machine: int) -> LinearExpr:
        bookings = self.bookings[machine]
        times = [self.steps(booking.option.time) for booking in bookings]
        return LinearExpr.weighted_sum([booking.chosen for booking in bookings], times)

    def rested(self, operation: int) -> IntVar:
        """The end of its wait."""
        end, wait = self.tasks[operation].end, self.steps(self.shop.operations[operation].wait)
        if not wait:
            return end
        rested = self.new_time()
        self.cp.add(rested == end + wait)
        return rested

    def finish(self, entries: list[IntVar], completions: list[IntVar]) -> None:
        """Add the pallets and the assemblies, given when each part enters the floor and is complete."""
        cp, shop = self.cp, self.shop
        cp.add_max_equality(self.makespan, completions)
        if shop.pallets is not None:
            self._hold(list(zip(entries, completions, strict=True)), shop.pallets)
        for job in shop.jobs:
            components = [part for other in job.after for part in shop.jobs[other].parts]
            for component, part in product(components, job.parts):
                cp.add(entries[part] >= completions[component])

    def hint(self, work: KnownOperation) -> None:
        task = self.tasks[work.operation]
        self.cp.add_hint(task.chosen[work.option], True)
        self.cp.add_hint(task.start, self.steps(work.start))

    def _task(self, index: int) -> Task:
        cp, operation = self.cp, self.shop.operations[index]
        times = [self.steps(option.time) for option in operation.options]
        release = self.steps(self.shop.parts[operation.part].release)
        start, end = self.new_time(release), self.new_time(release)
        duration = cp.new_int_var(min(times), max(times), "")
        flags = [self.new_flag() for _ in times]
        cp.add(start + duration == end)
        cp.add_exactly_one(flags)
        for option, time, chosen in zip(operation.options, times, flags, strict=True):
            cp.add(duration == time).only_enforce_if(chosen)
            self.bookings[option.machine].append(Booking(index, option, chosen))
        return Task(start, duration, end, cp.new_interval_var(start, duration, end, ""), flags)

    def _order_operations(self) -> None:
        for part in self.shop.parts:
            for before, after in pairwise(part.operations):
                self.cp.add(self.tasks[after].start >= self.rested(before))

    def _share_machines(self) -> None:
        for index, (machine, bookings) in enumerate(zip(self.shop.machines, self.bookings, strict=True)):
            if machine.unlimited:
                continue
            self.cp.add_no_overlap(
                [
                    self.interval(operation, [booking[1:] for booking in own])
                    for operation, own in groupby(bookings, lambda booking: booking.operation)
                ]
            )
            # Redundant, but it gives the linear relaxation the machines' load.
            self.cp.add(self.makespan >= self.load(index))

    def _share_fixtures(self) -> None:
        runs = list(fixture_runs(self.shop))
        for kind in range(len(self.shop.fixtures)):
            spans = [(self.tasks[run[0]].start, self.tasks[run[-1]].end) for own, run in runs if own == kind]
            self._hold(spans, len(self.shop.pools["fixture", kind].units))

    def _hold(self, spans: Sequence[tuple[IntVar, IntVar]], units: int) -> None:
        holds = [self.cp.new_interval_var(start, self.new_time(), end, "") for start, end in spans]
        self.cp.add_cumulative(holds, [1] * len(holds), units)

    def _order_identical_parts(self) -> None:
        """Identical parts can be numbered as they start. With a choice of machines, one may then overtake."""
        shop = self.shop
        for group in identical_parts(shop):
            for earlier, later in pairwise(shop.parts[part].operations for part in group):
                for first, second in zip(earlier, later, strict=True):
                    flexible = len(shop.operations[first].options) > 1
                    if first == earlier.start or not flexible:
                        self.cp.add(self.tasks[first].start <= self.tasks[second].start)
                    if flexible:
                        break


def fixture_runs(shop: Shop) -> Iterator[tuple[int, list[int]]]:
    """Each kind of fixture with operations in a row that need it."""
    for part in shop.parts:
        for kind, run in groupby(part.operations, lambda index: shop.operations[index].fixture):
            if kind != NO_FIXTURE:
                yield kind, list(run)


def _serial_time(shop: Shop) -> int:
    """Time enough to do one thing after another in the slowest way, and so for a best schedule."""
    setup = max(max([machine.setup, *machine.setups.values()]) for machine in shop.machines)
    swap = max(max(m.attach, default=0) + max(m.detach, default=0) for m in shop.machines)
    transport = shop.transport
    trip = transport.handling + 2 * max(map(max, transport.travel)) if transport else 0
    work = sum(
        setup
        + trip
        + operation.wait
        + max(option.time + (option.setup or 0) + swap * len(option.tools) for option in operation.options)
        for operation in shop.operations
    )
    return max(part.release for part in shop.parts) + work + trip * len(shop.parts)
