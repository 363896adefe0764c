"""An ant's way to build a tour in the order of time: the machine that can start first picks its next job.

The trail says in which order parts enter and how urgent each operation is. The ant's weights say how
much a tool change, a slow machine or a long trip weighs against that. Only so many parts are under way
at once, which keeps the queues short and the time linear.
"""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.decoding.decoder import Decoder, advance, changeover_time, trip_time
from fmssim.search.decoding.pools import constraints_met_at
from fmssim.search.decoding.state import DecoderState
from fmssim.search.kernels.handles import handle
from fmssim.search.kernels.jit import NEVER, Floats, Ints, inlined, kernel, routine, signed
from fmssim.search.problem import Problem
from fmssim.search.routes import RETURN, is_last
from fmssim.search.tour import Tour, blank_tour

NODE, OPTION = range(2)


class DispatchWeights(NamedTuple):
    # The parts' first nodes, in the order in which they enter; none before a job that it waits for.
    entry: Ints
    under_way: int
    urgency: Floats  # by node, in ticks; lower goes first
    regret: Floats  # by option, in ticks
    changeover: float
    trip: float


class MachineQueues(NamedTuple):
    """By machine, and then the station, whose queue holds the parts that return to it."""

    entries: Ints  # rows of NODE and OPTION
    first: Ints
    end: Ints
    pick: Ints  # a row of `entries`
    pick_cost: Floats
    pick_start: Floats
    blocked: Ints  # the nodes that a constraint holds back


def dispatch_tour(decoder: Decoder, weights: DispatchWeights) -> Tour:
    problem = decoder.problem
    routes, places = problem.routes, problem.machines + 1
    room = np.bincount(routes.machine, minlength=places)
    room[-1] = len(routes.release)
    first = np.cumsum(room) - room
    queues = MachineQueues(
        np.zeros((room.sum(), 2), np.int64),
        first,
        first.copy(),
        np.zeros((places, 2), np.int64),
        np.full(places, np.inf),
        np.full(places, np.inf),
        np.zeros(len(routes.release), np.int64),
    )
    tour = blank_tour(routes)
    _dispatch(problem, decoder.new_state(), handle(weights), handle(queues), handle(tour))
    return tour


@kernel
def _dispatch(
    problem: Problem, state: DecoderState, weights: DispatchWeights, queues: MachineQueues, tour: Tour
) -> None:
    routes, is_constrained = problem.routes, problem.constraints.is_constrained
    position, entered, blocked, room = 0, 0, 0, weights.under_way
    while position < len(tour.order):
        while room > 0 and entered < len(weights.entry):
            _join_queues(problem, state, weights, queues, weights.entry[entered])
            room, entered = room - 1, entered + 1
        place = 0
        for other in range(len(queues.first)):
            if queues.pick_start[other] < queues.pick_start[place]:
                place = other
        node = tour.order[position] = queues.pick[place, NODE]
        tour.option[node] = max(queues.pick[place, OPTION], 0)
        passes = advance(problem, state, tour, position, position + 1)
        if routes.kind[node] == RETURN:
            _leave_queue(problem, state, weights, queues, node, place)
        for option in range(routes.first_option[node], routes.first_option[node + 1]):
            _leave_queue(problem, state, weights, queues, node, signed(routes.machine[option]))
        if not passes:
            queues.blocked[blocked] = node
            blocked += 1
            continue
        position += 1
        if is_last(routes, node):
            room += 1
        else:
            _join_queues(problem, state, weights, queues, node + 1)
        for index in range(blocked - 1 if is_constrained[node] else -1, -1, -1):
            if constraints_met_at(problem, state, queues.blocked[index]) != NEVER:
                _join_queues(problem, state, weights, queues, queues.blocked[index])
                blocked -= 1
                queues.blocked[index] = queues.blocked[blocked]


@routine
def _join_queues(
    problem: Problem, state: DecoderState, weights: DispatchWeights, queues: MachineQueues, node: int
) -> None:
    routes = problem.routes
    returns = routes.kind[node] == RETURN
    for option in range(routes.first_option[node], routes.first_option[node + 1] + returns):
        place = problem.machines if returns else signed(routes.machine[option])
        row = queues.end[place]
        queues.entries[row, NODE], queues.entries[row, OPTION] = node, NONE if returns else option
        queues.end[place] += 1
        _consider(problem, state, weights, queues, place, row)


@routine
def _leave_queue(
    problem: Problem,
    state: DecoderState,
    weights: DispatchWeights,
    queues: MachineQueues,
    node: int,
    place: int,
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
            _consider(problem, state, weights, queues, place, row)


@inlined
def _consider(
    problem: Problem,
    state: DecoderState,
    weights: DispatchWeights,
    queues: MachineQueues,
    place: int,
    row: int,
) -> None:
    node, option = queues.entries[row, NODE], queues.entries[row, OPTION]
    part = problem.routes.part[node]
    opens = constraints_met_at(problem, state, node) if problem.constraints.is_constrained[node] else NEVER
    start = cost = float(state.ready[part] if opens == NEVER else opens)
    if option != NONE:
        trip, changeover = (
            trip_time(problem, state, part, place),
            changeover_time(problem, state, option),
        )
        start = max(start + trip, state.free[place] + changeover) + weights.regret[option]
        cost = start + weights.changeover * changeover + weights.trip * trip + weights.urgency[node]
    if cost < queues.pick_cost[place]:
        queues.pick[place, NODE], queues.pick[place, OPTION] = node, option
        queues.pick_cost[place], queues.pick_start[place] = cost, start
