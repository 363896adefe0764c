"""Changes to an order of nodes that keep each part's own nodes in order."""

import numpy as np

from fmssim.search.kernels.jit import Indices, inlined


@inlined
def shift(part_of: Indices, order: Indices, origin: int, destination: int) -> None:
    """Move the node at `origin` to `destination`, pushing along those of its own part that it meets."""
    node = order[origin]
    step = 1 if destination > origin else -1
    write = origin
    for position in range(origin + step, destination + step, step):
        other = order[np.uint64(write)] = order[np.uint64(position)]
        write += step * (part_of[other] != part_of[node])
    for position in range(write, destination + step, step):
        order[np.uint64(position)] = node + position - write


@inlined
def find(order: Indices, node: int, first: int, end: int) -> int:
    """The node's position from `first` on, or `end`."""
    while first < end and order[np.uint64(first)] != node:
        first += 1
    return first
