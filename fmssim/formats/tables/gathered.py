"""A scenario's raw data while it is gathered from tables, with the cell that each value came from."""

from contextlib import suppress
from typing import Any

from fmssim.formats.cell_text import split_names
from fmssim.formats.faults import BadValueError, FaultList, KeyPath, shown
from fmssim.formats.parsing.grid import BLANKS
from fmssim.formats.tables.headers import Table
from fmssim.formats.values import read_name


class Draft:
    def __init__(self, source: str) -> None:
        self.data: dict[str, Any] = {}
        self.faults = FaultList(source)
        self.places: dict[KeyPath, str] = {}
        self.known_tools: set[str] = set()
        self.unused: list[str] = []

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

    def tools(self, cell: Any) -> list[Any]:
        if cell is None or cell in BLANKS:
            return []
        names = split_names(cell, self.known_tools) if isinstance(cell, str) else [cell]
        with suppress(BadValueError):  # reported when the whole scenario is read
            names = [read_name(name) for name in names]
        return names

    def place(self, path: KeyPath) -> str:
        nearest = (path[:length] for length in range(len(path), 0, -1))
        return next((self.places[prefix] for prefix in nearest if prefix in self.places), "")


def name_at(table: Table, row: int, column: str, cell: Any) -> str | None:
    """The name in a cell that must hold one, or else None and a fault."""
    try:
        if cell is None:
            raise BadValueError(f"{column} is missing")
        return read_name(cell)
    except BadValueError as error:
        table.fault(row, column, str(error))
        return None


def same_value(one: Any, other: Any) -> bool:
    with suppress(ValueError):
        return float(str(one).replace(",", ".")) == float(str(other).replace(",", "."))
    return str(one) == str(other)
