"""Turning a tour into a plan: each node in turn becomes steps, as early as they can be."""

from typing import NamedTuple

from fmssim.model.plan import NONE, PROCESS, SETUP, Plan
from fmssim.model.shop import NO_FAMILY, Shop
from fmssim.search.decoding.hours import occupy
from fmssim.search.decoding.magazine import change_time, equip, preload
from fmssim.search.decoding.state import STEPS, State, initial_memory, new_state, record
from fmssim.search.decoding.transport import bring, leave_buffer, take_pallet
from fmssim.search.kernels.jit import inlined, kernel, routine
from fmssim.search.problem import Problem
from fmssim.search.routes import FETCH, RETURN, WORK
from fmssim.search.tour import Tour, is_first, is_last

_USUAL_STEPS_PER_NODE = 5


class Decoded(NamedTuple):
    plan: Plan
    completions: list[int]
    changeover: int = 0


class Decoder:
    """Decodes tours of one shop, from any thread."""

    def __init__(self, shop: Shop, problem: Problem) -> None:
        self.problem = problem
        self.start = initial_memory(shop, problem)

    def new_state(self, steps: int = 0) -> State:
        """The floor at time 0, with room to record `steps`."""
        state = new_state(self.problem, steps)
        state.memory[:] = self.start
        return state

    def state_after(self, tour: Tour, end: int, steps: int = 0) -> State:
        """The floor when the tour's nodes up to the position `end` are scheduled."""
        state = self.new_state(steps)
        _decode(self.problem, state, tour, 0, end)
        return state

    def decode(self, tour: Tour) -> Decoded:
        nodes = len(tour.order)
        state = self.state_after(tour, nodes, _USUAL_STEPS_PER_NODE * nodes)
        steps = state.totals[STEPS]
        if steps > len(state.steps):
            state = self.state_after(tour, nodes, steps)
        return Decoded(Plan(state.steps[:steps].copy(), state.pallet.copy()), state.ready.tolist())


@kernel
def _decode(problem: Problem, state: State, tour: Tour, first: int, end: int) -> None:
    link_machines(problem, state, tour, first)
    advance(problem, state, tour, first, end)


@inlined
def link_machines(problem: Problem, state: State, tour: Tour, first: int) -> None:
    """Note for the nodes from this position on what their machine does next, for the tool changes."""
    if not problem.has_tools:
        return
    for machine in range(len(state.upcoming)):
        state.upcoming[machine] = NONE
    for position in range(len(tour.order) - 1, first - 1, -1):
        node = tour.order[position]
        if problem.routes.kind[node] == WORK:
            machine = problem.routes.machine[tour.option[node]]
            state.next_on_machine[node] = state.upcoming[machine]
            state.upcoming[machine] = node


@routine
def advance(problem: Problem, state: State, tour: Tour, first: int, end: int) -> None:
    """Schedule the nodes at these positions of the tour."""
    routes = problem.routes
    for position in range(first, end):
        node = tour.order[position]
        part, kind = routes.part[node], routes.kind[node]
        if problem.pallets and is_first(routes, node):
            take_pallet(state, part)
        place = problem.machines if kind == RETURN else routes.machine[tour.option[node + (kind == FETCH)]]
        if problem.fleet.vehicles:
            bring(problem.fleet, state, part, place, tour.vehicle[node])
        if kind == WORK:
            _work(problem, state, tour, node, routes.machine[tour.option[node]])
        if is_last(routes, node):
            leave_buffer(problem.fleet, state, part, state.ready[part])
            if problem.pallets:
                state.pallet_free[state.pallet[part]] = state.ready[part]


@inlined
def _setup_time(problem: Problem, state: State, machine: int, family: int) -> int:
    before, setups = state.family[machine], problem.setups
    if not problem.has_setups or before == family or before == NO_FAMILY:  # noqa: SIM109
        return 0
    return int(setups.times[setups.row[machine, before] + setups.column[machine, family]])


@inlined
def preparation_time(problem: Problem, state: State, node: int, option: int) -> int:
    """About how long an option's machine would now take to set up and change tools for it."""
    routes = problem.routes
    machine = routes.machine[option]
    setup = _setup_time(problem, state, machine, routes.family[node])
    return setup + change_time(problem.tooling, state, machine, routes.toolset[option])


@inlined
def trip_time(problem: Problem, state: State, part: int, place: int) -> int:
    if problem.fleet.vehicles == 0 or state.at[part] == place:
        return 0
    return int(problem.fleet.handling + problem.fleet.travel[state.at[part], place])


@inlined
def _work(problem: Problem, state: State, tour: Tour, node: int, machine: int) -> None:
    routes = problem.routes
    part, option, family = routes.part[node], tour.option[node], routes.family[node]
    setup = _setup_time(problem, state, machine, family)
    state.family[machine] = family
    if setup > 0:
        occupy(problem.hours, state, machine, 0, setup)
        record(state, SETUP, machine, family, NONE, NONE)
    if problem.has_tools:
        equip(problem, state, tour, node, machine)
        preload(problem, state, tour, node, machine, state.ready[part])
    occupy(problem.hours, state, machine, state.ready[part], routes.time[option])
    state.ready[part] = state.free[machine]
    record(state, PROCESS, machine, routes.operation[node], option - routes.first_option[node], NONE)
