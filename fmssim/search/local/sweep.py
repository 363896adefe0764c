"""Annealing in a sweeping window, for the makespan of shops that have machines and vehicles."""

from typing import NamedTuple

import numpy as np

from fmssim.model.plan import NONE, TRIP
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.chance import Chance, below, exponential, uniform
from fmssim.search.kernels.jit import NEVER, Floats, Indices, Ints, inlined, kernel, routine
from fmssim.search.local.budget import Budget
from fmssim.search.local.reorder import find, shift
from fmssim.search.local.timeline import *
from fmssim.search.problem import Problem
from fmssim.search.routes import FETCH, RETURN, WORK, typical_time
from fmssim.search.tour import Tour, copy_tour, is_first, is_last

CURSOR, SIZE, CHANGES = range(3)
_LONGEST_RUN = 4


class Window(NamedTuple):
    order: Indices  # a changed copy of the tour's order from the cursor on
    undo: Ints  # rows of node, option and vehicle
    marks: Ints  # its CURSOR, SIZE and number of CHANGES


class SweepSearch:
    def __init__(self, decoder: Decoder) -> None:
        self.decoder = decoder
        problem = decoder.problem
        travel = problem.fleet.travel
        self.scale = max(float(travel.mean()) + problem.fleet.handling, 0.3 * typical_time(problem.routes))

    def improve(self, tour: Tour, budget: Budget, chance: Chance) -> Tour:
        problem, k = self.decoder.problem, budget.k
        nodes = len(tour.order)
        self._fix_vehicles(tour)
        best = tour.copy()
        window = Window(
            np.zeros(nodes, np.uint32), np.zeros((nodes + 16, 3), np.int64), np.zeros(3, np.int64)
        )
        hot = self.scale * k[1] * (k[0] / k[1]) ** budget.heat
        _anneal(
            problem, new_timeline(problem, k[4]), window, tour, best, hot, self.scale * k[2], budget, chance
        )
        return best

    def _fix_vehicles(self, tour: Tour) -> None:
        routes = self.decoder.problem.routes
        steps = self.decoder.decode(tour).plan.steps
        machine = routes.machine[tour.option]
        stays = (routes.kind == FETCH) & (np.roll(machine, 1) == np.roll(machine, -1))
        stays[routes.first_node[:-1]] = False
        drives = (routes.kind != WORK) & ~stays
        tour.vehicle[:] = 0
        tour.vehicle[tour.order[drives[tour.order]]] = steps[steps[:, 0] == TRIP, 1]


@kernel
def _anneal(
    problem: Problem,
    line: Timeline,
    window: Window,
    tour: Tour,
    best: Tour,
    hot: float,
    cold: float,
    budget: Budget,
    chance: Chance,
) -> None:
    nodes, vehicles, k = len(tour.order), problem.fleet.vehicles, budget.k
    weight = k[3] / vehicles
    for node in range(nodes):
        describe(problem, line, tour, node)
    record, work = (NEVER, NEVER), 0
    while True:
        makespan, burden = sort_by_time(problem, line, tour.order)
        update_tails(line, tour.order, 0, nodes)
        rewind(problem, line)
        burden_before = 0
        if (makespan, burden) < record:
            record = (makespan, burden)
            copy_tour(best, tour)
        for cursor in range(nodes):
            if work >= budget.work or record[0] <= budget.target or budget.stop[0]:
                return
            tries = int(k[5]) if line.tasks[tour.order[cursor]].resource < vehicles else 1
            temperature = hot * (cold / hot) ** (work / budget.work)
            for _ in range(tries):
                window.marks[CURSOR], window.marks[SIZE], window.marks[CHANGES] = cursor, 0, 0
                one, two = _propose(problem, line, window, tour, chance, k)
                size = window.marks[SIZE]
                end = cursor + size
                work += 70 + 4 * size
                limit = makespan + weight * burden + temperature * exponential(chance)
                by_part, in_window = run_window(line, window.order, size, end)
                by_vehicle, behind = join_tails(line, vehicles, end)
                crossed = False
                if one != two:
                    _exchange(line.trial, one, two)
                    other, other_behind = join_tails(line, vehicles, end)
                    crossed = size == 0 or other + weight * other_behind < by_vehicle + weight * behind
                    if crossed:
                        by_vehicle, behind = other, other_behind
                    else:
                        _exchange(line.trial, one, two)
                new_burden = burden_before + in_window + behind
                limit -= weight * new_burden
                new_makespan = max(by_part, by_vehicle)
                if new_makespan <= limit:
                    new_makespan = max(new_makespan, longest_past_window(line, end))
                    if new_makespan < makespan:
                        new_makespan = max(new_makespan, longest_waiting(line, end))
                if new_makespan > limit:
                    _undo(problem, line, window, tour)
                    continue
                for index in range(size):
                    tour.order[cursor + index] = window.order[index]
                if crossed:
                    _exchange(line.now, one, two)
                    _relabel(line, tour, end, one, two)
                    work += end
                update_tails(line, tour.order, cursor, end)
                work += 15 * size
                makespan, burden = new_makespan, new_burden
                if (makespan, burden) < record:
                    record = (makespan, burden)
                    copy_tour(best, tour)
            node = tour.order[cursor]
            burden_before += perform(line, line.now, line.tasks[node])
            line.next_node[problem.routes.part[node]] = line.tasks[node].after
            work += 50


