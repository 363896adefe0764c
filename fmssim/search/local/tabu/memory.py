"""What the tabu search remembers: the moves that it may not undo yet, and where it has been."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmssim.search.kernels.jit import Ints, inlined
from fmssim.search.local.tabu.graph import Graph
from fmssim.search.routes import Routes

_PAIRS = 1 << 17
_PATHS = 1 << 10


class TabuMemory(NamedTuple):
    pair: NDArray[np.int32]  # hashed: the step until which one node may not be put before another
    option: NDArray[np.int32]  # the step until which an option may not be taken again
    paths: Ints  # hashes of recent critical paths


def new_memory(routes: Routes) -> TabuMemory:
    return TabuMemory(
        np.zeros(_PAIRS, np.int32), np.zeros(len(routes.time), np.int32), np.zeros(_PATHS, np.int64)
    )


@inlined
def pair_key(first: int, second: int) -> int:
    return (first * 521 + second) & (_PAIRS - 1)


@inlined
def forbid_return(
    memory: TabuMemory, graph: Graph, node: int, old_option: int, option: int, slot: int, until: int
) -> None:
    if option != old_option:
        memory.option[old_option] = until
        return
    for passed in range(graph.slot[node] + 1, slot + 1):
        memory.pair[pair_key(node, graph.queue[passed])] = until
    for passed in range(slot, graph.slot[node]):
        memory.pair[pair_key(graph.queue[passed], node)] = until


@inlined
def has_seen(memory: TabuMemory, graph: Graph, length: int) -> bool:
    """Whether the critical path was met lately, with the same times. It is noted for the next steps."""
    signature = 0
    for node in graph.critical_path[:length]:
        signature += graph.end[node] * (node + 1)
    signature = (signature * 0x2545F4914F6CDD1D) >> 20
    seen = memory.paths[signature & (_PATHS - 1)] == signature
    memory.paths[signature & (_PATHS - 1)] = signature
    return bool(seen)
