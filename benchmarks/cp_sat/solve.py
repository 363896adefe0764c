"""Build the model, solve it, and turn the solution into a trace that the audit can read."""

from collections.abc import Iterator
from heapq import merge
from time import perf_counter
from typing import Literal, NamedTuple

from ortools.sat.python import cp_model

from benchmarks.cp_sat.changeovers import Changeovers
from benchmarks.cp_sat.fleet import Fleet
from benchmarks.cp_sat.jobs import JobModel, fixture_runs
from benchmarks.cp_sat.objective import minimise
from benchmarks.cp_sat.people import People
from benchmarks.cp_sat.setups import Setups
from benchmarks.cp_sat.start import read_start
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.model.shop.shop import Machine, Person, Shop
from fmssim.search.bounds.least_times import LeastTimes
from fmssim.search.bounds.routes import routes_of

MOST_SEQUENCE_VARIABLES = 1_000_000  # building more takes minutes and gigabytes


class BeyondModelError(Exception):
    """The shop has a limit that the model lacks, or is too large for it."""


class Solution(NamedTuple):
    status: Literal["optimal", "feasible", "no schedule in time"]
    trace: list[Activity]  # empty without a schedule
    seconds: float  # the solver's; building the model is left out, like the colony's compiling


def solve_with_cp_sat(
    shop: Shop, *, time_limit: float | None, workers: int, seed: int = 1, start: Trace = ()
) -> Solution:
    """`start` is a schedule to improve on. Handing it to the solver is not timed."""
    if reasons := list(_beyond_model(shop)):
        raise BeyondModelError(f"the CP-SAT model does not cover {', '.join(reasons)}")
    model = ShopModel(shop)
    if start:
        model.start_from(start)
    solver = _new_solver(workers)
    solver.parameters.random_seed = seed
    # A full presolve can take the whole of a short time limit, and gains little where it ends in time.
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.max_presolve_iterations = 1
    if time_limit is not None:
        solver.parameters.max_time_in_seconds = time_limit
    started = perf_counter()
    status = solver.solve(model.jobs.cp)
    seconds = perf_counter() - started
    if status == cp_model.UNKNOWN:
        return Solution("feasible" if start else "no schedule in time", list(start), seconds)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT says {solver.status_name(status)}, yet every sound shop has a schedule")
    return Solution("optimal" if status == cp_model.OPTIMAL else "feasible", model.trace(solver), seconds)


