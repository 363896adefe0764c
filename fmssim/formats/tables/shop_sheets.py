"""The tables that describe the shop: machines, people, tools, hours and travel."""

from collections.abc import Iterator, Mapping
from datetime import time, timedelta
from typing import Any

from fmssim.formats.faults import BadValueError, shown, unknown
from fmssim.formats.parsing.grid import BLANKS, Sheet, Unreadable
from fmssim.formats.tables.gathered import RawScenario
from fmssim.formats.tables.headers import Table
from fmssim.formats.tables.language.measures import split_measure
from fmssim.formats.tables.language.vocabulary import joined, known
from fmssim.formats.tables.layout import LISTINGS
from fmssim.formats.values import Measured, read_name
from fmssim.model.scenario.spec import SECONDS

Record = tuple[Table, int, dict[str, Any]]
_WITH_MEMBERS = ("machines", "crews")


class ShopSheets:
    def __init__(self, tables: Mapping[str, Table], raw: RawScenario) -> None:
        self.tables, self.raw = tables, raw

    def read_resources(self) -> None:
        """What routings refer to."""
        for name in ("tools", "crews", "machines"):
            self._read_listing(name)
        for table, row, cells in self._rows("fixtures", "fixture"):
            self.raw.put(("fixtures", cells["fixture"]), cells["count"], table.place(row, "count"))

    def read_the_rest(self) -> None:
        """What refers to machines, which a routing may be the first to name."""
        self._read_listing("tool_changes")
        self._read_listing("step_facts")
        self._read_loaded()
        self._read_setups()
        self._read_downtime()
        self._read_calendars()
        for table, row, cells in self._rows("holidays"):
            days = [cells["from"], cells["to"]] if cells.get("to") not in (None, *BLANKS) else cells["from"]
            self.raw.append(("holidays",), days, table.place(row, "from"))
        for table, row, cells in self._rows("travel", "from", "to"):
            self.raw.put(
                ("transport", "travel", cells["from"], cells["to"]), cells["time"], table.place(row, "time")
            )
        for table, row, cells in self._rows("positions", "place"):
            self.raw.put(
                ("transport", "positions", cells["place"]), [cells["x"], cells["y"]], table.place(row)
            )

    def _rows(self, name: str, *naming: str) -> Iterator[Record]:
        """The complete rows, with the `naming` columns read as names. A blank first one continues."""
        if (table := self.tables.get(name)) is None:
            return
        above = None
        required = [key for key in table.kind.required if "|" not in key]
        for row, cells in table.records():
            if naming and name not in LISTINGS:
                above = cells.setdefault(naming[0], above)
            cells |= {key: _name_at(table, row, key, cells.get(key)) for key in naming}
            for key in required:
                if key not in cells:
                    table.fault(row, key, f"{key} is missing")
            if all(cells.get(key) is not None for key in (*required, *naming)):
                yield table, row, cells

    def _machines(self, table: Table, row: int, name: str) -> list[str]:
        """The machine of this name, or those of the group."""
        defined = self.raw.data.get("machines", {})
        if name not in defined and name not in self.raw.groups:
            table.fault(row, "machine", unknown("machine", name, defined))
        return [name] if name in defined else self.raw.groups.get(name, [])

    def _read_listing(self, name: str) -> None:
        listing = LISTINGS[name]
        naming = listing.columns.required
        seen: dict[tuple[str, ...], int] = {}
        for table, row, cells in self._rows(name, *naming):
            if name == "tool_changes" and not self._machines(table, row, cells["machine"]):
                continue
            if name == "step_facts" and cells["job"] not in (jobs := self.raw.data.get("jobs", {})):
                table.fault(row, "job", unknown("job", cells["job"], jobs))
                continue
            path = tuple(cells[step[1:-1]] if step.startswith("{") else step for step in listing.path)
            if (first := seen.setdefault(path, row)) != row:
                table.fault(row, naming[-1], f"{shown(path[-1])} is already on row {first}; keep one")
                continue
            self.raw.section(path, table.place(row, naming[-1]))
            if "group" in cells and (group := _name_at(table, row, "group", cells.pop("group"))):
                self.raw.groups.setdefault(group, []).append(path[-1])
            for key, cell in cells.items():
                if key not in naming:
                    self.raw.put((*path, *listing.steps(key)), self._value(key, cell), table.place(row, key))

    def _value(self, key: str, cell: Any) -> Any:
        if key == "count" and (joined(cell) in known("unlimited") or cell == "\u221e"):
            return "unlimited"
        if key in ("setter", "operator"):
            return self.raw.crews(cell)
        return self.raw.tools(cell) if key == "loaded" else cell

    def _read_loaded(self) -> None:
        for table, row, cells in self._rows("loaded", "machine", "tool"):
            for name in self._machines(table, row, cells["machine"]):
                machine = self.raw.data["machines"][name]
                if not isinstance(machine.get("loaded"), dict):
                    machine["loaded"] = dict.fromkeys(machine.get("loaded", ()))
                path = ("machines", name, "loaded", cells["tool"])
                if machine["loaded"].get(cells["tool"]) is None:
                    life = cells.get("life")
                    machine["loaded"][cells["tool"]] = None if life in BLANKS else life
                    self.raw.places[path] = table.place(row, "life")
                else:
                    self.raw.put(path, cells.get("life"), table.place(row, "life"))

    def _read_setups(self) -> None:
        for table, row, cells in self._rows("setups", "machine", "from", "to"):
            for machine in self._machines(table, row, cells["machine"]):
                path = ("machines", machine, "setups", cells["from"], cells["to"])
                self.raw.put(path, cells["time"], table.place(row, "time"))

    def _append_window(self, path: tuple[str, ...], table: Table, row: int, cells: dict[str, Any]) -> None:
        window = self.raw.append(path, [cells.get("from"), cells.get("to")], table.place(row))
        for at, key in enumerate(("from", "to")):
            self.raw.places[(*window, at)] = table.place(row, key)

    def _read_downtime(self) -> None:
        crews = self.raw.data.get("crews", {})
        above: dict[str, Any] = {}
        for table, row, cells in self._rows("downtime"):
            above = {key: cells[key] for key in ("machine", "crew") if key in cells} or above
            for key, cell in (above or {"machine": None}).items():
                if (name := _name_at(table, row, key, cell)) is None:
                    continue
                if name in crews and (key == "crew" or name not in self.raw.data["machines"]):
                    self._append_window(("crews", name, "downtime"), table, row, cells)
                elif owner := self._owner_of_member(name, ("crews",) if key == "crew" else _WITH_MEMBERS):
                    self._append_window((*owner, "members", name, "downtime"), table, row, cells)
                elif key == "crew":
                    table.fault(row, key, unknown(key, name, crews))
                else:
                    for machine in self._machines(table, row, name):
                        self._append_window(("machines", machine, "downtime"), table, row, cells)

    def _owner_of_member(self, name: str, sections: tuple[str, ...]) -> tuple[str, str] | None:
        """The work centre or crew that a name such as `Lathe 2` belongs to."""
        group, _, number = name.rpartition(" ")
        if number.isdecimal() and name not in self.raw.data["machines"] and name not in self.raw.groups:
            for section in sections:
                if self.raw.data.get(section, {}).get(group, {}).get("count") is not None:
                    return section, group
        return None

    def _read_calendars(self) -> None:
        for table, row, cells in self._rows("calendars", "calendar"):
            path = ("calendars", cells["calendar"])
            self.raw.section(path, table.place(row, "calendar"))
            self.raw.put((*path, "period"), cells.get("period"), table.place(row, "period"))
            if "shifts" in cells:
                hours = "-".join(_clock_text(cells[key]) for key in ("from", "to") if key in cells)
                self.raw.append((*path, "open"), f"{cells['shifts']} {hours}", table.place(row, "shifts"))
            elif "from" in cells or "to" in cells:
                self._append_window((*path, "open"), table, row, cells)


