"""Tables in a grid of cells: where the header is, what its columns mean, and where a cell stands."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from fmssim.formats.faults import FaultList, listed, near_miss, shown
from fmssim.formats.parsing.grid import BLANKS, Row, Sheet, Unreadable, column_letters
from fmssim.formats.values import UNITS, Measured

HEADER_SEARCH_ROWS = 50
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NUMBER_WORDS = ("no", "nr", "number", "id", "code", "name")
_LENGTH_WORDS = ("ms", "wk", "week", "weeks")


def words_of(heading: object) -> list[str]:
    """A heading's words, whatever its case, accents and punctuation."""
    text = unicodedata.normalize("NFKD", str(heading)[:200])
    if not text.isascii():
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W_]+", text.lower())


class Heading(NamedTuple):
    column: str
    rank: int  # among the column's spellings; of two headings for one column, the lower rank is used
    unit: str | None


@dataclass(frozen=True)
class Columns:
    """The columns that a kind of table can have, each with its synonyms, the most telling first."""

    synonyms: Mapping[str, str]  # separated by commas
    required: tuple[str, ...]
    times: tuple[str, ...] = ()  # those whose heading can name a unit

    @cached_property
    def _spellings(self) -> dict[str, tuple[str, int]]:
        return {
            "".join(words_of(spelling)): (column, rank)
            for column, synonyms in self.synonyms.items()
            for rank, spelling in enumerate([column, *filter(None, synonyms.split(","))])
        }

    def heading(self, cell: object) -> Heading | None:
        if not isinstance(cell, str) or cell[:1].isdigit():
            return None
        text = unicodedata.normalize("NFKC", cell[:200])
        words = words_of(_BRACKETS.sub(" ", text))
        unit = unit_of(text)
        if "".join(words) not in self._spellings and len(words) > 1 and words[-1] in UNITS:
            unit, words = UNITS[words[-1]], words[: -2 if words[-2] == "in" else -1]
        if found := self._spellings.get("".join(words)):
            return Heading(found[0], 10 * found[1], unit)
        if words and words[-1] in _NUMBER_WORDS and (found := self._spellings.get("".join(words[:-1]))):
            return Heading(found[0], 10 * found[1] + 1 + _NUMBER_WORDS.index(words[-1]), unit)
        return None

    def score(self, cells: Sequence[Any]) -> tuple[int, int]:
        """How much a row looks like this table's header: its required columns, and all of its columns."""
        found = {heading.column for cell in cells[:300] if (heading := self.heading(cell))}
        return len(found.intersection(self.required)), len(found)


def unit_of(heading: object) -> str | None:
    """The unit of time in a heading's brackets."""
    return next(filter(None, map(_unit_in, _BRACKETS.findall(str(heading)))), None)


def _unit_in(text: object) -> str | None:
    words = words_of(text)
    if ":" in str(text) or len(words) > 3:
        return None  # a format such as h:mm, or a remark
    return next((UNITS.get(word, word) for word in words if word in UNITS or word in _LENGTH_WORDS), None)


@dataclass
class Table:
    sheet: Sheet
    faults: FaultList
    preamble: list[Row] = field(default_factory=list)  # above the header
    body: list[Row] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

    def place(self, row: int, column: str | None = None) -> str:
        if self.sheet.name is None and column in self.columns:
            return f"line {row}, column {column}"
        return self.sheet.place(row, self.columns.get(column or ""))

    def fault(self, row: int, column: str | None, message: str) -> None:
        self.faults.add(self.place(row, column), message)

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's number, and its filled cells by column."""
        columns = list(self.columns.items())
        for number, cells in self.body:
            size = len(cells)
            record = {name: cells[at] for name, at in columns if at < size and cells[at] is not None}
            if Unreadable in map(type, record.values()):
                self._replace_unreadable(number, record)
            for name, unit in self.units.items():
                if name in record and record[name] not in BLANKS:
                    record[name] = Measured(record[name], unit)
            if record:
                yield number, record

    def _replace_unreadable(self, row: int, record: dict[str, Any]) -> None:
        for name, cell in record.items():
            if isinstance(cell, Unreadable):
                self.fault(row, name, cell.reason)
                record[name] = "1"  # a stand-in that passes for a name and for any number


