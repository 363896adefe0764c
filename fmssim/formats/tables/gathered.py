"""A scenario's raw data while it is gathered from tables, with the cell that each value came from."""

from collections.abc import Container
from contextlib import suppress
from typing import Any

from fmssim.formats.cell_text import split_names
from fmssim.formats.faults import BadValueError, FaultList, KeyPath, shown, warn
from fmssim.formats.parsing.grid import BLANKS
from fmssim.formats.tables.headers import Table
from fmssim.formats.values import Notation, read_name


class RawScenario:
    def __init__(self, source: str) -> None:
        self.data: dict[str, Any] = {}
        self.faults = FaultList(source)
        self.places: dict[KeyPath, str] = {}
        self.notation = Notation()
        self.is_decimal_given = False  # by a setting, and not only by what the cells suggest
        self.decisions: dict[str, str] = {}  # the settings that say how tables are read
        self.groups: dict[str, list[str]] = {}  # the machines of each group
        self.tables: list[Table] = []
        self.left_out: list[str] = []
        self.notes: list[str] = []

    @property
    def is_exact(self) -> bool:
        """Tables that name their format, as `convert` writes them, are taken to the letter."""
        return "format" in self.data

    def section(self, path: tuple[str, ...], place: str) -> dict[str, Any]:
        """The mapping at `path`, made if need be."""
        section = self.data
        for length, key in enumerate(path, start=1):
            if key not in section:
                section[key] = {}
                self.places.setdefault(path[:length], place)
            section = section[key]
        return section

    def put(self, path: tuple[str, ...], value: Any, place: str) -> None:
        """Set a value. Several cells may give it, if they agree."""
        if value is None or value in BLANKS:
            return
        section, key = self.section(path[:-1], place), path[-1]
        if key not in section:
            section[key], self.places[path] = value, place
        elif not same_value(section[key], value):
            first = f"{shown(section[key])} at {self.places[path]}"
            self.faults.add(place, f"{key} is {shown(value)} here, but {first}; make them agree")

    def append(self, path: tuple[str, ...], value: Any, place: str) -> KeyPath:
        items = self.section(path[:-1], place).setdefault(path[-1], [])
        self.places[(*path, len(items))] = place
        items.append(value)
        return (*path, len(items) - 1)

    def place(self, path: KeyPath) -> str:
        nearest = (path[:length] for length in range(len(path), 0, -1))
        return next((self.places[prefix] for prefix in nearest if prefix in self.places), "")

    def warn(self, place: str, message: str, *, doubt: bool = True) -> None:
        warn(f"{place}: {message}" if place else message, self.faults.source, doubt=doubt)

    def tools(self, cell: Any) -> list[Any]:
        return names_in_cell(cell, self.data.get("tools", ()))

    def crews(self, cell: Any) -> Any:
        """One crew, or a list of which any will do. `none` is the empty list."""
        crews = self.data.get("crews", ())
        if cell == "none" and cell not in crews:
            return []
        names = names_in_cell(cell, crews, at_spaces=False)
        return names if len(names) > 1 or str(cell).endswith(",") else next(iter(names), None)


def names_in_cell(cell: Any, known: Container[str], at_spaces: bool = True) -> list[Any]:
    if cell is None or cell in BLANKS:
        return []
    is_list = isinstance(cell, str) and (
        at_spaces or (cell not in known and any(mark in cell for mark in ',;|"\n'))
    )
    names = split_names(cell, known) if is_list else [cell]
    with suppress(BadValueError):  # reported when the whole scenario is read
        names = [read_name(name) for name in names]
    return names


def same_value(one: Any, other: Any) -> bool:
    with suppress(ValueError):
        return float(str(one).replace(",", ".")) == float(str(other).replace(",", "."))
    return str(one) == str(other)


def and_more(count: int) -> str:
    """For a message about the first of `count` like cases."""
    return f", like {count - 1:,} more" if count > 1 else ""
