"""Changes to the order of the trial."""

import numpy as np

from fmssim.search.kernels.jit import inlined, routine, signed
from fmssim.search.local.anneal.state import STAMP, SearchState, touch
from fmssim.search.local.reorder import shift
from fmssim.search.routes import WORK, is_first, is_last


@routine
def move_node(search: SearchState, origin: int, destination: int) -> None:
    """Move a node, and with it those of its own part that it meets."""
    touch(search, origin, destination)
    shift(search.problem.routes.part, search.trial.order, origin, destination)


@routine
def overtake(search: SearchState, origin: int, destination: int) -> None:
    """Move a node past the one at `destination`, and change no other order on a machine.

    What depends on the node, or what it depends on, is carried along. If that includes the other node,
    nothing changes.
    """
    problem, stamps, order, carried = search.problem, search.stamps, search.trial.order, search.carried
    routes, step = problem.routes, 1 if destination > origin else -1
    stamp = search.marks[STAMP] = search.marks[STAMP] + 1
    machines, has_assemblies = np.uint64(len(routes.release)), len(problem.constraints.before) > 0
    node = carried[0] = order[origin]
    stamps[routes.part[node]], count, write, along = stamp, 1, origin, False
    if has_assemblies and problem.constraints.is_constrained[node]:
        _carries_across_jobs(search, signed(node), step, True)
    for position in range(origin + step, destination + step, step):
        node = order[np.uint64(position)]
        part = routes.part[node]
        machine = machines + routes.machine[np.uint64(search.trial.option[node])]
        machine = machine if routes.kind[node] == WORK else np.uint64(part)
        along = (stamps[part] == stamp) | (stamps[machine] == stamp)
        if has_assemblies and problem.constraints.is_constrained[node]:
            along = _carries_across_jobs(search, signed(node), step, along)
        # Both are written and one is kept, which spares an unpredictable branch.
        order[np.uint64(write)] = carried[np.uint64(count)] = node
        stamps[part] = stamps[machine] = stamp * along
        count, write = count + along, write + step * (not along)
    if along:
        for position in range(origin, destination + step, step):
            order[np.uint64(position)] = search.tour.order[np.uint64(position)]
        return
    for index in range(count):
        order[np.uint64(write + step * index)] = carried[index]
    touch(search, origin, destination)


@routine
def _carries_across_jobs(search: SearchState, node: int, step: int, along: bool) -> bool:
    """Whether a node is carried along, if jobs that wait for each other count too."""
    routes, constraints, stamps, stamp = (
        search.problem.routes,
        search.problem.constraints,
        search.stamps,
        search.marks[STAMP],
    )
    jobs, job = len(routes.release) + search.problem.machines, constraints.job[routes.part[node]]
    first = constraints.first_before[job]
    before = constraints.before[
        first : constraints.first_before[job + 1] if is_first(routes, node) else first
    ]
    if step > 0:
        for other in before:
            along |= stamps[jobs + other] == stamp
        if along and is_last(routes, node):
            stamps[jobs + job] = stamp
    else:
        along |= is_last(routes, node) and stamps[jobs + job] == stamp
        for other in before if along else before[:0]:
            stamps[jobs + other] = stamp
    return along


@routine
def move_part(search: SearchState, node: int, distance: int) -> None:
    """Delay a node and its part's later ones, or advance it and the earlier ones, all by one distance."""
    routes = search.problem.routes
    part, nodes = routes.part[node], len(search.position)
    limit, step = (nodes - 1, -1) if distance > 0 else (0, 1)
    outermost = routes.first_node[part + 1] - 1 if distance > 0 else routes.first_node[part]
    for other in range(outermost, node + step, step):
        position = search.position[other]
        destination = min(position + distance, limit) if distance > 0 else max(position + distance, limit)
        move_node(search, position, destination)
        limit = destination + step


@routine
def exchange_parts(search: SearchState, one: int, two: int) -> None:
    """Spread each of two parts' nodes over the other's positions."""
    routes, first_node = search.problem.routes, search.problem.routes.first_node
    write = min(search.position[first_node[one]], search.position[first_node[two]])
    last = max(search.position[first_node[one + 1] - 1], search.position[first_node[two + 1] - 1])
    touch(search, write, last)
    for node in search.tour.order[write : last + 1]:
        start, end = signed(node), node + 1
        if routes.part[node] == one or routes.part[node] == two:
            start, end = _counterparts(search, start, two if routes.part[node] == one else one)
        for replacement in range(start, end):
            search.trial.order[np.uint64(write)] = replacement
            write += 1


@inlined
def _counterparts(search: SearchState, node: int, other: int) -> tuple[int, int]:
    """The range of another part's nodes that are as far along their route as this one."""
    first_node, part = search.problem.routes.first_node, search.problem.routes.part[node]
    index, places = node - first_node[part], first_node[part + 1] - first_node[part]
    start, count = first_node[other], first_node[other + 1] - first_node[other]
    return start + (index * count + places - 1) // places, start + (
        (index + 1) * count + places - 1
    ) // places


@routine
def sort_by_time(search: SearchState) -> None:
    """So that near in the order means near in time. By insertion, since few nodes are out of place."""
    order, head, position = search.trial.order, search.head, search.position
    for origin in range(1, len(order)):
        node, time, destination = order[origin], head[origin], origin
        while destination > 0 and head[np.uint64(position[order[np.uint64(destination - 1)]])] > time:
            order[np.uint64(destination)] = order[np.uint64(destination - 1)]
            destination -= 1
        if destination < origin:
            order[np.uint64(destination)] = node
            touch(search, destination, origin)
