"""Set-ups on a machine without tools: its operations form a circuit, whose arcs take the set-up times."""

from collections.abc import Iterator
from itertools import pairwise, permutations

from ortools.sat.python.cp_model import CpSolver, IntVar, LinearExpr

from benchmarks.cp_sat.jobs import JobModel
from benchmarks.cp_sat.start import KnownOperation
from fmssim.model.schedule.trace import Activity
from fmssim.model.shop.shop import NO_FAMILY, Option, Shop

_DEPOT = 0  # booking i is node i + 1


def setup_rows(shop: Shop, before: int, option: Option, start: int) -> Iterator[Activity]:
    """The set-up from a family to an option, if it takes time."""
    machine = shop.machines[option.machine]
    if time := machine.setup_time(before, option.family, option.setup):
        origin = None if before == NO_FAMILY else shop.families[before]
        destination = shop.families[option.family]
        yield Activity("setup", machine.name, start, start + time, origin=origin, destination=destination)


class Setups:
    """Of one machine, on which no operation takes no time: the arcs could not order those within a part."""

    def __init__(self, jobs: JobModel, index: int) -> None:
        self._jobs = jobs
        self._machine = jobs.shop.machines[index]
        self._nodes = dict(enumerate(jobs.bookings[index], start=1))
        self._arcs: dict[tuple[int, int], IntVar] = {(_DEPOT, _DEPOT): jobs.new_flag()}
        times = dict(self._add_arcs())
        skips = [(node, node, ~booking.chosen) for node, booking in self._nodes.items()]
        jobs.cp.add_circuit([*((*arc, used) for arc, used in self._arcs.items()), *skips])
        self.time = LinearExpr.weighted_sum([self._arcs[arc] for arc in times], list(times.values()))
        jobs.cp.add(jobs.makespan >= jobs.load(index) + self.time)

    def _add_arcs(self) -> Iterator[tuple[tuple[int, int], int]]:
        """Each with the time of its set-up."""
        jobs, machine, operations = self._jobs, self._machine, self._jobs.shop.operations
        for node, (operation, option, chosen) in self._nodes.items():
            self._arcs[node, _DEPOT] = jobs.new_flag()
            self._arcs[_DEPOT, node] = first = jobs.new_flag()
            jobs.cp.add_implication(chosen, ~self._arcs[_DEPOT, _DEPOT])
            time = jobs.steps(machine.setup_time(machine.family, option.family, option.setup))
            jobs.cp.add(jobs.tasks[operation].start >= time).only_enforce_if(first)
            yield (_DEPOT, node), time
        for (node, one), (next_node, other) in permutations(self._nodes.items(), 2):
            same_part = operations[one.operation].part == operations[other.operation].part
            if same_part and one.operation >= other.operation:
                continue
            self._arcs[node, next_node] = follows = jobs.new_flag()
            time = jobs.steps(machine.setup_time(one.option.family, other.option.family, other.option.setup))
            ready = jobs.tasks[one.operation].end + time
            jobs.cp.add(jobs.tasks[other.operation].start >= ready).only_enforce_if(follows)
            yield (node, next_node), time

    def hint(self, sequence: list[KnownOperation]) -> None:
        nodes = {booking.chosen.index: node for node, booking in self._nodes.items()}
        route = [nodes[self._jobs.tasks[work.operation].chosen[work.option].index] for work in sequence]
        taken = set(pairwise([_DEPOT, *route, _DEPOT]))
        for arc, used in self._arcs.items():
            self._jobs.cp.add_hint(used, arc in taken)

    def activities(self, solver: CpSolver, processes: list[Activity]) -> Iterator[Activity]:
        """The machine's work in order. Each set-up follows the operation before it at once."""
        now, family = 0, self._machine.family
        bookings = [booking for booking in self._nodes.values() if solver.value(booking.chosen)]
        for operation, option, _ in sorted(bookings, key=lambda booking: processes[booking.operation].start):
            yield from setup_rows(self._jobs.shop, family, option, now)
            yield processes[operation]
            now, family = processes[operation].end, option.family