def read_travel_matrix(sheet: Sheet, raw: RawScenario) -> None:
    """A row for each origin, under a row of destinations."""
    filled = [
        (number, {at: c for at, c in enumerate(cells) if c is not None}) for number, cells in sheet.rows
    ]
    start = next((at for at, (_, cells) in enumerate(filled) if len(cells) > 1), len(filled) - 1)
    (header_row, header), body = filled[start], filled[start + 1 :]
    labels = min((min(cells) for _, cells in body), default=0)
    unit = split_measure(str(header.get(labels)))[0].unit
    for number, cells in body:
        for at, cell in cells.items():
            if at == labels:
                continue
            place = sheet.place(number, at)
            try:
                path = ("transport", "travel", read_name(cells.get(labels)), read_name(header.get(at)))
            except BadValueError:
                raw.faults.add(
                    place, f"a time needs a place at the start of its row, and in row {header_row}"
                )
                continue
            if isinstance(cell, Unreadable):
                raw.faults.add(place, cell.reason)
            else:
                is_plain = cell not in BLANKS and not isinstance(cell, Measured)
                raw.put(path, Measured(cell, unit) if unit in SECONDS and is_plain else cell, place)
            raw.places[path[:3]] = sheet.place(number, labels)


def _name_at(table: Table, row: int, key: str, cell: Any) -> str | None:
    """The name in a cell that must hold one, or else None and a fault."""
    try:
        if cell is None:
            raise BadValueError(f"{key} is missing")
        return read_name(cell)
    except BadValueError as error:
        table.fault(row, key, str(error))
        return None


def _clock_text(cell: Any) -> str:
    value = cell.value if isinstance(cell, Measured) else cell
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return f"{value:%H:%M}" if isinstance(value, time) else str(value)
