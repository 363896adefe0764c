"""Writes down what the floor does, with the scenario's own names."""

from collections.abc import Iterable
from itertools import repeat
from operator import itemgetter

from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.trace import Activity, Kind
from fmssim.model.shop.shop import NO_FAMILY, Interval, Option, Shop


class Recorder:
    """Rows are plain tuples of an activity's fields until the run ends, since those are quicker to make."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._labels = [  # by part: its job, its number, and what turns an operation's index into its number
            (part.job, part.number, shop.operation_number(part.operations.start) - part.operations.start)
            for part in shop.parts
        ]
        self._people = {NONE: None, **{index: person.name for index, person in enumerate(shop.people)}}
        self._tool_names = [tool.name for tool in shop.tools]
        self._tool_sets: dict[tuple[int, ...], tuple[str, ...]] = {}
        self._rows: list[tuple[object, ...]] = []

    def trace(self) -> list[Activity]:
        """In start order. The sort is stable, so a cause stays above its effect at the same instant."""
        rows, self._rows = self._rows, []  # the floor refers to itself, and would keep them for long
        rows.sort(key=itemgetter(Activity._fields.index("start")))
        return list(map(tuple.__new__, repeat(Activity), rows))

    def process(
        self, machine: str, stretches: Iterable[Interval], operation: int, option: Option, person: int
    ) -> None:
        job, part, offset = self._labels[self._shop.operations[operation].part]
        number, name = operation + offset, self._people[person]
        tools = self._tool_sets.get(option.tools)
        if tools is None:
            tools = self._tool_sets[option.tools] = tuple(self._tool_names[tool] for tool in option.tools)
        for start, end in stretches:
            self._rows.append(
                ("process", machine, start, end, job, part, number, tools, None, None, None, name)
            )

    def tool_change(
        self, kind: Kind, machine: str, stretches: Iterable[Interval], tool: int, person: int
    ) -> None:
        tool_name, name = self._tool_names[tool], self._people[person]
        for start, end in stretches:
            self._rows.append((kind, machine, start, end, None, None, None, (), tool_name, None, None, name))

    def setup(
        self, machine: str, stretches: Iterable[Interval], before: int, after: int, person: int
    ) -> None:
        families, name = self._shop.families, self._people[person]
        change = None if before == NO_FAMILY else families[before], families[after]
        for start, end in stretches:
            self._rows.append(("setup", machine, start, end, None, None, None, (), None, *change, name))

    def trip(
        self, vehicle: str, start: int, end: int, origin: int, destination: int, part: int | None = None
    ) -> None:
        names = self._shop.place_names
        kind: Kind = "empty_trip" if part is None else "loaded_trip"
        job, number = (None, None) if part is None else self._shop.parts[part][:2]
        self._rows.append(
            (kind, vehicle, start, end, job, number, None, (), None, names[origin], names[destination], None)
        )
