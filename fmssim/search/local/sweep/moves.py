"""The random changes that the sweep tries at its cursor."""

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.jit import inlined, signed
from fmssim.search.kernels.rng import Rng, random_below, uniform
from fmssim.search.local.reorder import find, shift
from fmssim.search.local.sweep.timeline import describe
from fmssim.search.local.sweep.window import (
    CURSOR,
    Window,
    assign_vehicle,
    is_trip,
    move_task,
    reach,
    remember,
)
from fmssim.search.routes import FETCH, WORK, is_last, option_on, other_option

# A draw from 0 to 1 picks the first move whose figure is above it.
_REROUTE, _DELAY, _ADVANCE, _SWAP, _MOVE_RUN, _REASSIGN, _TRADE = 0.3, 0.45, 0.6, 0.72, 0.88, 0.92, 0.97
_LONGEST_STAY = 4  # further operations that a rerouted part may do on its new machine


@inlined
def propose(window: Window, rng: Rng) -> tuple[int, int]:
    """Change the window. Gives two vehicles that may also trade all that they do behind it."""
    routes, vehicles = window.problem.routes, window.problem.fleet.vehicles
    node = window.tour.order[window.marks[CURSOR]]
    distance = 1 + random_below(rng, 3 * vehicles << (random_below(rng, 3) if random_below(rng, 16) else 4))
    draw, one = uniform(rng), random_below(rng, vehicles)
    two = (one + 1 + random_below(rng, vehicles - 1)) % vehicles
    if routes.kind[node] == WORK:
        destination = reach(window, distance)
        origin = destination * random_below(rng, 2)
        move_task(window, origin, destination - origin)
        return one, one
    if draw < _REROUTE or not is_trip(window, node):
        if routes.kind[node] == FETCH and _reroute(window, rng):
            return one, two
        draw = uniform(rng)
    if draw < _DELAY:
        assign_vehicle(window, node, one)
        shift(routes.part, window.order, 0, reach(window, distance))
    elif draw < _ADVANCE:
        origin = _next_trip(window, distance)
        assign_vehicle(window, window.order[origin], one)
        move_task(window, origin, 0)
    elif draw < _SWAP:
        _swap_trips(window, _next_trip(window, distance))
    elif draw < _MOVE_RUN:
        _move_run(window, distance, one, rng)
    elif draw < _REASSIGN:
        assign_vehicle(
            window, window.order[reach(window, 0)], one if one != window.tour.vehicle[node] else two
        )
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
        assign_vehicle(window, node, theirs)
        assign_vehicle(window, other, mine)
        shift(part_of, window.order, 0, index)
        move_task(window, find(window.order, other, 0, index), 0)


@inlined
def _move_run(window: Window, distance: int, vehicle: int, rng: Rng) -> None:
    """Delay or advance a few trips that one vehicle makes in a row, and give them all to one vehicle."""
    tasks, vehicles = window.line.tasks, window.problem.fleet.vehicles
    length = 2 + random_below(rng, 2)
    far = reach(window, distance + 2 * length * vehicles)
    index = far * random_below(rng, 2)
    destination, step = far - index, 1 if index == 0 else -1
    source = signed(tasks[window.order[0]].resource) if index == 0 else random_below(rng, vehicles)
    for _ in range(length):
        while index != destination and tasks[window.order[index]].resource != source:
            index += step
        assign_vehicle(window, window.order[index], vehicle)
        move_task(window, index, destination)


@inlined
def _trade_work(window: Window, last: int, one: int, two: int) -> None:
    for node in window.order[: last + 1]:
        vehicle = window.tour.vehicle[node]
        if vehicle == one or vehicle == two:  # noqa: SIM109
            assign_vehicle(window, node, one + two - vehicle)


@inlined
def _reroute(window: Window, rng: Rng) -> bool:
    """Send the part at the cursor to another machine, and repair its trips there and on from there."""
    problem, tour, tasks, cursor = window.problem, window.tour, window.line.tasks, window.marks[CURSOR]
    routes, vehicles = problem.routes, problem.fleet.vehicles
    trip = signed(tour.order[cursor])
    option = other_option(routes, trip + 1, tour.option[trip + 1], rng)
    if option == tour.option[trip + 1]:
        return False
    last = _stay(window, trip, option, rng)
    onward = last + (not is_last(routes, last))
    retime = onward != last and (not is_trip(window, onward) or random_below(rng, 2) == 0)
    remember(window, onward)
    if random_below(rng, 2):
        tour.vehicle[trip] = random_below(rng, vehicles)
    if retime:
        tour.vehicle[onward] = random_below(rng, vehicles)
    for node in range(trip, onward + 1):
        describe(problem, window.line, tour, node)
    index = reach(window, tasks[onward].position - cursor)
    if last > trip + 1:
        shift(routes.part, window.order, tasks[last].position - cursor, last - trip)
    if retime:
        destination = max(
            _when_done(window, trip, onward) - 2 + random_below(rng, 4 * vehicles), onward - trip
        )
        move_task(window, index, reach(window, destination))
    if random_below(rng, 4) == 0:
        shift(routes.part, window.order, 0, reach(window, 1 + random_below(rng, 4 * vehicles)))
    return True


@inlined
def _stay(window: Window, trip: int, option: int, rng: Rng) -> int:
    """Take the option after a trip, and perhaps its machine for the next operations. Gives the last."""
    routes, last = window.problem.routes, trip - 1
    machine, end = routes.machine[option], routes.first_node[routes.part[trip] + 1]
    while option != NONE:
        last += 2
        remember(window, last - 1)
        remember(window, last)
        window.tour.option[last] = option
        goes_on = last + 2 < end and last < trip + 2 * _LONGEST_STAY and random_below(rng, 2) == 0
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
