"""Units of any pool in the decoder, and the jobs that wait for others."""

from fmssim.model.schedule.plan import AFTER_WAIT, AT_END, NONE
from fmssim.search.decoding.state import POSITION, STEPS, State, record_giving, record_taking
from fmssim.search.gates import AROUND_ALL, AROUND_WORK
from fmssim.search.kernels.jit import NEVER, inlined, routine
from fmssim.search.problem import Problem
from fmssim.search.routes import WORK, is_last


@inlined
def delay_part(state: State, part: int, until: int, culprit: int) -> None:
    if until > state.ready[part]:
        state.ready[part], state.part_culprit[part] = until, culprit


@inlined
def take(state: State, unit: int, part: int) -> None:
    state.holder[unit] = part
    delay_part(state, part, state.unit_free[unit], state.unit_culprit[unit])


@routine
def give(state: State, unit: int, time: int, step: int, moment: int, culprit: int) -> None:
    state.holder[unit], state.unit_free[unit], state.unit_culprit[unit] = NONE, time, culprit
    record_giving(state, unit, step, moment)


@inlined
def held_by(state: State, first: int, end: int, holder: int) -> int:
    for unit in range(first, end):
        if state.holder[unit] == holder:
            return unit
    return NONE


@routine
def _soonest_unit(problem: Problem, state: State, pool: int) -> int:
    """Of those that no part holds, or NONE."""
    best, best_time = NONE, NEVER
    for unit in range(problem.gates.first_unit[pool], problem.gates.first_unit[pool + 1]):
        if state.holder[unit] == NONE and state.unit_free[unit] < best_time:
            best, best_time = unit, state.unit_free[unit]
    return best


@routine
def gates_open_at(problem: Problem, state: State, node: int) -> int:
    """When the node's units are free and the jobs before it complete; NEVER if that takes further nodes.

    The part is made to wait for the jobs.
    """
    gates, part = problem.gates, problem.routes.part[node]
    if gates.waits[node]:
        for index in range(gates.first_before[gates.job[part]], gates.first_before[gates.job[part] + 1]):
            job = gates.before[index]
            if state.parts_left[job]:
                return NEVER
            delay_part(state, part, state.job_end[job], state.job_culprit[job])
    time = state.ready[part]
    for span in range(2):
        if gates.takes[node, span] != NONE:
            unit = _soonest_unit(problem, state, gates.takes[node, span])
            time = max(time, NEVER if unit == NONE else state.unit_free[unit])
    return int(time)


@inlined
def take_for(problem: Problem, state: State, node: int, span: int) -> None:
    """Needs open gates."""
    if problem.gates.takes[node, span] != NONE:
        take(state, _soonest_unit(problem, state, problem.gates.takes[node, span]), problem.routes.part[node])


@routine
def settle(problem: Problem, state: State, node: int, machine: int) -> None:
    """After a node's steps: record what it took, and free what it is done with."""
    gates, routes = problem.gates, problem.routes
    part, is_work = routes.part[node], routes.kind[node] == WORK
    ready, trip = state.ready[part], state.last_trip[part]
    step = state.totals[STEPS] - 1 if is_work else trip  # a part that was parked at the end is home already
    for span in range(2):
        pool = gates.takes[node, span]
        if pool != NONE:
            by_trip = span == AROUND_ALL and problem.fleet.vehicles > 0
            unit = held_by(state, gates.first_unit[pool], gates.first_unit[pool + 1], part)
            record_taking(state, unit, trip if by_trip else step)
        pool = gates.gives[node, span]
        if pool != NONE:
            unit = held_by(state, gates.first_unit[pool], gates.first_unit[pool + 1], part)
            time = ready - routes.wait[node] if span == AROUND_WORK else ready
            moment = AFTER_WAIT if span == AROUND_ALL and is_work else AT_END
            give(state, unit, time, step, moment, state.totals[POSITION])
    if len(gates.parts) and is_last(routes, node):
        job = gates.job[part]
        state.parts_left[job] -= 1
        if ready >= state.job_end[job]:
            state.job_end[job], state.job_culprit[job] = ready, state.totals[POSITION]
    if is_work and gates.unlimited[machine]:
        state.free[machine], state.worker_culprit[machine] = 0, NONE
        if problem.has_initial_state:
            state.last_work[machine] = NONE
        if problem.has_hours:
            state.open_until[machine] = 0
