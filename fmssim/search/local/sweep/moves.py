"""The random changes that the sweep tries at its cursor."""

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.chance import Chance, below, uniform
from fmssim.search.kernels.jit import inlined, signed
from fmssim.search.local.reorder import find, shift
from fmssim.search.local.sweep.timeline import describe
from fmssim.search.local.sweep.window import CURSOR, Window, hand_over, is_trip, move_task, reach, remember
from fmssim.search.routes import FETCH, WORK, is_last, option_on, other_option

# A draw from 0 to 1 picks the first move whose figure is above it.
_REROUTE, _DELAY, _ADVANCE, _SWAP, _CHAIN, _HAND_OVER, _TRADE = 0.3, 0.45, 0.6, 0.72, 0.88, 0.92, 0.97
_LONGEST_STAY = 4  # further operations that a rerouted part may do on its new machine


@inlined
def propose(window: Window, chance: Chance) -> tuple[int, int]:
    """Change the window. Gives two vehicles that may also trade all that they do behind it."""
    routes, vehicles = window.problem.routes, window.problem.fleet.vehicles
    node = window.tour.order[window.marks[CURSOR]]
    distance = 1 + below(chance, 3 * vehicles << (below(chance, 3) if below(chance, 16) else 4))
    draw, one = uniform(chance), below(chance, vehicles)
    two = (one + 1 + below(chance, vehicles - 1)) % vehicles
    if routes.kind[node] == WORK:
        goal = reach(window, distance)
        origin = goal * below(chance, 2)
        move_task(window, origin, goal - origin)
        return one, one
    if draw < _REROUTE or not is_trip(window, node):
        if routes.kind[node] == FETCH and _reroute(window, chance):
            return one, two
        draw = uniform(chance)
    if draw < _DELAY:
        hand_over(window, node, one)
        shift(routes.part, window.order, 0, reach(window, distance))
    elif draw < _ADVANCE:
        origin = _next_trip(window, distance)
        hand_over(window, window.order[origin], one)
        move_task(window, origin, 0)
    elif draw < _SWAP:
        _swap_trips(window, _next_trip(window, distance))
    elif draw < _CHAIN:
        _move_chain(window, distance, one, chance)
    elif draw < _HAND_OVER:
        hand_over(window, window.order[reach(window, 0)], one if one != window.tour.vehicle[node] else two)
    elif draw < _TRADE:
        _trade_work(window, reach(window, distance), one, two)
        return one, one
    return one, two


@inlined
def _next_trip(window: Window, index: int) -> int:
    """The first trip at or after an index, or else the last node. The window is made to reach it."""
    cursor, order = window.marks[CURSOR], window.tour.order
    while cursor + index < len(order) - 1 and not is_trip(window, order[cursor + index]):
        index += 1
    return reach(window, index)


@inlined
def _swap_trips(window: Window, index: int) -> None:
    part_of, vehicle = window.problem.routes.part, window.tour.vehicle
    node, other = window.order[0], window.order[index]
    if part_of[other] != part_of[node]:
        mine, theirs = vehicle[node], vehicle[other]
        hand_over(window, node, theirs)
        hand_over(window, other, mine)
        shift(part_of, window.order, 0, index)
        move_task(window, find(window.order, other, 0, index), 0)


@inlined
def _move_chain(window: Window, distance: int, vehicle: int, chance: Chance) -> None:
    """Delay or advance a few trips that one vehicle makes in a row, and give them all to one vehicle."""
    tasks, vehicles = window.line.tasks, window.problem.fleet.vehicles
    length = 2 + below(chance, 2)
    far = reach(window, distance + 2 * length * vehicles)
    index = far * below(chance, 2)
    goal, step = far - index, 1 if index == 0 else -1
    source = signed(tasks[window.order[0]].resource) if index == 0 else below(chance, vehicles)
    for _ in range(length):
        while index != goal and tasks[window.order[index]].resource != source:
            index += step
        hand_over(window, window.order[index], vehicle)
        move_task(window, index, goal)


@inlined
def _trade_work(window: Window, last: int, one: int, two: int) -> None:
    for node in window.order[: last + 1]:
        vehicle = window.tour.vehicle[node]
        if vehicle == one or vehicle == two:  # noqa: SIM109
            hand_over(window, node, one + two - vehicle)


@inlined
def _reroute(window: Window, chance: Chance) -> bool:
    """Send the part at the cursor to another machine, and mend its trips there and on from there."""
    problem, tour, tasks, cursor = window.problem, window.tour, window.line.tasks, window.marks[CURSOR]
    routes, vehicles = problem.routes, problem.fleet.vehicles
    trip = signed(tour.order[cursor])
    option = other_option(routes, trip + 1, tour.option[trip + 1], chance)
    if option == tour.option[trip + 1]:
        return False
    last = _stay(window, trip, option, chance)
    onward = last + (not is_last(routes, last))
    retime = onward != last and (not is_trip(window, onward) or below(chance, 2) == 0)
    remember(window, onward)
    if below(chance, 2):
        tour.vehicle[trip] = below(chance, vehicles)
    if retime:
        tour.vehicle[onward] = below(chance, vehicles)
    for node in range(trip, onward + 1):
        describe(problem, window.line, tour, node)
    index = reach(window, tasks[onward].position - cursor)
    if last > trip + 1:
        shift(routes.part, window.order, tasks[last].position - cursor, last - trip)
    if retime:
        goal = max(_when_done(window, trip, onward) - 2 + below(chance, 4 * vehicles), onward - trip)
        move_task(window, index, reach(window, goal))
    if below(chance, 4) == 0:
        shift(routes.part, window.order, 0, reach(window, 1 + below(chance, 4 * vehicles)))
    return True


@inlined
def _stay(window: Window, trip: int, option: int, chance: Chance) -> int:
    """Take the option after a trip, and perhaps its machine for the next operations. Gives the last."""
    routes, last = window.problem.routes, trip - 1
    machine, end = routes.machine[option], routes.first_node[routes.part[trip] + 1]
    while option != NONE:
        last += 2
        remember(window, last - 1)
        remember(window, last)
        window.tour.option[last] = option
        goes_on = last + 2 < end and last < trip + 2 * _LONGEST_STAY and below(chance, 2) == 0
        option = option_on(routes, last + 2, machine) if goes_on else NONE
    return last


@inlined
def _when_done(window: Window, trip: int, onward: int) -> int:
    """About the index of the trips that start when the tasks from `trip` up to `onward` are done."""
    tasks, order, cursor = window.line.tasks, window.tour.order, window.marks[CURSOR]
    ready = max(tasks[tasks[trip].before].end, tasks[trip].key)
    for node in range(trip, onward):
        ready += tasks[node].time
    index = onward - trip
    while cursor + index < len(order) - 1 and tasks[order[cursor + index]].key < ready:
        index += 1
    return index
