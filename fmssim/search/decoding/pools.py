"""Units of any pool in the decoder, and the jobs that wait for others."""

from fmssim.model.schedule.plan import AFTER_WAIT, AT_END, NONE
from fmssim.search.constraints import AROUND_ALL, AROUND_WORK
from fmssim.search.decoding.state import POSITION, STEPS, DecoderState, record_giving, record_taking
from fmssim.search.kernels.jit import NEVER, inlined, routine
from fmssim.search.problem import Problem
from fmssim.search.routes import WORK, is_last


@inlined
def delay_part(state: DecoderState, part: int, until: int, predecessor: int) -> None:
    if until > state.ready[part]:
        state.ready[part], state.part_predecessor[part] = until, predecessor


@inlined
def take(state: DecoderState, unit: int, part: int) -> None:
    state.holder[unit] = part
    delay_part(state, part, state.unit_free[unit], state.unit_predecessor[unit])


@routine
def give(state: DecoderState, unit: int, time: int, step: int, moment: int, predecessor: int) -> None:
    state.holder[unit], state.unit_free[unit], state.unit_predecessor[unit] = NONE, time, predecessor
    record_giving(state, unit, step, moment)


@inlined
def held_by(state: DecoderState, first: int, end: int, holder: int) -> int:
    for unit in range(first, end):
        if state.holder[unit] == holder:
            return unit
    return NONE


@routine
def _soonest_unit(problem: Problem, state: DecoderState, pool: int) -> int:
    """Of those that no part holds, or NONE."""
    best, best_time = NONE, NEVER
    for unit in range(problem.constraints.first_unit[pool], problem.constraints.first_unit[pool + 1]):
        if state.holder[unit] == NONE and state.unit_free[unit] < best_time:
            best, best_time = unit, state.unit_free[unit]
    return best


@routine
def constraints_met_at(problem: Problem, state: DecoderState, node: int) -> int:
    """When the node's units are free and the jobs before it complete; NEVER if that takes further nodes.

    The part is made to wait for the jobs.
    """
    constraints, part = problem.constraints, problem.routes.part[node]
    if constraints.waits[node]:
        for index in range(
            constraints.first_before[constraints.job[part]],
            constraints.first_before[constraints.job[part] + 1],
        ):
            job = constraints.before[index]
            if state.parts_left[job]:
                return NEVER
            delay_part(state, part, state.job_end[job], state.job_predecessor[job])
    time = state.ready[part]
    for span in range(2):
        if constraints.takes[node, span] != NONE:
            unit = _soonest_unit(problem, state, constraints.takes[node, span])
            time = max(time, NEVER if unit == NONE else state.unit_free[unit])
    return int(time)


@inlined
def take_for(problem: Problem, state: DecoderState, node: int, span: int) -> None:
    """The node's constraints must be met."""
    if problem.constraints.takes[node, span] != NONE:
        take(
            state,
            _soonest_unit(problem, state, problem.constraints.takes[node, span]),
            problem.routes.part[node],
        )


@routine
def settle(problem: Problem, state: DecoderState, node: int, machine: int) -> None:
    """After a node's steps: record what it took, and free what it is done with."""
    constraints, routes = problem.constraints, problem.routes
    part, is_work = routes.part[node], routes.kind[node] == WORK
    ready, trip = state.ready[part], state.last_trip[part]
    step = (
        state.totals[STEPS] - 1 if is_work else trip
    )  # a part that was parked at the end is at the station already
    for span in range(2):
        pool = constraints.takes[node, span]
        if pool != NONE:
            by_trip = span == AROUND_ALL and problem.fleet.vehicles > 0
            unit = held_by(state, constraints.first_unit[pool], constraints.first_unit[pool + 1], part)
            record_taking(state, unit, trip if by_trip else step)
        pool = constraints.gives[node, span]
        if pool != NONE:
            unit = held_by(state, constraints.first_unit[pool], constraints.first_unit[pool + 1], part)
            time = ready - routes.wait[node] if span == AROUND_WORK else ready
            moment = AFTER_WAIT if span == AROUND_ALL and is_work else AT_END
            give(state, unit, time, step, moment, state.totals[POSITION])
    if len(constraints.parts) and is_last(routes, node):
        job = constraints.job[part]
        state.parts_left[job] -= 1
        if ready >= state.job_end[job]:
            state.job_end[job], state.job_predecessor[job] = ready, state.totals[POSITION]
    if is_work and constraints.unlimited[machine]:
        state.free[machine], state.worker_predecessor[machine] = 0, NONE
        if problem.has_initial_state:
            state.last_work[machine] = NONE
        if problem.has_hours:
            state.open_until[machine] = 0
