"""What the annealing minimizes: the objective, and a little of what leads to a better one.

Many changes leave the objective as it is, so the cost also rewards parts that end sooner and machines that
are free sooner. Those are measured in time on shift, or a night would stand like a wall between two
schedules. The cost is scaled so that a tick's delay of one part that counts is worth about 1.
"""

from typing import NamedTuple

import numpy as np

from fmssim.search.calendars import NO_PAUSES, Pauses, on_the_wall, time_on_shift
from fmssim.search.decoding.state import CHANGEOVER, DRIVING, MOVED, PROCESSING, State
from fmssim.search.kernels.jit import Floats, inlined, routine, signed
from fmssim.search.objective import job_lateness, objective_value, other_terms
from fmssim.search.problem import Problem
from fmssim.search.routes import typical_time

# Weights beside the objective's: of the means over parts, machines, people and vehicles.
_CREST, _FINISH, _FINISH_WITH_EQUIPMENT, _KNOCKING_OFF, _EFFORT, _DRIVING = 3.0, 0.1, 3.0, 2.0, 0.3, 0.3
_TIE_BREAKING = 0.05  # the least weight of the makespan
_BAND, _REACH = 2, 5  # in typical times
_PULL = 0.5  # the share of a late job's weight that falls away as it comes near its due date


class Scales(NamedTuple):
    summed: float  # the share of the terms that sum over parts or jobs
    objective: float
    makespan: float  # on shift
    crest: float  # for each part's time within the `band` below the shortest makespan so far
    band: int
    finish: float  # for each machine
    knocking_off: float  # the same for each person
    effort: float
    driving: float
    reach: float  # a job that is this late counts as halfway to hopeless
    pauses: Pauses


class Price(NamedTuple):
    objective: float
    moves: int
    makespan: int
    cost: float


def scales_for(problem: Problem, pauses: Pauses = NO_PAUSES) -> Scales:
    goal, parts, time = problem.goal, len(problem.goal.due), typical_time(problem.routes)
    reach = _REACH * time
    by_part = goal.tardiness + goal.job_tardiness + goal.flow_time + goal.jobs_late / reach
    usual = float(by_part[by_part > 0].mean()) if by_part.any() else 0.0
    unit = goal.makespan + usual + goal.changeover or 1.0
    makespan = max(goal.makespan / unit, _TIE_BREAKING)
    return Scales(
        summed=usual / unit,
        objective=1 / unit,
        makespan=makespan,
        crest=goal.makespan / unit * _CREST / parts,
        band=int(_BAND * time),
        finish=(_FINISH_WITH_EQUIPMENT if problem.has_equipment else _FINISH) / problem.machines,
        knocking_off=_KNOCKING_OFF / max(problem.workers - problem.machines, 1),
        effort=_EFFORT * max(1 / problem.machines, usual / unit),
        driving=_DRIVING / max(problem.fleet.vehicles, 1),
        reach=reach,
        pauses=pauses,
    )


@inlined
def _on_shift(problem: Problem, calendar: int, time: int) -> int:
    return time_on_shift(problem.hours, calendar, time) if problem.has_hours else time


@inlined
def strain(problem: Problem, scales: Scales, state: State) -> float:
    """The part of the cost that can be told before the end of a tour."""
    finish = 0.0
    for worker in range(np.uint64(problem.workers)):
        weight = scales.finish if worker < np.uint64(problem.machines) else scales.knocking_off
        finish += weight * _on_shift(problem, signed(worker), state.free[worker])
    effort = state.totals[PROCESSING] + state.totals[CHANGEOVER]
    return float(finish + scales.effort * effort + scales.driving * state.totals[DRIVING])


@routine
def price(problem: Problem, scales: Scales, state: State, shortest: int) -> Price:
    """Of a whole schedule. `shortest` is the makespan of the best so far."""
    goal, ends = problem.goal, state.ready
    makespan = crest = 0
    foot = shortest - scales.band
    for end in ends:
        makespan, crest = max(makespan, end), crest + max(end - foot, 0)
    if problem.has_hours and scales.crest:
        crest, foot_on_shift = 0, _on_shift(problem, problem.workers, max(foot, 0))
        for end in ends:
            crest += _on_shift(problem, problem.workers, end) - foot_on_shift if end > foot else 0

    if len(scales.pauses.lag) > 1:
        ends = state.on_the_wall
        for part in range(np.uint64(len(ends))):
            ends[part] = on_the_wall(scales.pauses, state.ready[part])
    total = other_terms(goal, ends, state.totals[CHANGEOVER], state.totals[MOVED])
    late, relief = 0, 0.0
    if goal.counts_late_jobs:
        for part in range(np.uint64(len(ends))):
            late = job_lateness(goal, part, ends[part], late)
            relief += goal.jobs_late[part] * (late > 0) * scales.reach / (scales.reach + late)

    cost = scales.objective * (total - _PULL * relief) + strain(problem, scales, state)
    cost += scales.makespan * _on_shift(problem, problem.workers, makespan)
    cost += scales.crest * crest
    value = objective_value(goal, on_the_wall(scales.pauses, makespan), total)
    return Price(value, state.totals[MOVED], makespan, cost)


@routine
def lay_blame(problem: Problem, scales: Scales, state: State, makespan: int, blame: Floats) -> None:
    """How much the cost would gain from each part's ending sooner, as a running sum. Follows `price`."""
    goal, total, job_weight = problem.goal, 0.0, 0.0
    for part in range(len(blame) - 1, -1, -1):
        end = state.ready[part]
        is_late = (state.on_the_wall[part] if len(scales.pauses.lag) > 1 else end) > goal.due[part]
        job_weight += goal.job_tardiness[part] + goal.jobs_late[part] / scales.reach
        weight = goal.flow_time[part] + (goal.tardiness[part] + job_weight) * is_late
        job_weight *= goal.follows[part]
        if (
            problem.has_initial_state
            and problem.routes.first_node[part] == problem.routes.first_node[part + 1]
        ):
            blame[part] = total
            continue
        total += scales.objective * weight + scales.makespan * (end == makespan)
        total += scales.crest * (end > makespan - scales.band)
        blame[part] = total
