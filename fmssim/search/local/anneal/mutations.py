"""The random changes that the annealing search tries on a tour."""

from fmssim.model.plan import NONE
from fmssim.search.decoding.magazine import varied_style
from fmssim.search.kernels.chance import Chance, below, uniform
from fmssim.search.kernels.jit import Indices, inlined, routine, signed
from fmssim.search.local.reorder import exchange_parts, find, shift, shift_rest_of_part
from fmssim.search.problem import Problem
from fmssim.search.routes import FETCH, RETURN, WORK, Routes, option_on, other_option
from fmssim.search.tour import Tour

# A draw from 0 to 1 picks the first change whose figure is above it. Where that does not apply to the
# node, and above the last figure, the node is shifted.
_OPTION, _TRADE, _EXCHANGE, _REST, _VEHICLE, _STYLE = 0.25, 0.4, 0.48, 0.56, 0.58, 0.6
_SHIFT_RUN, _REASSIGN_RUN, _JOIN_KIN = 0.68, 0.74, 0.86


@routine
def mutate(problem: Problem, tour: Tour, before: Indices, chance: Chance) -> None:
    """`before` is a copy of the tour's order."""
    routes, order = problem.routes, tour.order
    origin = below(chance, len(order))
    node, goal, draw = signed(order[origin]), _nearby(problem, origin, chance), uniform(chance)
    is_work = routes.kind[node] == WORK
    if (
        draw < _OPTION
        and routes.kind[node] != RETURN
        and _change_option(routes, tour, node + (not is_work), chance)
    ):
        way = uniform(chance)
        goal = _beside_kin(routes, tour, origin, goal) if is_work and way < 0.4 else goal
        shift(routes.part, order, origin, goal if way < 0.7 else origin)
    elif _OPTION <= draw < _TRADE and is_work:
        _trade(routes, tour, origin, goal)
    elif _TRADE <= draw < _EXCHANGE:
        exchange_parts(routes, order, before, routes.part[node], routes.part[order[goal]])
    elif _EXCHANGE <= draw < _REST:
        shift_rest_of_part(routes.part, order, origin, goal - origin)
    elif _REST <= draw < _VEHICLE and problem.fleet.vehicles > 1:
        tour.vehicle[node] = NONE if tour.vehicle[node] != NONE else below(chance, problem.fleet.vehicles)
    elif _VEHICLE <= draw < _STYLE and is_work and problem.has_tools:
        tour.style[node] = varied_style(tour.style[node], chance)
    elif _STYLE <= draw < _SHIFT_RUN and is_work:
        _shift_run(routes, tour, origin, goal, 2 + below(chance, 4))
    elif _SHIFT_RUN <= draw < _REASSIGN_RUN and is_work:
        _reassign_run(routes, tour, origin, 1 + below(chance, 4), chance)
    elif _REASSIGN_RUN <= draw < _JOIN_KIN and is_work:
        shift(routes.part, order, origin, _beside_kin(routes, tour, origin, goal))
    else:
        tour.vehicle[node] = NONE
        shift(routes.part, order, origin, goal)
        if routes.kind[node] == FETCH and goal < origin and below(chance, 2):
            shift(routes.part, order, find(order, node + 1, origin, len(order)), goal + 1)


@inlined
def _nearby(problem: Problem, origin: int, chance: Chance) -> int:
    """Another position, mostly a near one."""
    nodes = len(problem.routes.kind)
    reach = max(min(nodes, 200 + 10 * problem.machines) >> below(chance, 4), 6)
    low, high = max(0, origin - reach), min(nodes - 1, origin + reach)
    if low == high:
        return origin
    goal = low + below(chance, high - low)
    return goal + (goal >= origin)


@inlined
def _change_option(routes: Routes, tour: Tour, node: int, chance: Chance) -> bool:
    old = tour.option[node]
    tour.option[node] = other_option(routes, node, old, chance)
    return bool(tour.option[node] != old)


@inlined
def _works_on(routes: Routes, tour: Tour, node: int, machine: int) -> bool:
    return bool(routes.kind[node] == WORK and routes.machine[tour.option[node]] == machine)


@inlined
def _onwards(tour: Tour, origin: int, goal: int) -> range:
    """The positions from `goal` on, away from `origin`."""
    return range(goal, len(tour.order) if goal > origin else -1, 1 if goal > origin else -1)


@inlined
def _beside_kin(routes: Routes, tour: Tour, origin: int, goal: int) -> int:
    """The next position from `goal` on where the node's machine does work of the same family."""
    node = tour.order[origin]
    machine = routes.machine[tour.option[node]]
    for position in _onwards(tour, origin, goal):
        other = tour.order[position]
        if routes.family[tour.option[other]] == routes.family[tour.option[node]] and _works_on(
            routes, tour, other, machine
        ):
            return position
    return goal


@inlined
def _trade(routes: Routes, tour: Tour, origin: int, goal: int) -> None:
    """Swap place and machine with the first operation from `goal` on that allows it."""
    order, node = tour.order, tour.order[origin]
    for position in _onwards(tour, origin, goal):
        other = order[position]
        if routes.kind[other] != WORK or routes.part[other] == routes.part[node]:
            continue
        theirs = option_on(routes, node, routes.machine[tour.option[other]])
        mine = option_on(routes, other, routes.machine[tour.option[node]])
        if theirs != NONE and mine != NONE:
            tour.option[node], tour.option[other] = theirs, mine
            shift(routes.part, order, origin, position)
            shift(routes.part, order, find(order, other, min(origin, position), len(order)), origin)
            return


@inlined
def _shift_run(routes: Routes, tour: Tour, origin: int, goal: int, length: int) -> None:
    """Move several operations that follow each other on a machine, and so keep what they share."""
    machine = routes.machine[tour.option[tour.order[origin]]]
    step = 1 if goal > origin else -1
    for _ in range(length):
        while origin != goal and not _works_on(routes, tour, tour.order[origin], machine):
            origin += step
        shift(routes.part, tour.order, origin, goal)


@inlined
def _reassign_run(routes: Routes, tour: Tour, origin: int, followers: int, chance: Chance) -> None:
    """Give another machine an operation and the next few of its family."""
    node = signed(tour.order[origin])
    old = routes.machine[tour.option[node]]
    _change_option(routes, tour, node, chance)
    new = routes.machine[tour.option[node]]
    for other in tour.order[origin + 1 :]:
        if routes.family[tour.option[other]] == routes.family[tour.option[node]] and _works_on(
            routes, tour, other, old
        ):
            option = option_on(routes, other, new)
            if option != NONE:
                tour.option[other] = option
                followers -= 1
            if followers == 0:
                return
