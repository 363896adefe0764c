"""Changes to an order of nodes that keep each part's own nodes in order."""

import numpy as np

from fmssim.search.kernels.jit import Indices, inlined, signed
from fmssim.search.routes import Routes


@inlined
def shift(part_of: Indices, order: Indices, origin: int, goal: int) -> None:
    """Move the node at `origin` to `goal`, pushing along those of its own part that it meets."""
    node = order[origin]
    step = 1 if goal > origin else -1
    write = origin
    for position in range(origin + step, goal + step, step):
        other = order[np.uint64(write)] = order[np.uint64(position)]
        write += step * (part_of[other] != part_of[node])
    for position in range(write, goal + step, step):
        order[np.uint64(position)] = node + position - write


@inlined
def find(order: Indices, node: int, first: int, end: int) -> int:
    """The node's position from `first` on, or `end`."""
    while first < end and order[np.uint64(first)] != node:
        first += 1
    return first


@inlined
def shift_rest_of_part(part_of: Indices, order: Indices, origin: int, distance: int) -> None:
    """Delay a node and its part's later ones, or advance it and the earlier ones, all by one distance."""
    part = part_of[order[origin]]
    limit, step = (len(order) - 1, -1) if distance > 0 else (0, 1)
    for position in range(limit, origin + step, step):
        if part_of[order[position]] == part:
            goal = min(position + distance, limit) if distance > 0 else max(position + distance, limit)
            shift(part_of, order, position, goal)
            limit = goal + step


@inlined
def exchange_parts(routes: Routes, order: Indices, before: Indices, one: int, two: int) -> None:
    """Write `before` to `order`, with each of two parts' nodes spread over the other's positions."""
    write = 0
    for node in before:
        start, end = signed(node), node + 1
        if routes.part[node] == one or routes.part[node] == two:
            start, end = _counterparts(routes, node, two if routes.part[node] == one else one)
        for replacement in range(start, end):
            order[write] = replacement
            write += 1


@inlined
def _counterparts(routes: Routes, node: int, other: int) -> tuple[int, int]:
    """The range of another part's nodes that are as far along their route as this one."""
    own = routes.first_node[routes.part[node]]
    index, places = node - own, routes.first_node[routes.part[node] + 1] - own
    start, count = routes.first_node[other], routes.first_node[other + 1] - routes.first_node[other]
    return start + (index * count + places - 1) // places, start + (
        (index + 1) * count + places - 1
    ) // places
