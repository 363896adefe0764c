"""Changes to the order of the trial."""

import numpy as np

from fmssim.search.kernels.jit import inlined, routine, signed
from fmssim.search.local.anneal.workbench import STAMP, Workbench, touch
from fmssim.search.local.reorder import shift
from fmssim.search.routes import WORK, is_first, is_last


@routine
def move_node(bench: Workbench, origin: int, goal: int) -> None:
    """Move a node, and with it those of its own part that it meets."""
    touch(bench, origin, goal)
    shift(bench.problem.routes.part, bench.trial.order, origin, goal)


@routine
def overtake(bench: Workbench, origin: int, goal: int) -> None:
    """Move a node past the one at `goal`, and change no other order on a machine.

    What depends on the node, or what it depends on, is carried along. If that includes the other node,
    nothing changes.
    """
    problem, stamps, order, carried = bench.problem, bench.stamps, bench.trial.order, bench.carried
    routes, step = problem.routes, 1 if goal > origin else -1
    stamp = bench.marks[STAMP] = bench.marks[STAMP] + 1
    machines, has_assemblies = np.uint64(len(routes.release)), len(problem.gates.before) > 0
    node = carried[0] = order[origin]
    stamps[routes.part[node]], count, write, along = stamp, 1, origin, False
    if has_assemblies and problem.gates.has_duties[node]:
        _carries_across_jobs(bench, signed(node), step, True)
    for position in range(origin + step, goal + step, step):
        node = order[np.uint64(position)]
        part = routes.part[node]
        machine = machines + routes.machine[np.uint64(bench.trial.option[node])]
        machine = machine if routes.kind[node] == WORK else np.uint64(part)
        along = (stamps[part] == stamp) | (stamps[machine] == stamp)
        if has_assemblies and problem.gates.has_duties[node]:
            along = _carries_across_jobs(bench, signed(node), step, along)
        # Both are written and one is kept, which spares an unpredictable branch.
        order[np.uint64(write)] = carried[np.uint64(count)] = node
        stamps[part] = stamps[machine] = stamp * along
        count, write = count + along, write + step * (not along)
    if along:
        for position in range(origin, goal + step, step):
            order[np.uint64(position)] = bench.tour.order[np.uint64(position)]
        return
    for index in range(count):
        order[np.uint64(write + step * index)] = carried[index]
    touch(bench, origin, goal)


@routine
def _carries_across_jobs(bench: Workbench, node: int, step: int, along: bool) -> bool:
    """Whether a node is carried along, if jobs that wait for each other count too."""
    routes, gates, stamps, stamp = bench.problem.routes, bench.problem.gates, bench.stamps, bench.marks[STAMP]
    jobs, job = len(routes.release) + bench.problem.machines, gates.job[routes.part[node]]
    first = gates.first_before[job]
    before = gates.before[first : gates.first_before[job + 1] if is_first(routes, node) else first]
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
def move_part(bench: Workbench, node: int, distance: int) -> None:
    """Delay a node and its part's later ones, or advance it and the earlier ones, all by one distance."""
    routes = bench.problem.routes
    part, nodes = routes.part[node], len(bench.position)
    limit, step = (nodes - 1, -1) if distance > 0 else (0, 1)
    outermost = routes.first_node[part + 1] - 1 if distance > 0 else routes.first_node[part]
    for other in range(outermost, node + step, step):
        position = bench.position[other]
        goal = min(position + distance, limit) if distance > 0 else max(position + distance, limit)
        move_node(bench, position, goal)
        limit = goal + step


@routine
def exchange_parts(bench: Workbench, one: int, two: int) -> None:
    """Spread each of two parts' nodes over the other's positions."""
    routes, first_node = bench.problem.routes, bench.problem.routes.first_node
    write = min(bench.position[first_node[one]], bench.position[first_node[two]])
    last = max(bench.position[first_node[one + 1] - 1], bench.position[first_node[two + 1] - 1])
    touch(bench, write, last)
    for node in bench.tour.order[write : last + 1]:
        start, end = signed(node), node + 1
        if routes.part[node] == one or routes.part[node] == two:
            start, end = _counterparts(bench, start, two if routes.part[node] == one else one)
        for replacement in range(start, end):
            bench.trial.order[np.uint64(write)] = replacement
            write += 1


@inlined
def _counterparts(bench: Workbench, node: int, other: int) -> tuple[int, int]:
    """The range of another part's nodes that are as far along their route as this one."""
    first_node, part = bench.problem.routes.first_node, bench.problem.routes.part[node]
    index, places = node - first_node[part], first_node[part + 1] - first_node[part]
    start, count = first_node[other], first_node[other + 1] - first_node[other]
    return start + (index * count + places - 1) // places, start + (
        (index + 1) * count + places - 1
    ) // places


@routine
def sort_by_time(bench: Workbench) -> None:
    """So that near in the order means near in time. By insertion, since few nodes are out of place."""
    order, begun, position = bench.trial.order, bench.begun, bench.position
    for origin in range(1, len(order)):
        node, time, goal = order[origin], begun[origin], origin
        while goal > 0 and begun[np.uint64(position[order[np.uint64(goal - 1)]])] > time:
            order[np.uint64(goal)] = order[np.uint64(goal - 1)]
            goal -= 1
        if goal < origin:
            order[np.uint64(goal)] = node
            touch(bench, goal, origin)
