"""The annealing's search state: a tour under change, with what is needed to change it quickly and to take a
change back.
"""

from typing import NamedTuple

import numpy as np

from fmssim.model.schedule.plan import NONE
from fmssim.search.kernels.jit import Floats, Indices, Ints, inlined, routine, signed
from fmssim.search.kernels.rng import Rng, uniform
from fmssim.search.problem import Problem
from fmssim.search.tour import Tour

# The marks: the first and last changed position, the critical path's length and its waits, the present stamp.
FIRST, LAST, LENGTH, WAITS, STAMP = range(5)


class SearchState(NamedTuple):
    problem: Problem
    rng: Rng
    tour: Tour  # as it was last accepted
    trial: Tour  # the same between changes
    marks: Ints
    # of the accepted tour
    position: Ints  # by node
    head: Ints  # by position
    critical_predecessor: Ints
    criticality: Floats  # by part: its share in the cost, summed from the last part down
    critical_path: Ints  # the positions that one part's end waited for, from the end back
    waits: Ints  # the indices in the critical path whose node waited for another part
    # working space
    stamps: Ints  # by part, then by machine, then by job
    carried: Indices


def new_search_state(problem: Problem, tour: Tour, rng: Rng) -> SearchState:
    nodes, parts = len(tour.order), len(problem.routes.release)
    head, critical_predecessor, critical_path, waits = np.zeros((4, nodes), np.int64)
    return SearchState(
        problem=problem,
        rng=rng,
        tour=tour,
        trial=tour.copy(),
        marks=np.array([0, nodes - 1, 0, 0, 0]),
        position=np.zeros(nodes, np.int64),
        head=head,
        critical_predecessor=critical_predecessor,
        criticality=np.zeros(parts),
        critical_path=critical_path,
        waits=waits,
        stamps=np.zeros(2 * parts + problem.machines, np.int64),
        carried=np.zeros(nodes, np.uint32),
    )


@inlined
def touch(search: SearchState, one: int, two: int) -> None:
    """Note that the trial differs at these positions, and between them."""
    search.marks[FIRST], search.marks[LAST] = (
        min(search.marks[FIRST], one, two),
        max(search.marks[LAST], one, two),
    )


@routine
def settle_change(search: SearchState, accepted: bool) -> None:
    """Make the tour and the trial the same again."""
    source, target = (search.trial, search.tour) if accepted else (search.tour, search.trial)
    problem = search.problem
    for position in range(np.uint64(search.marks[FIRST]), np.uint64(search.marks[LAST] + 1)):
        node = target.order[position] = source.order[position]
        target.option[node], search.position[node] = source.option[node], position
        if problem.has_equipment or problem.has_crews:
            target.vehicle[node], target.overrides[node] = source.vehicle[node], source.overrides[node]
    search.marks[FIRST], search.marks[LAST] = len(source.order), NONE


@routine
def trace_critical_path(search: SearchState) -> None:
    """Draw a part by its criticality, and go back along all that its end waited for."""
    routes, criticality, order = search.problem.routes, search.criticality, search.tour.order
    draw, part = uniform(search.rng) * criticality[0], -1
    for total in criticality:
        part += total >= draw
    position, length, waits = search.position[routes.first_node[part + 1] - 1], 0, 0
    while True:
        search.critical_path[np.uint64(length)], search.waits[np.uint64(waits)] = position, length
        length += 1
        critical_predecessor = search.critical_predecessor[np.uint64(position)]
        if (
            not 0 <= critical_predecessor < position
        ):  # a node's own tool change or parking may be what it waited for
            break
        position = critical_predecessor
        other = signed(routes.part[order[np.uint64(position)]])
        waits, part = waits + (other != part), other
    search.marks[LENGTH], search.marks[WAITS] = length, waits
