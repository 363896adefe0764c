"""Turning a tour into a plan: each node in turn becomes steps, as early as they can be."""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import AFTER_WAIT, NONE, PROCESS, SETUP, UNIT, Plan
from fmssim.model.shop.shop import Shop
from fmssim.search.constraints import AROUND_ALL, AROUND_WORK
from fmssim.search.decoding.magazine import change_time, change_tools
from fmssim.search.decoding.pools import constraints_met_at, settle, take_for
from fmssim.search.decoding.state import (
    CHANGEOVER,
    HOLDS,
    MOVED,
    POSITION,
    PROCESSING,
    STEPS,
    DecoderState,
    initial_memory,
    new_state,
    record,
)
from fmssim.search.decoding.transport import bring, leave_buffer
from fmssim.search.decoding.working import TimingFlags, change_over, occupy, person_of, staff
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, inlined, kernel, routine, signed, unsigned
from fmssim.search.problem import Problem
from fmssim.search.routes import BEFORE, FETCH, MACHINE, RETURN, WORK, is_last
from fmssim.search.tour import OPERATOR, SETTER, Tour, picked

_USUAL_STEPS_PER_NODE = 5


class Decoded(NamedTuple):
    plan: Plan
    completions: list[int]
    changeover: int
    moves: int


class Decoder:
    """Decodes tours of one shop, from any thread."""

    def __init__(self, shop: Shop, problem: Problem) -> None:
        self.problem = problem
        self.start = initial_memory(shop, problem)

    def new_state(self, steps: int = 0) -> DecoderState:
        """The state at time 0, with room to record `steps`."""
        state = new_state(self.problem, steps)
        state.memory[:] = self.start
        if steps:
            held = np.flatnonzero(state.holder != NONE)
            state.holds[: len(held), UNIT], state.open_hold[held] = held, range(len(held))
            state.totals[HOLDS] = len(held)
        return state

    def state_after(self, tour: Tour, end: int, steps: int = 0) -> DecoderState:
        """The state when the tour's nodes up to the position `end` are scheduled."""
        state = self.new_state(steps)
        if not _decode(self.problem, state, handle(tour), end):
            raise AssertionError("the order of the tour is not feasible")
        return state

    def decode(self, tour: Tour) -> Decoded:
        nodes = len(tour.order)
        state = self.state_after(
            tour, nodes, _USUAL_STEPS_PER_NODE * nodes + self.problem.constraints.first_unit[-1]
        )
        steps, holds = state.totals[STEPS], state.totals[HOLDS]
        if max(steps, holds) > len(state.steps):
            state = self.state_after(tour, nodes, max(steps, holds))
        plan = Plan(state.steps[:steps].copy(), state.holds[:holds].copy())
        return Decoded(plan, state.ready.tolist(), int(state.totals[CHANGEOVER]), int(state.totals[MOVED]))


@kernel
def _decode(problem: Problem, state: DecoderState, tour: Tour, end: int) -> bool:
    link_machines(problem, state, tour, 0)
    return advance(problem, state, tour, 0, end)


@inlined
def link_machines(problem: Problem, state: DecoderState, tour: Tour, first: int) -> None:
    """Note for the nodes from this position on what their machine does next, for the tool changes."""
    if not problem.has_tools:
        return
    for machine in range(len(state.upcoming)):
        state.upcoming[machine] = NONE
    for position in range(len(tour.order) - 1, first - 1, -1):
        node = tour.order[np.uint64(position)]
        if problem.routes.kind[node] == WORK:
            machine = problem.routes.machine[np.uint64(tour.option[node])]
            state.next_on_machine[node] = state.upcoming[machine]
            state.upcoming[machine] = node


@routine
def advance(problem: Problem, state: DecoderState, tour: Tour, first: int, end: int) -> bool:
    """Schedule the nodes at these positions of the tour. The answer is False if a constraint blocks one."""
    flags = TimingFlags(
        problem.has_setups,
        problem.is_constrained,
        problem.has_hours,
        problem.has_crews,
        True,
        True,
        problem.has_initial_state,
    )
    return _advance(problem, state, flags, tour, first, end)


@routine
def advance_quickly(
    problem: Problem, state: DecoderState, tour: Tour, first: int, end: int, predecessors: bool
) -> bool:
    """The same for a shop without equipment, and with no steps recorded.

    The common kinds of shop get loops of their own, from which the compiler has dropped all else.
    """
    setups, constraints, crews = problem.has_setups, problem.is_constrained, problem.has_crews
    if problem.has_initial_state or problem.has_hours or setups + constraints + crews > 1:
        flags = TimingFlags(
            setups, constraints, problem.has_hours, crews, False, predecessors, problem.has_initial_state
        )
        return _advance(problem, state, flags, tour, first, end)
    if setups:
        return _advance_with(problem, state, (True, False, False), predecessors, tour, first, end)
    if constraints:
        return _advance_with(problem, state, (False, True, False), predecessors, tour, first, end)
    if crews:
        return _advance_with(problem, state, (False, False, True), predecessors, tour, first, end)
    return _advance_with(problem, state, (False, False, False), predecessors, tour, first, end)


@inlined
def _advance_with(
    problem: Problem,
    state: DecoderState,
    limits: tuple[bool, bool, bool],
    predecessors: bool,
    tour: Tour,
    first: int,
    end: int,
) -> bool:
    setups, constraints, crews = limits
    if predecessors:
        return _advance(
            problem,
            state,
            TimingFlags(setups, constraints, False, crews, False, True, False),
            tour,
            first,
            end,
        )
    return _advance(
        problem, state, TimingFlags(setups, constraints, False, crews, False, False, False), tour, first, end
    )