@inlined
def _exchange(frontier: Frontier, one: int, two: int) -> None:
    frontier.free[one], frontier.free[two] = frontier.free[two], frontier.free[one]
    frontier.at[one], frontier.at[two] = frontier.at[two], frontier.at[one]


@inlined
def _relabel(line: Timeline, tour: Tour, end: int, one: int, two: int) -> None:
    for node in tour.order[:end]:
        task = line.tasks[node]
        flip = (one ^ two) * ((task.resource == one) | (task.resource == two))
        task.resource ^= flip
        tour.vehicle[node] ^= flip


@inlined
def _extend(window: Window, tour: Tour, index: int) -> int:
    """Make the window reach an index, or the order's end. Gives the index reached."""
    cursor = window.marks[CURSOR]
    index = min(index, len(tour.order) - 1 - cursor)
    for new in range(window.marks[SIZE], index + 1):
        window.order[np.uint64(new)] = tour.order[np.uint64(cursor + new)]
    window.marks[SIZE] = max(window.marks[SIZE], index + 1)
    return index


@inlined
def _remember(window: Window, tour: Tour, node: int) -> None:
    row = window.marks[CHANGES]
    window.undo[row, 0], window.undo[row, 1], window.undo[row, 2] = (
        node,
        tour.option[node],
        tour.vehicle[node],
    )
    window.marks[CHANGES] = row + 1


@inlined
def _undo(problem: Problem, line: Timeline, window: Window, tour: Tour) -> None:
    for row in range(window.marks[CHANGES] - 1, -1, -1):
        node = window.undo[row, 0]
        tour.option[node], tour.vehicle[node] = window.undo[row, 1], window.undo[row, 2]
    for row in range(window.marks[CHANGES]):
        describe(problem, line, tour, window.undo[row, 0])


@inlined
def _hand_over(problem: Problem, line: Timeline, window: Window, tour: Tour, node: int, vehicle: int) -> None:
    if line.tasks[node].resource < problem.fleet.vehicles and vehicle != tour.vehicle[node]:
        _remember(window, tour, node)
        tour.vehicle[node] = line.tasks[node].resource = vehicle


@inlined
def _next_trip(problem: Problem, line: Timeline, window: Window, tour: Tour, index: int) -> int:
    """The first trip at or after an index, which the window is made to reach; else the last node."""
    cursor = window.marks[CURSOR]
    position = min(cursor + index, len(tour.order) - 1)
    while (
        position < len(tour.order) - 1 and line.tasks[tour.order[position]].resource >= problem.fleet.vehicles
    ):
        position += 1
    return _extend(window, tour, position - cursor)


@inlined
def _move_trip(problem: Problem, line: Timeline, window: Window, tour: Tour, origin: int, goal: int) -> None:
    """Shift a task; one that goes earlier takes along its part's tasks that stand right behind it."""
    part_of = problem.routes.part
    if goal < origin:
        while True:
            following = _extend(window, tour, origin + 1)
            node = window.order[following]
            if (
                following == origin
                or node != window.order[origin] + 1
                or line.tasks[node].resource < problem.fleet.vehicles
            ):
                break
            origin = following
    shift(part_of, window.order, origin, goal)


