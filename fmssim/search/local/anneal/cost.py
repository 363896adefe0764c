"""What the annealing minimizes: the objective, and a little of what leads to a better one.

Many changes leave the objective as it is, so the cost also rewards parts that end sooner and machines that
are free sooner. Those are measured in time on shift, or a night would stand like a wall between two
schedules. The cost is scaled so that a tick's delay of one part that counts is worth about 1.
"""

from typing import NamedTuple

import numpy as np

from fmssim.search.calendars import NO_PAUSES, Pauses, on_the_wall, time_on_shift
from fmssim.search.decoding.state import CHANGEOVER, DRIVING, MOVED, PROCESSING, DecoderState
from fmssim.search.kernels.jit import Floats, inlined, routine, signed
from fmssim.search.objective import job_lateness, objective_value, other_terms
from fmssim.search.problem import Problem
from fmssim.search.routes import typical_time

# Weights beside the objective's. Each is for a mean over parts, machines, people or vehicles.
_NEAR_MAKESPAN = 3.0  # the makespan falls only once all the parts that end near it end sooner
_MACHINE_FINISH = 0.1  # only breaks ties, since a machine that ends early may just have had less to do
_MACHINE_FINISH_WITH_EQUIPMENT = 3.0  # there it shows the tool changes and trips that a move has saved
_PERSON_FINISH = 2.0  # a crew that is kept busy ends sooner
_WORK_TIME = 0.3  # quicker options and fewer changeovers leave room for later moves
_DRIVING = 0.3  # and so does less driving
_TIE_BREAKING = 0.05  # the least weight of the makespan, which breaks ties under any objective
_BAND = 2  # in typical times: how far below the makespan a part still counts as near it
# `jobs_late` changes only in jumps. So a late job is relieved of up to this share of its weight as it comes
# near its due date, and of half as much when it is late by so many typical times.
_RELIEF, _HALF_RELIEF = 0.5, 5


class CostWeights(NamedTuple):
    summed: float  # the share of the terms that sum over parts or jobs
    objective: float
    makespan: float  # on shift
    near_makespan: float  # for each part's time within the `band` below the shortest makespan so far
    band: int
    machine_finish: float  # for each machine
    person_finish: float  # the same for each person
    work_time: float
    driving: float
    half_relief: float  # a job that is this late has half of the relief
    pauses: Pauses


class TourCost(NamedTuple):
    objective: float
    moves: int
    makespan: int
    cost: float


def cost_weights(problem: Problem, pauses: Pauses = NO_PAUSES) -> CostWeights:
    objective, parts, time = problem.objective, len(problem.objective.due), typical_time(problem.routes)
    half_relief = _HALF_RELIEF * time
    by_part = (
        objective.tardiness
        + objective.job_tardiness
        + objective.flow_time
        + objective.jobs_late / half_relief
    )
    usual = float(by_part[by_part > 0].mean()) if by_part.any() else 0.0
    unit = objective.makespan + usual + objective.changeover or 1.0
    makespan = max(objective.makespan / unit, _TIE_BREAKING)
    return CostWeights(
        summed=usual / unit,
        objective=1 / unit,
        makespan=makespan,
        near_makespan=objective.makespan / unit * _NEAR_MAKESPAN / parts,
        band=int(_BAND * time),
        machine_finish=(_MACHINE_FINISH_WITH_EQUIPMENT if problem.has_equipment else _MACHINE_FINISH)
        / problem.machines,
        person_finish=_PERSON_FINISH / max(problem.workers - problem.machines, 1),
        work_time=_WORK_TIME * max(1 / problem.machines, usual / unit),
        driving=_DRIVING / max(problem.fleet.vehicles, 1),
        half_relief=half_relief,
        pauses=pauses,
    )


@inlined
def _on_shift(problem: Problem, calendar: int, time: int) -> int:
    return time_on_shift(problem.hours, calendar, time) if problem.has_hours else time


@inlined
def secondary_cost(problem: Problem, weights: CostWeights, state: DecoderState) -> float:
    """The part of the cost that can be told before the end of a tour."""
    finish = 0.0
    for worker in range(np.uint64(problem.workers)):
        weight = weights.machine_finish if worker < np.uint64(problem.machines) else weights.person_finish
        finish += weight * _on_shift(problem, signed(worker), state.free[worker])
    work_time = state.totals[PROCESSING] + state.totals[CHANGEOVER]
    return float(finish + weights.work_time * work_time + weights.driving * state.totals[DRIVING])


@routine
def tour_cost(problem: Problem, weights: CostWeights, state: DecoderState, shortest: int) -> TourCost:
    """Of a whole schedule. `shortest` is the makespan of the best so far."""
    objective, ends = problem.objective, state.ready
    makespan = near_makespan = 0
    band_start = shortest - weights.band
    for end in ends:
        makespan, near_makespan = max(makespan, end), near_makespan + max(end - band_start, 0)
    if problem.has_hours and weights.near_makespan:
        near_makespan, band_start_on_shift = 0, _on_shift(problem, problem.workers, max(band_start, 0))
        for end in ends:
            near_makespan += (
                _on_shift(problem, problem.workers, end) - band_start_on_shift if end > band_start else 0
            )

    if len(weights.pauses.lag) > 1:
        ends = state.on_the_wall
        for part in range(np.uint64(len(ends))):
            ends[part] = on_the_wall(weights.pauses, state.ready[part])
    total = other_terms(objective, ends, state.totals[CHANGEOVER], state.totals[MOVED])
    late, relief = 0, 0.0
    if objective.counts_late_jobs:
        for part in range(np.uint64(len(ends))):
            late = job_lateness(objective, part, ends[part], late)
            relief += (
                objective.jobs_late[part] * (late > 0) * weights.half_relief / (weights.half_relief + late)
            )

    cost = weights.objective * (total - _RELIEF * relief) + secondary_cost(problem, weights, state)
    cost += weights.makespan * _on_shift(problem, problem.workers, makespan)
    cost += weights.near_makespan * near_makespan
    value = objective_value(objective, on_the_wall(weights.pauses, makespan), total)
    return TourCost(value, state.totals[MOVED], makespan, cost)


@routine
def rate_criticality(
    problem: Problem, weights: CostWeights, state: DecoderState, makespan: int, criticality: Floats
) -> None:
    """How much the cost would gain from each part's ending sooner, as a running sum. Follows `tour_cost`."""
    objective, total, job_weight = problem.objective, 0.0, 0.0
    for part in range(len(criticality) - 1, -1, -1):
        end = state.ready[part]
        is_late = (state.on_the_wall[part] if len(weights.pauses.lag) > 1 else end) > objective.due[part]
        job_weight += objective.job_tardiness[part] + objective.jobs_late[part] / weights.half_relief
        weight = objective.flow_time[part] + (objective.tardiness[part] + job_weight) * is_late
        job_weight *= objective.follows[part]
        if (
            problem.has_initial_state
            and problem.routes.first_node[part] == problem.routes.first_node[part + 1]
        ):
            criticality[part] = total
            continue
        total += weights.objective * weight + weights.makespan * (end == makespan)
        total += weights.near_makespan * (end > makespan - weights.band)
        criticality[part] = total
