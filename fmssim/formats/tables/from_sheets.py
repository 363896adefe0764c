"""From a workbook's sheets, or from a routing table alone, to a scenario's raw data."""

import re
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

from fmssim.formats.faults import BadValueError, near_miss, shown, unknown, warn
from fmssim.formats.parsing.grid import BLANKS, Row, Sheet, Unreadable
from fmssim.formats.parsing.yaml_json import Document
from fmssim.formats.tables import layout as layouts
from fmssim.formats.tables.gathered import Draft, name_at
from fmssim.formats.tables.headers import Columns, Table, find_table, header_index, unit_of, words_of
from fmssim.formats.tables.routing import ROUTING, Routing
from fmssim.formats.values import SECONDS, Measured, read_name

_SETTINGS = {
    "".join(words_of(spelling)): path
    for name, path in layouts.SETTINGS.items()
    for spelling in (name, str(path))
}
_SETTINGS_ABOVE_A_HEADER = ("start", "time_unit", "decimal", "date_order")
_MOST_UNUSED = 40


def workbook_document(sheets: Sequence[Sheet], source: str) -> Document:
    return _Workbook(sheets, Draft(source)).read()


def _sheet_key(title: str | None) -> str:
    return "".join(words_of(title)).removesuffix("s")


def _natural_order(name: str) -> list[tuple[int, str]]:
    """M2 before M10."""
    return [(int(digits or -1), text) for digits, text in re.findall(r"([0-9]+)|([^0-9]+)", name)]


