"""The core of the model: optional intervals on machines, in the order of each part's operations."""

from itertools import pairwise
from math import gcd
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr

from benchmarks.cp_sat.start import Work
from fmssim.model.shop import Option, Shop
from fmssim.search.bounds.rounding import time_grid
from fmssim.search.bounds.routes import identical_parts


class Task(NamedTuple):
    """An operation's variables."""

    start: IntVar
    end: IntVar
    chosen: list[IntVar]  # by option


class Booking(NamedTuple):
    """One option of an operation, as its machine sees it."""

    operation: int
    option: Option
    chosen: IntVar
    interval: IntervalVar


class JobModel:
    """Times are in steps: ticks divided by `grid`."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.cp = CpModel()
        dues = [part.due or 0 for part in shop.parts] if shop.objective == "tardiness" else []
        self.grid = gcd(time_grid(shop), *dues)
        self.horizon = self.steps(_serial_time(shop))
        self.makespan = self.new_time()
        self.bookings: list[list[Booking]] = [[] for _ in shop.machines]
        self.tasks = [self._task(index) for index in range(len(shop.operations))]
        self._order_operations()
        self._share_machines()
        self._order_identical_parts()

    def steps(self, ticks: int) -> int:
        return ticks // self.grid

    def new_time(self, earliest: int = 0) -> IntVar:
        return self.cp.new_int_var(earliest, self.horizon, "")

    def new_flag(self) -> IntVar:
        return self.cp.new_bool_var("")

    def finish(self, entries: list[IntVar], completions: list[IntVar]) -> None:
        """Add the pallets and the objective, given when each part enters the floor and is complete."""
        cp, shop = self.cp, self.shop
        cp.add_max_equality(self.makespan, completions)
        if shop.pallets is not None:
            stays = [
                cp.new_interval_var(entry, self.new_time(), completion, "")
                for entry, completion in zip(entries, completions, strict=True)
            ]
            cp.add_cumulative(stays, [1] * len(stays), shop.pallets)
        if shop.objective == "makespan":
            cp.minimize(self.makespan)
        elif shop.objective == "flow_time":
            cp.minimize(LinearExpr.weighted_sum(completions, [part.pieces for part in shop.parts]))
        else:
            cp.minimize(self._tardiness(completions))

    def hint(self, work: Work) -> None:
        task = self.tasks[work.operation]
        self.cp.add_hint(task.chosen[work.option], True)
        self.cp.add_hint(task.start, self.steps(work.start))

    def _tardiness(self, completions: list[IntVar]) -> LinearExpr:
        delays, weights = [], []
        for part, completion in zip(self.shop.parts, completions, strict=True):
            if part.due is not None:
                delays.append(self.new_time())
                weights.append(part.weight * part.pieces)
                self.cp.add(delays[-1] >= completion - self.steps(part.due))
        return LinearExpr.weighted_sum(delays, weights)

    def _task(self, index: int) -> Task:
        cp, operation = self.cp, self.shop.operations[index]
        times = [self.steps(option.time) for option in operation.options]
        release = self.steps(self.shop.parts[operation.part].release)
        task = Task(self.new_time(release), self.new_time(release), [self.new_flag() for _ in times])
        duration = cp.new_int_var(min(times), max(times), "")
        cp.new_interval_var(task.start, duration, task.end, "")
        cp.add(task.start + duration == task.end)
        cp.add_exactly_one(task.chosen)
        for option, time, chosen in zip(operation.options, times, task.chosen, strict=True):
            cp.add(duration == time).only_enforce_if(chosen)
            interval = cp.new_optional_fixed_size_interval_var(task.start, time, chosen, "")
            self.bookings[option.machine].append(Booking(index, option, chosen, interval))
        return task

    def _order_operations(self) -> None:
        for part in self.shop.parts:
            for before, after in pairwise(part.operations):
                self.cp.add(self.tasks[after].start >= self.tasks[before].end)

    def _share_machines(self) -> None:
        for bookings in self.bookings:
            self.cp.add_no_overlap(booking.interval for booking in bookings)
            # Redundant, but it gives the linear relaxation the machines' load.
            load = sum(self.steps(booking.option.time) * booking.chosen for booking in bookings)
            self.cp.add(self.makespan >= load)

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


def _serial_time(shop: Shop) -> int:
    """Time enough to do one thing after another in the slowest way, and so for a best schedule."""
    setup = max(max([machine.setup, *machine.setups.values()]) for machine in shop.machines)
    swap = max(max(m.attach, default=0) + max(m.detach, default=0) for m in shop.machines)
    transport = shop.transport
    trip = transport.handling + 2 * max(map(max, transport.travel)) if transport else 0
    work = sum(
        setup + trip + max(option.time + swap * len(option.tools) for option in operation.options)
        for operation in shop.operations
    )
    return max(part.release for part in shop.parts) + work + trip * len(shop.parts)
