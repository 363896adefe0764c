"""When each pool had no unit left, and which rows gave units back."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby

from fmssim.analysis.history import History, grouped
from fmssim.analysis.spans import FOREVER, Spans, ints
from fmssim.model.schedule.holds import Hold, given_back_at, holds_of_machine, holds_of_part
from fmssim.model.schedule.plan import AFTER_WAIT, AT_END, AT_START, ATTACH, DETACH, NONE, PROCESS, TRIP
from fmssim.model.shop.shop import PoolKey

ActivityRows = list[int]  # the rows of a piece of work, which has several if it pauses


class PoolUse:
    def __init__(self, history: History, key: PoolKey, holds: Sequence[Hold[ActivityRows]]) -> None:
        self._history = history
        times = {AT_START: history.start, AT_END: history.end, AFTER_WAIT: history.rested}

        def given_at(row: int) -> int:
            kind = {"process": PROCESS, "loaded_trip": TRIP}.get(history.trace[row].kind, DETACH)
            return int(times[given_back_at(key[0], kind)][row])

        starts = [history.trace[hold.taker[0]].start if hold.taker else 0 for hold in holds]
        ends = [given_at(hold.giver[-1]) if hold.giver else FOREVER for hold in holds]
        self.takers = ints([hold.taker[0] for hold in holds if hold.taker])
        self.full = Spans.crowded(ints(starts), ints(ends), len(history.shop.pools[key].units))
        self.held_ticks = sum(
            max(min(end, history.makespan) - start, 0) for start, end in zip(starts, ends, strict=True)
        )
        self._returns = sorted(
            (end, hold.giver[-1]) for hold, end in zip(holds, ends, strict=True) if hold.giver
        )

    @cached_property
    def shortages(self) -> dict[int, Spans]:
        """By machine or vehicle, the time in which its work is ready to take a unit, and none is left."""
        history = self._history
        return {
            resource: Spans(history.wanted[rows], history.start[rows]) & self.full
            for resource, rows in grouped(self.takers, history.resource[self.takers])
        }

    def last_returns(self, until: int) -> Sequence[tuple[int, int]]:
        """The times and rows of the last units to come back, if the pool had none left before."""
        stop = bisect_right(self._returns, (until, FOREVER))
        if not stop:
            return ()
        time = self._returns[stop - 1][0]
        # A plan can wait for one unit while others are free, so a unit that comes just in time counts too.
        if time < until and not self.full.covers(time - 1):
            return ()
        return self._returns[bisect_left(self._returns, (time, NONE)) : stop]


class Scarcity:
    def __init__(self, history: History) -> None:
        self._history = history

    @cached_property
    def pools(self) -> dict[PoolKey, PoolUse]:
        """Those that are used."""
        holds = defaultdict(list)
        for hold in self._holds():
            holds[hold.pool].append(hold)
        return {key: PoolUse(self._history, key, own) for key, own in holds.items()}

    @cached_property
    def needs(self) -> dict[int, tuple[PoolKey, ...]]:
        """By the first row of an operation or a trip, the pools that can hold it up.

        A part may stay where it is until it can have an operation's unit, so the trip there needs it too.
        """
        history = self._history
        needs: defaultdict[int, dict[PoolKey, None]] = defaultdict(dict)
        for key, pool in self.pools.items():
            takers = pool.takers
            before = history.before_on_part[takers[history.number[takers] != NONE]]
            trips = before[history.number[before] == NONE]
            for row in (*history.serves[takers].tolist(), *trips.tolist()):
                needs[row][key] = None
        return {row: tuple(keys) for row, keys in needs.items() if row != NONE}

    def _holds(self) -> Iterator[Hold[ActivityRows]]:
        history, shop, trace = self._history, self._history.shop, self._history.trace
        kinds = {kind for kind, _ in shop.pools}
        if kinds - {"copy"}:
            places: dict[str | None, int] = {name: index for index, name in enumerate(shop.place_names)}
            operations, parts = history.operation.tolist(), history.part.tolist()
            for part, activities in groupby(
                self._activities(history.routes.tolist()), lambda activity: parts[activity[0]]
            ):
                route = [
                    (activity, TRIP, places[trace[activity[0]].destination])
                    if operations[activity[0]] == NONE
                    else (activity, PROCESS, operations[activity[0]])
                    for activity in activities
                ]
                yield from holds_of_part(shop, part, route)
        if "copy" in kinds:
            for machine, rows in enumerate(history.lanes[: len(shop.machines)]):
                changes = (
                    (
                        activity,
                        ATTACH if trace[activity[0]].kind == "attach" else DETACH,
                        history.tool.item(activity[0]),
                    )
                    for activity in self._activities(rows[history.tool[rows] != NONE].tolist())
                )
                yield from holds_of_machine(shop, machine, changes)

    def _activities(self, rows: list[int]) -> list[ActivityRows]:
        activities: list[ActivityRows] = []
        for row, before in zip(rows, self._history.resumes[rows].tolist(), strict=True):
            if before == NONE:
                activities.append([])
            activities[-1].append(row)
        return activities