@inlined
def _propose(
    problem: Problem, line: Timeline, window: Window, tour: Tour, chance: Chance, k: Floats
) -> tuple[int, int]:
    routes, vehicles, cursor = problem.routes, problem.fleet.vehicles, window.marks[CURSOR]
    node = tour.order[cursor]
    reach = int(k[6] * vehicles) << (below(chance, 3) if below(chance, 16) else 4)
    distance = 1 + below(chance, reach)
    draw = uniform(chance)
    one = below(chance, vehicles)
    two = (one + 1 + below(chance, vehicles - 1)) % vehicles
    if routes.kind[node] == WORK:
        if draw < 0.5:
            shift(routes.part, window.order, 0, _extend(window, tour, distance))
        else:
            goal = _extend(window, tour, distance)
            _move_trip(problem, line, window, tour, goal, 0)
        return one, one
    if draw < k[10] or line.tasks[node].resource >= vehicles:
        if routes.kind[node] == FETCH and _reroute(problem, line, window, tour, chance, k):
            return one, two
        draw = uniform(chance)
    if draw < k[11]:
        shift(routes.part, window.order, 0, _extend(window, tour, distance))
        _hand_over(problem, line, window, tour, node, one)
    elif draw < k[12]:
        origin = _next_trip(problem, line, window, tour, distance)
        _hand_over(problem, line, window, tour, window.order[origin], one)
        _move_trip(problem, line, window, tour, origin, 0)
    elif draw < k[13]:
        origin = _next_trip(problem, line, window, tour, distance)
        other = window.order[origin]
        if routes.part[other] != routes.part[node]:
            mine, theirs = tour.vehicle[node], tour.vehicle[other]
            _hand_over(problem, line, window, tour, node, theirs)
            _hand_over(problem, line, window, tour, other, mine)
            shift(routes.part, window.order, 0, origin)
            _move_trip(problem, line, window, tour, find(window.order, other, 0, origin), 0)
    elif draw < k[14]:
        _shift_chain(problem, line, window, tour, chance, distance, one)
    elif draw < k[15]:
        _hand_over(problem, line, window, tour, node, one if one != tour.vehicle[node] else two)
        _extend(window, tour, 0)
    elif one != two and draw < k[16]:
        # Two vehicles trade their work for a while.
        for index in range(_extend(window, tour, distance) + 1):
            other = window.order[index]
            if tour.vehicle[other] == one or tour.vehicle[other] == two:
                _hand_over(problem, line, window, tour, other, one + two - tour.vehicle[other])
        return one, one
    return one, two


@inlined
def _shift_chain(
    problem: Problem, line: Timeline, window: Window, tour: Tour, chance: Chance, distance: int, vehicle: int
) -> None:
    """Move a few trips that one vehicle makes in a row, all to one vehicle."""
    part_of = problem.routes.part
    length = 2 + below(chance, 2)
    span = 2 * length * problem.fleet.vehicles
    goal = _extend(window, tour, distance + span)
    if below(chance, 2):
        source, index = line.tasks[window.order[0]].resource, 0
        for _ in range(length):
            while index < goal and line.tasks[window.order[index]].resource != source:
                index += 1
            _hand_over(problem, line, window, tour, window.order[index], vehicle)
            shift(part_of, window.order, index, goal)
    else:
        source, index = below(chance, problem.fleet.vehicles), goal
        for _ in range(length):
            while index > 0 and line.tasks[window.order[index]].resource != source:
                index -= 1
            _hand_over(problem, line, window, tour, window.order[index], vehicle)
            _move_trip(problem, line, window, tour, index, 0)


@inlined
def _reroute(problem: Problem, line: Timeline, window: Window, tour: Tour, chance: Chance, k: Floats) -> bool:
    """Send the part at the cursor to another machine, for one operation or for several in a row."""
    routes, vehicles, cursor = problem.routes, problem.fleet.vehicles, window.marks[CURSOR]
    trip = tour.order[cursor] + 0
    last = trip + 1
    first, count = routes.first_option[last], routes.first_option[last + 1] - routes.first_option[last]
    if count == 1:
        return False
    _remember(window, tour, trip)
    _remember(window, tour, last)
    tour.option[last] = first + (tour.option[last] - first + 1 + below(chance, count - 1)) % count
    machine = routes.machine[tour.option[last]]
    while (
        last + 2 < routes.first_node[routes.part[trip] + 1]
        and last < trip + 2 * _LONGEST_RUN
        and below(chance, 2)
    ):
        option = NONE
        for candidate in range(routes.first_option[last + 2], routes.first_option[last + 3]):
            if routes.machine[candidate] == machine:
                option = candidate
        if option == NONE:
            break
        _remember(window, tour, last + 1)
        _remember(window, tour, last + 2)
        last += 2
        tour.option[last] = option
    onward = last + (not is_last(routes, last))
    was_needed = line.tasks[onward].resource < vehicles
    _remember(window, tour, onward)
    if below(chance, 2):
        tour.vehicle[trip] = below(chance, vehicles)
    replace = onward != last and (not was_needed or uniform(chance) < k[7])
    if replace:
        tour.vehicle[onward] = below(chance, vehicles)
    for node in range(trip, onward + 1):
        describe(problem, line, tour, node)
    index = _extend(window, tour, line.tasks[onward].position - cursor)
    if last > trip + 1:
        shift(routes.part, window.order, line.tasks[last].position - cursor, last - trip)
    if replace:
        ready = max(line.tasks[line.tasks[trip].before].end, line.tasks[trip].key)
        for node in range(trip, onward):
            ready += line.tasks[node].time
        goal = last - trip + 1
        while cursor + goal < len(tour.order) - 1 and line.tasks[tour.order[cursor + goal]].key < ready:
            goal += 1
        goal = _extend(window, tour, max(goal - 2 + below(chance, int(k[8] * vehicles)), last - trip + 1))
        _move_trip(problem, line, window, tour, index, goal)
    if uniform(chance) < k[9]:
        shift(routes.part, window.order, 0, _extend(window, tour, 1 + below(chance, 4 * vehicles)))
    return True
