"""The annealing loop for any shop. Every trial is timed by the decoder, with all the shop's rules.

The state of the floor is kept at checkpoints along the tour. A trial starts from the last one before
its change, and is given up at a later one where it has fallen too far behind.
"""

from typing import NamedTuple

import numpy as np

from fmssim.search.decoding.decoder import Decoder, advance, link_machines
from fmssim.search.decoding.state import PROCESSING, STEPS, State
from fmssim.search.kernels.chance import Chance
from fmssim.search.kernels.jit import Floats, Ints, copy_into, inlined, kernel
from fmssim.search.local.anneal.cost import objective_and_cost, strain
from fmssim.search.local.anneal.mutations import mutate
from fmssim.search.local.budget import Budget, Climate, Cooling, is_spent, temperature, tolerance
from fmssim.search.problem import Problem
from fmssim.search.routes import WORK
from fmssim.search.tour import Tour, copy_tour

CURRENT, TRIAL = range(2)
_CLIMATE = Climate(hottest=0.2, mildest=0.03, cold=0.01)
_LAG = 0.1  # of an operation's time: how far behind a trial may be at a checkpoint, beside the tolerance
_SHORT_TOUR = 70  # nodes; needs no checkpoints
_SHORTEST_LEG, _MOST_LEGS = 16, 40
# Tool changes look ahead, so a change also acts on some nodes before it. A trial starts this many nodes
# early. What it misses is made good by timing the whole tour for each new best, and now and then.
_LOOK_BACK = 8
_REFRESH = 30


class Checkpoints(NamedTuple):
    memory: Ints  # by CURRENT or TRIAL, and checkpoint
    strain: Floats
    leg: int  # nodes from one to the next
    lag: float


class Annealing:
    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder

    def improve(self, tour: Tour, heat: float, budget: Budget, chance: Chance) -> Tour:
        problem, nodes = self._decoder.problem, len(tour.order)
        state = self._decoder.state_after(tour, nodes)
        scale = max(float(state.totals[PROCESSING] / np.count_nonzero(problem.routes.kind == WORK)), 1.0)
        leg = nodes if nodes <= _SHORT_TOUR else max(_SHORTEST_LEG, nodes // _MOST_LEGS)
        shape = (2, nodes // leg + 2)
        checkpoints = Checkpoints(
            np.zeros((*shape, len(state.memory)), np.int64), np.zeros(shape), leg, _LAG * scale
        )
        checkpoints.memory[CURRENT, 0] = self._decoder.start
        best = tour.copy()
        _anneal(
            problem,
            state,
            checkpoints,
            tour,
            tour.copy(),
            best,
            _CLIMATE.cooling(heat, scale),
            budget,
            chance,
        )
        return best


@kernel
def _anneal(
    problem: Problem,
    state: State,
    checkpoints: Checkpoints,
    tour: Tour,
    trial: Tour,
    best: Tour,
    cooling: Cooling,
    budget: Budget,
    chance: Chance,
) -> None:
    nodes = len(tour.order)
    cost, record, work, unrefreshed = np.inf, (np.inf, np.inf), 0, 0
    first, last = 0, nodes
    while True:
        start = max(first - _LOOK_BACK, 0) // checkpoints.leg
        slack = tolerance(temperature(cooling, budget, work), chance)
        finished, spent = _time_trial(problem, state, checkpoints, trial, start, last, slack)
        work += spent
        if finished:
            outcome = objective_and_cost(problem, state)
            if outcome[1] <= cost + slack or outcome < record:
                cost, unrefreshed = outcome[1], unrefreshed + 1 if start > 0 else 0
                _adopt(checkpoints, tour, trial, start)
                if unrefreshed > (0 if outcome < record else _REFRESH):
                    first, last, cost = 0, nodes, np.inf
                    continue
                if outcome < record:
                    record = outcome
                    copy_tour(best, trial)
        if is_spent(budget, work, record[0]):
            return
        copy_tour(trial, tour)
        mutate(problem, trial, tour.order, chance)
        first, last = _changed_positions(tour, trial)


@inlined
def _time_trial(
    problem: Problem,
    state: State,
    checkpoints: Checkpoints,
    trial: Tour,
    start: int,
    last_change: int,
    slack: float,
) -> tuple[bool, int]:
    """Decode from a checkpoint on. Gives whether it came to the end, and the work spent."""
    nodes, position = len(trial.order), start * checkpoints.leg
    work = 200 + 9 * nodes
    copy_into(state.memory, checkpoints.memory[CURRENT, start])
    link_machines(problem, state, trial, position)
    for index in range(start + 1, checkpoints.strain.shape[1]):
        steps, end = state.totals[STEPS], min(position + checkpoints.leg, nodes)
        if not advance(problem, state, trial, position, end):
            return False, work
        work += 70 + 42 * (end - position) + 20 * (state.totals[STEPS] - steps) + len(state.memory) // 2
        position = end
        if position == nodes:
            break
        checkpoints.strain[TRIAL, index] = strain(problem, state)
        behind = checkpoints.strain[TRIAL, index] - checkpoints.strain[CURRENT, index]
        if position > last_change and behind > slack + checkpoints.lag:
            return False, work
        copy_into(checkpoints.memory[TRIAL, index], state.memory)
    return True, work


@inlined
def _adopt(checkpoints: Checkpoints, tour: Tour, trial: Tour, start: int) -> None:
    copy_tour(tour, trial)
    for index in range(start + 1, checkpoints.strain.shape[1]):
        checkpoints.strain[CURRENT, index] = checkpoints.strain[TRIAL, index]
        copy_into(checkpoints.memory[CURRENT, index], checkpoints.memory[TRIAL, index])


@inlined
def _changed_positions(tour: Tour, trial: Tour) -> tuple[int, int]:
    first, last = 0, len(tour.order) - 1
    while first < last and _agree(tour, trial, first):
        first += 1
    while first < last and _agree(tour, trial, last):
        last -= 1
    return first, last


@inlined
def _agree(one: Tour, two: Tour, position: int) -> bool:
    node = one.order[position]
    return bool(
        node == two.order[position]
        and one.option[node] == two.option[node]
        and one.vehicle[node] == two.vehicle[node]
        and one.style[node] == two.style[node]
    )
