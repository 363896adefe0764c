"""The tabu search: it always makes the cheapest move that does not undo a recent one."""

import numpy as np
from numpy.typing import NDArray

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.chance import Chance, below
from fmssim.search.kernels.jit import NEVER, Ints, copy_into, inlined, kernel
from fmssim.search.local.budget import Budget, is_spent
from fmssim.search.local.tabu.graph import Graph, load_tour, move, new_graph, trace_critical_path
from fmssim.search.local.tabu.memory import Memory, forbid_return, has_seen, new_memory
from fmssim.search.local.tabu.reassigning import best_slot, price_other_machines
from fmssim.search.local.tabu.resequencing import price_blocks
from fmssim.search.local.tabu.selection import MOVE, Move, Step
from fmssim.search.problem import Problem
from fmssim.search.routes import Routes
from fmssim.search.scarcity import scarce_time
from fmssim.search.tour import Tour

_TOLL = 0.9  # of the scarce machine time that a move adds counts towards its price
_TENURE = 3
_TENURE_SPREAD = 5
_MOST_CAUTION = 50.0
_CAUTION_KEPT = 0.98  # after each step that leads somewhere new


class TabuSearch:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._toll = (_TOLL * scarce_time(problem)).astype(np.int64)

    def improve(self, tour: Tour, budget: Budget, chance: Chance) -> Tour:
        routes, graph, best = self._problem.routes, new_graph(self._problem), tour.copy()
        _search(routes, graph, new_memory(routes), np.zeros(1, MOVE), self._toll, tour, best, budget, chance)
        # Midway between its earliest and its latest start says best where an operation belongs.
        nodes = len(best.order)
        best.order[:] = np.argsort((graph.end - graph.tail)[:nodes], kind="stable")
        return best


@kernel
def _search(
    routes: Routes,
    graph: Graph,
    memory: Memory,
    moves: NDArray[np.void],
    toll: Ints,
    tour: Tour,
    best: Tour,
    budget: Budget,
    chance: Chance,
) -> None:
    """Leaves the best tour in `best` and in the graph. Between equal makespans, less toll is better."""
    load_tour(routes, graph, tour)
    chosen: Move = moves[0]
    record, tolls, number, work, caution = (NEVER, NEVER), 0, 0, 0, 0.0
    while True:
        length, makespan = trace_critical_path(graph, chance)
        if (makespan, tolls) < record:
            record = makespan, tolls
            copy_into(best.order, graph.order)
            copy_into(best.option, tour.option)
        if is_spent(budget, work, record[0]):
            break
        number += 1
        # Short tenures search best, but can cycle. So they grow while critical paths come back.
        caution = (
            min(caution + 1, _MOST_CAUTION) if has_seen(memory, graph, length) else caution * _CAUTION_KEPT
        )
        chosen.price, chosen.node, chosen.work = NEVER, NONE, 0
        step = Step(number, record[0], memory, chosen, chance)
        price_blocks(graph, step, tour, length)
        if len(routes.time) > len(graph.order):
            for node in graph.critical_path[:length]:
                price_other_machines(routes, graph, step, node, tour.option[node], toll)
        work += 200 + 6 * chosen.work + 10 * length
        while chosen.node != NONE:
            tenure = int(_TENURE + caution) + below(chance, int(_TENURE_SPREAD + caution))
            tolls += toll[chosen.option] - toll[tour.option[chosen.node]]
            _make_move(routes, graph, memory, tour, chosen, number + tenure)
            work += 2 * len(graph.order)
    load_tour(routes, graph, best)


@inlined
def _make_move(routes: Routes, graph: Graph, memory: Memory, tour: Tour, chosen: Move, until: int) -> None:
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