class _Workbook:
    def __init__(self, sheets: Sequence[Sheet], draft: Draft) -> None:
        self.draft, self.faults = draft, draft.faults
        self.sheets: dict[str, Sheet] = {}
        names = {_sheet_key(name): name for name in layouts.SHEETS}
        others = []
        for sheet in filter(lambda sheet: sheet.rows, sheets):
            if (name := names.get(_sheet_key(sheet.name))) and name not in self.sheets:
                self.sheets[name] = sheet
            else:
                others.append(sheet)
        if "routing" not in self.sheets:
            self._adopt_routing(others)
        for sheet in others:
            close = near_miss(sheet.name or "", (name for name in layouts.SHEETS if name not in self.sheets))
            draft.unused.append(
                f"sheet {shown(sheet.name)}" + (f" (did you mean {shown(close)}?)" if close else "")
            )

    def _adopt_routing(self, others: list[Sheet]) -> None:
        """Without a sheet of that name, the routing is the sheet whose header says so."""
        candidates = [*others, *(sheet for name, sheet in self.sheets.items() if name == "jobs")]
        if not candidates:
            self.faults.add("", "no routing: a sheet needs the columns job, operation, machine and time")
            self.faults.raise_any()
        routing = max(candidates, key=lambda sheet: header_index(sheet, ROUTING)[1][0])
        others[:] = [sheet for sheet in others if sheet is not routing]
        self.sheets = {name: sheet for name, sheet in self.sheets.items() if sheet is not routing}
        self.sheets["routing"] = routing

    def read(self) -> Document:
        if sheet := self.sheets.get("settings"):
            self._read_settings(sheet, sheet.rows, strict=True)
        self._read_listing("tools")
        self.draft.known_tools = set(self.draft.data.get("tools", ()))
        self._read_listing("machines")
        routing = self._read_routing()
        for listing in ("jobs", "tool_changes"):
            self._read_listing(listing)
        self._read_setups()
        self._read_downtime()
        self._read_calendars()
        self._read_travel()
        self._read_positions()
        self._place_missing_transport()
        if unused := self.draft.unused:
            more = ", ..." if len(unused) > _MOST_UNUSED else ""
            warn(f"not used: {', '.join(unused[:_MOST_UNUSED])}{more}", self.faults.source)
        draft = self.draft
        return Document(draft.data, lambda path: routing.place(path) or draft.place(path), self.faults.faults)

    def _table(self, name: str, columns: Columns) -> Table | None:
        table = find_table(self.sheets[name], columns, self.faults) if name in self.sheets else None
        if table:
            where = f" on sheet {shown(table.sheet.name)}" if len(self.sheets) > 1 else ""
            self.draft.unused += (f"column {heading}{where}" for heading in table.unused)
        return table

    def _rows(self, name: str, columns: Columns, *naming: str) -> Iterator[tuple[Table, int, dict[str, Any]]]:
        """The complete rows, with the `naming` columns read as names. A blank first one continues."""
        table, above = self._table(name, columns), None
        for row, cells in table.records() if table else ():
            assert table is not None
            if name not in layouts.LISTINGS:
                above = cells.setdefault(naming[0], above)
            cells |= {column: name_at(table, row, column, cells.get(column)) for column in naming}
            for column in columns.required:
                if column not in cells:
                    table.fault(row, column, f"{column} is missing")
            if all(cells.get(column) is not None for column in columns.required):
                yield table, row, cells

    def _is_defined(self, kind: str, table: Table, row: int, cells: dict[str, Any]) -> bool:
        defined = self.draft.data.get(f"{kind}s", {})
        if cells[kind] not in defined:
            table.fault(row, kind, unknown(kind, cells[kind], defined))
        return cells[kind] in defined

    def _read_settings(self, sheet: Sheet, rows: list[Row], strict: bool) -> None:
        """Each row is a setting and, to its right, the value."""
        begun = False
        for number, cells in rows:
            at = next(at for at, cell in enumerate(cells) if cell is not None)
            key, value = (*cells[at : at + 2], None)[:2]
            path = _SETTINGS.get("".join(words_of(key)))
            if path is None:
                is_slip = begun or near_miss(str(key), layouts.SETTINGS)
                if strict and value is not None and is_slip and words_of(value) != ["value"]:
                    self.faults.add(sheet.place(number, at), unknown("setting", str(key), layouts.SETTINGS))
            elif isinstance(value, Unreadable):
                self.faults.add(sheet.place(number, at + 1), value.reason)
            elif (strict or path[0] in _SETTINGS_ABOVE_A_HEADER) and (begun or words_of(value) != ["value"]):
                self.draft.put(path, value, sheet.place(number, at + 1))
                begun = True

    def _read_routing(self) -> Routing:
        if (table := self._table("routing", ROUTING)) is None:
            self.faults.raise_any()
        assert table is not None
        self._read_settings(table.sheet, table.preamble, strict=False)
        if unit := table.units.get("time"):
            self.draft.data.setdefault("time_unit", "h" if unit == "d" else unit)
        routing = Routing(table, self.draft)
        if not self.draft.data.get("jobs"):
            if not self.faults.faults:
                self.faults.add("", "the routing has a header but no rows; add a row for each option")
            self.faults.raise_any()
        if "machines" not in self.draft.data:
            for machine in sorted(routing.machines, key=_natural_order):
                self.draft.section(("machines", machine), table.place(routing.machines[machine], "machine"))
        return routing

    def _read_listing(self, name: str) -> None:
        listing = layouts.LISTINGS[name]
        naming = listing.columns.required
        seen: dict[tuple[str, ...], int] = {}
        for table, row, cells in self._rows(name, listing.columns, *naming):
            if name in ("jobs", "tool_changes") and not self._is_defined(naming[0], table, row, cells):
                continue
            path = tuple(cells[step[1:-1]] if step.startswith("{") else step for step in listing.path)
            if (first := seen.setdefault(path, row)) != row:
                table.fault(row, naming[-1], f"{shown(path[-1])} is already on row {first}; keep one")
                continue
            self.draft.section(path, table.place(row, naming[-1]))
            for column, cell in cells.items():
                if column not in naming:
                    value = self.draft.tools(cell) if column == "loaded" else cell
                    self.draft.put((*path, *listing.steps(column)), value, table.place(row, column))

    def _read_setups(self) -> None:
        for table, row, cells in self._rows("setups", layouts.SETUPS, "machine", "from", "to"):
            if self._is_defined("machine", table, row, cells):
                path = ("machines", cells["machine"], "setups", cells["from"], cells["to"])
                self.draft.put(path, cells["time"], table.place(row, "time"))

    def _append_window(self, path: tuple[str, ...], table: Table, row: int, cells: dict[str, Any]) -> None:
        window = self.draft.append(path, [cells.get("from"), cells.get("to")], table.place(row))
        for at, column in enumerate(("from", "to")):
            self.draft.places[(*window, at)] = table.place(row, column)

    def _read_downtime(self) -> None:
        for table, row, cells in self._rows("downtime", layouts.DOWNTIME, "machine"):
            if self._is_defined("machine", table, row, cells):
                self._append_window(("machines", cells["machine"], "downtime"), table, row, cells)

    def _read_calendars(self) -> None:
        for table, row, cells in self._rows("calendars", layouts.CALENDARS, "calendar"):
            path = ("calendars", cells["calendar"])
            self.draft.section(path, table.place(row, "calendar"))
            self.draft.put((*path, "period"), cells.get("period"), table.place(row, "period"))
            if "shifts" in cells:
                hours = "-".join(_time_of_day(cells[column]) for column in ("from", "to") if column in cells)
                self.draft.append((*path, "open"), f"{cells['shifts']} {hours}", table.place(row, "shifts"))
            elif "from" in cells or "to" in cells:
                self._append_window((*path, "open"), table, row, cells)

    def _read_travel(self) -> None:
        if (sheet := self.sheets.get("travel")) is None:
            return
        if header_index(sheet, layouts.TRAVEL_LIST)[1][0] == len(layouts.TRAVEL_LIST.required):
            for table, row, cells in self._rows("travel", layouts.TRAVEL_LIST, "from", "to"):
                path = ("transport", "travel", cells["from"], cells["to"])
                self.draft.put(path, cells["time"], table.place(row, "time"))
        else:
            self._read_travel_matrix(sheet)

    def _read_travel_matrix(self, sheet: Sheet) -> None:
        """A row for each origin, under a row of destinations."""
        filled = [
            (number, {at: c for at, c in enumerate(cells) if c is not None}) for number, cells in sheet.rows
        ]
        start = next((at for at, (_, cells) in enumerate(filled) if len(cells) > 1), len(filled) - 1)
        (header_row, header), body = filled[start], filled[start + 1 :]
        labels = min((min(cells) for _, cells in body), default=0)
        corner = unit_of(header.get(labels))
        for number, cells in body:
            for at, cell in cells.items():
                place = sheet.place(number, at)
                try:
                    if at != labels:
                        path = (
                            "transport",
                            "travel",
                            read_name(cells.get(labels)),
                            read_name(header.get(at)),
                        )
                        if isinstance(cell, Unreadable):
                            self.faults.add(place, cell.reason)
                        else:
                            self.draft.put(
                                path,
                                Measured(cell, corner) if corner in SECONDS and cell not in BLANKS else cell,
                                place,
                            )
                        self.draft.places[path[:3]] = sheet.place(number, labels)
                except BadValueError:
                    self.faults.add(
                        place, f"a time needs a place at the start of its row, and in row {header_row}"
                    )

    def _read_positions(self) -> None:
        for table, row, cells in self._rows("positions", layouts.POSITIONS, "place"):
            self.draft.put(
                ("transport", "positions", cells["place"]), [cells["x"], cells["y"]], table.place(row)
            )

    def _place_missing_transport(self) -> None:
        if "transport" in self.draft.data:
            self.draft.places["transport", "travel"] = "sheet travel"
            self.draft.places.setdefault(("transport", "vehicles"), "sheet settings")


def _time_of_day(cell: Any) -> str:
    value = cell.value if isinstance(cell, Measured) else cell
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return ":".join(str(value).split(":")[:2])
