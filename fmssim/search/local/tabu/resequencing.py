"""Moves within a machine's queue, evaluated from heads and tails without being made."""

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.jit import inlined, signed
from fmssim.search.local.tabu.graph import Graph
from fmssim.search.local.tabu.memory import pair_key
from fmssim.search.local.tabu.selection import TabuStep, offer
from fmssim.search.tour import Tour

_LONGEST_SHIFT = 200  # a limit keeps the evaluation of very long blocks linear


@inlined
def evaluate_blocks(graph: Graph, step: TabuStep, tour: Tour, length: int) -> None:
    """A block is a run of the critical path on one machine. Only moves to or from its edges can gain."""
    path, index = graph.critical_path, 0
    while index < length:
        last = first = signed(graph.slot[path[index]])
        ends_path = index == 0
        index += 1
        while index < length and graph.machine_before[path[index - 1]] == path[index]:
            first -= 1
            index += 1
        opens_path = index == length and graph.end[graph.queue[first]] == graph.time[graph.queue[first]]
        for slot in range(first, last + 1):
            option = tour.option[graph.queue[slot]]
            leaves_front, leaves_back = slot == first and not opens_path, slot == last and not ends_path
            if slot < last and (leaves_front or not ends_path):
                _evaluate_later(graph, step, option, slot, slot + 1 if leaves_front else last, last)
            if slot > first and (leaves_back or not opens_path):
                _evaluate_earlier(graph, step, option, slot, first, slot - 1 if leaves_back else first)


@inlined
def _evaluate_later(graph: Graph, step: TabuStep, option: int, slot: int, first: int, last: int) -> None:
    """Evaluate putting the node at `slot` right behind each of those from `first` to `last`."""
    node, best = graph.queue[slot], step.best
    ready, follower = graph.end[graph.job_before[node]], graph.job_after[node]
    rest = graph.tail[follower]
    end, longest, forbidden = graph.end[graph.machine_before[node]], 0, False
    for target in range(slot + 1, min(last, slot + _LONGEST_SHIFT) + 1):
        other = graph.queue[np.uint64(target)]
        best.work += 1
        if _may_lead_to(graph, follower, other):
            return
        end = max(end, graph.end[graph.job_before[other]]) + graph.time[other]
        longest = max(longest, end + graph.tail[graph.job_after[other]])
        if longest > best.cost:
            return
        forbidden |= step.memory.pair[pair_key(other, node)] > step.number
        if target >= first:
            own = max(end, ready) + graph.time[node] + max(rest, graph.tail[graph.machine_after[other]])
            cost = max(longest, own)
            if cost <= best.cost and (cost < step.incumbent or not forbidden):
                offer(step, cost, node, option, target, NONE)


@inlined
def _evaluate_earlier(graph: Graph, step: TabuStep, option: int, slot: int, first: int, last: int) -> None:
    """The mirror image: right before each of the nodes from `last` back to `first`."""
    node, best = graph.queue[slot], step.best
    rest, leader = graph.tail[graph.job_after[node]], graph.job_before[node]
    ready = graph.end[leader]
    tail, longest, forbidden = graph.tail[graph.machine_after[node]], 0, False
    for target in range(slot - 1, max(first, slot - _LONGEST_SHIFT) - 1, -1):
        other = graph.queue[np.uint64(target)]
        best.work += 1
        if leader < len(graph.order) and _may_lead_to(graph, other, leader):
            return
        tail = max(tail, graph.tail[graph.job_after[other]]) + graph.time[other]
        longest = max(longest, tail + graph.end[graph.job_before[other]])
        if longest > best.cost:
            return
        forbidden |= step.memory.pair[pair_key(node, other)] > step.number
        if target <= last:
            own = max(tail, rest) + graph.time[node] + max(ready, graph.end[graph.machine_before[other]])
            cost = max(longest, own)
            if cost <= best.cost and (cost < step.incumbent or not forbidden):
                offer(step, cost, node, option, target, NONE)


@inlined
def _may_lead_to(graph: Graph, one: int, two: int) -> bool:
    """False proves that no path leads from one node to the other, and so that a move closes no cycle."""
    return bool(
        one == two
        or (
            graph.tail[one] - graph.time[one] >= graph.tail[two]
            and graph.end[one] + graph.time[two] <= graph.end[two]
        )
    )
