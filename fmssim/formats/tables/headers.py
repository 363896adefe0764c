"""A table in a grid of cells: where its header is, which column holds which key, and where a cell stands."""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import BadValueError, FaultList, listed, shown
from fmssim.formats.parsing.grid import BLANKS, Row, Sheet, Unreadable, column_letters
from fmssim.formats.tables.language.headings import Columns
from fmssim.formats.tables.language.measures import NO_MEASURE, TimeMeasure, split_measure, whole_measure
from fmssim.formats.tables.language.vocabulary import joined
from fmssim.formats.values import Measured, read_name
from fmssim.model.scenario.spec import SECONDS

__all__ = ["Column", "ColumnChoice", "Columns", "Table", "find_table", "header_index", "open_table"]

HEADER_SEARCH_ROWS = 50
IGNORE = "ignore"
_SHARED = ("operation", "wait", "move", "fixed")  # keys that a chosen column shares with others
_WIDEST = 300
_NUMBER = re.compile(r"[+-]?[\d.,:' ]*\d[\d.,]*( ?[a-zA-Z/]{1,12})?")
_DATE = re.compile(r"\d{1,2}\.\d{1,2}\.\d{2}(\d\d)?( .*)?")


class ColumnChoice(NamedTuple):
    """One `--column`."""

    role: str  # the one table that it is for, or empty
    key: str
    measure: TimeMeasure
    heading: str

    def picks(self, at: int, cell: Any) -> bool:
        spelled = joined(self.heading)
        return self.heading in (f"#{at + 1}", cell) or (cell is not None and spelled == joined(cell) != "")


@dataclass(eq=False)
class Column:
    at: int
    heading: str
    key: str | None = None
    rank: int = 0
    measure: TimeMeasure = NO_MEASURE
    choice: ColumnChoice | None = None
    cells: list[Any] = field(default_factory=list)  # one for each row of the body
    remark: str = ""  # for the reading: how it was read, or why it was not

    def values(self) -> set[Any]:
        return set(self.cells) - {None, *BLANKS}

    def holds_numbers(self) -> bool:
        """Or lengths of time, but not dates."""
        values = self.values()
        return bool(values) and all(
            _NUMBER.fullmatch(value) and not _DATE.fullmatch(value)
            if isinstance(value, str)
            else not (isinstance(value, bool) or hasattr(value, "year"))
            for value in values
        )

    def flag(self, key: str) -> str:
        return spelled_flag("column", key, self.heading)


