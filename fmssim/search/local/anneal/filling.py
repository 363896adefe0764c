"""Timing that keeps a crew busy: where its next member would wait, other work is brought forward.

When people are the bottleneck, nearly any change leaves gaps in their day that only many further
changes could close.
"""

import numpy as np

from fmssim.search.decoding.decoder import advance_quickly
from fmssim.search.decoding.state import State
from fmssim.search.kernels.jit import NEVER, inlined, routine
from fmssim.search.local.anneal.workbench import FIRST, STAMP, Workbench, touch
from fmssim.search.problem import Problem


def crews_are_short(problem: Problem) -> bool:
    """Whether some crew of several works at more machines than it has members."""
    sizes, teams = np.diff(problem.crews.first_member), problem.crews.operators
    served = np.unique(teams.astype(np.int64) * problem.machines + problem.routes.machine) // problem.machines
    machines = np.bincount(served, minlength=len(sizes))
    return not problem.has_equipment and bool(((sizes > 1) & (sizes < machines)).any())


@routine
def advance_filling(bench: Workbench, state: State, first: int, patience: int) -> bool:
    """Time the trial to its end, and change its order from its first change on."""
    order = bench.trial.order
    start = max(first, bench.marks[FIRST])
    if not advance_quickly(bench.problem, state, bench.trial, first, start, False):
        return False
    for position in range(start, len(order)):
        origin = _soonest(bench, state, position, patience)
        if origin > position:
            node = order[np.uint64(origin)]
            for index in range(origin, position, -1):
                order[np.uint64(index)] = order[np.uint64(index - 1)]
            order[np.uint64(position)] = node
            touch(bench, position, origin)
        if not advance_quickly(bench.problem, state, bench.trial, position, position + 1, False):
            return False
    return True


@inlined
def _soonest(bench: Workbench, state: State, position: int, patience: int) -> int:
    """The first node from here on that keeps this one's crew waiting no longer than the `patience`."""
    routes, crews, trial = bench.problem.routes, bench.problem.crews, bench.trial
    team = crews.operators[np.uint64(trial.option[trial.order[np.uint64(position)]])]
    free = NEVER
    for index in range(crews.first_member[team], crews.first_member[team + np.uint32(1)]):
        free = min(free, state.free[crews.members[index]])
    stamp = bench.marks[STAMP] = bench.marks[STAMP] + 1
    best, best_start = position, NEVER
    for origin in range(position, min(position + 3 * bench.problem.machines, len(trial.order))):
        node = trial.order[np.uint64(origin)]
        part, option = routes.part[node], np.uint64(trial.option[node])
        is_next, bench.stamps[part] = bench.stamps[part] != stamp, stamp
        may_go = origin == position or not bench.problem.gates.has_duties[node]
        start = max(state.ready[part], state.free[routes.machine[option]])
        if is_next & may_go & (crews.operators[option] == team) & (start + patience < best_start):
            best, best_start = origin, start
            if start <= free + patience:
                break
    return best
