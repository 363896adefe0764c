"""A tour under change, with what is needed to change it quickly and to take a change back."""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.chance import Chance, uniform
from fmssim.search.kernels.jit import Floats, Indices, Ints, inlined, routine, signed
from fmssim.search.problem import Problem
from fmssim.search.tour import Tour

# The marks: the first and last changed position, the chain's length and its waits, the present stamp.
FIRST, LAST, LENGTH, WAITS, STAMP = range(5)


class Workbench(NamedTuple):
    problem: Problem
    chance: Chance
    tour: Tour  # as it was last accepted
    trial: Tour  # the same between changes
    marks: Ints
    # of the accepted tour
    position: Ints  # by node
    begun: Ints  # by position
    cause: Ints
    blame: Floats  # by part, summed from the last one down
    chain: Ints  # the positions that one part's end waited for, from the end back
    waits: Ints  # the indices in the chain whose node waited for another part
    # working space
    stamps: Ints  # by part, then by machine, then by job
    carried: Indices


def new_workbench(problem: Problem, tour: Tour, chance: Chance) -> Workbench:
    nodes, parts = len(tour.order), len(problem.routes.release)
    begun, cause, chain, waits = np.zeros((4, nodes), np.int64)
    return Workbench(
        problem=problem,
        chance=chance,
        tour=tour,
        trial=tour.copy(),
        marks=np.array([0, nodes - 1, 0, 0, 0]),
        position=np.zeros(nodes, np.int64),
        begun=begun,
        cause=cause,
        blame=np.zeros(parts),
        chain=chain,
        waits=waits,
        stamps=np.zeros(2 * parts + problem.machines, np.int64),
        carried=np.zeros(nodes, np.uint32),
    )


@inlined
def touch(bench: Workbench, one: int, two: int) -> None:
    """Note that the trial differs at these positions, and between them."""
    bench.marks[FIRST], bench.marks[LAST] = (
        min(bench.marks[FIRST], one, two),
        max(bench.marks[LAST], one, two),
    )


@routine
def settle_change(bench: Workbench, accepted: bool) -> None:
    """Make the tour and the trial the same again."""
    source, target = (bench.trial, bench.tour) if accepted else (bench.tour, bench.trial)
    problem = bench.problem
    for position in range(np.uint64(bench.marks[FIRST]), np.uint64(bench.marks[LAST] + 1)):
        node = target.order[position] = source.order[position]
        target.option[node], bench.position[node] = source.option[node], position
        if problem.has_equipment or problem.has_crews:
            target.vehicle[node], target.style[node] = source.vehicle[node], source.style[node]
    bench.marks[FIRST], bench.marks[LAST] = len(source.order), NONE


@routine
def trace_chain(bench: Workbench) -> None:
    """Draw a part by its blame, and walk back along all that its end waited for."""
    routes, blame, order = bench.problem.routes, bench.blame, bench.tour.order
    draw, part = uniform(bench.chance) * blame[0], -1
    for total in blame:
        part += total >= draw
    position, length, waits = bench.position[routes.first_node[part + 1] - 1], 0, 0
    while True:
        bench.chain[np.uint64(length)], bench.waits[np.uint64(waits)] = position, length
        length += 1
        cause = bench.cause[np.uint64(position)]
        if not 0 <= cause < position:  # a node's own tool change or parking may be what it waited for
            break
        position = cause
        other = signed(routes.part[order[np.uint64(position)]])
        waits, part = waits + (other != part), other
    bench.marks[LENGTH], bench.marks[WAITS] = length, waits
