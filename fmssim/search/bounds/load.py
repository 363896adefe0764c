"""The least makespan at which the machines, or the people, have time for their work.

Give each machine any weight. Every work item then costs at least its cheapest weighted time, and the weighted
capacities must cover the sum. Floating point only proposes the weights: the proof is in whole numbers, so
no solver's tolerance can make the bound wrong.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmssim.search.bounds.work import LoadProblem, WorkItem

_ROUNDS = 3  # capacities bend where a shift or a machine's head ends, so the best weights can change
_LARGEST_PROGRAM = 12_000  # options
_BALANCING_STEPS = 300
_BALANCING_EFFORT = 15_000_000  # steps times options: the more work items, the sooner the weights settle
_WEIGHT_SCALE = 1 << 40
_PACKING_STEPS = 40_000

Floats = NDArray[np.float64]


class LoadBound(NamedTuple):
    makespan: int
    weights: list[int]  # by machine


class _Options(NamedTuple):
    """All work items' options in a row.

    Work is for all repeats of a work item, and scaled to about 1 a machine.
    """

    item: NDArray[np.int64]
    machine: NDArray[np.int64]
    work: Floats
    capacities: Floats


def load_bound(workload: LoadProblem, known: int, grid: int) -> LoadBound:
    """Raise a known bound, which is a multiple of `grid`, as far as the machines' load proves."""
    if not workload.items:
        return LoadBound(known, [0] * len(workload.clocks))
    bound = _covering_makespan(workload, [1] * len(workload.clocks), known, grid)
    bound = max(bound, _sole_machine_bound(workload))
    for _ in range(_ROUNDS):
        before = workload.capacities(bound)
        weights = _weights(workload.items, before)
        bound = _covering_makespan(workload, weights, bound, grid)
        gains = {new - old for new, old in zip(workload.capacities(bound), before, strict=True)}
        if len(gains) == 1:
            break
    if len(workload.items) > _PACKING_STEPS:
        return LoadBound(bound, weights)
    packer = _Packer(workload.items, weights)
    return LoadBound(
        first_unrefuted(lambda time: packer.may_fit(workload.capacities(time)), bound, grid), weights
    )


def first_unrefuted(may_do: Callable[[int], bool], start: int, grid: int) -> int:
    """The least time on the grid, from `start` on, that lies above every time refuted by `may_do`."""
    low, step = start, grid
    while not may_do(low + step - grid):
        low, step = low + step, 2 * step
    high = low + step - grid
    while low < high:
        middle = low + (high - low) // grid // 2 * grid
        low, high = (low, middle) if may_do(middle) else (middle + grid, high)
    return low


def _sole_machine_bound(workload: LoadProblem) -> int:
    work = [-credit for credit in workload.credits]
    for item, count in workload.items.items():
        if len(item) == 1:
            work[item[0][0]] += count * item[0][1]
    rows = zip(workload.clocks, workload.heads, work, workload.tails, strict=True)
    return max((clock.finish(head, own) + tail for clock, head, own, tail in rows if own > 0), default=0)


def _covering_makespan(workload: LoadProblem, weights: Sequence[int], known: int, grid: int) -> int:
    cost = sum([count * _least_cost(item, weights) for item, count in workload.items.items()])
    return first_unrefuted(
        lambda time: _weighted_sum(workload.capacities(time), weights) >= cost, known, grid
    )


def _least_cost(item: WorkItem, weights: Sequence[int]) -> int:
    return min([weights[machine] * time for machine, time in item])


def _weighted_sum(capacities: Sequence[int], weights: Sequence[int]) -> int:
    return sum(weight * capacity for weight, capacity in zip(weights, capacities, strict=True))


def _weights(items: Counter[WorkItem], capacities: Sequence[int]) -> list[int]:
    unit = max(*capacities, 1)
    item = np.repeat(np.arange(len(items)), list(map(len, items)))
    machine = np.array([machine for own in items for machine, _ in own])
    work = np.array([count * time / unit for own, count in items.items() for _, time in own])
    options = _Options(item, machine, work, np.array([capacity / unit for capacity in capacities]))
    if len(work) == len(items):
        excess = np.bincount(machine, work, len(capacities)) - options.capacities
        shares = (excess == excess.max()).astype(np.float64)
    else:
        shares = _dual_weights(options) if len(work) <= _LARGEST_PROGRAM else _balanced_weights(options)
    return [max(0, round(_WEIGHT_SCALE * share)) for share in shares.tolist()]