@dataclass
class Table:
    sheet: Sheet
    kind: Columns
    faults: FaultList
    preamble: list[Row]  # above the header
    header: Row
    rows: list[int]  # the number of each row of the body
    everything: list[Column]  # also those that are not used
    columns: dict[str, list[Column]] = field(default_factory=dict)  # by key, the best first

    def place(self, row: int, key: str | None = None) -> str:
        return self.place_in(row, self.first(key or ""))

    def place_in(self, row: int, column: Column | None) -> str:
        if column and self.sheet.name is None:
            return f"{self.sheet.place(row)}, column {shown(column.heading)[1:-1]}"
        return self.sheet.place(row, column.at if column else None)

    def fault(self, row: int, key: str | None, message: str) -> None:
        self.faults.add(self.place(row, key), message)

    def refuse(self, column: Column | None, message: str) -> None:
        """A fault in a whole column, or in the header."""
        self.faults.add(self.place_in(self.header.number, column), message)

    def first(self, key: str) -> Column | None:
        return self.columns[key][0] if key in self.columns else None

    def unused(self) -> list[Column]:
        used = {column.at for columns in self.columns.values() for column in columns}
        return [column for column in self.everything if column.at not in used]

    def assign(self, column: Column, key: str | None) -> None:
        """Give a column another key, or none."""
        if column in (before := self.columns.get(column.key or "", [])):
            before.remove(column)
            if not before:
                del self.columns[column.key or ""]
        if key is not None:
            column.key = key
            self.columns.setdefault(key, []).append(column)

    def keep_best(self, key: str) -> None:
        """One column for this key. Two that are headed alike and differ leave no way to choose."""
        best, *others = self.columns[key]
        for other in others:
            self.assign(other, None)
            if (other.rank, other.measure) == (best.rank, best.measure) and other.cells != best.cells:
                remedy = spelled_flag(
                    "column", key, f"#{best.at + 1}" if other.heading == best.heading else best.heading
                )
                self.refuse(
                    other, f"a second column {shown(other.heading)} for {key}; choose, as in {remedy}"
                )

    def settle(self, several: Container[str] = ()) -> None:
        """Keep one column for each key, except for these, and report the required ones that are missing."""
        for key in [key for key in self.columns if key not in several]:
            self.keep_best(key)
        self.refuse_foreign_units()
        for key in self.kind.missing(set(self.columns)):
            needed = listed(needed.split("|")[0] for needed in self.kind.required)
            self.refuse(None, f"no column {shown(key)}; the header needs {needed}")

    def refuse_foreign_units(self) -> None:
        for column in (column for columns in self.columns.values() for column in columns):
            if column.measure.unit not in (None, *SECONDS):
                flag = column.flag(f"{column.key} (s/1000)")
                self.refuse(
                    column,
                    f"unknown unit in {shown(column.heading)}; state it in s, min, h or d, as in {flag}",
                )
                column.measure = NO_MEASURE

    def cells(self, key: str) -> list[Any]:
        column = self.first(key)
        return self.readable(column) if column else [None] * len(self.rows)

    def readable(self, column: Column) -> list[Any]:
        if Unreadable in set(map(type, column.cells)):
            for at, cell in enumerate(column.cells):
                if isinstance(cell, Unreadable):
                    self.faults.add(self.place_in(self.rows[at], column), cell.reason)
                    column.cells[at] = "1"  # a stand-in that passes for a name and for any number
        return column.cells

    def names(self, column: Column | None) -> list[str | None]:
        if column is None:
            return [None] * len(self.rows)
        cells = self.readable(column)
        names: dict[Any, str | None] = {None: None}
        for cell in dict.fromkeys(cells):
            try:
                names[cell] = cell if cell is None else read_name(cell)
            except BadValueError as error:
                self.faults.add(self.place_in(self.rows[cells.index(cell)], column), str(error))
                names[cell] = "?"
        return [names[cell] for cell in cells]

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's number, and its filled cells by key."""
        keys = list(self.columns)
        for number, *cells in zip(self.rows, *map(self.measured, keys), strict=True):
            if record := {key: cell for key, cell in zip(keys, cells, strict=True) if cell is not None}:
                yield number, record

    def measured(self, key: str) -> list[Any]:
        """The cells, each with the heading's unit."""
        cells, unit = self.cells(key), self.columns[key][0].measure.unit
        if unit not in SECONDS:
            return cells
        return [
            cell if cell is None or cell in BLANKS or isinstance(cell, Measured) else Measured(cell, unit)
            for cell in cells
        ]


def is_zero(cell: Any) -> bool:
    return cell is not None and not str(cell).strip("0.,:")


def header_columns(cells: Sequence[Any], kind: Columns, choices: Sequence[ColumnChoice] = ()) -> list[Column]:
    """The columns that a row would give as the header. A choice for a key puts other columns out of it."""
    choices = [one for one in choices if one.role in ("", kind.role) and one.key in (*kind.synonyms, IGNORE)]
    columns = []
    for at, cell in enumerate(cells[:_WIDEST]):
        exact = [
            one
            for one in choices
            if one.picks(at, cell) and (one.heading == cell or one.heading not in cells)
        ]
        for choice in exact:
            stated, rest = split_measure(str(cell)) if choice.key in kind.times else (NO_MEASURE, [])
            if "per" in rest[:-1]:  # per dozen, or per metre
                stated = TimeMeasure(" ".join(rest[rest.index("per") :]))
            measure = choice.measure.over(stated)
            columns.append(
                Column(at, str(cell), choice.key, choices.index(choice) - _WIDEST, measure, choice)
            )
        if not exact and cell is not None:
            columns.append(Column(at, str(cell), *(kind.heading(cell) or ())))
    chosen = {column.key for column in columns if column.choice}
    for column in columns:
        if not column.choice and column.key in chosen and column.key not in _SHARED:
            column.key = None
    return columns


