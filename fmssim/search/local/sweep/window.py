"""A trial change to the tour from the cursor on, which can be taken back."""

from typing import NamedTuple

import numpy as np

from fmssim.search.kernels.jit import Indices, Ints, inlined
from fmssim.search.local.reorder import shift
from fmssim.search.local.sweep.timeline import Timeline, describe
from fmssim.search.problem import Problem
from fmssim.search.tour import Tour

CURSOR, SIZE, CHANGES = range(3)


class Window(NamedTuple):
    """The order is changed in a copy. Options and vehicles are changed in the tour itself, with a log."""

    problem: Problem
    line: Timeline
    tour: Tour
    order: Indices
    log: Ints  # rows of node, old option and old vehicle
    marks: Ints  # its CURSOR, SIZE and number of CHANGES


def new_window(problem: Problem, line: Timeline, tour: Tour) -> Window:
    nodes = len(tour.order)
    log = np.zeros((nodes + 8, 3), np.int64)  # moving a run may reassign a node again
    return Window(problem, line, tour, np.zeros(nodes, np.uint32), log, np.zeros(3, np.int64))


@inlined
def reach(window: Window, index: int) -> int:
    """Make the window reach an index, or the order's end. Gives the index reached."""
    cursor, order = window.marks[CURSOR], window.tour.order
    index = min(index, len(order) - 1 - cursor)
    for new in range(window.marks[SIZE], index + 1):
        window.order[np.uint64(new)] = order[np.uint64(cursor + new)]
    window.marks[SIZE] = max(window.marks[SIZE], index + 1)
    return index


@inlined
def is_trip(window: Window, node: int) -> bool:
    return bool(window.line.tasks[node].resource < window.problem.fleet.vehicles)


@inlined
def remember(window: Window, node: int) -> None:
    row, tour = window.marks[CHANGES], window.tour
    window.log[row, 0], window.log[row, 1], window.log[row, 2] = node, tour.option[node], tour.vehicle[node]
    window.marks[CHANGES] = row + 1


@inlined
def take_back(window: Window) -> None:
    tour = window.tour
    for row in range(window.marks[CHANGES] - 1, -1, -1):
        node = window.log[row, 0]
        tour.option[node], tour.vehicle[node] = window.log[row, 1], window.log[row, 2]
    for row in range(window.marks[CHANGES]):
        describe(window.problem, window.line, tour, window.log[row, 0])


@inlined
def assign_vehicle(window: Window, node: int, vehicle: int) -> None:
    if is_trip(window, node) and vehicle != window.tour.vehicle[node]:
        remember(window, node)
        window.tour.vehicle[node] = window.line.tasks[node].resource = vehicle


@inlined
def move_task(window: Window, origin: int, destination: int) -> None:
    """A task that goes earlier takes along its part's operations that stand right behind it."""
    while destination < origin:
        following = reach(window, origin + 1)
        node = window.order[following]
        if node != window.order[origin] + 1 or is_trip(window, node):
            break
        origin = following
    shift(window.problem.routes.part, window.order, origin, destination)