def header_index(sheet: Sheet, columns: Columns) -> tuple[int, tuple[int, int]]:
    """The row that looks most like the header, and its score."""
    scores = [columns.score(row.cells) for row in sheet.rows[:HEADER_SEARCH_ROWS]] or [(0, 0)]
    return scores.index(max(scores)), max(scores)


def find_table(sheet: Sheet, columns: Columns, faults: FaultList) -> Table | None:
    """The table on a sheet, or None, with a fault, if a required column is missing."""
    at, _ = header_index(sheet, columns)
    header = sheet.rows[at] if sheet.rows else Row(1, [])
    body = [row for row in sheet.rows[at + 1 :] if row.cells != header.cells]
    table = Table(sheet, faults, sheet.rows[:at], body)
    _assign_columns(table, header, columns)
    if missing := [column for column in columns.required if column not in table.columns]:
        for column in missing:
            close = near_miss(column, table.unused)
            hint = f"is it {shown(close)}?" if close else f"the header needs {listed(columns.required)}"
            faults.add(sheet.place(header.number), f"no column {shown(column)}; {hint}")
        return None
    _read_units_row(table, columns)
    table.unused = [_with_hint(heading, columns, table) for heading in table.unused]
    _check_unheaded_cells(table, header)
    return table


def _assign_columns(table: Table, header: Row, columns: Columns) -> None:
    headings = {at: heading for at, cell in enumerate(header.cells) if (heading := columns.heading(cell))}
    for at, (column, rank, unit) in sorted(headings.items(), key=lambda item: item[1].rank):
        place = table.sheet.place(header.number, at)
        if column in table.columns:
            if headings[table.columns[column]].rank == rank:
                table.faults.add(place, f"a second column {shown(header.cells[at])}; remove or rename one")
            continue
        table.columns[column] = at
        if unit in _LENGTH_WORDS and column in columns.times:
            table.faults.add(place, f"unknown unit in {shown(header.cells[at])}; use s, min, h or d")
        elif unit and column in columns.times:
            table.units[column] = unit
    used = set(table.columns.values())
    table.unused = [str(cell) for at, cell in enumerate(header.cells) if cell is not None and at not in used]


def _read_units_row(table: Table, columns: Columns) -> None:
    """Some exports give the units in a row of their own, under the header."""
    cells = dict(enumerate(table.body[0].cells)) if table.body else {}
    keys = [table.columns[column] for column in columns.required if column not in columns.times]
    if any(cells.get(at) not in (None, *BLANKS) for at in keys):
        return
    words = {
        name: "".join(words_of(cells.get(at))) for name, at in table.columns.items() if name in columns.times
    }
    units = {name: UNITS[word] for name, word in words.items() if word in UNITS}
    if units or (cells and all(cell in (None, *BLANKS) for cell in cells.values())):
        table.units |= units
        del table.body[0]


def _check_unheaded_cells(table: Table, header: Row) -> None:
    width = max(at for at, cell in enumerate(header.cells) if cell is not None) + 1
    gaps = [at for at in range(width) if header.cells[at] is None]
    unheaded: set[int] = set()
    for number, cells in table.body:
        if len(cells) <= width and not gaps:
            continue
        beyond = [at for at in range(width, len(cells)) if cells[at] is not None]
        if beyond and table.sheet.name is None and len(cells) > len(header.cells):
            # An unquoted 2,5 or T1,T2 has shifted the rest of the line.
            table.fault(
                number, None, "more cells than the header has; put quotes around a cell with a separator"
            )
        else:
            unheaded.update(beyond, (at for at in gaps if at < len(cells) and cells[at] is not None))
    table.unused += (f"{column_letters(at)} (no heading)" for at in sorted(unheaded))


def _with_hint(heading: str, columns: Columns, table: Table) -> str:
    close = near_miss(heading, (column for column in columns.synonyms if column not in table.columns))
    return shown(heading) + (f" (did you mean {shown(close)}?)" if close else "")
