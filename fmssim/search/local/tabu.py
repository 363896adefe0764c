"""Tabu search on the critical path, for the makespan of shops that have only machines."""

import numpy as np
from numpy.typing import NDArray

from fmssim.model.plan import NONE
from fmssim.search.kernels.chance import Chance, below
from fmssim.search.kernels.jit import NEVER, Ints, copy_into, inlined, kernel
from fmssim.search.local.budget import Budget
from fmssim.search.local.graph import Graph, load_tour, move, new_graph, trace_critical_path
from fmssim.search.local.neighbours import (
    MOVE,
    Move,
    Step,
    Tabu,
    new_tabu,
    pair_key,
    price_earlier,
    price_later,
    price_other_machines,
)
from fmssim.search.problem import Problem
from fmssim.search.routes import Routes
from fmssim.search.tour import Tour


class TabuSearch:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def improve(self, tour: Tour, budget: Budget, chance: Chance) -> Tour:
        routes, graph, best = self.problem.routes, new_graph(self.problem), tour.copy()
        toll = (routes.time * budget.k[0]).astype(np.int64)
        _search(routes, graph, new_tabu(routes), np.zeros(1, MOVE), toll, tour, best, budget, chance)
        # Midway between earliest and latest start says best where an operation belongs.
        nodes = len(best.order)
        best.order[:] = np.argsort((graph.end - graph.tail)[:nodes] - graph.time[:nodes], kind="stable")
        return best


@kernel
def _search(
    routes: Routes,
    graph: Graph,
    tabu: Tabu,
    moves: NDArray[np.void],
    toll: Ints,
    tour: Tour,
    best: Tour,
    budget: Budget,
    chance: Chance,
) -> None:
    """Leaves the best tour in `best` and in the graph."""
    load_tour(routes, graph, tour)
    chosen: Move = moves[0]
    record, number, work = NEVER, 0, 0
    record_toll = NEVER
    total = 0
    while True:
        length, makespan = trace_critical_path(graph, chance)
        if makespan < record or (makespan == record and total < record_toll):
            record, record_toll = makespan, total
            copy_into(best.order, graph.order)
            copy_into(best.option, tour.option)
        if work >= budget.work or record <= budget.target or budget.stop[0]:
            break
        number += 1
        chosen.price, chosen.node, chosen.work = NEVER, NONE, 0
        _price_path(routes, graph, tabu, Step(number, record), chosen, chance, tour, length, toll)
        work += 200 + 2 * len(graph.order) + 6 * chosen.work + 10 * length
        if chosen.node != NONE:
            low = int(budget.k[1] + budget.k[3] * length)
            _forbid_return(
                routes,
                graph,
                tabu,
                chosen,
                tour,
                number + low + below(chance, int(budget.k[2] + budget.k[3] * length)),
                number
                + int(budget.k[4] + budget.k[6] * length)
                + below(chance, int(budget.k[5] + budget.k[6] * length)),
            )
            total += toll[chosen.option] - toll[tour.option[chosen.node]]
            move(routes, graph, tour, chosen.node, chosen.option, chosen.slot)
    load_tour(routes, graph, best)


@inlined
def _price_path(
    routes: Routes,
    graph: Graph,
    tabu: Tabu,
    step: Step,
    best: Move,
    chance: Chance,
    tour: Tour,
    length: int,
    toll: Ints,
) -> None:
    """Within a block only moves to or from its edges can shorten the path."""
    path, index = graph.critical_path, 0
    while index < length:
        last = first = np.int64(graph.slot[path[index]])
        ends_path = index == 0
        index += 1
        while index < length and graph.machine_before[path[index - 1]] == path[index]:
            first -= 1
            index += 1
        opens_path = index == length and graph.end[graph.queue[first]] == graph.time[graph.queue[first]]
        for slot in range(first, last + 1):
            option = tour.option[graph.queue[slot]]
            if slot < last and (not ends_path or (slot == first and not opens_path)):
                nearest = slot + 1 if slot == first and not opens_path else last
                price_later(graph, tabu, step, best, chance, option, slot, nearest, last)
            if slot > first and (not opens_path or (slot == last and not ends_path)):
                nearest = slot - 1 if slot == last and not ends_path else first
                price_earlier(graph, tabu, step, best, chance, option, slot, first, nearest)
    if len(routes.time) > len(graph.order):
        for node in path[:length]:
            price_other_machines(routes, graph, tabu, step, best, chance, node, tour.option[node], toll)


@inlined
def _forbid_return(
    routes: Routes, graph: Graph, tabu: Tabu, chosen: Move, tour: Tour, until: int, until2: int
) -> None:
    node, slot = chosen.node, graph.slot[chosen.node]
    if chosen.option != tour.option[node]:
        tabu.option[tour.option[node]] = until2
        return
    for passed in range(slot + 1, chosen.slot + 1):
        tabu.pair[pair_key(node, graph.queue[passed])] = until
    for passed in range(chosen.slot, slot):
        tabu.pair[pair_key(graph.queue[passed], node)] = until
