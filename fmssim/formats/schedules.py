"""Schedules as CSV and as workbooks, and back again after a spreadsheet has edited and saved them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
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
from fmssim.formats.schedule_edits import ScheduleRow, WorkList, edited_activities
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
from fmssim.formats.writing.xlsx import sheet_titles, write_sheets
from fmssim.model.collector import collector_paused
from fmssim.model.errors import InputError
from fmssim.model.scenario.spec import SECONDS, Scenario
from fmssim.model.schedule.trace import Activity, Trace
from fmssim.model.ticks import to_ticks

__all__ = [
    "IDLE_KINDS",
    "MAIN_SHEET",
    "REPLANNED_AT",
    "NameFinder",
    "Schedule",
    "activity_rows",
    "kind_in",
    "read_schedule",
    "schedule_csv",
    "work_list_sheets",
    "write_schedule",
]

REPLANNED_AT = "replanned_at"  # a column that only a replanned schedule has
MAIN_SHEET = "schedule"  # of a workbook; the others are work lists
_TIMES = (*CLOCK_COLUMNS, *CLOCK_COLUMNS.values())
_HEADINGS = dict.fromkeys([*FIELDS, *_TIMES, REPLANNED_AT], "")
_SCHEDULE = Columns(_HEADINGS, ("kind", "resource", "start|start_clock", "end|end_clock"), ("start", "end"))
_WORK_LIST = Columns(
    _HEADINGS | {"resource": "machine"}, ("kind", "start|start_clock", "end|end_clock"), ("start", "end")
)
IDLE_KINDS = ("down", "blocked", "starved", "idle", "off_shift", "failure", "repair", "waiting")
_WORK_COLUMNS = ("kind", "job", "part", "operation", "name", "tools", "tool", "from", "to")
_VEHICLE_COLUMNS = ("kind", "job", "part", "from", "to")


class Schedule(NamedTuple):
    trace: list[Activity]  # by start, and in the file's order between equals
    places: list[str]  # where each activity stands in the file
    warnings: tuple[str, ...] = ()  # about the file
    replanned_at: float | None = None
    path: Path | None = None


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
        write_sheets([(MAIN_SHEET, table), *_work_lists(scenario, rows).items()], path)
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
    """The activities of a .csv or .xlsx schedule. The audit says whether they obey the shop rules."""
    source = str(path)
    notation = Notation(
        reading_setting("decimal", decimal),
        time_unit=scenario.time_unit,
        start=scenario.start,
        zone=scenario.zone,
    )
    with collector_paused():
        sheets, separator = _sheets(source, encoding)
        sheet = max(sheets, key=lambda one: header_index(one, _SCHEDULE)[1])
        # Times have up to four decimals and no thousands marks, so 1,125 is a little more than 1.
        notation.decimal = notation.decimal or (None if separator == "," else "comma")
        faults = FaultList(source)
        table = find_table(sheet, _SCHEDULE, faults)
        if table is None:
            raise InputError(faults.faults, source)
        notation.date_order = _date_order(table, notation)
        reader = _ScheduleRowReader(scenario, notation, is_replanned=REPLANNED_AT in table.columns)
        rows, at = reader.rows(table), reader.replanned_at(table)
        if notation.settle():
            faults.faults.clear()
            rows, at = reader.rows(table), reader.replanned_at(table)
        faults.raise_any()
        if not scenario.start and any(column in table.columns for column in CLOCK_COLUMNS.values()):
            warn("the clock columns are not used, since the scenario has no start", source)
        work_lists = {
            owner: _read_work_list(own, owner, reader, source)
            for owner, own in work_list_sheets(sheets, sheet, scenario, source)
        }
        activities = edited_activities(rows, work_lists, scenario, source)
    faults.raise_any()
    found = sorted(zip(activities, rows, strict=True), key=lambda entry: entry[0].start)
    return Schedule([activity for activity, _ in found], [row.place() for _, row in found], replanned_at=at)


def work_list_sheets(
    sheets: Sequence[Sheet], main: Sheet, scenario: Scenario, source: str
) -> Iterator[tuple[str, Sheet]]:
    """Those of a saved workbook, each with its machine, vehicle or person. Any other sheet gets a warning."""
    names = names_in(scenario)
    owners = [MAIN_SHEET, *names["resource"], *names["person"]]
    owner_of = dict(zip(sheet_titles(owners), owners, strict=True)) if main.name == MAIN_SHEET else {}
    for sheet in (sheet for sheet in sheets if sheet is not main and sheet.rows):
        if sheet.name in owner_of:
            yield owner_of[sheet.name], sheet
        else:
            warn(f"{sheet.label} is not read", source)


def _sheets(source: str, encoding: str | None) -> tuple[list[Sheet], str]:
    """And the separator of a text file."""
    content = read_bytes(source)
    if is_workbook(content, source):
        from fmssim.formats.parsing.xlsx import read_sheets

        return read_sheets(content, source) or [Sheet(None, [])], ""
    sheet, separator = parse_delimited(decode(content, source, encoding), source)
    return [sheet], separator


def _date_order(table: Table, notation: Notation) -> str | None:
    """A spreadsheet rewrites the clock columns in its own way, and the numbers beside them tell which."""
    minute = 60 / SECONDS[notation.time_unit]
    orders = {order: replace(notation, date_order=order, seen=defaultdict(set)) for order in ("dmy", "mdy")}

    def fits(one: Notation, number: Any, clock: str) -> bool:
        with suppress(BadValueError):
            return abs(one.moment(number)[0] - one.moment(clock)[0]) < minute
        return False

    for column, clock_column in CLOCK_COLUMNS.items():
        for number, clock in zip(table.cells(column), table.cells(clock_column), strict=True):
            if isinstance(clock, str) and not clock[:4].isdigit():
                fitting = [order for order, one in orders.items() if fits(one, number, clock)]
                if len(fitting) == 1:
                    return fitting[0]
    return None


def _read_work_list(sheet: Sheet, owner: str, reader: "_ScheduleRowReader", source: str) -> WorkList:
    """A work list is only a copy, so its faults do not stop the reading."""
    faults, rows = FaultList(source), []
    with suppress(InputError):  # too many of them
        if table := find_table(sheet, _WORK_LIST, faults):
            rows = reader.rows(table, {"resource" if owner in reader.resources else "person": owner})
    if faults.faults:
        warn(f"{sheet.label} is not used in full: {faults.faults[0]}", source)
    return WorkList(sheet.label, rows)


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


class _ScheduleRowReader:
    def __init__(self, scenario: Scenario, notation: Notation, *, is_replanned: bool) -> None:
        self.notation = notation
        # A replanned schedule's past may have work that was cancelled since. The audit judges the rest.
        passing = ("job", "tool", "family") if is_replanned else ()
        self.names = {
            kind: NameFinder(kind, names, takes_others=kind in passing)
            for kind, names in names_in(scenario).items()
        }
        self.resources = self.names["resource"].names
        self._columns = [*list(FIELDS)[1:], *(CLOCK_COLUMNS.values() if scenario.start else ())]

    def rows(self, table: Table, given: Mapping[str, str] | None = None) -> list[ScheduleRow]:
        """`given` holds the cells that a work list leaves out, since its title says them."""
        rows, strange_kinds = [], set()
        for number, cells in table.records():
            if (kind := kind_in(cells)) in KINDS:
                rows.append(self._row(table, number, kind, {**given, **cells} if given else cells))
            elif kind in IDLE_KINDS:
                continue
            elif not kind or near_miss(kind, KINDS):
                table.fault(number, "kind", unknown("kind", kind, KINDS))
            else:
                strange_kinds.add(kind)
        if strange_kinds:
            warn(f"rows of these kinds are not used: {listed(sorted(strange_kinds))}", table.faults.source)
        return [row for row in rows if row]

    def replanned_at(self, table: Table) -> float | None:
        found: float | None = None
        for row, cells in table.records() if REPLANNED_AT in table.columns else ():
            try:
                at = self._value("", "start", cells[REPLANNED_AT]) if REPLANNED_AT in cells else found
                if found not in (None, at) or (at or 0) < 0:
                    raise BadValueError(f"{REPLANNED_AT} must be one time in all rows, from 0 on")
                found = at
            except BadValueError as error:
                table.fault(row, REPLANNED_AT, str(error))
        return found

    def _row(self, table: Table, number: int, kind: str, cells: dict[str, Any]) -> ScheduleRow | None:
        values: dict[str, Any] = {"kind": kind}
        faults_before = len(table.faults.faults)
        for column in self._columns:
            try:
                if column in cells:
                    values[column] = self._value(kind, column, cells[column])
                elif column in ("resource", "start", "end") and not self._has_clock(column, cells):
                    raise BadValueError(f"{column} is missing")
            except BadValueError as error:
                table.fault(number, column, str(error))
        if len(table.faults.faults) > faults_before:
            return None
        times = {column: to_ticks(values[column]) for column in _TIMES if column in values}
        for column, clock_column in CLOCK_COLUMNS.items():
            values.setdefault(column, values.get(clock_column))
        activity = row_activity(values)
        for column in missing_columns(activity):
            table.fault(number, column, f"{column} is missing, which a row of kind {kind} needs")
        return ScheduleRow(activity, table, number, times)

    def _has_clock(self, column: str, cells: dict[str, Any]) -> bool:
        return (clock_column := CLOCK_COLUMNS.get(column)) in cells and clock_column in self._columns

    def _clock_time(self, cell: Any) -> float:
        with suppress(ValueError):
            is_as_written = isinstance(cell, str) and len(cell) == len("2027-01-11 06:00:00")
            cell = datetime.fromisoformat(cell) if is_as_written else cell  # which is much quicker
        with suppress(BadValueError):
            time, is_date = self.notation.moment(cell)
            if is_date:
                return time
        raise BadValueError(
            f"{shown(cell)} is no clear date and time; write it like 2027-01-11 06:00, or empty the cell"
        )

    def _value(self, kind: str, column: str, cell: Any) -> Any:
        if column in CLOCK_COLUMNS.values():
            return self._clock_time(cell)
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
