"""Writes down what the floor does, with the scenario's own names."""

from collections.abc import Iterable
from functools import cache
from itertools import repeat
from operator import itemgetter
from typing import Any

from fmssim.model.schedule.trace import Activity, Kind
from fmssim.model.shop.shop import Interval, Shop


class Recorder:
    """Rows are plain tuples of an activity's fields until the run ends, since those are quicker to make."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        # The index `NONE` finds the last of each.
        self._people = [*(person.name for person in shop.people), None]
        self._families = [*shop.families, None]
        self._parts = [*(part[:2] for part in shop.parts), (None, None)]
        self._tool_names = cache(lambda tools: tuple(shop.tools[tool].name for tool in tools))
        self._rows: list[tuple[object, ...]] = []

    def trace(self) -> list[Activity]:
        """In start order. The sort is stable, so a cause stays above its effect at the same instant."""
        rows, self._rows = self._rows, []  # the floor refers to itself, and would keep them for long
        rows.sort(key=itemgetter(Activity._fields.index("start")))
        return list(map(tuple.__new__, repeat(Activity), rows))

    def work(self, kind: Kind, machine: str, stretches: Iterable[Interval], person: int, what: Any) -> None:
        """`what` is a part with its operation and tools, or the families before and after, or a tool."""
        job = part = number = tool = old = new = None
        tools, name = (), self._people[person]
        if kind == "process":
            job, part = self._parts[what[0]]
            number, tools = self._shop.operation_numbers[what[1]], what[2] and self._tool_names(what[2])
        elif kind == "setup":
            old, new = self._families[what[0]], self._families[what[1]]
        else:
            tool = self._shop.tools[what].name
        for start, end in stretches:
            self._rows.append((kind, machine, start, end, job, part, number, tools, tool, old, new, name))

    def trip(self, vehicle: str, start: int, end: int, origin: int, goal: int, part: int) -> None:
        job, number = self._parts[part]
        old, new = self._shop.place_names[origin], self._shop.place_names[goal]
        kind = "empty_trip" if job is None else "loaded_trip"
        self._rows.append((kind, vehicle, start, end, job, number, None, (), None, old, new, None))
