"""Simulated annealing through the decoder: the local search that serves any shop and objective."""

from typing import NamedTuple

import numpy as np

from fmssim.search.decoding.decoder import Decoder, advance, link_machines
from fmssim.search.decoding.state import DRIVING, EFFORT, STEPS, State
from fmssim.search.kernels.chance import Chance, exponential
from fmssim.search.kernels.jit import Ints, copy_into, inlined, kernel
from fmssim.search.local.budget import Budget
from fmssim.search.local.mutations import fits_pallets, mutate
from fmssim.search.problem import FLOW_TIME, MAKESPAN, Problem
from fmssim.search.routes import typical_time
from fmssim.search.tour import Tour, copy_tour


class Annealing:
    def __init__(self, decoder: Decoder) -> None:
        self.decoder = decoder
        self.scale = typical_time(decoder.problem.routes)

    def improve(self, tour: Tour, budget: Budget, chance: Chance) -> Tour:
        best, k = tour.copy(), budget.k
        hot = self.scale * k[1] * (k[0] / k[1]) ** budget.heat
        cold = self.scale * k[2]
        decoder = self.decoder
        _anneal(
            decoder.problem,
            decoder.new_state(),
            decoder.start,
            tour,
            tour.copy(),
            best,
            hot,
            cold,
            budget,
            chance,
        )
        return best


@kernel
def _anneal(
    problem: Problem,
    state: State,
    start: Ints,
    tour: Tour,
    trial: Tour,
    best: Tour,
    hot: float,
    cold: float,
    budget: Budget,
    chance: Chance,
) -> None:
    nodes = len(tour.order)
    cost, record, work = np.inf, (np.inf, np.inf), 0
    while True:
        if fits_pallets(problem, trial.order, 0, nodes, problem.pallets):
            copy_into(state.memory, start)
            link_machines(problem, state, trial, 0, nodes)
            advance(problem, state, trial, 0, nodes)
            work += 100 + 20 * nodes + 10 * state.totals[STEPS]
            value, guide = _judge(problem, state, budget)
            temperature = hot * (cold / hot) ** (work / budget.work)
            if guide <= cost + temperature * exponential(chance):
                cost = guide
                copy_tour(tour, trial)
            if (value, guide) < record:
                record = (value, guide)
                copy_tour(best, trial)
        work += 100 + nodes
        if work >= budget.work or record[0] <= budget.target or budget.stop[0]:
            return
        copy_tour(trial, tour)
        mutate(problem, trial, tour.order, 0, nodes, chance, budget.k)


@inlined
def _judge(problem: Problem, state: State, budget: Budget) -> tuple[float, float]:
    """The objective, and a smoother cost that guides the search across its plateaus."""
    routes, k = problem.routes, budget.k
    makespan, total, flow = 0, 0.0, 0.0
    for part, end in enumerate(state.ready):
        makespan = max(makespan, end)
        since = routes.release[part] if problem.objective == FLOW_TIME else routes.due[part]
        total += routes.weight[part] * max(end - since, 0)
        flow += end
    parts = len(state.ready)
    finish = 0.0
    for free in state.free:
        finish += free
    strain = (
        (k[3] * finish + k[4] * state.totals[EFFORT]) / problem.machines
        + k[5] * state.totals[DRIVING] / max(problem.fleet.vehicles, 1)
        + k[6] * flow / parts
    )
    if problem.objective == MAKESPAN:
        return float(makespan), makespan + strain
    return total, total * k[7] / np.sqrt(parts) + k[8] * strain
