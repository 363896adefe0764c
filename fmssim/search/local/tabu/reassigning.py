"""Moves to another machine, evaluated from heads and tails without being made.

In a queue, the slots from the first node that ends after the moved one is ready to the first whose
tail is no longer than its own include the best, and none closes a cycle (Mastrolilli and Gambardella).
"""

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.jit import NEVER, Ints, inlined, signed
from fmssim.search.local.tabu.graph import Graph, duration
from fmssim.search.local.tabu.selection import TabuStep, offer
from fmssim.search.routes import Routes


@inlined
def evaluate_other_machines(
    routes: Routes, graph: Graph, step: TabuStep, node: int, current: int, penalty: Ints
) -> None:
    ready, rest, best = graph.end[graph.job_before[node]], graph.tail[graph.job_after[node]], step.best
    best.work += routes.first_option[node + 1] - routes.first_option[node]
    for option in range(routes.first_option[node], routes.first_option[node + 1]):
        machine, time, extra = (
            routes.machine[option],
            duration(routes, option),
            penalty[option] - penalty[current],
        )
        if ready + time + rest + extra > best.cost or option == current:
            continue
        if machine == routes.machine[current]:
            if time < graph.time[node]:  # a quicker way on the same machine can only gain
                offer(step, -NEVER, node, option, graph.slot[node], NONE)
            continue
        forbidden = step.memory.option[option] > step.number
        slot, end, free = _first_ending_after(graph, machine, ready), graph.queue_end[machine], ready
        best.work += 4
        while True:
            waiting = graph.tail[graph.queue[slot]] if slot < end else 0
            makespan = free + time + max(rest, waiting)
            if makespan + extra <= best.cost and (makespan < step.incumbent or not forbidden):
                offer(step, makespan + extra, node, option, slot, NONE)
            if slot < end and not forbidden:
                _evaluate_swap(routes, graph, step, node, current, option, slot, penalty)
            if waiting <= rest:
                break
            free = graph.end[graph.queue[slot]]
            slot += 1
            best.work += 1


@inlined
def _evaluate_swap(
    routes: Routes,
    graph: Graph,
    step: TabuStep,
    node: int,
    current: int,
    option: int,
    slot: int,
    penalty: Ints,
) -> None:
    """Trade places with the node at `slot`. Where all machines are full, no single move can gain."""
    other = graph.queue[slot]
    back = graph.option_on[other, routes.machine[current]]
    if back == NONE:
        return
    step.best.work += 2
    there = _path_around(graph, node, other) + duration(routes, option)
    here = _path_around(graph, other, node) + duration(routes, back)
    penalties = (
        penalty[option]
        - penalty[current]
        + penalty[back]
        - penalty[graph.option_on[other, routes.machine[option]]]
    )
    cost = max(there, here) + penalties
    if (
        cost <= step.best.cost
        and step.memory.option[back] <= step.number
        and routes.part[other] != routes.part[node]
    ):
        offer(step, cost, node, option, slot, other)


@inlined
def _path_around(graph: Graph, node: int, replaced: int) -> int:
    """The node's head and tail in another's place, without its own time."""
    head = max(graph.end[graph.job_before[node]], graph.end[graph.machine_before[replaced]])
    return int(head + max(graph.tail[graph.job_after[node]], graph.tail[graph.machine_after[replaced]]))


@inlined
def best_slot(graph: Graph, node: int, machine: int) -> int:
    free, rest = graph.end[graph.job_before[node]], graph.tail[graph.job_after[node]]
    best = slot = _first_ending_after(graph, machine, free)
    least = NEVER
    while True:
        waiting = graph.tail[graph.queue[slot]] if slot < graph.queue_end[machine] else 0
        if free + max(rest, waiting) < least:
            best, least = slot, free + max(rest, waiting)
        if waiting <= rest:
            return best
        free = graph.end[graph.queue[slot]]
        slot += 1


@inlined
def _first_ending_after(graph: Graph, machine: int, time: int) -> int:
    """Bisection, written so that it compiles without unpredictable branches."""
    start: int = signed(graph.queue_start[machine])
    size = graph.queue_end[machine] - start
    if size == 0:
        return start
    while size > 1:
        half = size >> 1
        start += half * (graph.end[graph.queue[np.uint64(start + half - 1)]] <= time)
        size -= half
    return start + int(graph.end[graph.queue[np.uint64(start)]] <= time)
