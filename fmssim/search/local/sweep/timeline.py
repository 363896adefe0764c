"""A schedule of machines and vehicles in which a change to a short window is evaluated exactly.

A cursor sweeps along the order. What lies before it is summed up in when and where each resource is
free. What lies behind any position is summed up in tails. So the cost of a change depends on the
length of its window, and not on the size of the shop.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmssim.search.kernels.jit import Indices, Ints, copy_into, inlined
from fmssim.search.problem import Problem
from fmssim.search.routes import RETURN, WORK, is_first
from fmssim.search.tour import Tour

# Operations and trips look alike, which keeps the inner loop free of branches. An operation goes from
# nowhere to nowhere, and a trip that is not needed runs on a resource that is always free.
TASK = np.dtype(
    [
        *((name, np.uint32) for name in ("resource", "origin", "destination", "before", "after", "position")),
        *((name, np.int64) for name in ("time", "busy_time", "end", "tail", "key")),
    ],
    align=True,
)
TaskRecord = Any  # a record of TASK
_PROCESSING_BUSY_TIME = 0.1  # of its time; all driving counts in full


class Frontier(NamedTuple):
    """When and where the resources are free: the vehicles, the machines, and the one always free."""

    free: Ints
    at: Indices


class Timeline(NamedTuple):
    tasks: NDArray[Any]  # by node; then one for each release, and one for "nothing after"
    travel: Ints  # with a last row and column for nowhere
    now: Frontier  # at the cursor
    trial: Frontier  # at the end of the window
    next_node: Indices  # by part, at the cursor
    tails: Ints  # by position and resource: the tail of its next task
    pickups: Indices  # by position and vehicle: where its next task starts
    busy_time_behind: Ints  # by position


def new_timeline(problem: Problem) -> Timeline:
    routes, vehicles = problem.routes, problem.fleet.vehicles
    nodes, parts, resources = len(routes.kind), len(routes.release), vehicles + problem.machines + 1
    nowhere = problem.machines + 1
    tasks = np.zeros(nodes + parts + 1, TASK)
    tasks["before"][1:nodes] = np.arange(nodes - 1)
    tasks["before"][routes.first_node[:-1]] = nodes + np.arange(parts)
    tasks["after"][:nodes] = np.arange(1, nodes + 1)
    tasks["after"][routes.first_node[1:] - 1] = nodes + parts
    tasks["end"][nodes:-1] = routes.release
    tasks["position"][-1], tasks["before"][-1] = nodes, nodes + parts
    return Timeline(
        tasks=tasks,
        travel=np.pad(problem.fleet.travel, (0, 1)),
        now=Frontier(np.zeros(resources, np.int64), np.zeros(resources, np.uint32)),
        trial=Frontier(np.zeros(resources, np.int64), np.zeros(resources, np.uint32)),
        next_node=np.zeros(parts, np.uint32),
        tails=np.zeros((nodes + 1, resources), np.int64),
        pickups=np.full((nodes + 1, resources), nowhere, np.uint32),
        busy_time_behind=np.zeros(nodes + 1, np.int64),
    )


@inlined
def describe(problem: Problem, line: Timeline, tour: Tour, node: int) -> None:
    """Work out a node's task from the tour's options and vehicles."""
    routes, task, station = problem.routes, line.tasks[node], problem.machines
    task.origin = task.destination = station + 1
    if routes.kind[node] == WORK:
        task.resource = problem.fleet.vehicles + routes.machine[tour.option[node]]
        task.time = routes.time[tour.option[node]]
        task.busy_time = int(task.time * _PROCESSING_BUSY_TIME)
        return
    origin = station if is_first(routes, node) else routes.machine[tour.option[node - 1]]
    destination = station if routes.kind[node] == RETURN else routes.machine[tour.option[node + 1]]
    if origin == destination:
        task.resource, task.time, task.busy_time = len(line.now.free) - 1, 0, 0
    else:
        task.resource, task.origin, task.destination = tour.vehicle[node], origin, destination
        task.time = task.busy_time = problem.fleet.handling + line.travel[origin, destination]


@inlined
def perform(line: Timeline, frontier: Frontier, task: TaskRecord) -> int:
    """Schedule a task at the frontier, and give the busy time that it adds."""
    resource = task.resource
    empty = line.travel[frontier.at[resource], task.origin]
    task.end = max(frontier.free[resource] + empty, line.tasks[task.before].end) + task.time
    frontier.free[resource], frontier.at[resource] = task.end, task.destination
    frontier.free[np.uint64(len(frontier.free) - 1)] = 0
    return int(empty + task.busy_time)


@inlined
def rewind(problem: Problem, line: Timeline) -> None:
    for resource in range(len(line.now.free)):
        line.now.free[resource], line.now.at[resource] = 0, problem.machines
    copy_into(line.next_node, problem.routes.first_node[:-1])


@inlined
def update_tails(line: Timeline, order: Indices, first: int, end: int) -> None:
    for position in range(end - 1, first - 1, -1):
        task = line.tasks[order[position]]
        tails, pickups = line.tails[position], line.pickups[position]
        copy_into(tails, line.tails[position + 1])
        copy_into(pickups, line.pickups[position + 1])
        empty = line.travel[task.destination, pickups[task.resource]]
        task.position = position
        task.tail = task.time + max(empty + tails[task.resource], line.tasks[task.after].tail)
        tails[task.resource], pickups[task.resource] = task.tail, task.origin
        tails[len(tails) - 1] = 0
        line.busy_time_behind[position] = line.busy_time_behind[position + 1] + task.busy_time + empty


@inlined
def sort_by_time(problem: Problem, line: Timeline, order: Indices) -> tuple[int, int]:
    """Put trips in the order of their starts, and all else as early as it can stand.

    The schedule stays the same, but tasks that are close in time come close in the order.
    Gives the makespan and the busy time.
    """
    rewind(problem, line)
    last_key = line.trial.free
    copy_into(last_key, line.now.free)
    makespan = busy_time = 0
    for position in range(len(order)):
        node = order[position]
        task = line.tasks[node]
        busy_time += perform(line, line.now, task)
        makespan = max(makespan, task.end)
        task.key = max(line.tasks[task.before].key, last_key[task.resource])
        if task.resource < problem.fleet.vehicles:
            task.key = max(task.key, task.end - task.time)
        last_key[task.resource] = task.key
        last_key[len(last_key) - 1] = 0
        while position > 0 and line.tasks[order[position - 1]].key > task.key:
            order[position] = order[position - 1]
            position -= 1
        order[position] = node
    return makespan, busy_time


@inlined
def run_window(line: Timeline, window: Indices, size: int, end: int) -> tuple[int, int]:
    """Schedule a window from the cursor on. Gives the longest path out along a part, and the busy time."""
    for resource in range(len(line.now.free)):
        line.trial.free[resource], line.trial.at[resource] = line.now.free[resource], line.now.at[resource]
    longest = busy_time = 0
    for index in range(size):
        task = line.tasks[window[index]]
        busy_time += perform(line, line.trial, task)
        after = line.tasks[task.after]
        longest = max(longest, task.end + after.tail * (after.position >= end))
    return longest, busy_time


@inlined
def join_vehicles(line: Timeline, vehicles: int, end: int) -> tuple[int, int]:
    """The longest path out of the window along a vehicle, and the busy time from there on."""
    longest, busy_time = 0, line.busy_time_behind[end]
    for vehicle in range(vehicles):
        empty = line.travel[line.trial.at[vehicle], line.pickups[end, vehicle]]
        longest = max(longest, line.trial.free[vehicle] + empty + line.tails[end, vehicle])
        busy_time += empty
    return longest, busy_time


@inlined
def join_machines(line: Timeline, end: int) -> int:
    """The longest path out of the window along a machine."""
    longest = 0
    for resource in range(len(line.trial.free)):
        longest = max(longest, line.trial.free[resource] + line.tails[end, resource])
    return longest


@inlined
def longest_waiting(line: Timeline, end: int) -> int:
    """The longest path along a part that has no task in the window."""
    longest = 0
    for node in line.next_node:
        task = line.tasks[node]
        longest = max(longest, (line.tasks[task.before].end + task.tail) * (task.position >= end))
    return longest
