"""Operators. Those who can stand in for each other everywhere form a team: one cumulative resource."""

from collections import defaultdict
from heapq import heapreplace
from typing import NamedTuple

from ortools.sat.python.cp_model import CpSolver, IntVar, LinearExpr

from benchmarks.cp_sat.jobs import JobModel
from benchmarks.cp_sat.start import KnownOperation
from fmssim.model.shop.shop import Shop

_Team = tuple[int, ...]


class _Assignment(NamedTuple):
    """A team's taking an operation by one of its options."""

    option: int
    taken: IntVar


class People:
    def __init__(self, jobs: JobModel) -> None:
        self._jobs = jobs
        self._teams = _teams(jobs.shop)
        self._assignments: dict[_Team, dict[int, list[_Assignment]]] = defaultdict(
            dict
        )  # by team and operation
        for index in range(len(jobs.tasks)):
            self._staff(index)
        for team, assignments in self._assignments.items():
            self._share(team, assignments)
        if len(self._assignments) > 1:
            self._share_everyone()

    def _staff(self, index: int) -> None:
        jobs = self._jobs
        for number, option in enumerate(jobs.shop.operations[index].options):
            chosen = jobs.tasks[index].chosen[number]
            teams = list(dict.fromkeys(self._teams[person] for person in option.operators))
            flags = [jobs.new_flag() if len(teams) > 1 else chosen for _ in teams]
            if len(teams) > 1:
                jobs.cp.add_exactly_one(~chosen, *flags)
            for team, taken in zip(teams, flags, strict=True):
                self._assignments[team].setdefault(index, []).append(_Assignment(number, taken))

    def _share(self, team: _Team, assignments: dict[int, list[_Assignment]]) -> None:
        jobs, operations = self._jobs, self._jobs.shop.operations
        options = {
            index: [(operations[index].options[option], taken) for option, taken in own]
            for index, own in assignments.items()
        }
        intervals = [jobs.interval(index, own) for index, own in options.items()]
        if len(team) == 1:
            jobs.cp.add_no_overlap(intervals)
        else:
            jobs.cp.add_cumulative(intervals, [1] * len(intervals), len(team))
        # Redundant, but it gives the linear relaxation the team's load.
        load = [jobs.steps(option.time) * taken for own in options.values() for option, taken in own]
        jobs.cp.add(len(team) * jobs.makespan >= LinearExpr.sum(load))

    def _share_everyone(self) -> None:
        """Redundant, but it prunes before people are chosen."""
        jobs = self._jobs
        intervals = [
            task.interval
            for task, operation in zip(jobs.tasks, jobs.shop.operations, strict=True)
            if all(option.operators for option in operation.options)
        ]
        people = sum(map(len, self._assignments))
        if people < len(jobs.shop.machines):
            jobs.cp.add_cumulative(intervals, [1] * len(intervals), people)

    def hint(self, work: KnownOperation) -> None:
        if work.person is None:
            return
        chosen = self._jobs.tasks[work.operation].chosen[work.option]
        for option, taken in self._assignments[self._teams[work.person]][work.operation]:
            if option == work.option and taken is not chosen:
                self._jobs.cp.add_hint(taken, True)

    def names(self, solver: CpSolver) -> dict[int, str]:
        """By operation. In the order of their starts, each goes to the member who has been free longest."""
        tasks, names = self._jobs.tasks, {}
        for team, assignments in self._assignments.items():
            own = [
                index
                for index, options in assignments.items()
                if any(solver.value(one.taken) for one in options)
            ]
            free = [(0, person) for person in team]
            for index in sorted(own, key=lambda index: solver.value(tasks[index].start)):
                _, person = heapreplace(free, (solver.value(tasks[index].end), free[0][1]))
                names[index] = self._jobs.shop.people[person].name
        return names


def _teams(shop: Shop) -> list[_Team]:
    """By person."""
    crews = {option.operators for operation in shop.operations for option in operation.options}
    skills = [frozenset(crew for crew in crews if person in crew) for person in range(len(shop.people))]
    return [tuple(person for person, other in enumerate(skills) if other == own) for own in skills]
