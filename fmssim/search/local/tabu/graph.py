"""A plain shop's schedule as a disjunctive graph, with its longest paths kept up to date."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.jit import Indices, Ints, inlined, routine, signed
from fmssim.search.kernels.rng import Rng, random_below
from fmssim.search.problem import Problem
from fmssim.search.routes import Routes, nodes_of_options
from fmssim.search.tour import Tour


class Graph(NamedTuple):
    """Node n stands for "no neighbour"; the nodes after it stand for the parts' releases."""

    job_before: Indices
    job_after: Indices
    machine_before: Indices
    machine_after: Indices
    time: Ints
    end: Ints  # head + time
    tail: Ints  # from the node's start to the makespan
    order: Indices  # topological
    rank: Indices  # in `order`
    queue: Indices  # the machines' sequences, one after the other
    queue_start: Indices  # by machine
    queue_end: Indices
    slot: Indices  # in `queue`
    critical_path: Indices  # from its last node to its first
    dragged: Indices
    is_dragged: Indices
    option_on: NDArray[np.int32]  # by node and machine: the quickest option there, or NONE


def new_graph(problem: Problem) -> Graph:
    routes = problem.routes
    nodes, parts = len(routes.kind), len(routes.release)
    job_before = (np.arange(nodes) - 1).astype(np.uint32)
    job_before[routes.first_node[:-1]] = nodes + 1 + np.arange(parts)
    job_after = np.arange(1, nodes + 1, dtype=np.uint32)
    job_after[routes.first_node[1:] - 1] = nodes
    room = np.bincount(routes.machine, minlength=problem.machines)

    slowest_first = np.argsort(-routes.time, kind="stable")
    option_on = np.full((nodes, problem.machines), NONE, np.int32)
    option_on[nodes_of_options(routes)[slowest_first], routes.machine[slowest_first]] = slowest_first

    def indices(size: int = nodes + 1 + parts) -> Indices:
        return np.zeros(size, np.uint32)

    return Graph(
        job_before=job_before,
        job_after=job_after,
        machine_before=indices(),
        machine_after=indices(),
        time=np.zeros(nodes + 1, np.int64),
        end=np.append(np.zeros(nodes + 1, np.int64), routes.release),
        tail=np.zeros(nodes + 1 + parts, np.int64),
        order=indices(nodes),
        rank=indices(),
        queue=indices(room.sum()),
        queue_start=(np.cumsum(room) - room).astype(np.uint32),
        queue_end=indices(problem.machines),
        slot=indices(),
        critical_path=indices(),
        dragged=indices(),
        is_dragged=indices(),
        option_on=option_on,
    )


@inlined
def duration(routes: Routes, option: int) -> int:
    """At least a tick: the tests for cycles rely on every node taking time."""
    return int(max(routes.time[option], 1))


@routine
def load_tour(routes: Routes, graph: Graph, tour: Tour) -> None:
    for machine in range(len(graph.queue_end)):
        graph.queue_end[machine] = graph.queue_start[machine]
    for rank, node in enumerate(tour.order):
        graph.order[rank], graph.rank[node] = node, rank
        graph.time[node] = duration(routes, tour.option[node])
        machine = routes.machine[tour.option[node]]
        _enqueue(graph, node, machine, graph.queue_end[machine])
    _update_paths(graph, 0, len(graph.order) - 1)


@inlined
def move(routes: Routes, graph: Graph, tour: Tour, node: int, option: int, slot: int) -> None:
    """Give a node an option, and put it at `slot` of that machine's queue as it is without the node."""
    _dequeue(graph, node, routes.machine[tour.option[node]])
    _enqueue(graph, node, routes.machine[option], slot)
    tour.option[node] = option
    graph.time[node] = duration(routes, option)
    before, after, none = graph.machine_before[node], graph.machine_after[node], len(graph.order)
    first = last = graph.rank[node]
    if before != none and graph.rank[before] > first:
        last = graph.rank[before]
        _drag(graph, graph.job_before, graph.machine_before, first, last, 1)
    elif after != none and graph.rank[after] < last:
        first = graph.rank[after]
        _drag(graph, graph.job_after, graph.machine_after, last, first, -1)
    _update_paths(graph, first, last)


