"""The constraints that a part may have to wait for besides machines and vehicles: units of pools, and other
jobs.

Buffer places and tool copies can always be freed by parking a part or detaching a tool. A unit that a
part keeps over several nodes cannot, so a tour's order must never ask for more of those than there are.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmssim.model.schedule.holds import gives_fixture, takes_fixture
from fmssim.model.schedule.plan import NONE
from fmssim.model.shop.shop import PALLETS, Shop
from fmssim.search.kernels.arrays import offsets
from fmssim.search.kernels.jit import Indices, Ints, inlined, kernel
from fmssim.search.routes import WORK, Routes, first_nodes, is_last, nodes_of_options

# A node takes a unit before its trip or before its work, and gives it back after the part's rest or work.
AROUND_ALL, AROUND_WORK = range(2)


class Constraints(NamedTuple):
    is_constrained: NDArray[np.bool_]  # by node: whether anything here concerns it
    takes: Ints  # by node and AROUND_ALL or AROUND_WORK: a pool, or NONE
    gives: Ints
    first_unit: Ints  # by pool, and one more entry at the end
    spare: Ints  # by pool: the units that no one holds at first
    waits: NDArray[np.bool_]  # by node: whether it begins a part, and so waits for the jobs before its own
    unlimited: NDArray[np.bool_]  # by machine
    job: Ints  # by part
    parts: Ints  # by job, those that are not complete; empty if no job waits for another
    first_before: Ints  # by job, and one more entry at the end
    before: Ints  # the jobs that each waits for


def build_constraints(shop: Shop, routes: Routes) -> Constraints:
    pools = {key: index for index, key in enumerate(shop.pools)}
    first = first_nodes(routes)
    parts = routes.part[first]
    last = routes.first_node[parts + 1] - 1
    waits = np.zeros(len(routes.kind), np.bool_)
    waits[first] = ~np.array([part_state.has_begun for part_state in shop.part_states])[parts]
    takes, gives = np.full((2, len(routes.kind), 2), NONE, np.int64)
    if PALLETS in pools:
        takes[waits, AROUND_ALL] = gives[last, AROUND_ALL] = pools[PALLETS]
    if shop.fixtures:
        work = np.flatnonzero(routes.kind == WORK)
        for constraints, applies in ((takes, takes_fixture), (gives, gives_fixture)):
            constraints[work, AROUND_WORK] = [
                pools["fixture", shop.operations[one].fixture] if applies(shop, one) else NONE
                for one in shop.remaining
            ]
    units = shop.initial_state.units if shop.initial_state else ()
    held = [
        sum(unit.holder != NONE for unit in units[pool.units.start : pool.units.stop])
        for pool in shop.pools.values()
    ]
    first_unit = offsets(len(pool.units) for pool in shop.pools.values())

    job = np.array([part.job_index for part in shop.parts], np.int64)
    before = np.array([other for spec in shop.jobs for other in spec.after], np.int64)
    first_before = offsets(len(spec.after) for spec in shop.jobs)
    unlimited = np.array([machine.unlimited for machine in shop.machines])
    is_constrained = ((takes != NONE) | (gives != NONE)).any(axis=1)
    is_constrained[first[np.diff(first_before)[job[parts]] > 0]] = is_constrained[
        last[np.isin(job[parts], before)]
    ] = True
    is_constrained[nodes_of_options(routes)[unlimited[routes.machine]]] = True
    return Constraints(
        is_constrained=is_constrained,
        takes=takes,
        gives=gives,
        first_unit=first_unit,
        spare=np.diff(first_unit) - np.array(held, np.int64),
        waits=waits,
        unlimited=unlimited,
        job=job,
        parts=np.bincount(job[parts], minlength=len(shop.jobs)) if len(before) else before,
        first_before=first_before,
        before=before,
    )


class _WaitingLists(NamedTuple):
    """A constraint is a pool or, after those, a job.

    Parts queue at it until it has a unit, or is complete.
    """

    credit: Ints  # by constraint: it is met while this is above 0
    head: Ints  # by constraint: the first and the last part in its queue
    tail: Ints
    behind: Ints  # by part: the next in its queue
    asked: Ints  # by part: the node after the last one that the order has come to
    next_node: Ints  # by part: the first that is not in the new order
    passed: Ints  # by part: how many of that node's constraints it has passed
    opened: Ints  # a stack of constraints that may let a part through


def feasible_order(routes: Routes, constraints: Constraints, order: Indices) -> Indices:
    """The order with each part held back, first come first served, until what it waits for is there."""
    if not (len(constraints.before) or (constraints.takes != NONE).any()):
        return order
    credit = np.append(constraints.spare, 1 - constraints.parts)
    head, tail = np.full((2, len(credit)), NONE, np.int64)
    behind, asked, passed = np.zeros((3, len(constraints.job)), np.int64)
    opened = np.zeros(3 * len(order), np.int64)
    lists = _WaitingLists(credit, head, tail, behind, asked, routes.first_node[:-1].copy(), passed, opened)
    out = np.empty_like(order)
    _make_feasible(routes, constraints, lists, order, out)
    return out


@kernel
def _make_feasible(
    routes: Routes, constraints: Constraints, lists: _WaitingLists, order: Indices, out: Indices
) -> None:
    position = written = opened = 0
    while written < len(order):
        if opened:
            constraint = lists.opened[opened - 1]
            part = lists.head[constraint]
            if part == NONE or lists.credit[constraint] <= 0:
                opened -= 1
                continue
            lists.head[constraint] = lists.behind[part]
        else:
            part = np.int64(routes.part[order[position]])
            lists.asked[part] = order[position] + 1
            position += 1
            if lists.next_node[part] + 1 < lists.asked[part]:
                continue  # it stands in a queue
        while lists.next_node[part] < lists.asked[part] and _passes(routes, constraints, lists, part):
            node = out[written] = lists.next_node[part]
            written += 1
            lists.next_node[part], lists.passed[part] = node + 1, 0
            completes = len(constraints.parts) > 0 and is_last(routes, node)
            job = len(constraints.first_unit) - 1 + constraints.job[part] if completes else NONE
            for constraint in (
                constraints.gives[node, AROUND_ALL],
                job,
                constraints.gives[node, AROUND_WORK],
            ):
                if constraint != NONE:
                    lists.credit[constraint] += 1
                    lists.opened[opened] = constraint
                    opened += 1


@inlined
def _passes(routes: Routes, constraints: Constraints, lists: _WaitingLists, part: int) -> bool:
    """Take the part through its next node's constraints, or into a queue.

    Jobs come first, then the pallet.
    """
    node, first = lists.next_node[part], constraints.first_before[constraints.job[part]]
    jobs = constraints.first_before[constraints.job[part] + 1] - first if constraints.waits[node] else 0
    for step in range(lists.passed[part], jobs + 2):
        is_job = step < jobs
        constraint = (
            len(constraints.first_unit) - 1 + constraints.before[first + step]
            if is_job
            else constraints.takes[node, step - jobs]
        )
        if constraint == NONE:
            continue
        if lists.credit[constraint] <= 0:
            if lists.head[constraint] == NONE:
                lists.head[constraint] = part
            else:
                lists.behind[lists.tail[constraint]] = part
            lists.tail[constraint], lists.behind[part], lists.passed[part] = part, NONE, step
            return False
        lists.credit[constraint] -= not is_job
    return True
