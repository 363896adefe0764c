"""The tabu search: it always makes the cheapest move that does not undo a recent one."""

import numpy as np
from numpy.typing import NDArray

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.jit import NEVER, Ints, copy_into, inlined, kernel
from fmssim.search.kernels.rng import Rng, random_below
from fmssim.search.local.budget import Budget, is_spent
from fmssim.search.local.tabu.graph import Graph, load_tour, move, new_graph, trace_critical_path
from fmssim.search.local.tabu.memory import TabuMemory, forbid_return, has_seen, new_memory
from fmssim.search.local.tabu.reassigning import best_slot, evaluate_other_machines
from fmssim.search.local.tabu.resequencing import evaluate_blocks
from fmssim.search.local.tabu.selection import MOVE, Move, TabuStep
from fmssim.search.problem import Problem
from fmssim.search.routes import Routes
from fmssim.search.scarcity import scarce_time
from fmssim.search.tour import Tour

_PENALTY = 0.9  # of the scarce machine time that a move adds counts towards its cost
_TENURE = 3
_TENURE_SPREAD = 5
_MOST_EXTRA_TENURE = 50.0
_EXTRA_TENURE_KEPT = 0.98  # after each step that leads somewhere new


class TabuSearch:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._penalty = (_PENALTY * scarce_time(problem)).astype(np.int64)

    def improve(self, tour: Tour, budget: Budget, rng: Rng) -> Tour:
        routes, graph, best = self._problem.routes, new_graph(self._problem), tour.copy()
        _search(routes, graph, new_memory(routes), np.zeros(1, MOVE), self._penalty, tour, best, budget, rng)
        # Midway between its earliest and its latest start says best where an operation belongs.
        nodes = len(best.order)
        best.order[:] = np.argsort((graph.end - graph.tail)[:nodes], kind="stable")
        return best


@kernel
def _search(
    routes: Routes,
    graph: Graph,
    memory: TabuMemory,
    moves: NDArray[np.void],
    penalty: Ints,
    tour: Tour,
    best: Tour,
    budget: Budget,
    rng: Rng,
) -> None:
    """Leaves the best tour in `best` and in the graph. Between equal makespans, less penalty is better."""
    load_tour(routes, graph, tour)
    chosen: Move = moves[0]
    incumbent, penalties, number, work, extra_tenure = (NEVER, NEVER), 0, 0, 0, 0.0
    while True:
        length, makespan = trace_critical_path(graph, rng)
        if (makespan, penalties) < incumbent:
            incumbent = makespan, penalties
            copy_into(best.order, graph.order)
            copy_into(best.option, tour.option)
        if is_spent(budget, work, incumbent[0]):
            break
        number += 1
        # Short tenures search best, but can cycle. So they grow while critical paths come back.
        extra_tenure = (
            min(extra_tenure + 1, _MOST_EXTRA_TENURE)
            if has_seen(memory, graph, length)
            else extra_tenure * _EXTRA_TENURE_KEPT
        )
        chosen.cost, chosen.node, chosen.work = NEVER, NONE, 0
        step = TabuStep(number, incumbent[0], memory, chosen, rng)
        evaluate_blocks(graph, step, tour, length)
        if len(routes.time) > len(graph.order):
            for node in graph.critical_path[:length]:
                evaluate_other_machines(routes, graph, step, node, tour.option[node], penalty)
        work += 200 + 6 * chosen.work + 10 * length
        while chosen.node != NONE:
            tenure = int(_TENURE + extra_tenure) + random_below(rng, int(_TENURE_SPREAD + extra_tenure))
            penalties += penalty[chosen.option] - penalty[tour.option[chosen.node]]
            _make_move(routes, graph, memory, tour, chosen, number + tenure)
            work += 2 * len(graph.order)
    load_tour(routes, graph, best)


@inlined
def _make_move(
    routes: Routes, graph: Graph, memory: TabuMemory, tour: Tour, chosen: Move, until: int
) -> None:
    """Move the chosen node, and leave the second half of a swap, if there is one, in its place."""
    old_option = tour.option[chosen.node]
    forbid_return(memory, graph, chosen.node, old_option, chosen.option, chosen.slot, until)
    move(routes, graph, tour, chosen.node, chosen.option, chosen.slot)
    chosen.node, chosen.partner = chosen.partner, NONE
    if chosen.node != NONE:
        machine = routes.machine[old_option]
        chosen.option, chosen.slot = (
            graph.option_on[chosen.node, machine],
            best_slot(graph, chosen.node, machine),
        )
