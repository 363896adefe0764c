"""The random changes that the annealing search tries on a tour."""

from fmssim.model.plan import NONE
from fmssim.search.decoding.magazine import EVICTIONS, PRELOADS
from fmssim.search.kernels.chance import Chance, below, uniform
from fmssim.search.kernels.jit import Floats, Indices, inlined, routine
from fmssim.search.local.reorder import find, shift
from fmssim.search.problem import Problem
from fmssim.search.routes import FETCH, RETURN, WORK, Routes
from fmssim.search.tour import Tour, is_first, is_last


@routine
def mutate(
    problem: Problem, tour: Tour, before: Indices, first: int, end: int, chance: Chance, k: Floats
) -> None:
    """Change the tour between two positions. `before` holds its order as it is now."""
    routes = problem.routes
    origin = first + below(chance, end - first)
    node = tour.order[origin]
    work = node + (routes.kind[node] == FETCH)
    goal = _nearby(origin, first, end, chance)
    draw = uniform(chance)
    if draw < k[10] and routes.kind[node] != RETURN and _change_option(routes, tour, work, chance):
        if below(chance, 2):
            shift(routes.part, tour.order, origin, goal)
    elif k[10] <= draw < k[11] and routes.kind[node] == WORK:
        _trade(routes, tour, origin, goal, first, end)
    elif k[11] <= draw < k[12]:
        _exchange_parts(routes, tour, before, routes.part[node], routes.part[tour.order[goal]], first, end)
    elif k[12] <= draw < k[13]:
        _shift_rest_of_part(routes, tour.order, origin, goal - origin, first, end)
    elif k[13] <= draw < k[14] and problem.fleet.vehicles > 1:
        tour.vehicle[node] = NONE if tour.vehicle[node] != NONE else below(chance, problem.fleet.vehicles)
    elif k[14] <= draw < k[15] and problem.has_tools and routes.kind[node] == WORK:
        tour.style[node] = 0 if tour.style[node] else below(chance, PRELOADS * EVICTIONS)
    elif k[15] <= draw < k[16] and routes.kind[node] == WORK:
        _shift_run(routes, tour, origin, goal, 2 + below(chance, 4))
    else:
        tour.vehicle[node] = NONE
        shift(routes.part, tour.order, origin, goal)
        if routes.kind[node] == FETCH and goal < origin and below(chance, 2):
            position = find(tour.order, work, origin, end)
            if position < end:
                shift(routes.part, tour.order, position, goal + 1)


@inlined
def _nearby(origin: int, first: int, end: int, chance: Chance) -> int:
    """Another position, from all over the range but mostly near."""
    reach = max((end - first) >> below(chance, 4), 6)
    low, high = max(first, origin - reach), min(end - 1, origin + reach)
    if low == high:
        return origin
    goal = low + below(chance, high - low)
    return goal + (goal >= origin)


@inlined
def _change_option(routes: Routes, tour: Tour, node: int, chance: Chance) -> bool:
    first, count = routes.first_option[node], routes.first_option[node + 1] - routes.first_option[node]
    if count == 1:
        return False
    tour.option[node] = first + (tour.option[node] - first + 1 + below(chance, count - 1)) % count
    return True


@inlined
def _option_on(routes: Routes, node: int, machine: int) -> int:
    for option in range(routes.first_option[node], routes.first_option[node + 1]):
        if routes.machine[option] == machine:
            return option
    return NONE


@inlined
def _trade(routes: Routes, tour: Tour, origin: int, goal: int, first: int, end: int) -> None:
    """Swap place and machine with the first operation from `goal` on that allows it."""
    node = tour.order[origin]
    for other_position in range(goal, end if goal > origin else first - 1, 1 if goal > origin else -1):
        other = tour.order[other_position]
        if routes.kind[other] != WORK or routes.part[other] == routes.part[node]:
            continue
        theirs = _option_on(routes, node, routes.machine[tour.option[other]])
        mine = _option_on(routes, other, routes.machine[tour.option[node]])
        if NONE != theirs and NONE != mine:
            tour.option[node], tour.option[other] = theirs, mine
            shift(routes.part, tour.order, origin, other_position)
            shift(routes.part, tour.order, find(tour.order, other, min(origin, other_position), end), origin)
            return


@inlined
def _exchange_parts(
    routes: Routes, tour: Tour, before: Indices, one: int, two: int, first: int, end: int
) -> None:
    """Spread each part's nodes over the other's positions, first to first and last to last."""
    start_one, count_one = _nodes_within(routes, before, one, first, end)
    start_two, count_two = _nodes_within(routes, before, two, first, end)
    write = first
    for node in before[first:end]:
        start, stop = node + 0, node + 1
        if routes.part[node] == one:
            start, stop = _share(node - start_one, count_one, start_two, count_two)
        elif routes.part[node] == two:
            start, stop = _share(node - start_two, count_two, start_one, count_one)
        for replacement in range(start, stop):
            tour.order[write] = replacement
            write += 1


@inlined
def _nodes_within(routes: Routes, order: Indices, part: int, first: int, end: int) -> tuple[int, int]:
    last = count = 0
    for node in order[first:end]:
        if routes.part[node] == part:
            last, count = node, count + 1
    return last + 1 - count, count


@inlined
def _share(index: int, places: int, start: int, count: int) -> tuple[int, int]:
    """Which of `count` nodes from `start` on go to one of `places`."""
    return start + (index * count + places - 1) // places, start + (
        (index + 1) * count + places - 1
    ) // places


@inlined
def _shift_rest_of_part(
    routes: Routes, order: Indices, origin: int, distance: int, first: int, end: int
) -> None:
    """Delay a node and its part's later ones, or advance it and the earlier ones, all by one distance."""
    part = routes.part[order[origin]]
    start, step = (end - 1, -1) if distance > 0 else (first, 1)
    limit = start
    for position in range(start, origin + step, step):
        if routes.part[order[position]] == part:
            goal = min(position + distance, limit) if distance > 0 else max(position + distance, limit)
            shift(routes.part, order, position, goal)
            limit = goal + step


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
def _works_on(routes: Routes, tour: Tour, node: int, machine: int) -> bool:
    return bool(routes.kind[node] == WORK and routes.machine[tour.option[node]] == machine)


@inlined
def fits_pallets(problem: Problem, order: Indices, first: int, end: int, unused: int) -> bool:
    """Whether each part that starts at these positions finds a pallet."""
    if problem.pallets:
        for node in order[first:end]:
            unused -= is_first(problem.routes, node)
            if unused < 0:
                return False
            unused += is_last(problem.routes, node)
    return True
