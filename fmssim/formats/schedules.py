"""Schedules as CSV and as workbooks, and back again after a spreadsheet has edited and saved them."""

from collections.abc import Collection
from contextlib import suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fmssim.formats.cell_text import from_text, join_names, split_names
from fmssim.formats.faults import (
    BadValueError,
    FaultList,
    listed,
    near_miss,
    shown,
    unknown,
    warn,
)
from fmssim.formats.files import FilePath, decode, read_bytes, write_atomically
from fmssim.formats.limits import MAX_HORIZON
from fmssim.formats.parsing.csv_text import parse_delimited
from fmssim.formats.parsing.grid import Sheet, is_workbook
from fmssim.formats.tables.headers import Columns, Table, find_table, header_index
from fmssim.formats.validation.references import missing_columns, names_in
from fmssim.formats.validation.validate import reading_setting
from fmssim.formats.values import Notation, read_name
from fmssim.formats.writing.activity_rows import (
    CLOCK_COLUMNS,
    FIELDS,
    KINDS,
    activity_columns,
    activity_rows,
    row_activity,
)
from fmssim.formats.writing.csv_text import csv_file
from fmssim.formats.writing.xlsx import write_sheets
from fmssim.model.collector import collector_paused
from fmssim.model.errors import InputError
from fmssim.model.scenario import Scenario
from fmssim.model.trace import Activity, Trace

__all__ = [
    "IDLE_KINDS",
    "REPLANNED_AT",
    "NameFinder",
    "Schedule",
    "activity_rows",
    "kind_in",
    "read_schedule",
    "schedule_csv",
    "write_schedule",
]

REPLANNED_AT = "replanned_at"  # a column that only a replanned schedule has
_SCHEDULE = Columns(
    dict.fromkeys([*FIELDS, REPLANNED_AT], ""), ("kind", "resource", "start", "end"), ("start", "end")
)
IDLE_KINDS = ("down", "blocked", "starved", "idle", "off_shift", "failure", "repair", "waiting")
_WORK_COLUMNS = ("kind", "job", "part", "operation", "name", "tools", "tool", "from", "to")
_VEHICLE_COLUMNS = ("kind", "job", "part", "from", "to")


class Schedule(NamedTuple):
    trace: list[Activity]  # by start, and in the file's order between equals
    places: list[str]  # where each activity stands in the file
    warnings: tuple[str, ...] = ()  # about the file
    replanned_at: float | None = None


def write_schedule(
    scenario: Scenario, trace: Trace, path: FilePath, replanned_at: float | None = None
) -> None:
    """A .csv file, or an .xlsx workbook that adds a work list for each machine, vehicle and person."""
    ending = Path(path).suffix.lower()
    if ending == ".csv":
        write_atomically(path, schedule_csv(scenario, trace, replanned_at))
    elif ending == ".xlsx":
        table = _table(scenario, trace, replanned_at)
        rows = [dict(zip(table[0], cells, strict=True)) for cells in table[1:]]
        write_sheets([("schedule", table), *_work_lists(scenario, rows).items()], path)
    else:
        raise InputError("a schedule is written as .csv or .xlsx; choose one of these endings", str(path))


@collector_paused()
def schedule_csv(scenario: Scenario, trace: Trace, replanned_at: float | None = None) -> bytes:
    return csv_file(_table(scenario, trace, replanned_at))


def _table(scenario: Scenario, trace: Trace, replanned_at: float | None) -> list[list[Any]]:
    columns, joined = activity_columns(scenario, trace), cache(join_names)
    columns["tools"] = [joined(tuple(tools)) if tools else None for tools in columns["tools"]]
    if replanned_at is not None:
        columns[REPLANNED_AT] = [replanned_at] * len(trace)
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _work_lists(scenario: Scenario, rows: list[dict[str, Any]]) -> dict[str, list[list[Any]]]:
    names = names_in(scenario)
    times = [*(CLOCK_COLUMNS.values() if scenario.start else ()), "start", "end"]
    headers = {
        **dict.fromkeys(names["resource"], _VEHICLE_COLUMNS),
        **dict.fromkeys(names["machine"], (*_WORK_COLUMNS, "person") if scenario.crews else _WORK_COLUMNS),
        **dict.fromkeys(names["person"], ("machine", *_WORK_COLUMNS)),
    }
    lists: dict[str, list[list[Any]]] = {name: [[*times, *columns]] for name, columns in headers.items()}
    for row in rows:
        row["machine"] = row["resource"]
        if row["kind"] == "process" and (job := scenario.jobs.get(row["job"])):
            operations = scenario.operations_of(job)
            row["name"] = (
                operations[row["operation"] - 1].name if row["operation"] <= len(operations) else None
            )
        for owner in filter(None, (row["resource"], row.get("person"))):
            lists[owner].append([row.get(column) for column in lists[owner][0]])
    return lists


def read_schedule(
    path: FilePath, scenario: Scenario, *, decimal: str | None = None, encoding: str | None = None
) -> Schedule:
    """The activities of a .csv or .xlsx schedule. Whether they obey the rules is for the audit to say."""
    source = str(path)
    notation = Notation(
        reading_setting("decimal", decimal), time_unit=scenario.time_unit, start=scenario.start
    )
    with collector_paused():
        sheet, separator = _schedule_sheet(source, encoding)
        # Times have up to four decimals and no thousands marks, so 1,125 is a little more than 1.
        notation.decimal = notation.decimal or (None if separator == "," else "comma")
        faults = FaultList(source)
        table = find_table(sheet, _SCHEDULE, faults)
        found, at = _RowReader(table, scenario, notation).read() if table else ([], None)
        if table and notation.settle():
            faults.faults.clear()
            found, at = _RowReader(table, scenario, notation).read()
    faults.raise_any()
    found.sort(key=lambda entry: entry[0].start)
    return Schedule(
        [activity for activity, _ in found], [sheet.place(row) for _, row in found], replanned_at=at
    )


