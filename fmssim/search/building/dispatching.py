"""An ant's way to build a tour in the order of time: the machine that can start first picks its next job.

The trail says in which order parts enter and how urgent each operation is. The ant's leanings say how
much a tool change, a slow machine or a long trip weighs against that. Only so many parts are under way
at once, which keeps the queues short and the time linear.
"""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.decoding.decoder import Decoder, advance, preparation_time, trip_time
from fmssim.search.decoding.pools import gates_open_at
from fmssim.search.decoding.state import State
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, Floats, Ints, inlined, kernel, routine, signed
from fmssim.search.problem import Problem
from fmssim.search.routes import RETURN, is_last
from fmssim.search.tour import Tour, blank_tour

NODE, OPTION = range(2)


class Leanings(NamedTuple):
    entry: (
        Ints  # the parts' first nodes, in the order in which they enter; none before a job that it waits for
    )
    under_way: int
    urgency: Floats  # by node, in ticks; lower goes first
    regret: Floats  # by option, in ticks
    preparation: float
    trip: float


class Queues(NamedTuple):
    """By machine, and then the station, whose queue holds the parts that go home."""

    entries: Ints  # rows of NODE and OPTION
    first: Ints
    end: Ints
    pick: Ints  # a row of `entries`
    pick_cost: Floats
    pick_start: Floats
    aside: Ints  # the nodes that have found a gate shut


def dispatch_tour(decoder: Decoder, leanings: Leanings) -> Tour:
    problem = decoder.problem
    routes, places = problem.routes, problem.machines + 1
    room = np.bincount(routes.machine, minlength=places)
    room[-1] = len(routes.release)
    first = np.cumsum(room) - room
    queues = Queues(
        np.zeros((room.sum(), 2), np.int64),
        first,
        first.copy(),
        np.zeros((places, 2), np.int64),
        np.full(places, np.inf),
        np.full(places, np.inf),
        np.zeros(len(routes.release), np.int64),
    )
    tour = blank_tour(routes)
    _dispatch(problem, decoder.new_state(), handle(leanings), handle(queues), handle(tour))
    return tour


@kernel
def _dispatch(problem: Problem, state: State, leanings: Leanings, queues: Queues, tour: Tour) -> None:
    routes, has_duties = problem.routes, problem.gates.has_duties
    position, entered, aside, room = 0, 0, 0, leanings.under_way
    while position < len(tour.order):
        while room > 0 and entered < len(leanings.entry):
            _join_queues(problem, state, leanings, queues, leanings.entry[entered])
            room, entered = room - 1, entered + 1
        place = 0
        for other in range(len(queues.first)):
            if queues.pick_start[other] < queues.pick_start[place]:
                place = other
        node = tour.order[position] = queues.pick[place, NODE]
        tour.option[node] = max(queues.pick[place, OPTION], 0)
        passes = advance(problem, state, tour, position, position + 1)
        if routes.kind[node] == RETURN:
            _leave_queue(problem, state, leanings, queues, node, place)
        for option in range(routes.first_option[node], routes.first_option[node + 1]):
            _leave_queue(problem, state, leanings, queues, node, signed(routes.machine[option]))
        if not passes:
            queues.aside[aside] = node
            aside += 1
            continue
        position += 1
        if is_last(routes, node):
            room += 1
        else:
            _join_queues(problem, state, leanings, queues, node + 1)
        for index in range(aside - 1 if has_duties[node] else -1, -1, -1):
            if gates_open_at(problem, state, queues.aside[index]) != NEVER:
                _join_queues(problem, state, leanings, queues, queues.aside[index])
                aside -= 1
                queues.aside[index] = queues.aside[aside]


@routine
def _join_queues(problem: Problem, state: State, leanings: Leanings, queues: Queues, node: int) -> None:
    routes = problem.routes
    goes_home = routes.kind[node] == RETURN
    for option in range(routes.first_option[node], routes.first_option[node + 1] + goes_home):
        place = problem.machines if goes_home else signed(routes.machine[option])
        row = queues.end[place]
        queues.entries[row, NODE], queues.entries[row, OPTION] = node, NONE if goes_home else option
        queues.end[place] += 1
        _consider(problem, state, leanings, queues, place, row)


@routine
def _leave_queue(
    problem: Problem, state: State, leanings: Leanings, queues: Queues, node: int, place: int
) -> None:
    for row in range(queues.end[place] - 1, queues.first[place] - 1, -1):
        if queues.entries[row, NODE] == node:
            last = queues.end[place] = queues.end[place] - 1
            queues.entries[row, NODE], queues.entries[row, OPTION] = (
                queues.entries[last, NODE],
                queues.entries[last, OPTION],
            )
    if queues.pick[place, NODE] == node:
        queues.pick_cost[place] = queues.pick_start[place] = np.inf
        for row in range(queues.first[place], queues.end[place]):
            _consider(problem, state, leanings, queues, place, row)


@inlined
def _consider(
    problem: Problem, state: State, leanings: Leanings, queues: Queues, place: int, row: int
) -> None:
    node, option = queues.entries[row, NODE], queues.entries[row, OPTION]
    part = problem.routes.part[node]
    opens = gates_open_at(problem, state, node) if problem.gates.has_duties[node] else NEVER
    start = cost = float(state.ready[part] if opens == NEVER else opens)
    if option != NONE:
        trip, preparation = (
            trip_time(problem, state, part, place),
            preparation_time(problem, state, option),
        )
        start = max(start + trip, state.free[place] + preparation) + leanings.regret[option]
        cost = start + leanings.preparation * preparation + leanings.trip * trip + leanings.urgency[node]
    if cost < queues.pick_cost[place]:
        queues.pick[place, NODE], queues.pick[place, OPTION] = node, option
        queues.pick_cost[place], queues.pick_start[place] = cost, start
