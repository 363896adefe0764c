"""The sweep's annealing loop.

Its cost is the makespan plus a share of the busy time: all driving, and a little of the processing. That
rewards a change which saves time even where another path still holds the makespan.
"""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import KIND, RESOURCE, TRIP
from fmssim.search.decoding.decoder import Decoder
from fmssim.search.kernels.jit import NEVER, inlined, kernel
from fmssim.search.kernels.rng import Rng, random_below
from fmssim.search.local.budget import Budget, Cooling, Temperatures, is_spent, temperature, tolerance
from fmssim.search.local.sweep.moves import propose
from fmssim.search.local.sweep.timeline import (
    Frontier,
    describe,
    join_machines,
    join_vehicles,
    longest_waiting,
    new_timeline,
    perform,
    rewind,
    run_window,
    sort_by_time,
    update_tails,
)
from fmssim.search.local.sweep.window import CHANGES, CURSOR, SIZE, Window, is_trip, new_window, take_back
from fmssim.search.routes import FETCH, WORK, typical_time
from fmssim.search.tour import Tour, copy_tour

_TRIES_AT_A_TRIP = 16


class SweepCost(NamedTuple):
    makespan: int
    busy_time: int


class SweepSearch:
    def __init__(self, decoder: Decoder, temperatures: Temperatures, busy_time_share: float) -> None:
        self._decoder, self._temperatures = decoder, temperatures
        fleet, routes = decoder.problem.fleet, decoder.problem.routes
        self._weight = busy_time_share / fleet.vehicles
        self._scale = max(float(fleet.travel.mean()) + fleet.handling, 0.3 * typical_time(routes))

    def improve(self, tour: Tour, exploration: float, budget: Budget, rng: Rng) -> Tour:
        problem = self._decoder.problem
        self._fix_vehicles(tour)
        best, window = tour.copy(), new_window(problem, new_timeline(problem), tour)
        _anneal(window, best, self._weight, self._temperatures.cooling(exploration, self._scale), budget, rng)
        return best

    def _fix_vehicles(self, tour: Tour) -> None:
        """Write the decoder's choice of vehicles into the tour."""
        routes, steps = self._decoder.problem.routes, self._decoder.decode(tour).plan.steps
        machine = routes.machine[tour.option]
        stays = (routes.kind == FETCH) & (np.roll(machine, 1) == np.roll(machine, -1))
        stays[routes.first_node[:-1]] = False
        drives = (routes.kind != WORK) & ~stays
        tour.vehicle[:] = 0
        tour.vehicle[tour.order[drives[tour.order]]] = steps[steps[:, KIND] == TRIP, RESOURCE]


@kernel
def _anneal(window: Window, best: Tour, weight: float, cooling: Cooling, budget: Budget, rng: Rng) -> None:
    problem, line, tour = window.problem, window.line, window.tour
    for node in range(len(tour.order)):
        describe(problem, line, tour, node)
    incumbent, work = (NEVER, NEVER), 0
    while True:
        makespan, busy_time = sort_by_time(problem, line, tour.order)
        cost, busy_time_before = SweepCost(makespan, busy_time), 0
        update_tails(line, tour.order, 0, len(tour.order))
        rewind(problem, line)
        incumbent = _keep_if_best(best, tour, cost, incumbent)
        for cursor in range(len(tour.order)):
            if is_spent(budget, work, incumbent[0]):
                return
            temperature_now = temperature(cooling, budget, work)
            for _ in range(
                _TRIES_AT_A_TRIP if is_trip(window, tour.order[cursor]) else min(random_below(rng, 3), 1)
            ):
                window.marks[CURSOR], window.marks[SIZE], window.marks[CHANGES] = cursor, 0, 0
                cost, spent = _try_change(
                    window, cost, busy_time_before, weight, tolerance(temperature_now, rng), rng
                )
                incumbent = _keep_if_best(best, tour, cost, incumbent)
                work += spent
            node = tour.order[cursor]
            busy_time_before += perform(line, line.now, line.tasks[node])
            line.next_node[problem.routes.part[node]] = line.tasks[node].after
            work += 100


@inlined
def _keep_if_best(best: Tour, tour: Tour, cost: SweepCost, incumbent: tuple[int, int]) -> tuple[int, int]:
    if (cost.makespan, cost.busy_time) >= incumbent:
        return incumbent
    copy_tour(best, tour)
    return cost.makespan, cost.busy_time


@inlined
def _try_change(
    window: Window, cost: SweepCost, busy_time_before: int, weight: float, slack: float, rng: Rng
) -> tuple[SweepCost, int]:
    """Make a random change if it costs at most `slack` more. Gives the cost then, and the work spent."""
    line = window.line
    one, two = propose(window, rng)
    cursor, size = window.marks[CURSOR], window.marks[SIZE]
    end, work = cursor + size, 140 + 8 * size
    by_part, within = run_window(line, window.order, size, end)
    by_vehicle, behind, crossed = _join_best_way(window, one, two, weight)
    makespan, busy_time = max(by_part, by_vehicle), busy_time_before + within + behind
    limit = cost.makespan + weight * (cost.busy_time - busy_time) + slack
    if makespan <= limit:
        makespan = max(makespan, join_machines(line, end))
        if makespan < cost.makespan:
            makespan = max(makespan, longest_waiting(line, end))
    if makespan > limit:
        take_back(window)
        return cost, work
    for index in range(size):
        window.tour.order[cursor + index] = window.order[index]
    if crossed:
        _relabel(window, end, one, two)
        work += 2 * end
    update_tails(line, window.tour.order, cursor, end)
    return SweepCost(makespan, busy_time), work + 30 * size


@inlined
def _join_best_way(window: Window, one: int, two: int, weight: float) -> tuple[int, int, bool]:
    """Join the vehicles to their later trips, with two of them crossed if that is better."""
    line, vehicles = window.line, window.problem.fleet.vehicles
    end = window.marks[CURSOR] + window.marks[SIZE]
    longest, busy_time = join_vehicles(line, vehicles, end)
    if one != two:
        _exchange(line.trial, one, two)
        crossed, crossed_busy_time = join_vehicles(line, vehicles, end)
        if window.marks[SIZE] == 0 or crossed + weight * crossed_busy_time < longest + weight * busy_time:
            return crossed, crossed_busy_time, True
        _exchange(line.trial, one, two)
    return longest, busy_time, False


@inlined
def _exchange(frontier: Frontier, one: int, two: int) -> None:
    frontier.free[one], frontier.free[two] = frontier.free[two], frontier.free[one]
    frontier.at[one], frontier.at[two] = frontier.at[two], frontier.at[one]


@inlined
def _relabel(window: Window, end: int, one: int, two: int) -> None:
    """Cross two vehicles at `end` by renaming them before it, which leaves the tails as they are."""
    _exchange(window.line.now, one, two)
    for node in window.tour.order[:end]:
        task = window.line.tasks[node]
        flip = (one ^ two) * ((task.resource == one) | (task.resource == two))
        task.resource ^= flip
        window.tour.vehicle[node] ^= flip
