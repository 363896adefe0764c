"""Writes down what the floor does, with the scenario's own names."""

from collections.abc import Iterable
from itertools import repeat
from operator import itemgetter

from fmssim.model.shop import Interval, Option, Shop
from fmssim.model.trace import Activity, Kind


class Recorder:
    """Rows are plain tuples of an activity's fields until the run ends, since those are quicker to make."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._tool_names = [tool.name for tool in shop.tools]
        self._tool_sets: dict[tuple[int, ...], tuple[str, ...]] = {}
        self._rows: list[tuple[object, ...]] = []

    def trace(self) -> list[Activity]:
        """In start order. The sort is stable, so a cause stays above its effect at the same instant."""
        self._rows.sort(key=itemgetter(Activity._fields.index("start")))
        return list(map(tuple.__new__, repeat(Activity), self._rows))

    def process(self, machine: str, stretches: Iterable[Interval], operation: int, option: Option) -> None:
        part, position = self._shop.operations[operation][:2]
        job, number = self._shop.parts[part][:2]
        tools = self._tool_sets.get(option.tools)
        if tools is None:
            tools = self._tool_sets[option.tools] = tuple(self._tool_names[tool] for tool in option.tools)
        for start, end in stretches:
            self._rows.append(
                ("process", machine, start, end, job, number, position + 1, tools, None, None, None, None)
            )

    def tool_change(self, kind: Kind, machine: str, stretches: Iterable[Interval], tool: int) -> None:
        for start, end in stretches:
            self._rows.append(
                (kind, machine, start, end, None, None, None, (), self._tool_names[tool], None, None, None)
            )

    def setup(self, machine: str, stretches: Iterable[Interval], before: int, after: int) -> None:
        families = self._shop.families[before], self._shop.families[after]
        for start, end in stretches:
            self._rows.append(("setup", machine, start, end, None, None, None, (), None, *families, None))

    def trip(
        self, vehicle: str, start: int, end: int, origin: int, destination: int, part: int | None = None
    ) -> None:
        names = self._shop.place_names
        kind: Kind = "empty_trip" if part is None else "loaded_trip"
        job, number = (None, None) if part is None else self._shop.parts[part][:2]
        self._rows.append(
            (kind, vehicle, start, end, job, number, None, (), None, names[origin], names[destination], None)
        )