def _dual_weights(options: _Options) -> Floats:
    """The dual values of the linear program that splits the items so as to overrun the capacities least."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, hstack

    machines, items, count = len(options.capacities), int(options.item[-1]) + 1, len(options.work)
    loads = coo_array((options.work, (options.machine, np.arange(count))), shape=(machines, count))
    shares = coo_array((np.ones(count), (options.item, np.arange(count))), shape=(items, count + 1))
    solution = linprog(
        np.append(np.zeros(count), 1),  # the last variable is the overrun plus 1, and so not negative
        A_ub=hstack([loads, coo_array(-np.ones((machines, 1)))]),
        b_ub=options.capacities - 1,
        A_eq=shares,
        b_eq=np.ones(items),
        method="highs-ipm",
    )
    return -np.asarray(solution.ineqlin.marginals) if solution.success else _balanced_weights(options)


def _balanced_weights(options: _Options) -> Floats:
    """Nearly the dual values, in linear time: machines that the cheapest options overload gain weight."""
    machines = len(options.capacities)
    firsts = np.flatnonzero(np.diff(options.item, prepend=-1))
    best = weights = np.full(machines, 1 / machines)
    best_overrun = -np.inf
    steps = min(_BALANCING_STEPS, max(_BALANCING_EFFORT // len(options.work), _BALANCING_STEPS // 10))
    for step in np.geomspace(0.5, 0.01, steps):
        costs = weights[options.machine] * options.work
        cheapest = costs == np.minimum.reduceat(costs, firsts)[options.item]
        shares = cheapest / np.add.reduceat(cheapest, firsts, dtype=np.float64)[options.item]
        excess = np.bincount(options.machine, shares * options.work, machines) - options.capacities
        overrun = weights @ excess
        if overrun > best_overrun:
            best, best_overrun = weights, overrun
        weights = weights * np.exp(step * np.clip(excess - overrun, -1, 1))
        weights /= weights.sum()
    return best


class _Packer:
    """Searches for a way to give each work item whole to one machine, for a fixed number of steps in all.

    An option wastes its weighted time above the work item's cheapest. Near the bound there is little weighted
    capacity to waste, which leaves few choices.
    """

    def __init__(self, items: Counter[WorkItem], weights: Sequence[int]) -> None:
        self._weights = weights
        self._steps = _PACKING_STEPS
        self._cost = 0
        self._choices = []
        for item, count in items.items():
            least = _least_cost(item, weights)
            options = sorted((weights[machine] * time - least, time, machine) for machine, time in item)
            self._cost += count * least
            self._choices.append((options, count))
        self._choices.sort(key=lambda choice: -choice[0][0][1] * weights[choice[0][0][2]])

    def may_fit(self, capacities: Sequence[int]) -> bool:
        """False only if the work items cannot fit."""
        spare = _weighted_sum(capacities, self._weights) - self._cost
        left, choices = list(capacities), []
        for options, count in self._choices:
            affordable = [option for option in options if option[0] <= spare]
            if len(affordable) == 1:
                left[affordable[0][2]] -= count * affordable[0][1]
            else:
                choices += [affordable[::-1]] * count
        return min(left) >= 0 and self._search(choices, tuple(left), spare)

    def _search(self, choices: list[list[tuple[int, int, int]]], room: tuple[int, ...], spare: int) -> bool:
        stack = [(0, room, spare)]
        seen = set()
        while stack:
            depth, room, spare = stack.pop()
            if depth == len(choices) or self._steps <= 0:
                return True
            for waste, time, machine in choices[depth]:
                if waste <= spare and time <= room[machine]:
                    self._steps -= 1 + len(room) // 16
                    left = (*room[:machine], room[machine] - time, *room[machine + 1 :])
                    if (depth, left) not in seen:
                        seen.add((depth, left))
                        stack.append((depth + 1, left, spare - waste))
        return False
