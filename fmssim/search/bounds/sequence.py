"""For small shops: try every choice of options and every order on the machines, for a fixed number of steps.

Vehicles, pools, tool life, closed times and choices between people are left out, except as far as the heads
hold them. So a makespan that fails here fails in the shop too.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, product
from typing import NamedTuple

from fmssim.model.shop.shop import Option
from fmssim.search.bounds.least_times import LeastTimes
from fmssim.search.bounds.routes import TimedRoute

MOST_OPERATIONS = 40
_STEPS = 150_000


class _TimedOption(NamedTuple):
    """One way to run an operation."""

    option: Option
    wait: int
    head: int
    tail: int


class _StartLag(NamedTuple):
    """One operation starts at least `lag` after the start of another."""

    before: int
    after: int
    lag: int


_Pair = tuple[_StartLag, _StartLag]  # the two orders of two operations on one machine, or of one person


class _Node(NamedTuple):
    earliest: list[int]  # start, by operation
    latest: list[int]
    arcs: list[_StartLag]
    pairs: list[_Pair]  # not yet ordered


class BranchAndBound:
    def __init__(self, least: LeastTimes, routes: Sequence[TimedRoute], weights: Sequence[int]) -> None:
        self._least = least
        self._weights = weights
        self._steps = _STEPS
        self._choices: list[list[_TimedOption]] = []  # by operation, the cheapest first
        self._links: list[tuple[int, int]] = []  # operations that follow each other in a part
        shop, places = least.shop, {}  # each part's operations, as they are numbered here
        for route in routes:
            for part in route.parts:
                first = len(self._choices)
                for operation, heads, tails, *_ in route.stages:
                    rows = zip(operation.options, heads, tails, strict=True)
                    choices = [
                        _TimedOption(option, operation.wait, head, tail) for option, head, tail in rows
                    ]
                    self._choices.append(sorted(choices, key=self._cost))
                places[part] = range(first, len(self._choices))
                self._links += pairwise(places[part])
        self._assemblies = [  # the last operation of a part, and the first of one that waits for it
            (places[component][-1], places[part][0])
            for job in shop.jobs
            for other in job.after
            for component, part in product(shop.jobs[other].parts, job.parts)
        ]

    def may_finish(self, makespan: int, capacities: Sequence[int]) -> bool:
        """False only if no schedule ends by `makespan`, at which the machines have these capacities."""
        spare = sum(weight * capacity for weight, capacity in zip(self._weights, capacities, strict=True))
        spare -= sum(self._cost(choices[0]) for choices in self._choices)
        assignments = self._assignments([], list(capacities), spare, makespan)
        return (
            any(self._may_order(self._root(chosen, makespan)) for chosen in assignments) or self._steps <= 0
        )

    def _cost(self, choice: _TimedOption) -> int:
        return self._weights[choice.option.machine] * choice.option.time

    def _assignments(
        self, chosen: list[_TimedOption], room: list[int], spare: int, makespan: int
    ) -> Iterator[list[_TimedOption]]:
        if len(chosen) == len(self._choices):
            yield chosen
            return
        choices = self._choices[len(chosen)]
        for choice in choices:
            self._steps -= 4
            machine, time = choice.option[:2]
            needed = 0 if machine in self._least.unlimited else time
            waste = self._cost(choice) - self._cost(choices[0])
            fits = waste <= spare and needed <= room[machine] and choice.head + time + choice.tail <= makespan
            if fits and self._steps > 0:
                room[machine] -= needed
                yield from self._assignments([*chosen, choice], room, spare - waste, makespan)
                room[machine] += needed

    def _root(self, chosen: Sequence[_TimedOption], makespan: int) -> _Node:
        least, station = self._least, self._least.shop.station
        options = [choice.option for choice in chosen]
        pairs = []
        for (a, one), (b, other) in combinations(enumerate(options), 2):
            if one.machine == other.machine and one.machine not in least.unlimited:
                there, back = least.changeover(one, other), least.changeover(other, one)
                pairs.append((_StartLag(a, b, one.time + there), _StartLag(b, a, other.time + back)))
            elif one.operators == other.operators and len(one.operators) == 1:
                pairs.append((_StartLag(a, b, one.time), _StartLag(b, a, other.time)))
        self._steps -= 8 * len(pairs)
        rested = [choice.option.time + choice.wait for choice in chosen]
        moves = [least.moves[option.machine] for option in options]
        arcs = [_StartLag(a, b, rested[a] + moves[a][options[b].machine]) for a, b in self._links]
        for a, b in self._assemblies:
            home = moves[a][station] if least.returns else 0
            arcs.append(_StartLag(a, b, rested[a] + home + least.moves[station][options[b].machine]))
        return _Node(
            earliest=[choice.head for choice in chosen],
            latest=[makespan - choice.tail - choice.option.time for choice in chosen],
            arcs=arcs,
            pairs=pairs,
        )

    def _may_order(self, root: _Node) -> bool:
        """Depth first. The pair with the least room is ordered next, its roomier way first."""
        stack = [root]
        while stack and self._steps > 0:
            node = stack.pop()
            if not self._narrow(node):
                continue
            if not node.pairs:
                return True
            pair = min(node.pairs, key=lambda pair: _room(node, pair[0]) + _room(node, pair[1]))
            rest = [other for other in node.pairs if other is not pair]
            for arc in sorted(pair, key=lambda arc: _room(node, arc)):
                stack.append(_Node(node.earliest[:], node.latest[:], [*node.arcs, arc], rest[:]))
        return bool(stack)

    def _narrow(self, node: _Node) -> bool:
        """Shrink the windows, and order the pairs that fit only one way. False if something cannot fit."""
        earliest, latest, arcs, pairs = node
        changed = True
        while changed and self._steps > 0:
            self._steps -= len(arcs) + 2 * len(pairs)
            changed = False
            for before, after, lag in arcs:
                if earliest[before] + lag > latest[after]:
                    return False
                if earliest[before] + lag > earliest[after]:
                    earliest[after], changed = earliest[before] + lag, True
                if latest[after] - lag < latest[before]:
                    latest[before], changed = latest[after] - lag, True
            undecided, known = [], len(arcs)
            for one, other in pairs:
                if _room(node, one) < 0:
                    arcs.append(other)
                elif _room(node, other) < 0:
                    arcs.append(one)
                else:
                    undecided.append((one, other))
            pairs[:] = undecided
            changed |= len(arcs) > known
        return True


def _room(node: _Node, arc: _StartLag) -> int:
    return node.latest[arc.after] - node.earliest[arc.before] - arc.lag