@inlined
def _dequeue(graph: Graph, node: int, machine: int) -> None:
    graph.queue_end[machine] -= 1
    for slot in range(graph.slot[node], graph.queue_end[machine]):
        graph.queue[slot] = graph.queue[slot + np.uint32(1)]
        graph.slot[graph.queue[slot]] = slot
    graph.machine_after[graph.machine_before[node]] = graph.machine_after[node]
    graph.machine_before[graph.machine_after[node]] = graph.machine_before[node]


@inlined
def _enqueue(graph: Graph, node: int, machine: int, slot: int) -> None:
    none, end = len(graph.order), graph.queue_end[machine]
    before = graph.queue[slot - 1] if slot > graph.queue_start[machine] else none
    after = graph.queue[slot] if slot < end else none
    for later in range(end, slot, -1):
        graph.queue[later] = graph.queue[later - 1]
        graph.slot[graph.queue[later]] = later
    graph.queue[slot], graph.slot[node], graph.queue_end[machine] = node, slot, end + 1
    graph.machine_before[node], graph.machine_after[node] = before, after
    graph.machine_after[before] = graph.machine_before[after] = node


@inlined
def _drag(
    graph: Graph, job_link: Indices, machine_link: Indices, origin: int, destination: int, step: int
) -> None:
    """Repair the order: carry the node at `origin`, with its dependants, past the one at `destination`."""
    graph.dragged[0] = graph.order[origin]
    graph.is_dragged[graph.order[origin]] = 1
    count, write = 1, signed(origin)
    for rank in range(origin + step, destination + step, step):
        node = graph.order[rank]
        hangs_on = graph.is_dragged[job_link[node]] | graph.is_dragged[machine_link[node]]
        graph.is_dragged[node] = hangs_on
        graph.dragged[count] = graph.order[write] = node
        graph.rank[node] = write
        count += hangs_on
        write += step * (1 - hangs_on)
    for node in graph.dragged[:count]:
        graph.order[write], graph.rank[node], graph.is_dragged[node] = node, write, 0
        write += step


@inlined
def _update_paths(graph: Graph, first: int, last: int) -> None:
    """After a change between two ranks, only the heads behind and the tails before it can differ."""
    end, tail = graph.end, graph.tail
    for rank in range(np.uint64(first), np.uint64(len(graph.order))):
        node = graph.order[rank]
        end[node] = max(end[graph.job_before[node]], end[graph.machine_before[node]]) + graph.time[node]
    for back in range(last + 1):
        node = graph.order[np.uint64(last - back)]
        tail[node] = max(tail[graph.job_after[node]], tail[graph.machine_after[node]]) + graph.time[node]


@inlined
def trace_critical_path(graph: Graph, rng: Rng) -> tuple[int, int]:
    """Pick one longest path at random. Gives its number of nodes and the makespan."""
    node = makespan = ties = 0
    for machine in range(len(graph.queue_end)):
        if graph.queue_end[machine] > graph.queue_start[machine]:
            last = graph.queue[graph.queue_end[machine] - 1]
            if graph.end[last] >= makespan:
                ties = ties + 1 if graph.end[last] == makespan else 1
                makespan = graph.end[last]
                if random_below(rng, ties) == 0:
                    node = last
    length = 0
    coins = random_below(rng, 1 << 31)
    while node < len(graph.order):
        graph.critical_path[length] = node
        length += 1
        by_job, by_machine = graph.job_before[node], graph.machine_before[node]
        coin = (coins >> (length & 31)) & 1
        node = by_job if graph.end[by_job] + coin > graph.end[by_machine] else by_machine
    return length, makespan
