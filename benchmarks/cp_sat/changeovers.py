"""Tool changes and set-ups: a machine works in turns, and each turn has a magazine load and a family.

This is the position-based model of Tang and Denardo (1988), with times.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from ortools.sat.python.cp_model import CpSolver, IntVar, LinearExpr

from benchmarks.cp_sat.jobs import Booking, JobModel
from benchmarks.cp_sat.setups import setup_rows
from benchmarks.cp_sat.start import KnownOperation
from fmssim.model.schedule.trace import Activity

_Entry = tuple[int, int | None]  # a family, and an option's own set-up into it


class _Turn(NamedTuple):
    takes: list[IntVar]  # by booking
    used: IntVar
    holds: dict[int, IntVar]  # by tool
    entries: dict[_Entry, IntVar]  # empty without set-ups
    end: IntVar


class Changeovers:
    """The turns of one machine."""

    def __init__(self, jobs: JobModel, index: int) -> None:
        self._jobs = jobs
        self._machine = machine = jobs.shop.machines[index]
        self._bookings = jobs.bookings[index]
        self._times = [jobs.steps(booking.option.time) for booking in self._bookings]
        self._users: dict[int, list[int]] = {tool: [] for tool in machine.loaded}
        self._members: dict[_Entry, list[int]] = {}
        for number, booking in enumerate(self._bookings):
            for tool in booking.option.tools:
                self._users.setdefault(tool, []).append(number)
            if machine.has_setups:
                self._members.setdefault((booking.option.family, booking.option.setup), []).append(number)
        self._turns: list[_Turn] = []
        self.time = LinearExpr.sum([self._add_turn() for _ in self._bookings])
        for number, booking in enumerate(self._bookings):
            jobs.cp.add_exactly_one(~booking.chosen, *(turn.takes[number] for turn in self._turns))
        jobs.cp.add(jobs.makespan >= jobs.load(index) + self.time)
        self._order_instant_operations()

    def _order_instant_operations(self) -> None:
        """Times alone would let a part's operations of time 0 take their turns in the wrong order."""
        operations = self._jobs.shop.operations
        instant = [
            (booking, sum(rank * turn.takes[number] for rank, turn in enumerate(self._turns)))
            for number, booking in enumerate(self._bookings)
            if booking.option.time == 0
        ]
        for (first, rank), (second, later_rank) in combinations(instant, 2):
            if operations[first.operation].part == operations[second.operation].part:
                self._jobs.cp.add(rank <= later_rank).only_enforce_if([first.chosen, second.chosen])

    def _add_turn(self) -> LinearExpr:
        """Add the next turn, and give the time of the changeover before it."""
        jobs, cp = self._jobs, self._jobs.cp
        before = self._turns[-1] if self._turns else None
        turn = _Turn(
            takes=[jobs.new_flag() for _ in self._bookings],
            used=jobs.new_flag(),
            holds={tool: jobs.new_flag() for tool in self._users},
            entries={entry: jobs.new_flag() for entry in self._members},
            end=jobs.new_time(),
        )
        self._turns.append(turn)
        cp.add_exactly_one(~turn.used, *turn.takes)
        if before:
            cp.add_implication(turn.used, before.used)
        for booking, takes in zip(self._bookings, turn.takes, strict=True):
            cp.add(jobs.tasks[booking.operation].end == turn.end).only_enforce_if(takes)
        change = self._tool_change(before, turn) + self._setup(before, turn)
        work = LinearExpr.weighted_sum(turn.takes, self._times)
        cp.add(turn.end >= (before.end if before else 0) + change + work)
        return change

    def _tool_change(self, before: _Turn | None, turn: _Turn) -> LinearExpr:
        jobs, cp, machine = self._jobs, self._jobs.cp, self._machine
        if machine.magazine is not None:
            cp.add(LinearExpr.sum(list(turn.holds.values())) <= machine.magazine)
        changes, times = [], []
        for tool, holds in turn.holds.items():
            cp.add_at_most_one(~holds, *(turn.takes[number] for number in self._users[tool]))
            held = before.holds[tool] if before else int(tool in machine.loaded)
            attached, detached = jobs.new_flag(), jobs.new_flag()
            cp.add(holds - held == attached - detached)
            cp.add_at_most_one(attached, detached, ~turn.used)
            changes += [attached, detached]
            times += [jobs.steps(machine.attach[tool]), jobs.steps(machine.detach[tool])]
        return LinearExpr.weighted_sum(changes, times)

    def _setup(self, before: _Turn | None, turn: _Turn) -> IntVar | int:
        jobs, cp, machine = self._jobs, self._jobs.cp, self._machine
        if not turn.entries:
            return 0
        setup = jobs.new_time()
        earlier = before.entries if before else {(machine.family, None): cp.new_constant(1)}
        for entry, runs in turn.entries.items():
            cp.add_exactly_one(~runs, *(turn.takes[number] for number in self._members[entry]))
            for (previous, _), ran in earlier.items():
                if time := jobs.steps(machine.setup_time(previous, *entry)):
                    cp.add(setup >= time).only_enforce_if([ran, runs])
        return setup

    def hint(self, sequence: list[KnownOperation]) -> None:
        cp, tasks = self._jobs.cp, self._jobs.tasks
        for turn, work in zip(self._turns, sequence, strict=False):
            chosen = tasks[work.operation].chosen[work.option]
            for booking, takes in zip(self._bookings, turn.takes, strict=True):
                cp.add_hint(takes, booking.chosen is chosen)
            for tool, holds in turn.holds.items():
                cp.add_hint(holds, tool in work.magazine)

    def _taken(self, solver: CpSolver) -> list[Booking]:
        """Those that the machine runs, in their order."""
        return [
            booking
            for turn in self._turns
            if solver.value(turn.used)
            for booking, takes in zip(self._bookings, turn.takes, strict=True)
            if solver.value(takes)
        ]

    def activities(self, solver: CpSolver, processes: list[Activity]) -> Iterator[Activity]:
        """The machine's work in order. Each changeover follows the operation before it at once."""
        shop, machine = self._jobs.shop, self._machine
        now, family, held = 0, machine.family, set(machine.loaded)
        for turn, (operation, option, _) in zip(self._turns, self._taken(solver), strict=False):
            holds = {tool for tool, flag in turn.holds.items() if solver.value(flag)}
            for step in self._tool_steps(held, holds):
                yield step._replace(start=now, end=now + step.end)
                now += step.end
            yield from setup_rows(shop, family, option, now)
            yield processes[operation]
            now, family, held = processes[operation].end, option.family, holds

    def _tool_steps(self, held: set[int], holds: set[int]) -> Iterator[Activity]:
        machine, tools = self._machine, self._jobs.shop.tools
        for tool in sorted(held - holds):
            yield Activity("detach", machine.name, 0, machine.detach[tool], tool=tools[tool].name)
        for tool in sorted(holds - held):
            yield Activity("attach", machine.name, 0, machine.attach[tool], tool=tools[tool].name)
