"""Writes down what the floor does, with the scenario's own names."""

from collections.abc import Iterable
from operator import attrgetter

from fmssim.model.shop import Interval, Option, Shop
from fmssim.model.trace import Activity, Kind


class Recorder:
    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._tool_names = [tool.name for tool in shop.tools]
        self._rows: list[Activity] = []

    def trace(self) -> list[Activity]:
        """In start order. The sort is stable, so a cause stays above its effect at the same instant."""
        return sorted(self._rows, key=attrgetter("start"))

    def process(self, machine: str, stretches: Iterable[Interval], operation: int, option: Option) -> None:
        index, position, _, _ = self._shop.operations[operation]
        part = self._shop.parts[index]
        tools = tuple(map(self._tool_names.__getitem__, option.tools))
        for start, end in stretches:
            self._rows.append(
                Activity("process", machine, start, end, part.job, part.number, position + 1, tools)
            )

    def tool_change(self, kind: Kind, machine: str, stretches: Iterable[Interval], tool: int) -> None:
        for start, end in stretches:
            self._rows.append(Activity(kind, machine, start, end, tool=self._tool_names[tool]))

    def setup(self, machine: str, stretches: Iterable[Interval], before: int, after: int) -> None:
        names = self._shop.families
        for start, end in stretches:
            self._rows.append(
                Activity("setup", machine, start, end, origin=names[before], destination=names[after])
            )

    def trip(
        self, vehicle: str, start: int, end: int, origin: int, destination: int, part: int | None = None
    ) -> None:
        places = self._shop.place_names
        kind: Kind = "empty_trip" if part is None else "loaded_trip"
        job, number = (None, None) if part is None else self._shop.parts[part][:2]
        self._rows.append(
            Activity(
                kind, vehicle, start, end, job, number, None, (), None, places[origin], places[destination]
            )
        )
