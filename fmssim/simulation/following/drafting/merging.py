"""Merges the machines', vehicles' and parts' orders into one list, and hands out the units of the pools."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from heapq import heapify, heappop, heappush
from itertools import count, pairwise
from typing import NamedTuple

from fmssim.model.errors import Fault
from fmssim.model.shop.shop import PoolKey, Shop
from fmssim.simulation.following.drafting.draft import Draft, Step
from fmssim.simulation.following.drafting.pools import Use, mend_for

TurnKey = Callable[[Step, Use], tuple[int, ...]]  # puts a pool's takers in a fixed order


class Chain(NamedTuple):
    """Steps that must keep their order."""

    name: str  # as in "comes after it on M1"
    steps: list[Step]


class _Stock:
    """A pool while the list is built."""

    def __init__(self, key: PoolKey, units: range, uses: list[Use], turn_key: TurnKey | None) -> None:
        self.key = key
        self.out = dict(zip((use for use in uses if not use.hold.taker), units, strict=False))
        self.free = [(0, unit) for unit in units[len(self.out) : len(uses)]]  # with the time since when
        self.waiting: list[Step] = []
        self.turns: list[Use] = []  # the next one last
        if turn_key:
            keys = {use: turn_key(use.hold.taker, use) for use in uses if use.hold.taker}
            self.turns = sorted(keys, key=keys.__getitem__, reverse=True)

    def serves(self, use: Use) -> bool:
        return bool(self.free) and (not self.turns or self.turns[-1] is use)

    def take(self, time: int) -> int:
        """A unit that comes free just then, which the schedule must have waited for, or the longest free."""
        awaited = next((entry for entry in self.free if entry[0] == time), self.free[0])
        if awaited is self.free[0]:
            return heappop(self.free)[1]
        self.free.remove(awaited)
        heapify(self.free)
        return awaited[1]


class Merge:
    """Lists the earliest step whose predecessors are listed and whose units are free, again and again.

    A step gets a unit that is free by its time, so a schedule that obeys the rules loses no time.
    """

    def __init__(
        self, shop: Shop, chains: list[Chain], uses: dict[PoolKey, list[Use]], turn_key: TurnKey | None = None
    ) -> None:
        self.steps: list[Step] = []
        self.units: dict[Use, int] = {}  # in the order in which they are taken
        self._chains = chains
        self._unlisted_before = {step: 0 for chain in chains for step in chain.steps}
        self._successors: defaultdict[Step, list[Step]] = defaultdict(list)
        for chain in chains:
            for before, after in pairwise(chain.steps):
                self._successors[before].append(after)
                self._unlisted_before[after] += 1
        self._takes: defaultdict[Step | None, list[tuple[_Stock, Use]]] = defaultdict(list)
        self._gives: defaultdict[Step | None, list[tuple[_Stock, Use]]] = defaultdict(list)
        for key, pool in shop.pools.items():
            stock = _Stock(key, pool.units, uses[key], turn_key)
            self.units |= stock.out
            for use in uses[key]:
                self._takes[use.hold.taker].append((stock, use))
                self._gives[use.hold.giver].append((stock, use))
        self._ready: list[tuple[int, bool, int, int, Step]] = []
        self._serial = count()

    def run(self) -> bool:
        """The answer is whether every step could be listed."""
        self._offer(step for step, before in self._unlisted_before.items() if not before)
        while self._ready:
            _, was_put_off, _, _, step = heappop(self._ready)
            if step in self._takes and not self._take_units(step, was_put_off=was_put_off):
                continue
            self.steps.append(step)
            for stock, use in self._gives.get(step, ()):
                heappush(stock.free, (use.until, stock.out.pop(use)))
                self._wake(stock)
            for after in self._successors.get(step, ()):
                self._unlisted_before[after] -= 1
                if not self._unlisted_before[after]:
                    heappush(self._ready, (after.start, False, after.row, next(self._serial), after))
        return len(self.steps) == len(self._unlisted_before)

    def _offer(self, steps: Iterable[Step], *, put_off: bool = False) -> None:
        for step in steps:
            heappush(self._ready, (step.start, put_off, step.row, next(self._serial), step))

    def _wake(self, stock: _Stock) -> None:
        self._offer(stock.waiting)
        stock.waiting.clear()

    def _take_units(self, step: Step, *, was_put_off: bool) -> bool:
        takes = self._takes[step]
        for stock, use in takes:
            if not stock.serves(use):
                stock.waiting.append(step)
                return False
        if not was_put_off and any(stock.free[0][0] > step.start for stock, _ in takes):
            # Another step of the same instant may free a unit sooner.
            self._offer([step], put_off=True)
            return False
        for stock, use in takes:
            self.units[use] = stock.out[use] = stock.take(step.start)
            if stock.turns:
                stock.turns.pop()
                self._wake(stock)
        return True

    def faults(self, draft: Draft) -> list[Fault]:
        """Why a merge without fixed turns stopped: a circle of waits, or a copy that nobody gives up."""
        listed = set(self.steps)
        waits: dict[Step, tuple[Step, Chain | _Stock]] = {
            after: (before, chain)
            for chain in self._chains
            for before, after in pairwise(chain.steps)
            if before not in listed
        }
        step = min((step for step in self._unlisted_before if step not in listed), key=Step.order)
        path: dict[Step, None] = {}
        while step not in path:
            path[step] = None
            if step not in waits:
                stock = next(stock for stock, use in self._takes[step] if not stock.serves(use))
                givers = [use.hold.giver for use in stock.out if use.hold.giver]
                if not givers:
                    return [_never_freed(draft, step, stock)]
                waits[step] = min(givers, key=Step.order), stock
            step = waits[step][0]
        circle = list(path)[list(path).index(step) :]
        return _circle_faults(draft, [(step, waits[step][1]) for step in circle])


def _never_freed(draft: Draft, step: Step, stock: _Stock) -> Fault:
    holders = " or ".join(draft.shop.machines[use.hold.holder].name for use in stock.out)
    unit = draft.shop.pools[stock.key].name
    message = f"{draft.describe(step)} waits for {unit}, but none comes free; detach it on {holders}"
    return Fault(draft.place(step.row), message)


def _circle_faults(draft: Draft, circle: list[tuple[Step, Chain | _Stock]]) -> list[Fault]:
    """Each step waits for the next. Of several in a row on one chain, the first says it all."""
    corners = [link for index, link in enumerate(circle) if link[1] is not circle[index - 1][1]] or circle
    faults, mends = [], {"change the order of one of them": None}
    for (step, cause), (awaited, _) in pairwise([*corners, corners[0]]):
        other = f"{draft.describe(awaited)} ({draft.place(awaited.row)})"
        if isinstance(cause, _Stock):
            reason = f"waits for {draft.shop.pools[cause.key].name}, which is held until {other}"
            mends[mend_for(draft.shop, cause.key)] = None
        else:
            reason = f"comes after {other} {cause.name}"
        faults.append(Fault(draft.place(step.row), f"{draft.describe(step)} {reason}"))
    return [*faults, Fault("", f"these steps wait for each other in a circle; {', or '.join(mends)}")]