def _schedule_sheet(source: str, encoding: str | None) -> tuple[Sheet, str]:
    content = read_bytes(source)
    if is_workbook(content, source):
        from fmssim.formats.parsing.xlsx import read_sheets

        sheets = read_sheets(content, source) or [Sheet(None, [])]
        return max(sheets, key=lambda sheet: header_index(sheet, _SCHEDULE)[1]), ""
    return parse_delimited(decode(content, source, encoding), source)


def _as_excel_keeps(name: str) -> str | float:
    """What is left of a name after a spreadsheet has retyped it: 007 is 7, and true is TRUE."""
    with suppress(ValueError):
        if any(map(str.isdigit, name)):
            return float(name.replace(",", "."))
    return name.casefold()


class NameFinder:
    """Finds the scenario's name that a cell stands for."""

    def __init__(self, kind: str, names: Collection[str], *, takes_others: bool = False) -> None:
        self.kind, self.names, self.takes_others = kind, names, takes_others
        self.retyped: dict[str | float, list[str]] = {}
        for name in names:
            self.retyped.setdefault(_as_excel_keeps(name), []).append(name)

    def find(self, cell: Any) -> str:
        if isinstance(cell, str) and cell in self.names and from_text(cell) == cell:
            return cell
        text = read_name(str(cell) if isinstance(cell, bool | datetime) else cell)
        for name in (from_text(text), text):
            if name in self.names:
                return name
        matches = self.retyped.get(_as_excel_keeps(from_text(text)), [])
        if len(matches) > 1:
            raise BadValueError(
                f"{shown(text)} can be {self.kind} {listed(matches)}; format the column as text"
            )
        if not matches and self.takes_others:
            return from_text(text)
        if not matches:
            raise BadValueError(unknown(self.kind, text, self.names))
        return matches[0]


def kind_in(cells: dict[str, Any]) -> str:
    return str(cells.get("kind", "")).lower().replace(" ", "_").replace("set-up", "setup")


class _RowReader:
    def __init__(self, table: Table, scenario: Scenario, notation: Notation) -> None:
        self.table, self.notation = table, notation
        # A replanned schedule's past may have work that was cancelled since. The audit judges the rest.
        passing = ("job", "tool", "family") if REPLANNED_AT in table.columns else ()
        self.names = {
            kind: NameFinder(kind, names, takes_others=kind in passing)
            for kind, names in names_in(scenario).items()
        }
        self.strange_kinds: set[str] = set()
        self.replanned_at: float | None = None

    def read(self) -> tuple[list[tuple[Activity, int]], float | None]:
        for row, cells in self.table.records() if REPLANNED_AT in self.table.columns else ():
            self._note_replanning(row, cells.get(REPLANNED_AT))
        found = [
            (activity, row) for row, cells in self.table.records() if (activity := self._activity(row, cells))
        ]
        if self.strange_kinds:
            warn(
                f"rows of these kinds are not used: {listed(sorted(self.strange_kinds))}",
                self.table.faults.source,
            )
        return found, self.replanned_at

    def _note_replanning(self, row: int, cell: Any) -> None:
        try:
            at = self.replanned_at if cell is None else self._value("", "start", cell)
            if self.replanned_at not in (None, at) or (at or 0) < 0:
                raise BadValueError(f"{REPLANNED_AT} must be one time in all rows, from 0 on")
            self.replanned_at = at
        except BadValueError as error:
            self.table.fault(row, REPLANNED_AT, str(error))

    def _activity(self, row: int, cells: dict[str, Any]) -> Activity | None:
        if (kind := kind_in(cells)) not in KINDS:
            self._pass_over(row, kind)
            return None
        values: dict[str, Any] = {"kind": kind}
        faults_before = len(self.table.faults.faults)
        for column in list(FIELDS)[1:]:
            try:
                if column in cells:
                    values[column] = self._value(kind, column, cells[column])
                elif column in _SCHEDULE.required:
                    raise BadValueError(f"{column} is missing")
            except BadValueError as error:
                self.table.fault(row, column, str(error))
        if len(self.table.faults.faults) > faults_before:
            return None
        activity = row_activity(values)
        for column in missing_columns(activity):
            self.table.fault(row, column, f"{column} is missing, which a row of kind {kind} needs")
        return activity

    def _pass_over(self, row: int, kind: str) -> None:
        if kind in IDLE_KINDS:
            return
        if not kind or near_miss(kind, KINDS):
            self.table.fault(row, "kind", unknown("kind", kind, KINDS))
        else:
            self.strange_kinds.add(kind)

    def _value(self, kind: str, column: str, cell: Any) -> Any:
        if column in ("start", "end"):
            time, _ = self.notation.moment(cell)
            if abs(time) > MAX_HORIZON:
                raise BadValueError(f"{shown(cell)} is more than the limit of {MAX_HORIZON:,}")
            return time
        if column in ("part", "operation"):
            if not (number := self.notation.number(cell)).is_integer():
                raise BadValueError(f"expected a whole number, found {shown(cell)}")
            return int(number)
        if column == "tools":
            tools = self.names["tool"]
            names = split_names(from_text(cell), tools.names) if isinstance(cell, str) else [cell]
            return tuple(map(tools.find, names))
        if column in ("from", "to"):
            return self.names["family" if kind == "setup" else "place"].find(cell)
        return self.names[column].find(cell)
