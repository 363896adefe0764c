"""A grid of cells, from a CSV file or a sheet of a workbook."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

from fmssim.formats.faults import shown
from fmssim.model.errors import InputError

BLANKS = ("-", "\u2013", "\u2014")  # what people type for "does not apply"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    number: int  # the line or row in the file
    cells: Sequence[Any]  # text is stripped, and an empty cell is None


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value to use, such as #N/A."""

    reason: str


class TypedClock(timedelta):
    """What a spreadsheet makes of a typed 1:30, which may mean minutes and seconds, or a time of day."""


@dataclass
class Sheet:
    name: str | None  # None for a text file
    rows: list[Row]  # without the empty ones
    file: str | None = None  # in a folder
    is_hidden: bool = False
    hidden_rows: int = 0
    joined_with: str = ""  # the label of a sheet whose columns were added to this one's

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.file, self.name and f"sheet {shown(self.name)[1:-1]}")))

    def place(self, row: int, column: int | None = None) -> str:
        if self.name is None:
            where = f"line {row}" if column is None else f"line {row}, column {column + 1}"
        else:
            where = f"row {row}" if column is None else f"cell {column_letters(column)}{row}"
        return f"{self.label}, {where}" if self.file or self.name else where


Watch = Callable[[Sheet], None]  # sees a long sheet now and then as it grows, and may refuse it
WATCH_EVERY = 2_000


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def is_workbook(content: bytes, source: str) -> bool:
    if content.startswith(_OLD_EXCEL):
        raise InputError("an .xls file, or a workbook with a password; save it as a plain .xlsx", source)
    return content.startswith(b"PK\x03\x04")