@inlined
def _advance(
    problem: Problem, state: DecoderState, flags: TimingFlags, tour: Tour, first: int, end: int
) -> bool:
    routes = problem.routes
    for position in range(np.uint64(first), np.uint64(end)):
        node = tour.order[position]
        part, kind = routes.part[node], routes.kind[node] if flags.equipment else np.uint32(WORK)
        option = unsigned(tour.option[np.uint64(signed(node) + (kind == FETCH))])
        machine = routes.machine[option]
        is_constrained = flags.constraints and problem.constraints.is_constrained[node]
        if flags.equipment or (flags.predecessors and (flags.constraints or flags.crews)):
            state.totals[POSITION] = position
        if is_constrained:
            if constraints_met_at(problem, state, signed(node)) == NEVER:
                return False
            take_for(problem, state, node, AROUND_ALL)
        carries = flags.equipment and problem.fleet.vehicles > 0
        if carries:
            place = problem.machines if kind == RETURN else signed(machine)
            bring(problem.fleet, state, signed(part), place, tour.vehicle[node])
        if is_constrained:
            take_for(problem, state, node, AROUND_WORK)
        if kind == WORK:
            _work(problem, state, flags, tour, position, node, option)
        else:
            state.head[position], state.critical_predecessor[position] = (
                state.ready[part],
                state.part_predecessor[part],
            )
        if flags.predecessors:
            state.part_predecessor[part] = position
        if carries and is_last(routes, node):
            leave_buffer(problem.fleet, state, state.at[part], signed(part), state.ready[part], AFTER_WAIT)
        if is_constrained:
            settle(problem, state, signed(node), signed(machine))
    return True


@inlined
def _work(
    problem: Problem,
    state: DecoderState,
    flags: TimingFlags,
    tour: Tour,
    position: int,
    node: int,
    option: int,
) -> None:
    routes = problem.routes
    part, machine, time = routes.part[node], routes.machine[option], routes.time[option]
    setup = _set_up(problem, state, flags, tour, node, option) if flags.setups else 0
    if flags.equipment and problem.has_tools:
        change_tools(problem, state, tour, signed(node), signed(machine))
    ready, free, worker, blocker = state.ready[part], state.free[machine] + setup, machine, machine
    if flags.crews:
        pick = picked(tour.overrides[node], OPERATOR)
        worker = staff(
            problem, state, flags, machine, problem.crews.operators[option], max(ready, free), time, pick
        )
        blocker = worker if state.free[worker] > free else machine
        free = state.free[blocker]
    if flags.predecessors:
        state.head[position] = max(ready, free)
        by_worker, by_part = state.worker_predecessor[blocker], state.part_predecessor[part]
        state.critical_predecessor[position] = by_part + (by_worker - by_part) * (
            free > ready
        )  # without a branch
        state.worker_predecessor[machine] = state.worker_predecessor[worker] = position
    state.ready[part] = (
        occupy(problem, state, flags, machine, max(ready, free), time, worker) + routes.wait[node]
    )
    state.totals[PROCESSING] += time
    if flags.moves:
        was_on, followed = routes.earlier_plan[node, MACHINE], routes.earlier_plan[node, BEFORE]
        state.totals[MOVED] += (was_on != NONE) & (
            (was_on != machine) | (followed != state.last_work[machine])
        )
        state.last_work[machine] = node
    if flags.equipment:
        index = signed(option) - routes.first_option[node]
        record(state, PROCESS, machine, routes.operation[node], index, person_of(problem, worker))


@inlined
def _set_up(
    problem: Problem, state: DecoderState, flags: TimingFlags, tour: Tour, node: int, option: int
) -> int:
    """Gives the time that is still to be added to the machine's, which is quicker where it will do."""
    routes = problem.routes
    machine = routes.machine[option]
    time = setup_time(problem, state, option)
    state.family[machine], state.setup_row[machine] = routes.family[option], problem.setups.row[option]
    may_pause = flags.hours and state.free[machine] + time >= state.open_until[machine]
    if not (may_pause or flags.crews or flags.equipment):
        state.totals[CHANGEOVER] += time
        return time
    if time > 0:
        person = change_over(problem, state, signed(machine), 0, time, picked(tour.overrides[node], SETTER))
        if flags.equipment:
            index = signed(option) - routes.first_option[node]
            record(state, SETUP, machine, routes.operation[node], index, person)
    return 0


@inlined
def setup_time(problem: Problem, state: DecoderState, option: int) -> int:
    setups, machine = problem.setups, problem.routes.machine[option]
    listed = setups.times[np.uint64(state.setup_row[machine] + setups.column[option])]
    unlisted = setups.unlisted[option, np.uint64(listed & 1)]
    changes = state.family[machine] != problem.routes.family[option]
    return int((listed + (unlisted - listed) * (listed < 0)) * changes)


@routine
def changeover_time(problem: Problem, state: DecoderState, option: int) -> int:
    """About how long an option's machine would now take to set up and change tools for it."""
    routes = problem.routes
    time = setup_time(problem, state, unsigned(option)) if problem.has_setups else 0
    if problem.has_tools:
        time += change_time(problem.tooling, state, routes.machine[option], routes.toolset[option])
    return time


@inlined
def trip_time(problem: Problem, state: DecoderState, part: int, place: int) -> int:
    if problem.fleet.vehicles == 0 or state.at[part] == place:
        return 0
    return int(problem.fleet.handling + problem.fleet.travel[state.at[part], place])