def _new_solver(workers: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    # By default the solver takes Ctrl-C for itself, and a run that was cut short would pass for a whole one.
    solver.parameters.catch_sigint_signal = False
    return solver


def _complete_hint(cp: cp_model.CpModel) -> None:
    """Only a hint with a value for every variable is a solution from the first moment.

    A schedule in which identical parts overtake each other may fit no solution, and stays a mere hint.
    """
    solver = _new_solver(workers=1)
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.stop_after_first_solution = True
    if solver.solve(cp) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        cp.clear_hints()  # type: ignore[no-untyped-call]
        for index, value in enumerate(solver.response_proto.solution):
            cp.add_hint(cp.get_int_var_from_proto_index(index), value)


def _beyond_model(shop: Shop) -> Iterator[str]:
    workers: list[Machine | Person] = [*shop.machines, *shop.people]
    changing = _changing_machines(shop)
    limits = {
        "buffers": any(machine.places is not None for machine in shop.machines),
        "calendars": any(worker.calendar for worker in workers),
        "downtime": any(worker.downtime for worker in workers),
        "setters": any(shop.machines[machine].setters for machine in changing),
        "tool copies": any(tool.copies is not None for tool in shop.tools),
        "tool life": any(tool.life is not None for tool in shop.tools)
        or any(machine.life_left for machine in shop.machines),
        # A cumulative constraint overlooks an interval of length 0.
        "pallets for parts that take no time": shop.pallets is not None
        and any(route.duration == 0 for route in routes_of(LeastTimes(shop)).routes),
        "fixtures for operations that take no time": any(
            all(min(option.time for option in shop.operations[index].options) == 0 for index in run)
            for _, run in fixture_runs(shop)
        ),
    }
    yield from (name for name, present in limits.items() if present)
    bookings = [0] * len(shop.machines)
    tools: list[set[int]] = [set() for _ in shop.machines]
    for operation in shop.operations:
        for option in operation.options:
            bookings[option.machine] += 1
            tools[option.machine].update(option.tools)
    trips = len(shop.operations) + len(shop.parts) if shop.transport else 0
    # In each turn of a machine a tool is held, attached and detached, or not.
    variables = trips**2 + sum(bookings[m] * (bookings[m] + 3 * len(tools[m])) for m in changing)
    if variables > MOST_SEQUENCE_VARIABLES:
        yield f"shops this large ({variables:,} variables for the order of trips and changeovers)"


def _changing_machines(shop: Shop) -> list[int]:
    """Those that have set-ups, or options with tools."""
    tooled = {option.machine for operation in shop.operations for option in operation.options if option.tools}
    return [index for index, machine in enumerate(shop.machines) if index in tooled or machine.has_setups]


def _changeovers(jobs: JobModel, machine: int) -> Changeovers | Setups:
    """The circuit is the stronger model, where it applies."""
    plain = all(option.time and not option.tools for _, option, _ in jobs.bookings[machine])
    return Setups(jobs, machine) if plain else Changeovers(jobs, machine)


class ShopModel:
    def __init__(self, shop: Shop) -> None:
        self.jobs = jobs = JobModel(shop)
        self._changeovers = {machine: _changeovers(jobs, machine) for machine in _changing_machines(shop)}
        self._people = People(jobs)
        self._fleet = Fleet(jobs, shop.transport) if shop.transport else None
        if self._fleet:
            entries, completions = self._fleet.entries, self._fleet.completions
        else:
            entries = [jobs.tasks[part.operations[0]].start for part in shop.parts]
            completions = [jobs.rested(part.operations[-1]) for part in shop.parts]
        jobs.finish(entries, completions)
        minimise(jobs, completions, [machine.time for machine in self._changeovers.values()])

    def start_from(self, trace: Trace) -> None:
        start = read_start(self.jobs.shop, trace)
        for machine, sequence in enumerate(start.machines):
            for work in sequence:
                self.jobs.hint(work)
                self._people.hint(work)
            if machine in self._changeovers:
                self._changeovers[machine].hint(sequence)
        if self._fleet:
            self._fleet.hint(start.vehicles)
        _complete_hint(self.jobs.cp)

    def trace(self, solver: cp_model.CpSolver) -> list[Activity]:
        shop = self.jobs.shop
        people = self._people.names(solver)
        processes = [self._process(solver, index, people.get(index)) for index in range(len(shop.operations))]
        sequences = list(self._fleet.tours(solver)) if self._fleet else []
        for index, machine in enumerate(shop.machines):
            if index in self._changeovers:
                sequences.append(list(self._changeovers[index].activities(solver, processes)))
            else:
                sequences.append(
                    sorted((row for row in processes if row.resource == machine.name), key=_times)
                )
        return list(merge(*sequences, key=_times))

    def _process(self, solver: cp_model.CpSolver, index: int, person: str | None) -> Activity:
        shop, task = self.jobs.shop, self.jobs.tasks[index]
        operation = shop.operations[index]
        part = shop.parts[operation.part]
        option = operation.options[[solver.value(chosen) for chosen in task.chosen].index(1)]
        start = solver.value(task.start) * self.jobs.grid
        return Activity(
            "process",
            shop.machines[option.machine].name,
            start,
            start + option.time,
            part.job,
            part.number,
            shop.operation_number(index),
            tuple(shop.tools[tool].name for tool in option.tools),
            person=person,
        )


def _times(activity: Activity) -> tuple[int, int]:
    return activity.start, activity.end