def header_index(
    sheet: Sheet, kind: Columns, choices: Sequence[ColumnChoice] = ()
) -> tuple[int, tuple[int, int]]:
    """The row that looks most like the header, with how many required columns it has, and how many in all."""
    scores = []
    for row in sheet.rows[:HEADER_SEARCH_ROWS]:
        keys = {column.key for column in header_columns(row.cells, kind, choices) if column.key}
        scores.append((len(kind.required) - len(kind.missing(keys)), len(keys)))
        if scores[-1][0] == len(kind.required) > 2:
            break
    best = max(scores, default=(0, 0))
    if best[1] < 2 < len(kind.required) and scores:  # the headings are unknown, or a title has one such word
        widths = [sum(cell is not None for cell in row.cells) for row in sheet.rows[:HEADER_SEARCH_ROWS]]
        return widths.index(max(widths)), best
    return scores.index(best) if scores else 0, best


def open_table(sheet: Sheet, kind: Columns, faults: FaultList, choices: Sequence[ColumnChoice] = ()) -> Table:
    """The table on a sheet, with every column that could hold each key."""
    at, _ = header_index(sheet, kind, choices)
    header = sheet.rows[at] if sheet.rows else Row(1, [])
    body = [row for row in sheet.rows[at + 1 :] if row.cells != header.cells]
    everything = header_columns(header.cells, kind, choices)
    if body and _is_units_row(body[0], everything, kind):
        del body[0]
    table = Table(sheet, kind, faults, sheet.rows[:at], header, [row.number for row in body], everything)
    everything += _unheaded_columns(table, body)
    for column in sorted(everything, key=lambda column: column.rank):
        where = column.at
        column.cells = [cells[where] if where < len(cells) else None for _, cells in body]
        if column.key and column.key != IGNORE:
            table.columns.setdefault(column.key, []).append(column)
    return table


def find_table(
    sheet: Sheet, kind: Columns, faults: FaultList, choices: Sequence[ColumnChoice] = ()
) -> Table | None:
    """The table with one column for each key; or None, with a fault, if a required column is missing."""
    table = open_table(sheet, kind, faults, choices)
    table.settle()
    return None if kind.missing(set(table.columns)) else table


def _is_units_row(row: Row, columns: list[Column], kind: Columns) -> bool:
    """Some exports give the units in a row of their own, under the header. They go to the columns."""
    cells = {
        at: cell
        for at, cell in enumerate(row.cells)
        if cell is not None and str(cell).strip("-=\u2013\u2014 ")
    }
    naming = {key for needed in kind.required for key in needed.split("|")} - set(kind.times)
    if any(column.key in naming and column.at in cells for column in columns):
        return False
    timed = [column for column in columns if column.key in kind.times and column.at in cells]
    units = {column: measure for column in timed if (measure := whole_measure(cells[column.at]))}
    for column, measure in units.items():
        column.measure = column.measure.over(measure) if column.choice else measure.over(column.measure)
    return bool(units) or not cells


def _unheaded_columns(table: Table, body: list[Row]) -> list[Column]:
    headed = {column.at for column in table.everything}
    width = max(headed, default=-1) + 1
    gaps = [at for at in range(width) if at not in headed]
    unheaded: set[int] = set()
    for number, cells in body:
        if len(cells) <= width and not gaps:
            continue
        beyond = [at for at in range(width, len(cells)) if cells[at] is not None]
        if beyond and table.sheet.name is None and len(cells) > len(table.header.cells):
            # An unquoted 2,5 or T1,T2 has shifted the rest of the line.
            table.fault(
                number, None, "more cells than the header has; put quotes around a cell with a separator"
            )
        else:
            unheaded.update(beyond, (at for at in gaps if at < len(cells) and cells[at] is not None))
    return [
        Column(at, f"#{at + 1}", remark=f"{column_letters(at)} has no heading")
        for at in sorted(unheaded)[:_WIDEST]
    ]
