"""For small shops: try every choice of options and every order on the machines, for a fixed number of steps.

Vehicles, buffers, pallets, tool limits and closed times are left out, except as far as the heads hold them.
So a makespan that fails here fails in the shop too.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from fmssim.model.shop import Option
from fmssim.search.bounds.routes import Floor, Route

MOST_OPERATIONS = 40
_STEPS = 150_000


class _Choice(NamedTuple):
    """One way to run an operation."""

    option: Option
    family: int
    head: int
    tail: int


class _Arc(NamedTuple):
    """One operation starts at least `lag` after the start of another."""

    before: int
    after: int
    lag: int


_Pair = tuple[_Arc, _Arc]  # the two orders of two operations on one machine


class _Node(NamedTuple):
    earliest: list[int]  # start, by operation
    latest: list[int]
    arcs: list[_Arc]
    pairs: list[_Pair]  # not yet ordered


class Sequencer:
    def __init__(self, floor: Floor, routes: Sequence[Route], weights: Sequence[int]) -> None:
        self._floor = floor
        self._weights = weights
        self._steps = _STEPS
        self._choices: list[list[_Choice]] = []  # by operation, the cheapest first
        self._links: list[tuple[int, int]] = []  # operations that follow each other in a part
        for route in routes:
            for _ in route.parts:
                first = len(self._choices)
                for stage in route.stages:
                    rows = zip(stage.options, stage.heads, stage.tails, strict=True)
                    choices = [_Choice(option, stage.family, head, tail) for option, head, tail in rows]
                    self._choices.append(sorted(choices, key=self._cost))
                self._links += pairwise(range(first, len(self._choices)))

    def may_finish(self, makespan: int, capacities: Sequence[int]) -> bool:
        """False only if no schedule ends by `makespan`, at which the machines have these capacities."""
        spare = sum(weight * capacity for weight, capacity in zip(self._weights, capacities, strict=True))
        spare -= sum(self._cost(choices[0]) for choices in self._choices)
        assignments = self._assignments([], list(capacities), spare, makespan)
        return (
            any(self._may_order(self._root(chosen, makespan)) for chosen in assignments) or self._steps <= 0
        )

    def _cost(self, choice: _Choice) -> int:
        return self._weights[choice.option.machine] * choice.option.time

    def _assignments(
        self, chosen: list[_Choice], room: list[int], spare: int, makespan: int
    ) -> Iterator[list[_Choice]]:
        if len(chosen) == len(self._choices):
            yield chosen
            return
        choices = self._choices[len(chosen)]
        for choice in choices:
            self._steps -= 4
            machine, time = choice.option[:2]
            waste = self._cost(choice) - self._cost(choices[0])
            fits = waste <= spare and time <= room[machine] and choice.head + time + choice.tail <= makespan
            if fits and self._steps > 0:
                room[machine] -= time
                yield from self._assignments([*chosen, choice], room, spare - waste, makespan)
                room[machine] += time

    def _root(self, chosen: Sequence[_Choice], makespan: int) -> _Node:
        options = [choice.option for choice in chosen]

        def order(before: int, after: int) -> _Arc:
            first, second = chosen[before], chosen[after]
            change = self._floor.changeover(first.option, first.family, second.option, second.family)
            return _Arc(before, after, first.option.time + change)

        moves = self._floor.moves
        pairs = [
            (order(a, b), order(b, a))
            for a, b in combinations(range(len(chosen)), 2)
            if options[a].machine == options[b].machine
        ]
        self._steps -= 8 * len(pairs)
        return _Node(
            earliest=[choice.head for choice in chosen],
            latest=[makespan - choice.tail - choice.option.time for choice in chosen],
            arcs=[
                _Arc(a, b, options[a].time + moves[options[a].machine][options[b].machine])
                for a, b in self._links
            ],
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


def _room(node: _Node, arc: _Arc) -> int:
    return node.latest[arc.after] - node.earliest[arc.before] - arc.lag
