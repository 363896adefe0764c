"""The tabu search's moves, each priced from heads and tails without being made."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmssim.search.kernels.chance import Chance, below
from fmssim.search.kernels.jit import Ints, inlined
from fmssim.search.local.graph import Graph, duration
from fmssim.search.routes import Routes

_PAIR_TABLE = 1 << 17
_LONGEST_SHIFT = 200  # a limit keeps the pricing of very long blocks linear

MOVE = np.dtype([(name, np.int64) for name in ("price", "ties", "node", "option", "slot", "work")])
Move = Any  # a record of MOVE: the cheapest move so far


class Tabu(NamedTuple):
    """The step until which something is forbidden."""

    pair: NDArray[np.int32]  # putting one node before another, hashed
    option: NDArray[np.int32]


class Step(NamedTuple):
    number: int
    record: int  # a move that promises less than this makespan is never tabu


def new_tabu(routes: Routes) -> Tabu:
    return Tabu(np.zeros(_PAIR_TABLE, np.int32), np.zeros(len(routes.time), np.int32))


@inlined
def pair_key(first: int, second: int) -> int:
    return (first * 521 + second) & (_PAIR_TABLE - 1)


@inlined
def _offer(best: Move, chance: Chance, price: int, node: int, option: int, slot: int) -> None:
    best.ties = best.ties + 1 if price == best.price else 1
    if best.ties == 1 or below(chance, best.ties) == 0:
        best.price, best.node, best.option, best.slot = price, node, option, slot


@inlined
def price_later(
    graph: Graph,
    tabu: Tabu,
    step: Step,
    best: Move,
    chance: Chance,
    option: int,
    slot: int,
    first: int,
    last: int,
) -> None:
    """Price putting the node at `slot` right behind each of those from `first` to `last` in its queue."""
    node = graph.queue[slot]
    ready, follower = graph.end[graph.job_before[node]], graph.job_after[node]
    rest = graph.tail[follower]
    end, longest, forbidden = graph.end[graph.machine_before[node]], 0, False
    for target in range(slot + 1, min(last, slot + _LONGEST_SHIFT) + 1):
        other = graph.queue[np.uint64(target)]
        best.work += 1
        if other == follower or (
            rest - graph.time[follower] >= graph.tail[other]
            and graph.end[follower] + graph.time[other] <= graph.end[other]
        ):
            return  # a path may lead from the follower to the other node, and the move would close a cycle
        end = max(end, graph.end[graph.job_before[other]]) + graph.time[other]
        longest = max(longest, end + graph.tail[graph.job_after[other]])
        if longest > best.price:
            return
        forbidden |= tabu.pair[pair_key(other, node)] > step.number
        if target >= first:
            own = max(end, ready) + graph.time[node] + max(rest, graph.tail[graph.machine_after[other]])
            price = max(longest, own)
            if price <= best.price and (price < step.record or not forbidden):
                _offer(best, chance, price, node, option, target)


@inlined
def price_earlier(
    graph: Graph,
    tabu: Tabu,
    step: Step,
    best: Move,
    chance: Chance,
    option: int,
    slot: int,
    first: int,
    last: int,
) -> None:
    """The mirror image: right before each of the nodes from `last` back to `first`."""
    node = graph.queue[slot]
    rest, leader = graph.tail[graph.job_after[node]], graph.job_before[node]
    ready = graph.end[leader]
    tail, longest, forbidden = graph.tail[graph.machine_after[node]], 0, False
    for target in range(slot - 1, max(first, slot - _LONGEST_SHIFT) - 1, -1):
        other = graph.queue[np.uint64(target)]
        best.work += 1
        if other == leader or (
            graph.tail[leader] + graph.time[other] <= graph.tail[other]
            and leader < len(graph.order)
            and ready - graph.time[leader] >= graph.end[other]
        ):
            return
        tail = max(tail, graph.tail[graph.job_after[other]]) + graph.time[other]
        longest = max(longest, tail + graph.end[graph.job_before[other]])
        if longest > best.price:
            return
        forbidden |= tabu.pair[pair_key(node, other)] > step.number
        if target <= last:
            own = max(tail, rest) + graph.time[node] + max(ready, graph.end[graph.machine_before[other]])
            price = max(longest, own)
            if price <= best.price and (price < step.record or not forbidden):
                _offer(best, chance, price, node, option, target)


@inlined
def price_other_machines(
    routes: Routes,
    graph: Graph,
    tabu: Tabu,
    step: Step,
    best: Move,
    chance: Chance,
    node: int,
    current: int,
    toll: Ints,
) -> None:
    """Price the node's other options, each at the slots that cannot close a cycle and may be best."""
    ready, rest = graph.end[graph.job_before[node]], graph.tail[graph.job_after[node]]
    best.work += routes.first_option[node + 1] - routes.first_option[node]
    for option in range(routes.first_option[node], routes.first_option[node + 1]):
        machine = routes.machine[option]
        time = duration(routes, option)
        extra = toll[option] - toll[current]
        if ready + time + rest + extra > best.price or option == current:
            continue
        forbidden = tabu.option[option] > step.number
        if machine == routes.machine[current]:
            if time < graph.time[node]:
                _offer(best, chance, 0, node, option, graph.slot[node])
            continue
        start, end = np.int64(graph.queue_start[machine]), np.int64(graph.queue_end[machine])
        slot = _first_ending_after(graph, start, end, ready)
        free = graph.end[graph.queue[slot - 1]] if slot > start else 0
        best.work += 4
        while True:
            waiting = graph.tail[graph.queue[slot]] if slot < end else 0
            makespan = max(ready, free) + time + max(rest, waiting)
            if makespan + extra <= best.price and (makespan < step.record or not forbidden):
                _offer(best, chance, makespan + extra, node, option, slot)
            if waiting <= rest:
                break
            free = graph.end[graph.queue[slot]]
            slot += 1
            best.work += 1


@inlined
def _first_ending_after(graph: Graph, start: int, end: int, time: int) -> int:
    """Bisection, written so that it compiles without unpredictable branches."""
    size = end - start
    if size == 0:
        return start
    while size > 1:
        half = size >> 1
        start += half * (graph.end[graph.queue[np.uint64(start + half - 1)]] <= time)
        size -= half
    return start + int(graph.end[graph.queue[np.uint64(start)]] <= time)
