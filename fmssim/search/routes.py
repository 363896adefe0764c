"""The parts' routes as arrays of nodes, the things that a tour puts in order.

Each part owns a run of consecutive nodes. A WORK node is an operation, and brings its part to the
machine unless a FETCH node has done so. A RETURN node is the trip back to the station. In a shop that
is replanned, only what is left to do has nodes, so a part may have none.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.model.shop.shop import Shop
from fmssim.search.kernels.jit import Indices, Ints, inlined
from fmssim.search.kernels.rng import Rng, random_below

WORK, FETCH, RETURN = range(3)
MACHINE, BEFORE, RANK = range(3)  # of a node in the earlier plan


class Routes(NamedTuple):
    # by node
    kind: Indices
    part: Indices
    operation: Ints  # of a WORK node
    wait: Ints  # for which the part rests after it
    first_option: Ints  # and one more entry at the end
    earlier_plan: Ints  # and MACHINE, BEFORE or RANK; empty without an initial state
    # by option
    machine: Indices
    time: Ints
    toolset: Indices
    family: Ints
    # by part
    first_node: Ints  # and one more entry at the end
    release: Ints
    lot: Ints  # parts of one lot are interchangeable


def build_routes(shop: Shop, toolsets: Mapping[tuple[int, ...], int], separate_trips: bool) -> Routes:
    nodes: list[tuple[int, int, int]] = []
    first_node = [0]
    part_states = shop.part_states
    for index, (part, part_state) in enumerate(zip(shop.parts, part_states, strict=True)):
        for operation in range(part_state.operation, part.operations.stop):
            if separate_trips:
                nodes.append((FETCH, index, NONE))
            nodes.append((WORK, index, operation))
        if shop.transport and shop.transport.return_to_station and not part_state.is_complete:
            nodes.append((RETURN, index, NONE))
        first_node.append(len(nodes))
    kinds, parts, operations = np.array(nodes, np.int64).T.copy()
    waits = np.array([operation.wait for operation in shop.operations], np.int64)
    option_counts = np.array([len(operation.options) for operation in shop.operations], np.int64)
    options = [option for operation in shop.remaining for option in shop.operations[operation].options]
    lots: dict[object, int] = {}
    # Parts that have a past, or a place in an earlier plan, are no longer alike.
    likeness = (
        range(len(shop.parts)) if shop.initial_state else [(part.job, part.pieces) for part in shop.parts]
    )
    return Routes(
        kind=kinds.astype(np.uint32),
        part=parts.astype(np.uint32),
        operation=operations,
        wait=waits[operations] * (kinds == WORK),
        first_option=np.append(0, np.cumsum(option_counts[operations] * (kinds == WORK))),
        earlier_plan=_earlier_plan(shop, operations),
        machine=np.array([option.machine for option in options], np.uint32),
        time=np.array([option.time for option in options], np.int64),
        toolset=np.array([toolsets[option.tools] for option in options], np.uint32),
        family=np.array([option.family for option in options], np.int64),
        first_node=np.array(first_node, np.int64),
        release=np.array([part_state.ready for part_state in part_states], np.int64),
        lot=np.array([lots.setdefault(key, len(lots)) for key in likeness], np.int64),
    )


def _earlier_plan(shop: Shop, operations: Ints) -> Ints:
    """A new operation has no machine, and ranks last."""
    earlier_plan = np.full((len(operations) if shop.initial_state else 0, 3), NONE, np.int64)
    earlier_plan[:, RANK] = len(operations)
    nodes = (
        {operation: node for node, operation in enumerate(operations.tolist())} if shop.initial_state else {}
    )
    for rank, (operation, (machine, before)) in enumerate(
        shop.initial_state.placements.items() if shop.initial_state else ()
    ):
        earlier_plan[nodes[operation]] = machine, NONE if before == NONE else nodes[before], rank
    return earlier_plan


def first_nodes(routes: Routes) -> Ints:
    """Of the parts that have any."""
    return routes.first_node[:-1][np.diff(routes.first_node) > 0]


def nodes_of_options(routes: Routes) -> Ints:
    return np.repeat(np.arange(len(routes.kind)), np.diff(routes.first_option))


def typical_time(routes: Routes) -> float:
    """The mean of the operations' shortest times, as a yardstick for differences in time."""
    shortest = np.minimum.reduceat(routes.time, routes.first_option[:-1][routes.kind == WORK])
    return max(float(shortest.mean()), 1.0)


@inlined
def is_first(routes: Routes, node: int) -> bool:
    return bool(node == routes.first_node[routes.part[node]])


@inlined
def is_last(routes: Routes, node: int) -> bool:
    return bool(node + 1 == routes.first_node[routes.part[node] + 1])


@inlined
def option_on(routes: Routes, node: int, machine: int) -> int:
    """The node's first option on a machine, or NONE."""
    for option in range(routes.first_option[node], routes.first_option[node + 1]):
        if routes.machine[option] == machine:
            return option
    return NONE


@inlined
def other_option(routes: Routes, node: int, option: int, rng: Rng) -> int:
    """One of the node's other options at random, or the same if it has no other."""
    first, count = routes.first_option[node], routes.first_option[node + 1] - routes.first_option[node]
    return int(first + (option - first + 1 + random_below(rng, count - 1)) % count)
